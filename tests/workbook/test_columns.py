"""A column that sets results apart is never passed over, and any column can be assigned."""

import random
from datetime import date, timedelta

import pytest

from tests.workbook.laboratory import Laboratory

SCATTER = (-0.01, 0.004, 0.012, -0.006, 0, 0.008, -0.012, 0.002, -0.003, 0.006, -0.008, 0.01)


def sheet(headings, rows_of_day, days=12):
    dates = [date(2026, 1, 5) + timedelta(day) for day in range(days)]
    rows = [f"{when} | {row}" for day, when in enumerate(dates) for row in rows_of_day(day)]
    return "\n".join([f"Date | {headings}", *rows])


def near(level, day, times=1):
    return f"{level * (1 + times * SCATTER[day % 12]):.5g}"


def sizes(laboratory):
    return {name: {analyte: len(own) for analyte, own in found.items()} for name, found in laboratory.controls.items()}


def conditions(laboratory, key):
    return {run.get(key) for document in laboratory.documents("control") for run in document["runs"]}


def two_controls(heading, first, second):
    levels = ((first, 1, 120), (first, 2, 150), (second, 1, 110), (second, 2, 170))
    return {"IQC": sheet(f"{heading} | Level | Na", lambda day: [f"{a} | {b} | {near(x, day)}" for a, b, x in levels])}


def test_specimens_beside_levels_are_matrices():
    found = sizes(Laboratory().take(two_controls("Specimen", "Serum", "Urine")))
    assert found == {f"{level} / {matrix}": {"Na": 12} for level in "12" for matrix in ("Serum", "Urine")}


def test_a_stray_point_makes_no_further_level_or_matrix():
    content = b"Date,Matrix,Level,Na\n2026-01-05,Serum,1,140\n2026-01-06,Serum.,1.0,141\n"
    assert Laboratory().take(content, name="QC.csv").controls == {"1 / Serum": {"Na": [140, 141]}}


def test_samples_beside_levels_are_asked_about_once():
    sheets = two_controls("Sample", "Red", "Blue")
    assert list(Laboratory().questions(sheets)) == ["column:IQC:Sample"]
    assert list(Laboratory().questions(sheets, {"column:*": "material"})) == ["column:IQC:Sample"]
    laboratory = Laboratory().take(sheets, {"column:IQC:Sample": "material"}).take(sheets)
    assert sizes(laboratory) == {f"{name}, {level}": {"Na": 12} for level in "12" for name in ("Red", "Blue")}


def recoveries(heading, first, second):
    def rows(day):
        return [f"{name} | {analyte} | {own(day)}" for name, own in (first, second) for analyte in ("Cd", "Pb")]

    return {"Recoveries": sheet(f"{heading} | Analyte | Recovery %", rows, 24)}


@pytest.mark.parametrize("other", [lambda day: near(85, day, 4), lambda day: near(95, day, 25)], ids=["mean", "SD"])
def test_groups_that_differ_in_recovery_or_scatter(other):
    sheets = recoveries("Goods", ("Leek", lambda day: near(95, day, 4)), ("Tea", other))
    assert list(Laboratory().questions(sheets)) == ["column:Recoveries:Goods"]
    for answer, matrices in (("matrix", {"Leek", "Tea"}), ("leave_out", {None})):
        laboratory = Laboratory().take(sheets, {"column:Recoveries:Goods": answer})
        assert {matrix for (matrix,) in laboratory.rows("recoveries", "matrix")["Cd"]} == matrices


def test_duplicates_that_differ_in_scatter():
    def rows(day):
        return [f"{name} | {10 + day} | {near(10 + day, day, times)}" for name, times in (("Inlet", 12), ("Well", 1))]

    sheets = {"Duplicates": sheet("Site | Cd 1 | Cd 2", rows)}
    assert list(Laboratory().questions(sheets)) == ["column:Duplicates:Site"]


def test_analytes_that_share_each_run_s_error_raise_no_question():
    chance = random.Random(1)

    def rows(day):
        shared = chance.gauss(0, 0.04)
        results = (f"{level * (1 + shared + chance.gauss(0, 0.01)):.4g}" for level in (1, 3, 10, 30, 100, 300))
        return [f"{'North' if day % 2 else 'South'} | {' | '.join(results)}"]

    for _workbook in range(20):
        assert Laboratory().questions({"QC": sheet("Room | Cd | Pb | Ni | Cu | Zn | Fe", rows, 16)}) == {}


def test_levels_are_not_taken_for_their_lots():
    levels = ((1, 45871, 3), (2, 45872, 4))
    sheets = {
        "QC": sheet("Step | Lot | Analyte | Result", lambda d: [f"{a} | {b} | Na | {near(x, d)}" for a, b, x in levels])
    }
    assert list(Laboratory().questions(sheets)) == ["column:QC:Step"]


