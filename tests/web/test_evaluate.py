"""Routine samples by the approved revision: over REST, and on the page."""

import io
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from python_calamine import CalamineWorkbook

from labuncert.accounts.models import Token, User
from labuncert.records.jobs import running
from labuncert.tables.writing import write_xlsx
from tests.calc.helpers import budget, codes, given
from tests.calc.test_shortfalls import resting_on, two_ranges
from tests.documents import LINE

approx = pytest.approx
pytestmark = pytest.mark.usefixtures("quick_reports")
# c = m/V, with 1 % on m and 0.02 L on V = 1 L: the relative u is √5 %.
RATIO = budget(
    "c = m/V",
    given("m", 10, None, "mg", {"type": "standard", "u": 0.01, "relative": True}),
    given("V", 1, 0.02, "L"),
    outputs=[{"name": "c", "unit": "mg/L", "conformity": {"upper": 20, "guard_band": 1}}],
    working_range={"input": "m", "low": 5, "high": 25},
)
TOP_DOWN = {
    "value": 10,
    "unit": "g/kg",
    "study": {"level_model": "proportional", "reproducibility_coefficients": {"b": 0.05}, "highest_level": 50},
    "conformity": {"upper": 20},
}
SINGLE_LAB = {
    "unit": "g/kg",
    "relative": True,
    "precision": {"control": {"sd": 0.03}},
    "bias": {"type": "reference_method", "pairs": [[10.4, 10], [20.8, 20]]},
}


def samples(*values, name="m"):
    return {"columns": [{"name": name, "values": list(values)}]}


@pytest.fixture
def approved(api, approve):
    def approved(document, kind="budget", **more):
        made = api.send("post", "budgets/", {"title": "Routine", "kind": kind, "document": document} | more).json()
        assert "id" in made, made
        approve(made["id"])
        return f"budgets/{made['id']}/evaluate/"

    return approved


def test_each_sample_gets_its_u_statement_and_decision(api, approved):
    answer = api.send("post", approved(RATIO), samples(10, 19.5, None, 30)).json()
    (c,) = answer["outputs"]
    assert c["expanded"] == [approx(0.2 * 5**0.5), approx(0.39 * 5**0.5), None, approx(0.6 * 5**0.5)]
    assert c["statement"][0] == "c = (10.00 ± 0.45) mg/L, k = 2"
    assert [d and d["graded"] for d in c["conformity"]] == ["pass", "conditional_pass", None, "fail"]
    assert (answer["outside_range"], codes(answer)) == ([False, False, None, True], {"outside_range", "sample_failed"})
    assert [answer[key] for key in ("number", "revision", "stale")] == ["MU-" + f"{answer['budget']:04d}", 1, False]


def test_only_the_approved_revision_counts(api, qa, approved, approve, store):
    assert api.send("post", f"budgets/{store().pk}/evaluate/", samples(1)).status_code == 409
    url = approved(RATIO)
    record = url.removesuffix("evaluate/")
    pk = api.send("patch", record, {"document": RATIO | {"coverage": {"k": 3}}}).json()["id"]
    assert api.send("post", url, samples(10)).json()["outputs"][0]["k"] == [2]
    approve(pk)
    assert api.send("post", url, samples(10)).json()["outputs"][0]["k"] == [3]
    qa.send("post", f"{record}withdraw/", {"comment": "Retired"})
    assert api.send("post", url, samples(10)).status_code == 409


@pytest.mark.parametrize("ending", ["revoked", "deactivated"])
def test_a_sample_takes_two_queries_and_the_next_one_meets_any_change(api, approved, django_assert_num_queries, ending):
    url = approved(RATIO)
    api.send("post", url, samples(10))
    with django_assert_num_queries(2):
        assert api.send("post", url, samples(11)).status_code == 200
    if ending == "revoked":
        Token.objects.filter(user=api.user).update(revoked_at=timezone.now())
    else:
        User.objects.filter(pk=api.user.pk).update(is_active=False)
    assert api.send("post", url, samples(11)).status_code == 401


def test_a_stale_budget_is_flagged_and_keeps_its_figures(api, approve, balance, weighing):
    approve(pk := weighing()["id"])
    balance(number="C-2", issued_on="2021-01-01", expanded=0.6)
    answer = api.send("post", f"budgets/{pk}/evaluate/", samples(2)).json()
    assert (answer["stale"], codes(answer), answer["outputs"][0]["u"]) == (True, {"stale_budget"}, [approx(0.0002)])
    assert answer["outside_range"] == [None]


def test_top_down_and_single_laboratory(api, approved):
    answer = api.send("post", approved(TOP_DOWN, "topdown"), samples(4, 60, 4, name="value")).json()
    assert (answer["outputs"][0]["u"], answer["outside_range"]) == (approx([0.2, 3, 0.2]), [False, True, False])
    assert [found["decision"] for found in answer["outputs"][0]["conformity"]] == ["pass", "fail", "pass"]
    url = approved(SINGLE_LAB, "single-lab")
    (output,) = api.send("post", url, samples(100, 0)).json()["outputs"]
    assert output["u"] == [approx(100 * math.hypot(0.03, 0.04)), None]
    two = {"columns": [{"name": name, "values": [1]} for name in "ab"]}
    assert "one column" in api.send("post", url, two).json()["errors"][0]["message"]


