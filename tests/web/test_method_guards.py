"""Only a QA manager can lead a LIMS's request to another approved U."""

import json

import pytest

from labuncert.methods.analytes.lines import lines_of
from labuncert.register.models import Method
from tests.calc.test_panel import CADMIUM
from tests.forms import form_values
from tests.web.test_evaluate import SINGLE_LAB
from tests.web.test_panel import text_of
from tests.web.test_two_people import create, edit, may_approve, step

pytestmark = pytest.mark.usefixtures("quick_reports")


def new_method(client, code):
    return client.send("post", "methods/", {"code": code, "name": "Method"})


def change(client, pk, **changes):
    return client.send("patch", f"methods/{pk}/", changes).status_code


@pytest.fixture
def method(api):
    return new_method(api, "A").json()["id"]


def test_a_code_needs_a_qa_manager_once_a_budget_is_approved(api, qa, pages, approve, method):
    pk = create(api, method=method)
    assert change(api, method, code="B") == 200
    approve(pk)
    assert [change(api, method, code="C"), change(api, method, code="B", name="Renamed")] == [403, 200]
    url = f"/methods/{method}/edit/"
    refused = pages.post(url, form_values(pages.get(url)) | {"code": "C", "scope": "Typed"})
    assert (refused.status_code, form_values(refused)["scope"].strip()) == (403, "Typed")
    assert "Only a QA manager" in refused.content.decode()
    assert (Method.objects.get().code, change(qa, method, code="C")) == ("B", 200)


def test_a_freed_code_needs_one_too(api, qa, approve, method):
    change(api, method, code="B")
    approve(create(api, method=method))
    change(qa, method, code="C")
    other = new_method(api, "A").json()["id"]  # no LIMS ever got a U by this one
    assert [new_method(api, "B").status_code, change(api, other, code="B")] == [403, 403]
    assert change(qa, other, code="B") == 200


def test_a_budget_moves_to_another_method_only_by_approval(api, qa, pages, approve, method):
    approve(pk := create(api, method=method))
    edit(api, pk, method=new_method(api, "B").json()["id"])
    step(api, pk, "submit")

    def answers():
        samples = {"columns": [{"name": "x", "values": [1]}]}
        return [api.send("post", f"methods/by-code/{code}/evaluate/", samples).status_code for code in "AB"]

    assert answers() == [200, 409]
    assert "moves this budget from the method “A” to “B”" in text_of(pages.get(f"/budgets/{pk}/review/"))
    assert may_approve(qa, pk)
    assert answers() == [409, 200]


def test_the_review_tells_of_a_code_that_changed_after_submission(api, pages, method):
    step(api, pk := create(api, method=method), "submit")
    change(api, method, code="B")
    assert "code has changed from “A” to “B”" in text_of(pages.get(f"/budgets/{pk}/review/"))


def listed(text):
    """Analytes from "Cd K1, Pb": each one's name, and then its spellings."""
    return [{"name": name, "spellings": spellings} for name, *spellings in map(str.split, text.split(", "))]


@pytest.fixture(params=["panel", "single-lab"])
def elements(request, api, approve, method):
    """Cd and Pb have approved figures. The list has since gained a spelling, and Boron, which has none."""
    change(api, method, analytes=listed("Cd, Pb"))
    if request.param == "panel":
        approve(create(api, {"analytes": [CADMIUM, CADMIUM | {"name": "Pb"}]}, "panel", method=method))
    for name in ("Cd", "Pb") if request.param == "single-lab" else ():
        approve(create(api, SINGLE_LAB | {"name": name}, "single-lab", method=method))
    assert change(api, method, analytes=listed("Cd K1, Pb, Boron K3")) == 200
    return method


def test_a_name_cannot_pass_to_another_approved_analyte(api, qa, elements):
    for text in ("Cd, Pb K1, Boron K3", "Cd K1 K3, Pb, Boron", "Cd K1 Boron, Pb", "Cd K1 Zn, Pb, Boron K3"):
        assert change(api, elements, analytes=listed(text)) == 403, text
    assert change(api, elements, analytes=listed("Cd, Pb, Boron K3")) == 200
    assert change(api, elements, analytes=listed("Cd, Pb k1, Boron K3")) == 403  # nor in two steps
    assert change(qa, elements, analytes=listed("Cd, Pb K1, Boron K3")) == 200
    assert change(api, elements, analytes=listed("Cd, Pb K1 K9, Boron K3")) == 200


def test_an_analyst_still_adds_restores_and_renames(api, elements):
    for text in ("Cd K1 K2, Pb Lead, Hg", "Cd, Pb", "Cd K1, Pb", "Cadmium Cd K1, Pb"):
        assert change(api, elements, analytes=listed(text)) == 200, text


def test_the_page_of_analytes_says_why(pages, elements):
    lines = [line.model_dump() for line in lines_of(Method.objects.get().analyte_models())]
    lines[0]["spellings"], lines[1]["spellings"] = "", "K1"
    typed = {"step": "save", "version": Method.objects.get().analytes_version, "lines": json.dumps(lines)}
    assert "“K1” has stood for “Cd”" in pages.post(f"/methods/{elements}/analytes/", typed).json()["trouble"]