@pytest.mark.parametrize("names", [("Tebuconazole", "Chlorpyrifos"), ("Fat", "Ash", "Fibre", "Starch", "Sugar")])
def test_names_of_analytes_with_like_recoveries(names):
    sheets = {"Recoveries": sheet("What | Recovery %", lambda day: [f"{name} | {near(95, day)}" for name in names])}
    assert "may name analytes" in Laboratory().questions(sheets)["column:Recoveries:What"]
    assert tuple(Laboratory().take(sheets, {"column:Recoveries:What": "analyte"}).units) == names


@pytest.mark.parametrize(
    ("analyte", "matrix"),
    [
        ("Пестицид", "Вид продукции"),
        ("Действующее вещество", "Биоматериал"),
        ("Микотоксин", "Crop"),
        ("Congener", "Commodity group"),
        ("Pesticide", "Commodity"),
        ("Mycotoxin", "Food"),
    ],
)
def test_headings_of_analytes_and_matrices(analyte, matrix):
    sheets = {"Recoveries": f"{analyte} | {matrix} | Recovery %\nFoo | Leek | 95\nBar | Tea | 96"}
    assert Laboratory().take(sheets).rows("recoveries", "matrix") == {"Foo": [("Leek",)], "Bar": [("Tea",)]}


def test_headings_of_an_analyser_s_export():
    sheets = {"IQC": sheet("Module | QC name | Lvl | Na", lambda d: [f"M1 | Red | {n} | {near(n, d)}" for n in (1, 2)])}
    laboratory = Laboratory().take(sheets)
    assert (list(laboratory.controls), conditions(laboratory, "instrument")) == (["Red, 1", "Red, 2"], {"M1"})


def test_any_column_can_be_assigned_or_left_out():
    sheets = {"QC": sheet("Aa | Bb | Cc | Matrix | Cd | Pb", lambda d: [f"x1 | 7 | мкг/л | Soil | {near(1, d)} | 2"])}
    answers = {"Aa": "lot", "Bb": "instrument", "Cc": "unit", "Matrix": "leave_out", "Pb": "leave_out"}
    laboratory = Laboratory().take(sheets, {f"column:QC:{name}": answer for name, answer in answers.items()})
    assert (sizes(laboratory), laboratory.units) == ({"QC": {"Cd": 12}}, {"Cd": "мкг/л"})
    assert (conditions(laboratory, "lot"), conditions(laboratory, "instrument")) == ({"x1"}, {"7"})
    assert "not one of the answers" in Laboratory().questions(sheets, {"column:QC:Aa": "lots"})["column:QC:Aa"]


def test_marks_of_a_status_that_are_not_understood():
    sheets = {"QC": sheet("Cd | Mark", lambda day: [f"{near(1, day)} | {'X' if day == 1 else 'OK'}"], 3)}
    answers = {"column:QC:Mark": "status"}
    assert list(Laboratory().questions(sheets, answers)) == ["status:QC:Mark:X"]
    (document,) = Laboratory().take(sheets, answers | {"status:QC:Mark:X": "exclude"}).documents("control")
    assert [run.get("excluded") for run in document["runs"]] == [None, "Mark: X", None]


def sheets_named(*names):
    def one(times):
        return sheet("Lot | Level | Na", lambda day: [f"A1 | {level} | {near(times * level, day)}" for level in (1, 2)])

    return {name: one(100 + 6 * number) for number, name in enumerate(names)}


def test_a_sheet_for_each_analyser():
    laboratory = Laboratory().take(sheets_named("Cobas 1", "Cobas 2"))
    assert sizes(laboratory) == {"1": {"Na": 24}, "2": {"Na": 24}}
    assert conditions(laboratory, "instrument") == {"Cobas 1", "Cobas 2"}


def test_other_names_of_sheets_that_would_be_merged():
    sheets = sheets_named("Castor", "Pollux")
    assert list(Laboratory().questions(sheets)) == ["sheet_of:Castor", "sheet_of:Pollux"]
    laboratory = Laboratory().take(sheets, {"sheet_of:*": "instrument"})
    laboratory.take({"Pollux": "Date | Lot | Level | Na\n2026-03-02 | A1 | 1 | 106"})
    assert conditions(laboratory, "instrument") == {"Castor", "Pollux"}
    assert Laboratory().questions(sheets_named("QC Jan", "QC Feb")) == {}


def test_a_series_that_lasts_for_days_is_a_lot():
    def lots(heading):
        return {"QC": sheet(f"{heading} | Na", lambda day: [f"{45871 + day // 6} | {near(140, day)}"])}

    laboratory = Laboratory().take(lots("Серия"))
    assert (conditions(laboratory, "lot"), conditions(laboratory, "run")) == ({"45871", "45872"}, {None})
    assert list(Laboratory().questions(lots("Batch"))) == ["column:QC:Batch"]
    assert conditions(Laboratory().take(lots("Batch"), {"column:QC:Batch": "lot"}), "lot") == {"45871", "45872"}
    assert conditions(Laboratory().take(lots("Batch"), {"column:QC:Batch": "run"}), "lot") == {None}
    daily = {"QC": sheet("Серия | Na", lambda day: [f"{run} | {near(140, day + run)}" for run in (1, 2)])}
    assert conditions(Laboratory().take(daily), "run") == {"1", "2"}