def test_a_check_that_passed_at_its_level_does_not_fail_a_low_sample(api, approved):
    study = TOP_DOWN["study"] | {"repeatability_coefficients": {"b": 0.02}}
    check = {"type": "reference_material", "reference": 10, "results": {"mean": 10.5, "sd": 0.1, "n": 20}}
    url = approved(TOP_DOWN | {"study": study, "bias_checks": [check]}, "topdown")
    assert api.send("post", url, samples(1)).json()["outputs"][0]["u"] == [approx(0.05)]


def test_a_calibration_line_bounds_the_range(api, approved):
    line = {"type": "calibration", "responses": [2.0], "at_value": True} | LINE
    url = approved(budget("y = x", given("x", None, None, None, line)))
    assert api.send("post", url, samples(3.9, 4.5, name="x")).json()["outside_range"] == [False, True]


def test_by_method_code(api, approved):
    method = api.send("post", "methods/", {"code": "ГОСТ 5/1", "name": "Ratio"}).json()["id"]
    url = "methods/by-code/ГОСТ 5/1/evaluate/"
    assert api.send("post", "methods/by-code/other/evaluate/", samples(10)).status_code == 404
    assert api.send("post", url, samples(10)).status_code == 409
    by_id = approved(RATIO, method=method)
    assert api.send("post", url, samples(10)).json() == api.send("post", by_id, samples(10)).json()
    approved(RATIO, method=method)
    assert "several approved" in api.send("post", url, samples(10)).json()["errors"][0]["message"]


def test_a_job_gives_the_same_answer(api, approved):
    url = approved(RATIO)
    job = api.send("post", url, samples(10, 30), Prefer="respond-async").json()
    running.run_job(job["id"])
    assert api.get(job["url"]).json()["result"] == api.send("post", url, samples(10, 30)).json()


@pytest.mark.parametrize(
    "given_as",
    [
        {"text": "Sample\tm\n=A1\t10\n007\t<0,5\nC\t30"},
        {"file": "Шифр;M, г\r\n=A1;0,01\r\n007;<0,5\r\nC;0,03\r\n".encode("cp1251")},
        {"file": write_xlsx(["Sample", "m (mg)", "Bottle"], [["=A1", 10, 1], ["007", "<0,5", 2], ["C", 30, 3]])},
    ],
)
def test_the_page_gives_xlsx(pages, approved, given_as):
    def posted(**more):
        parts = {key: SimpleUploadedFile("list", part) if key == "file" else part for key, part in given_as.items()}
        return pages.post(url, parts | more).content

    url = f"/{approved(RATIO)}"
    assert "Does not conform" in posted().decode()
    headings, *rows = CalamineWorkbook.from_filelike(io.BytesIO(posted(download=""))).get_sheet_by_index(0).to_python()
    first, second, third = (dict(zip(headings, row, strict=True)) for row in rows)
    assert (first["Sample"], first["U (mg/L)"], first["Decision"]) == ("=A1", approx(0.2 * 5**0.5), "Conforms")
    assert (second["Sample"], second["U (mg/L)"], "<0,5" in second["Note"]) == ("007", "", True)
    unused = ". The columns “Bottle” are not used. If one is an input, choose it: “V” keep the budget's own values."
    has_bottles = given_as.get("file", b"").startswith(b"PK")  # only the workbook
    assert (third["Note"], third["Budget"][-2:]) == ("Outside the validated range" + unused * has_bottles, "/1")


def test_a_sign_beside_a_sample_is_not_passed_over(pages, approved):
    page = pages.post(f"/{approved(RATIO)}", {"text": "Sample\tFlag\tm\nA\t<\t10\nB\t\t12"}).content.decode()
    assert ("&lt;10" in page, "Samples with no result: 1" in page) == (True, True)


def test_the_page_asks_where_it_cannot_tell(pages, approved):
    url, typed = f"/{approved(RATIO)}", {"text": "Weight\tVolume\n12\t2\n14\t2"}
    assert b"Choose the input" in pages.post(url, typed).content
    chosen = typed | {"headings": "Weight|Volume", "use-0": "m", "use-1": "V"}
    assert "(6.00\u00a0±\u00a00.17)" in pages.post(url, chosen).content.decode()  # 12·√(0.01² + 0.01²)
    assert b"cannot be converted" in pages.post(url, {"text": "m (mL)\n12\n14"}).content


