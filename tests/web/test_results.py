"""Results of many analytes by an approved budget: over REST, and on the page."""

import io
import json
import math

import jsonschema
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from python_calamine import CalamineWorkbook

from labuncert.records.jobs import running
from labuncert.records.models import Record
from labuncert.records.upkeep import rechecking
from labuncert.tables.writing import write_xlsx
from tests.calc.test_panel import CADMIUM, HIGH, LOW, codes, control
from tests.calc.test_results import IN_TWO_MATRICES, LIMITED, U_DRINKING, U_REL, U_WASTE
from tests.web.test_evaluate import RATIO, SINGLE_LAB, TOP_DOWN
from tests.web.test_panel import ANALYTES, Lab, text_of

approx = pytest.approx
pytestmark = pytest.mark.usefixtures("quick_reports")
LEAD = CADMIUM | {"name": "Pb", "limits": [{"upper": 10}]}
DOUBTFUL = CADMIUM | {"name": "Zn", "controls": [control(HIGH), control(LOW, "Low", censored=4)]}
DAY = {
    "results": [
        {"sample": "W-1", "analyte": "Кадмий", "value": 10},
        {"sample": "W-1", "analyte": "208Pb", "value": 0.012, "unit": "mg/L"},
        {"sample": "W-2", "analyte": "Cd", "value": "<0.5"},
        {"sample": "W-2", "analyte": "Hg", "value": 1},
    ]
}


@pytest.fixture
def method(api):
    return api.send("post", "methods/", {"code": "ГОСТ 5/1", "name": "Elements"}).json()["id"]


@pytest.fixture
def approved(api, approve, method):
    def approved(document, kind="panel"):
        made = api.send("post", "budgets/", {"title": "T", "kind": kind, "method": method, "document": document}).json()
        assert "id" in made, made
        approve(made["id"])
        return made["id"]

    return approved


@pytest.fixture
def panel(approved):
    return approved({"analytes": [LIMITED, LEAD, DOUBTFUL]})


def evaluated(api, body, pk=None, **headers):
    route = f"budgets/{pk}" if pk else "methods/by-code/ГОСТ 5/1"
    return api.send("post", f"{route}/evaluate/", body, **headers).json()


def of(answer, key):
    return [result[key] for result in answer["results"]]


def test_a_days_results_are_answered_in_the_order_given(api, panel):
    answer = evaluated(api, DAY, panel)
    assert of(answer, "expanded") == [approx(10 * U_REL), approx(0.012 * U_REL), None, None]
    assert of(answer, "decision") == ["pass", "fail", "pass", None]
    assert list(map(codes, answer["results"])) == [[], [], ["censored_result"], ["analyte_not_listed"]]
    assert [answer[key] for key in ("budget", "revision", "stale", "warnings")] == [panel, 1, False, []]
    assert evaluated(api, DAY) == answer


def test_the_answers_follow_the_schema(api, panel):
    schema = json.loads(api.get("/api/v1/schema/?format=json").content)
    columns = {"columns": [{"name": "Cd", "values": [10, "<1"], "unit": "µg/L"}]}
    ranges = api.get(f"/api/v1/budgets/{panel}/ranges/").json()
    checked = [("EvaluateRequest", body) for body in (DAY, columns)] + [("ApprovedRanges", ranges)]
    checked += [("EvaluateAnswer", evaluated(api, body)) for body in (DAY, columns)]
    for name, data in checked:
        jsonschema.validate(data, {"$ref": f"#/components/schemas/{name}", "components": schema["components"]})
    assert set(schema["components"]["schemas"]["EvaluatedResult"]["properties"]) == set(
        evaluated(api, DAY)["results"][0]
    )


@pytest.mark.parametrize(
    ("body", "path", "said"),
    [
        ({"results": []}, "results", "too few"),
        ({"results": [{"analyte": "Cd", "value": True}]}, "results.0.value", "must be a number, not true"),
        ({"results": [{"analyte": "Cd", "value": 1, "units": "mg/L"}]}, "results.0.units", "Did you mean “unit”"),
        ({"results": [{"analyte": "Cd", "value": 1, "sample": "\0"}]}, "results.0.sample", "control character"),
        (DAY | {"columns": []}, "results", "not both"),
        ({"columns": [{"name": "Cd", "values": [1], "unit": "kg"}]}, "columns.0.unit", "cannot be converted"),
        ({"columns": [{"name": "Cd", "values": [1, []]}]}, "columns.0.values.1", "must be a number"),
    ],
)
def test_a_malformed_request_is_refused_with_its_cause(api, panel, body, path, said):
    (error,) = evaluated(api, body, panel)["errors"]
    assert (error["path"], said in error["message"]) == (path, True)


