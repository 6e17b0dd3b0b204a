"""Only what stands may count: not a rejected or withdrawn revision, and not figures typed over linked ones."""

import pytest

from tests.calc.helpers import budget, given

pytestmark = pytest.mark.usefixtures("quick_reports")
BIAS = {"type": "reference_material", "reference": 10, "u_reference": 0.1, "results": {"values": [10.1, 10, 9.9]}}
CHART = {"unit": "mg/kg", "centre": 10, "sd": 0.3, "values": [10.2, 9.7, 10.3]}


def single_lab(**control):
    return {"value": 10, "unit": "mg/kg", "precision": {"control": control}, "bias": BIAS}


@pytest.fixture
def make(api):
    method = api.send("post", "methods/", {"code": "SOP-1", "name": "Lead"}).json()["id"]

    def make(slug, kind, document):
        return api.send(
            "post", f"{slug}/", {"title": kind, "kind": kind, "document": document, "method": method}
        ).json()

    make.method = method
    return make


def reject(api, qa, url):
    api.send("post", f"{url}submit/")
    assert qa.send("post", f"{url}reject/", {"comment": "No"}).status_code == 200


def test_figures_beside_a_link_cannot_replace_its_data(make):
    data = make("validation-data", "replicates", {"unit": "mg/kg", "results": [{"value": v} for v in (9, 11, 10)]})
    refused = make("budgets", "single-lab", single_lab(link={"record": data["id"]}, values=[10, 10.01]))
    assert refused["errors"][0]["path"] == "document.precision.control.values"
    levels = [{"mean": 10, "repeatability_sd": 0.2, "reproducibility_sd": 0.5}]
    link = {"link": {"record": make("trials", "published-precision", {"unit": "mg/kg", "levels": levels})["id"]}}
    for own, outcome in (({"reproducibility_sd": 0.21}, "errors"), ({"labs": 9}, "result")):
        assert outcome in make("budgets", "topdown", {"value": 10, "unit": "mg/kg", "study": link | own})


def test_a_chart_is_held_to_the_approved_budget_and_not_to_a_later_draft(make, approve):
    approve(make("budgets", "single-lab", single_lab(sd=0.05, dof=30))["id"])
    make("budgets", "single-lab", single_lab(sd=5, dof=30))
    assert make("control-charts", "control-chart", CHART)["result"]["claim"]["sd"] == pytest.approx(0.05)


def test_a_rejected_budget_is_not_compared(api, qa, make):
    make("budgets", "budget", budget("y = x", given("x", 10, 0.1, "mg/kg")))
    pk, url = (
        make("budgets", "single-lab", single_lab(sd=0.05, dof=30))["id"],
        f"/api/v1/methods/{make.method}/comparison/",
    )
    assert len(api.get(url).json()["results"]) == 1
    reject(api, qa, f"budgets/{pk}/")
    assert api.get(url).json()["results"] == []


def test_an_action_on_a_signal_does_not_bring_rejected_rows_back(api, qa, make):
    url = f"control-charts/{make('control-charts', 'control-chart', CHART | {'values': [10, 99]})['id']}/"
    reject(api, qa, url)
    refused = api.send("post", f"{url}signals/", {"action": "Looked at it", "indexes": [1]})
    assert "rejected" in refused.json()["errors"][0]["message"]


def test_a_charts_plain_values_are_exported_and_replaced_like_its_rows(api, make):
    url = f"control-charts/{make('control-charts', 'control-chart', CHART)['id']}/"
    assert api.upload(f"{url}import/", b"Result\n10.1\n9.9", mode="replace").json()["result"]["n"] == 2
    first = api.get(f"/api/v1/{url}tables/results.csv?revision=1").content.decode()
    assert all(str(value) in first for value in CHART["values"])


def test_a_methods_code_is_not_taken_for_a_records_number(api, store):
    record = store()
    found = [api.get(f"/api/v1/records/?q={prefix}-{record.pk}").json()["count"] for prefix in ("SOP", "PT", "mu")]
    assert found == [0, 0, 1]


@pytest.mark.parametrize(
    ("more", "said"), [({}, "Not shown"), ({"mpe": [0.001]}, "Capable"), ({"resolution": 0.5}, "Not capable")]
)
def test_a_resolution_alone_does_not_make_a_system_capable(api, make, more, said):
    parts = [{"part": "1", "values": [1.5, 1.501]}]
    make(
        "capability-studies", "capability", {"lower": 1, "upper": 2, "resolution": 0.001, "process_study": parts} | more
    )
    assert api.get("/api/v1/records/").json()["results"][0]["headline"].startswith(said)


def test_the_review_shows_the_verdicts_and_the_last_rejection(api, qa, pages, make):
    url = f"budgets/{make('budgets', 'single-lab', single_lab(sd=1, dof=30))['id']}/"
    reject(api, qa, url)
    assert "Rejected by" in pages.get(f"/{url}edit/").content.decode()
    api.send("patch", url, {"document": single_lab(sd=1, dof=30) | {"conformity": {"upper": 5}}})
    page = pages.get(f"/{url}review/").content.decode()
    assert all(text in page for text in ("Rejected by", "Does not conform", "<th>Before</th>"))
