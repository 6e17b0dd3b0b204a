"""A stored budget of many analytes: its links to evidence, its pages, its review and its exports."""

import io
import json
import math
import re

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from labuncert.records.actions.analytes import save_analytes
from labuncert.records.models import Record
from labuncert.register.models import Method
from tests import pdf
from tests.calc.test_panel import HIGH, LOW, ROUNDS, S_HIGH, S_LOW, U_PT

ANALYTES = [{"name": "Cd", "unit": "µg/L", "loq": 0.3}, {"name": "Pb", "unit": "mg/L", "spellings": ["Lead, total"]}]


class Lab:
    """A method on which lead's data are cadmium's, in µg/L, with twice the scatter in the high control."""

    def __init__(self, api):
        self.api = api
        self.method = api.send("post", "methods/", {"code": "ICP", "name": "Elements"}).json()["id"]
        self.list_analytes(ANALYTES)
        wider = [50 + 2 * (value - 50) for value in HIGH]
        self.low = self.control("Low", LOW, LOW)
        self.high = self.control("High", HIGH, wider)
        rounds = [
            {"analyte": name, "own": own, "assigned": value, "u_assigned": value / 100}
            for name in ("Cadmium", "Lead, total")
            for own, value in ROUNDS
        ]
        self.rounds = self.store("proficiency-tests", "pt-history", {"unit": "µg/L", "rounds": rounds})

    def list_analytes(self, analytes):
        save_analytes(user=self.api.user, method=Method.objects.get(pk=self.method), analytes=analytes)

    def send(self, slug, kind, document, **content):
        stated = {"title": kind, "kind": kind, "method": self.method, "document": document}
        return self.api.send("post", f"{slug}/", stated | content)

    def store(self, slug, kind, document, **content):
        answer = self.send(slug, kind, document, **content)
        assert answer.status_code == 201, answer.json()
        return answer.json()

    def control(self, material, cadmium, lead, **run):
        runs = [
            {"date": f"2026-01-{day:02d}", "analytes": ["Cd", "Pb"], "values": list(values)} | run
            for day, values in enumerate(zip(cadmium, lead, strict=True), 1)
        ]
        analytes = [{"name": name, "unit": "µg/L"} for name in ("Cd", "Pb")]
        return self.store("control-charts", "control-runs", {"material": material, "analytes": analytes, "runs": runs})

    def links(self, *more):
        records = (self.low, self.high, self.rounds, *more)
        return [{"link": record.get("link") or {"record": record["id"]}} for record in records]

    def budget(self, *more, **document):
        return self.store("budgets", "panel", {"sources": self.links(*more)} | document)

    def change_runs(self, record, change):
        runs = [change(position, run) for position, run in enumerate(record["document"]["runs"])]
        document = record["document"] | {"runs": runs}
        answer = self.api.send("patch", f"control-charts/{record['id']}/", {"document": document})
        assert answer.status_code == 200, answer.json()


@pytest.fixture
def lab(api):
    return Lab(api)


def codes(record):
    return [warning["code"] for warning in record["result"]["warnings"] if warning["grade"] == "serious"]


def text_of(response):
    assert response.status_code == 200
    return " ".join(re.sub("<[^>]+>", " ", response.content.decode()).split())


def test_each_analyte_takes_its_own_rows_in_its_own_unit(lab):
    budget = lab.budget()
    cadmium, lead = budget["result"]["rows"]
    assert (codes(budget), budget["stale"], budget["outdated"]) == ([], False, False)
    assert cadmium["ranges"][1]["relative_expanded"] == pytest.approx(2 * math.hypot(S_HIGH, U_PT))
    assert lead["ranges"][1]["relative_expanded"] == pytest.approx(2 * math.hypot(2 * S_HIGH, U_PT))
    assert (lead["unit"], lead["ranges"][0]["up_to"]) == ("mg/L", 0.0013)
    assert lead["ranges"][0]["u_constant"] == pytest.approx(S_LOW / 1000)