def test_columns_are_named_by_analytes(api, panel):
    columns = [
        {"name": "Cd", "values": [10, "<0.5", 5000]},
        {"name": "Hg", "values": [1, 2, 3]},
        {"name": "Lead", "unit": "mg/L", "values": [0.012, 0.008, None]},
    ]
    answer = evaluated(api, {"columns": columns, "names": ["A", "B", "C"]})
    cadmium, mercury, lead = answer["outputs"]
    assert (cadmium["expanded"], mercury["value"]) == ([approx(10 * U_REL), None, approx(5000 * U_REL)], [None] * 3)
    assert (lead["unit"], lead["expanded"][1]) == ("mg/L", approx(0.008 * U_REL))
    assert [made and made["decision"] for made in lead["conformity"]] == ["fail", "pass", None]
    assert answer["outside_range"] == [False, False, True]
    assert [(found["code"], found["values"]["column"], found["values"]["rows"]) for found in answer["warnings"]] == [
        ("censored_result", "Cd", "2"),
        ("outside_range", "Cd", "3"),
        ("analyte_not_listed", "Hg", "1, 2, 3"),
        ("sample_failed", "Lead", "3"),
    ]


@pytest.mark.parametrize(("kind", "document", "unit"), [("budget", RATIO, "g"), ("topdown", TOP_DOWN, "g/g")])
def test_any_budgets_column_may_have_a_text_and_a_unit(api, approved, kind, document, unit):
    approved(document, kind)
    body = {"columns": [{"name": "m", "unit": unit, "values": ["<0.5", 0.01]}]}
    answer = evaluated(api, body)
    assert answer["outputs"][0]["value"] == [None, 10]
    assert answer["warnings"][0]["message"] == "Row 1 (index 0) cannot be evaluated: “<0.5” is not a number."
    job = evaluated(api, body, Prefer="respond-async")
    running.run_job(job["id"])
    assert api.get(job["url"]).json()["result"] == answer


@pytest.mark.parametrize("body", [DAY, {"columns": [{"name": "Cd", "values": [10, "<0.5"]}]}])
def test_a_job_gives_the_same_answer(api, panel, body):
    job = evaluated(api, body, Prefer="respond-async")
    running.run_job(job["id"])
    assert api.get(job["url"]).json()["result"] == evaluated(api, body)


def test_each_analyte_goes_to_its_own_budget(api, approved):
    approved(RATIO, "budget")
    assert "takes “columns”" in evaluated(api, DAY)["errors"][0]["message"]
    approved(SINGLE_LAB | {"name": "Cd"}, "single-lab")
    mercury = approved(TOP_DOWN | {"name": "Hg"}, "topdown")
    soil, _milk = (approved(SINGLE_LAB | {"name": "As", "matrix": name}, "single-lab") for name in ("Soil", "Milk"))
    panel = approved({"analytes": [LIMITED, {"name": "Hg"}]})
    sent = [
        {"analyte": "Cd", "value": 10},
        {"analyte": "Mercury", "value": 25000, "unit": "mg/kg"},
        {"analyte": "Hg", "value": "<1"},
        {"analyte": "Hg", "value": 60},
        {"analyte": "As", "value": 100, "matrix": "soil"},
        {"analyte": "As", "value": 100},
    ]
    answer = evaluated(api, {"results": sent})
    assert of(answer, "budget") == [panel, mercury, mercury, mercury, soil, None]
    assert of(answer, "u") == [
        approx(5 * U_REL),
        approx(1250),
        None,
        approx(3),
        approx(100 * math.hypot(0.03, 0.04)),
        None,
    ]
    assert of(answer, "decision") == ["pass", "fail", "pass", "fail", None, None]
    assert answer["results"][1]["statement"] == "Hg = (25000 ± 2500) mg/kg, k = 2"
    assert answer["results"][1]["conformity"]["acceptance"] == [None, 20000]
    assert [codes(answer["results"][row]) for row in (1, 3, 5)] == [[], ["outside_range"], ["budget_not_chosen"]]
    assert [found["budget"] for found in answer["budgets"]] == [panel, mercury, soil]