@pytest.mark.parametrize(
    ("unit", "heading", "said"),
    [
        ("mV", "READING (MV)", "(12.00\u00a0±"),
        ("kPa", "Reading (bar)", "(1200.00\u00a0±"),
        ("mg", "READING (G)", "cannot be converted"),
        ("MPa", "READING (KPA)", "is converted from KPA to MPa"),
        ("MPa", "READING (KSC)", "is taken to be in MPa"),
    ],
)
def test_a_unit_in_a_heading_is_never_passed_over(pages, approved, unit, heading, said):
    url = f"/{approved(budget('y = Reading', given('Reading', 10, 0.1, unit)))}"
    assert said in pages.post(url, {"text": f"{heading}\n12\n14"}).content.decode().replace("\u202f", "")


def test_a_column_is_known_as_people_write_its_symbol_or_else_warned_of(pages, approved):
    inputs = given("V_1", 10, 0.1, "mL"), given("V_s", 1, 0.01, "mL") | {"description": "Sample volume"}
    url = f"/{approved(budget('y = V_1/V_s', *inputs))}"
    known = pages.post(url, {"text": "No\tV1, mL\tSample volume, mL\n1\t12\t2\n2\t14\t2"}).content.decode()
    assert ("6.00\u00a0±\u00a00.12" in known, "are not used" in known) == (True, False)
    typed = {"text": "Titre\tV_s\n12\t2\n14\t2"}
    assert "“Titre” are not used" in pages.post(url, typed).content.decode()
    book = CalamineWorkbook.from_filelike(io.BytesIO(pages.post(url, typed | {"download": ""}).content))
    assert "“Titre” are not used" in book.get_sheet_by_index(0).to_python()[1][-2]


def test_a_diluted_sample_is_outside_the_range_by_its_result(api, approved):
    columns = [{"name": "m", "values": [10, 10]}, {"name": "V", "values": [1, 0.1]}]
    assert api.send("post", approved(RATIO), {"columns": columns}).json()["outside_range"] == [False, True]


def test_the_column_in_the_budgets_unit_is_its_value(pages, approved):
    url = f"/{approved(TOP_DOWN | {'unit': 'mg/L'}, 'topdown')}"
    assert "±" in pages.post(url, {"text": "№\tBottle\tХлориды, мг/дм3\n1\t7\t4.5\n2\t9\t4.6"}).content.decode()


@pytest.mark.parametrize("pk", [0, 999, 10**30])
def test_there_is_no_such_budget(api, pk):
    assert api.send("post", f"budgets/{pk}/evaluate/", samples(10)).status_code == 404


@pytest.mark.parametrize(
    ("heading", "warned"),
    [("Cd", True), ("Cd result, g/kg", True), ("Pb", False), ("208Pb, g/kg", False), ("Результат, г/кг", False)],
)
def test_the_page_and_its_workbook_warn_of_another_analytes_column(pages, approved, heading, warned):
    url, typed = f"/{approved(TOP_DOWN | {'name': 'Pb'}, 'topdown')}", {"text": f"Sample\t{heading}\nA\t9\nB\t11"}
    book = CalamineWorkbook.from_filelike(io.BytesIO(pages.post(url, typed | {"download": ""}).content))
    assert ("this budget is for “Pb”" in pages.post(url, typed).content.decode()) == warned
    assert ("this budget is for “Pb”" in book.get_sheet_by_index(0).to_python()[1][-2]) == warned


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Sample\tResult (Cd)\nA\t9", "this budget is for “Pb”"),
        ("Sample\tResult (Pb)\nA\t9", None),
        ("Sample\tAnalyte\tResult\nA\tCd\t9", "The list has rows of “Cd”"),
        ("Sample\tAnalyte\tResult\nA\tLead\t9\nA\tCadmium\t9", "The list has rows of “Lead”"),
        ("Sample\tAnalyte\tResult\nA\tLead\t9\nB\tlead\t9", None),
        ("Sample\tMatrix\tPb\nA\tSoil\t9\nB\tmilk\t9", "and not for “milk”"),
        ("Sample\tMatrix\tAnalyte\tResult\nA\tSoil\tPb\t9", None),
    ],
)
def test_the_page_reads_the_analyte_and_the_matrix_of_each_row(pages, approved, text, said):
    url = f"/{approved(TOP_DOWN | {'name': 'Pb', 'matrix': 'soil'}, 'topdown')}"
    page = pages.post(url, {"text": text}).content.decode()
    assert "(9.00\u00a0±\u00a00.90)" in page
    assert said in page if said else not any(words in page for words in ("budget is for", "has rows of"))


@pytest.mark.parametrize("linked", [False, True])
def test_a_border_is_judged_for_each_sample_and_not_by_the_budgets_own_value(api, pages, approved, linked):
    document = two_ranges(value=2.1)
    route = approved(resting_on("single-lab", document, 2.1)) if linked else approved(document, "single-lab")
    assert codes(api.send("post", route, samples(1, 6, name="x")).json()) == set()
    answer = api.send("post", route, samples(1, 2.2, 6, name="x")).json()
    assert (codes(answer), answer["near_border"]) == ({"weak_border"}, [1])
    page = pages.post(f"/{route}", {"text": "x\n1\n2.2\n6"}).text
    assert page.count("Near the border of two ranges: U is probably too small") == 1
