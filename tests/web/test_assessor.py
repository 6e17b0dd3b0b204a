"""Verifying a report, and the summary of methods."""

import io
import json

import pytest
from django.core.management import call_command
from pypdf import PdfWriter
from python_calamine import CalamineWorkbook

from tests import pdf
from tests.calc.helpers import budget, given
from tests.samples import IMPORTS


def with_data(report, change):
    data = json.loads(pdf.read(report).attachments["labuncert.json"][0])
    change(data)
    writer = PdfWriter()
    writer.add_page(pdf.read(report).pages[0])
    writer.add_attachment("labuncert.json", json.dumps(data).encode())
    writer.write(changed := io.BytesIO())
    return changed.getvalue()


def verdict(api, report):
    found = api.upload("verify/", report).json()
    return found["figures_agree"], found["issued_here"], found["status"]


def test_a_report_is_verified(api, approve, weighing, pages, tmp_path):
    url = f"/api/v1/budgets/{(pk := weighing()['id'])}/report.pdf"
    draft = api.get(url).content
    approve(pk)
    issued = api.get(url).content
    forged = with_data(issued, lambda data: data["result"]["outputs"][0].update(expanded=0.0003))
    assert verdict(api, issued) == (True, True, "approved")
    assert verdict(api, draft) == (True, True, "draft")
    assert verdict(api, issued + b"\n") == (True, False, None)
    assert verdict(api, forged) == (False, False, None)
    assert (
        "not a report or an assessor's pack from labuncert"
        in api.upload("verify/", b"%PDF-1.7 nothing").json()["errors"][0]["message"]
    )
    assert b"outputs.0.expanded" in pages.post("/verify/", {"file": io.BytesIO(forged)}).content
    for content, status in ((forged, 1), (issued + b"\n", 3)):
        (file := tmp_path / "report.pdf").write_bytes(content)
        with pytest.raises(SystemExit, match=str(status)):
            call_command("verify", file, stdout=io.StringIO())
    file.write_bytes(issued)
    call_command("verify", file, stdout=(said := io.StringIO()))
    assert "issued this very file" in said.getvalue()


@pytest.mark.parametrize("kind", ["proficiency", "precision-study", "control-chart", "capability"])
def test_other_kinds_of_report_verify(api, kind):
    pk = api.from_sample(kind)["id"]
    assert verdict(api, api.get(f"/api/v1/{IMPORTS[kind][0]}/{pk}/report.pdf").content)[:2] == (True, True)


def test_a_monte_carlo_run_with_a_drawn_seed_verifies(api):
    stated = budget("y = x^2", given("x", 1, 0.5), monte_carlo={"trials": 10_000}, report="monte_carlo_shortest")
    made = api.send("post", "budgets/", {"title": "Drawn", "kind": "budget", "document": stated}).json()
    assert "id" in made, made
    assert verdict(api, api.get(f"/api/v1/budgets/{made['id']}/report.pdf").content)[0] is True


def test_the_summary(api, approve, weighing):
    method = api.send("post", "methods/", {"code": "SOP-1", "name": "=Mass"}).json()["id"]
    api.send("post", "methods/", {"code": "SOP-2", "name": "Bare"})
    approve(pk := weighing("Approved one", method=method)["id"])
    api.send("patch", f"budgets/{pk}/", {"notes": "Not yet approved"})
    weighing("Only a draft", method=method)

    book = CalamineWorkbook.from_filelike(io.BytesIO(api.get("/api/v1/methods/summary.xlsx").content))
    rows = [(row[1], row[6], row[7], row[8]) for row in book.get_sheet_by_index(0).to_python()[1:]]
    expanded = pytest.approx(0.0004)
    assert rows == [
        ("=Mass", expanded, "g", "Approved"),
        ("=Mass", expanded, "g", "Draft"),
        ("Bare", "", "", "No budget"),
    ]
    assert "0.00040" in pdf.page_texts(api.get("/api/v1/methods/summary.pdf").content)[0]