def test_a_corrected_value_and_a_count(api, approved):
    study = {"reproducibility_sd": 0.2}
    approved({"name": "N", "unit": "g/kg", "study": study, "method_bias": {"value": 1, "u": 0}}, "topdown")
    approved({"name": "TVC", "unit": "CFU/g", "log10": True, "study": study}, "topdown")
    sent = [{"analyte": "N", "value": 1, "unit": "%"}, {"analyte": "TVC", "value": 1000}]
    answer = evaluated(api, {"results": sent})
    assert (of(answer, "value"), of(answer, "u")) == (approx([0.9, 1000]), approx([0.02, 0.2]))
    assert of(answer, "log10") == [False, True]


def test_the_approved_figures_stand_while_spellings_are_added(api, approve):
    lab = Lab(api)
    approve(pk := lab.budget()["id"])
    body = {"results": [{"analyte": "CD_TOT", "value": 10}]}
    assert of(evaluated(api, body, pk), "u") == [None]
    lab.list_analytes([ANALYTES[0] | {"spellings": ["CD_TOT"], "loq": 50}, ANALYTES[1]])
    answer = evaluated(api, body, pk)
    assert (of(answer, "expanded"), answer["stale"], codes(answer)) == ([approx(10 * U_REL)], True, ["stale_budget"])
    assert api.get(f"/api/v1/budgets/{pk}/ranges/").json()["rows"][0]["spellings"] == ["CD_TOT"]


def test_the_stored_figures_are_used_until_the_check_says_why_they_are_old(api, panel):
    revision = Record.objects.get(pk=panel).approved
    top = revision.result["rows"][0]["ranges"][1]
    top |= {"u_proportional": 0.1, "relative_expanded": 0.2}
    revision.save()
    answer = evaluated(api, DAY)
    assert (of(answer, "expanded")[0], answer["stale"]) == (approx(2), False)
    assert rechecking.recheck_records(quick=False) == 1
    answer = evaluated(api, DAY)
    assert (of(answer, "expanded")[0], answer["stale"]) == (approx(2), True)
    assert "labuncert has changed" in answer["warnings"][0]["message"]


def test_the_table_of_ranges(api, approved):
    url = "/api/v1/methods/by-code/ГОСТ 5/1/ranges/"
    assert api.get(url).status_code == 409
    approved(TOP_DOWN, "topdown")
    assert "Only a budget of many analytes" in api.get(url).json()["errors"][0]["message"]
    pk = approved({"analytes": [IN_TWO_MATRICES, DOUBTFUL, {"name": "Se"}]})
    answer = api.get(url)
    drinking, waste, zinc, selenium = answer.json()["rows"]
    assert (drinking["matrix"], drinking["loq"], drinking["limits"][0]["upper"]) == ("Drinking water", 0.4, 20)
    assert [row["ranges"][1]["u_proportional"] for row in (drinking, waste)] == approx([U_DRINKING / 2, U_WASTE / 2])
    assert list(map(codes, (drinking, zinc, selenium, answer.json()))) == [[], ["partly_censored"], ["no_figure"], []]
    assert api.get(f"/api/v1/budgets/{pk}/ranges/", headers={"If-None-Match": answer["ETag"]}).status_code == 304