def test_excluded_and_censored_results_enter_no_figure(lab):
    changes = {0: {"remarks": [{"analyte": "Cd", "excluded": "Wrong vial"}]}, 1: {"values": ["<0.3", LOW[1]]}}
    lab.change_runs(lab.low, lambda position, run: run | changes.get(position, {}))
    budget = lab.budget()
    cadmium, lead = (row["controls"][0] for row in budget["result"]["rows"])
    assert (cadmium["n"], cadmium["censored"], lead["n"], lead["censored"]) == (8, 1, 10, 0)
    assert cadmium["sd"] == pytest.approx(np.std(LOW[2:], ddof=1))
    assert codes(budget) == ["partly_censored"]


def test_a_shift_between_lots_is_left_out(lab):
    def in_lots(position, run):
        return run | ({"lot": "A"} if position < 5 else {"lot": "B", "values": [v + 9 for v in run["values"]]})

    lab.change_runs(lab.high, in_lots)
    high = lab.budget()["result"]["rows"][0]["controls"][1]
    assert high["sd"] == pytest.approx(math.sqrt((np.var(HIGH[:5], ddof=1) + np.var(HIGH[5:], ddof=1)) / 2))


def test_replicates_of_two_days_are_not_ten_runs(lab):
    lab.change_runs(lab.high, lambda position, run: run | {"date": f"2026-01-0{1 + position // 5}"})
    assert "few_results" in codes(lab.budget())


def test_a_link_may_take_a_period(lab):
    lab.low = {"link": {"record": lab.low["id"], "first_date": "2026-01-03", "last_date": "2026-01-09"}}
    assert lab.budget()["result"]["rows"][0]["controls"][0]["sd"] == pytest.approx(np.std(LOW[2:9], ddof=1))


def test_rows_that_name_no_analyte_go_to_none_unless_the_link_says_whose(lab):
    pairs = [{"first": level, "second": 1.1 * level} for level in range(10, 70, 10)]
    unnamed = lab.store("validation-data", "duplicates", {"unit": "µg/L", "results": pairs})
    budget = lab.budget(unnamed)
    assert ([row["duplicates"] for row in budget["result"]["rows"]], codes(budget)) == ([0, 0], ["evidence_unused"])
    named = lab.budget({"link": {"record": unnamed["id"], "analyte": "Pb"}})
    assert [row["duplicates"] for row in named["result"]["rows"]] == [0, 6]


def test_evidence_in_a_unit_of_another_kind_is_not_taken(lab):
    pairs = [{"analyte": "Cd", "first": level, "second": 1.1 * level} for level in range(10, 70, 10)]
    budget = lab.budget(lab.store("validation-data", "duplicates", {"unit": "mg/kg", "results": pairs}))
    assert (budget["result"]["rows"][0]["duplicates"], codes(budget)) == (0, ["evidence_unused"])


def test_a_record_cannot_count_twice(lab):
    answer = lab.send("budgets", "panel", {"sources": lab.links(lab.rounds)})
    assert (answer.status_code, answer.json()["errors"][0]["path"]) == (400, "document.sources.3.link.record")


def test_it_needs_its_method_and_stays_with_it(api, lab):
    assert "lists its analytes" in lab.send("budgets", "panel", {}, method=None).json()["errors"][0]["message"]
    other = api.send("post", "methods/", {"code": "Other", "name": "Other"}).json()["id"]
    moved = api.send("patch", f"budgets/{lab.budget()['id']}/", {"method": other})
    assert "stays with its method" in moved.json()["errors"][0]["message"]