def rows_in(response):
    headings, *rows = CalamineWorkbook.from_filelike(io.BytesIO(response.content)).get_sheet_by_index(0).to_python()
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample\tCd (µg/L)\tPb, mg/L\n=A1\t10\t0.012\n007\t<0.5\t",
        "Шифр;Кадмий;Свинец\n;мкг/л;мг/дм3\n=A1;10;0,012\n007;<0,5;".encode("cp1251"),
        "Sample\t111Cd [He]\t208Pb ppb?\tPb mg/L\tPb (RSD)\n=A1\t10\t\t0.012\t3\n007\t<0.5\t\t\t4",
        "SAMPLE\tCD (ΜG/L)\tPB（mg/L）\n=A1\t10\t0.012\n007\t<0.5\t",
        "Sample\tCd\tLead\nUnit\tµg/L\tmg/L\n=A1\t10\t0.012\n007\t<0.5\t",
        "Sample\tCd\tPb\n=A1\t10 µg/L\t0.012 mg/L\n007\t<0.5\t",
        "Sample,Analyte,Result,Unit,LOQ\n=A1,Cd,10,µg/L,0.4\n=A1,Pb,0.012,mg/L,1\n007,Cd,<0.5,µg/L,0.4",
        "Проба\tПоказатель\tЗнак\tРезультат\tЕд. изм.\n"
        "=A1\tCd\t\t10\tмкг/л\n\tPb\t\t0,012\tмг/л\n007\tCd\t<\t0,5\tмкг/л",
        "Element\tUnit\tLOQ\t=A1\t007\nCd\tµg/L\t0.4\t10\t<0.5\nPb\tmg/L\t0.001\t0.012\t",
        write_xlsx(["Sample", "Cd", "Pb (mg/L)"], [["=A1", 10, 0.012], ["007", "<0.5", None]]),
    ],
    ids=range(10),
)
def test_a_sheet_is_read_in_any_layout(pages, panel, sheet):
    posted = {"text": sheet} if isinstance(sheet, str) else {"file": SimpleUploadedFile("list", sheet)}
    rows = rows_in(pages.post(f"/budgets/{panel}/evaluate/", posted | {"download": ""}))
    assert {(row["Sample"], row["Statement"][:2]): (row["U"], row["Decision"]) for row in rows} == {
        ("=A1", "Cd"): (approx(10 * U_REL), "Conforms"),
        ("=A1", "Pb"): (approx(0.012 * U_REL), "Does not conform"),
        ("007", ""): ("", "Conforms"),
    }


def test_the_page_says_how_it_read_the_sheet_and_puts_first_what_needs_a_look(pages, panel):
    sheet = "Sample\tCd\tHg\tZn\tRemark\n<b>A</b>\t10\t1\t\tcloudy\nB\t30\t2\t12\tclear"
    page = pages.post(f"/budgets/{panel}/evaluate/", {"text": sheet})
    said = text_of(page)
    assert "Results: 3. With U: 3. Does not conform: 1 Needs a look: 1" in said
    assert "a column for each analyte: “Cd”, “Zn”. Columns that are left alone: “Remark”." in said
    assert "Columns of numbers that are left alone: “Hg”." in said
    assert said.index("(30.0 ±") < said.index("(12.00 ±") < said.index("(10.00 ±")
    assert "<b>A</b>" not in page.text


def test_a_matrix_and_a_unit_are_chosen_for_all(pages, approved):
    url = f"/budgets/{approved({'analytes': [IN_TWO_MATRICES]})}/evaluate/"
    posted = {"text": "Sample\tMatrix\tCd\nA\tDW\t0.03", "download": "", "unit": "mg/L"}
    assert "no row for “DW”" in rows_in(pages.post(url, posted))[0]["Note"]
    (row,) = rows_in(pages.post(url, posted | {"matrix": "Drinking water"}))
    assert (row["U"], row["Decision"], row["Note"]) == (approx(0.03 * U_DRINKING), "Does not conform", "")
    book = CalamineWorkbook.from_filelike(io.BytesIO(pages.get(f"{url}?template").content))
    assert book.get_sheet_by_index(0).to_python() == [["Sample", "Matrix", "Cd (µg/L)"]]


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ("Sample\tHg\nA\t1", "Head each column of results"),
        ("Sample\tAnalyte\tFirst run\tLater\nA\tCd\t1\t2", "Choose the column that holds the results"),
        ("Sample\tAnalyte\tResult, mg/L\tUnit\nA\tCd\t1\tµg/L", "two units"),
        ("Sample\tCd\nA\t1,250\nB\t2,500", "Choose the decimal sign"),
        ("Sample\tAnalyte\tResult (dry)\nA\tCd\t10", "“Cd” is in dry"),
        ("Sample\tAnalyte\tResult\tUnit\nA\tCd\t1\tmg/L\nB\tCd\t2\t", "state no unit"),
    ],
)
def test_the_page_does_not_guess(pages, panel, sheet, said):
    assert said in text_of(pages.post(f"/budgets/{panel}/evaluate/", {"text": sheet}))


def test_the_user_says_what_a_column_is(pages, panel):
    posted = {"text": "Sample\tAnalyte\tFirst run\tLater\nA\tCd\t1\t12", "headings": "Sample|Analyte|First run|Later"}
    uses = {"use-0": "sample", "use-1": "analyte", "use-3": "value", "download": ""}
    assert rows_in(pages.post(f"/budgets/{panel}/evaluate/", posted | uses))[0]["U"] == approx(12 * U_REL)