def test_a_changed_list_of_analytes_puts_it_out_of_date_and_leaves_the_approved_figures(
    api, lab, approve, quick_reports
):
    budget = lab.budget()
    approve(budget["id"])
    lab.list_analytes(ANALYTES)
    assert not api.get(f"/api/v1/budgets/{budget['id']}/").json()["stale"]
    lab.list_analytes([ANALYTES[0] | {"loq": 0.5}, ANALYTES[1], {"name": "Hg"}])
    assert api.get(f"/api/v1/budgets/{budget['id']}/").json()["stale"]
    revised = api.send("patch", f"budgets/{budget['id']}/", {}).json()
    assert [row["loq"] for row in revised["approved"]["result"]["rows"]] == [0.3, None]
    assert [row["loq"] for row in revised["result"]["rows"]] == [0.5, None, None]
    assert not approve(budget["id"])["stale"]


def test_the_review_lists_the_figures_that_changed_or_were_lost(api, pages, lab, approve, quick_reports):
    budget = lab.budget()
    approve(budget["id"])

    def review(*exceptions):
        api.send("patch", f"budgets/{budget['id']}/", {"document": budget["document"] | {"exceptions": exceptions}})
        return (
            text_of(pages.get(f"/budgets/{budget['id']}/review/")).split("Which U changed")[-1].split("What changed")[0]
        )

    before = math.hypot(S_HIGH, U_PT)
    after = math.hypot(before, 0.03)
    shown = review({"analyte": "Cd", "effects": [{"label": "Sampling", "u": 0.03}]})
    assert f"Cd 50 µg/L {200 * before:.3g} % {200 * after:#.3g} % +{100 * (after / before - 1):.1f} %" in shown
    assert "Pb" not in shown
    assert "2 figures are unchanged" in shown
    assert review({"analyte": "Pb", "left_out": "Not in the scope"}).count("No figure") == 1
    # The low range is held against the old one at the same level, wherever its border now is.
    assert "4 figures are unchanged" in review({"analyte": "Cd", "border": 2})
    shown = review({"analyte": "Cd", "ranges": "relative"})
    assert ("No figure" in shown, "3 figures are unchanged" in shown) == (False, True)


def test_the_table_stands_on_the_budgets_page_and_the_methods_and_opens_to_a_row(pages, lab):
    budget = lab.budget()
    for address in (f"/budgets/{budget['id']}/", f"/methods/{lab.method}/"):
        page = pages.get(address)
        assert "Cd µg/L 0.3 ± 0.21 2.6 8.1 % 0.3 – 400 Bias 20 controls, 6 PT rounds" in text_of(page)
        row = re.search(r'href="([^"]+)">Cd<', page.content.decode())[1]
    assert "U = ± 0.21 µg/L up to 2.6 µg/L, and 8.1 % above (k = 2)" in text_of(pages.get(row))
    assert "U = ± 0,21 µg/L" in text_of(pages.get(row, headers={"Accept-Language": "ru"}))
    assert pages.get(row.replace("/rows/0/", "/rows/2/")).status_code == 404


@pytest.mark.parametrize(
    "choices",
    [
        {"ranges": "absolute"},
        {"left_out": "Not in the scope"},
        {"bias": "calibrator", "calibrator_u": 0.01},
        {"study": {"reproducibility_sd": 0.06, "repeatability_sd": 0.02}},
    ],
)
def test_every_sort_of_row_has_its_page_and_its_line_in_the_report(api, pages, lab, choices):
    budget = lab.budget(exceptions=[{"analyte": "Cd"} | choices], coverage={"p": 0.95})
    row = budget["result"]["rows"][0]
    stated = row["ranges"][-1]["statement"].split()[2] if row["ranges"] else "Not in the scope"
    assert stated in text_of(pages.get(f"/budgets/{budget['id']}/revisions/1/rows/0/"))
    assert stated in pdf.page_texts(api.get(f"/api/v1/budgets/{budget['id']}/report.pdf").content)[0]


def test_a_rows_page_opens_the_editor_at_its_choices(pages, lab):
    budget = lab.budget(exceptions=[{"analyte": "Pb", "border": 0.002}])
    editor = pages.get(f"/budgets/{budget['id']}/edit/?analyte=Cd&matrix=").content.decode()
    assert re.findall(r'name="document\.exceptions\.r\d\.analyte"[^>]*?value="(\w+)"', editor) == ["Cd", "Pb"]


def test_the_report_says_which_row_departs_from_the_defaults(api, lab):
    budget = lab.budget(exceptions=[{"analyte": "Pb", "ranges": "relative"}])
    report = " ".join(pdf.page_texts(api.get(f"/api/v1/budgets/{budget['id']}/report.pdf").content))
    assert "For single rows › Pb › Ranges One relative range" in report


@pytest.mark.parametrize(("unit", "gets_a_figure"), [("mg/L", True), ("mg N/L", False), ("mg/L as CaCO3", False)])
def test_a_result_as_another_species_is_not_taken_for_the_analyte(
    api, lab, approve, quick_reports, unit, gets_a_figure
):
    budget = lab.budget()
    approve(budget["id"])
    sent = [{"analyte": "Cd", "value": "0.01", "unit": unit}]
    (result,) = api.send("post", f"budgets/{budget['id']}/evaluate/", {"results": sent}).json()["results"]
    assert (result["expanded"] is not None) == gets_a_figure
    posted = api.send("post", f"methods/{lab.method}/control-results/", {"material": "High", "results": sent})
    assert (posted.status_code < 300) == gets_a_figure


@pytest.mark.parametrize("heading", ["UOM", "Reported in"])
def test_a_sheets_column_of_units_is_read_whatever_its_heading(pages, lab, approve, quick_reports, heading):
    budget = lab.budget()
    approve(budget["id"])
    cells = f"Sample\tAnalyte\tResult\t{heading}\nA\tCd\t0.04\tmg/L\nB\tCd\t30\tµg/L\n"
    shown = text_of(pages.post(f"/budgets/{budget['id']}/evaluate/", {"text": cells}))
    assert f"{2 * 0.04 * math.hypot(S_HIGH, U_PT):.4f}" in shown


def test_names_stay_text(api, pages, lab):
    name = '=1+1<script>alert("x")</script>'
    lab.list_analytes([{"name": name, "spellings": ["Cd"], "unit": "µg/L"}, ANALYTES[1]])
    budget = lab.budget(exceptions=[{"analyte": "Pb", "left_out": "<img src=x>"}])
    for address in ("", "revisions/1/rows/0/", "revisions/1/rows/1/", "review/"):
        page = pages.get(f"/budgets/{budget['id']}/{address}").content.decode()
        assert "<script>alert" not in page
        assert "<img src=x" not in page
    exported = api.get(f"/api/v1/budgets/{budget['id']}/export.xlsx").content
    assert CalamineWorkbook.from_filelike(io.BytesIO(exported)).get_sheet_by_index(0).to_python()[1][0] == name


def test_the_spreadsheet_has_a_line_for_each_range(api, lab):
    exported = api.get(f"/api/v1/budgets/{lab.budget()['id']}/export.xlsx").content
    headings, *lines = CalamineWorkbook.from_filelike(io.BytesIO(exported)).get_sheet_by_index(0).to_python()
    low, high = (dict(zip(headings, line, strict=True)) for line in lines[:2])
    assert (low["Analyte"], low["Values up to"], high["Values above"]) == ("Cd", 2.6, 2.6)
    assert low["U"] == pytest.approx(2 * math.hypot(S_LOW, 2.6 * U_PT))
    assert high["U, % of the result"] == pytest.approx(200 * math.hypot(S_HIGH, U_PT))


def test_another_installation_can_import_it(api, lab):
    budget = lab.budget()
    file = api.get(f"/api/v1/budgets/{budget['id']}/export.json").json()
    imported = api.upload("budgets/import/", json.dumps(file | {"method_code": None}), "budget.json").json()
    assert imported["agrees"]
    assert Record.objects.get(pk=imported["id"]).latest.result["rows"] == budget["result"]["rows"]
