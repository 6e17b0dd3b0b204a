"""Where a workbook can be read in two ways, it is asked, and each answer does what it says."""

import pytest

from labuncert.messages import Refusal
from tests.workbook.laboratory import Laboratory, grid_of

CD = {"name": "Cd", "unit": "µg/L"}
PB = {"name": "Pb", "unit": "µg/L"}


def runs(headings, *rows):
    return "\n".join([f"Date | {headings}", *(f"2026-01-{day:02} | {row}" for day, row in enumerate(rows, 1))])


def test_a_sheet_that_does_not_say_what_it_holds_is_asked_about_once():
    laboratory = Laboratory()
    assert list(laboratory.questions({"ICP Jan": runs("Cd", 1, 1.1)})) == ["sheet:ICP Jan"]
    laboratory.take({"ICP Jan": runs("Cd", 1, 1.1)}, {"sheet:ICP Jan": "control"})
    laboratory.take({"ICP Feb": runs("Cd", 1, 1.1, 1.05)})
    assert laboratory.controls == {"ICP Jan": {"Cd": [1, 1.1, 1.05]}}
    assert "remembered" in laboratory.codes
    assert list(laboratory.questions({"ICP Mar": "Sample | Cd\nS1 | 1\nS2 | 5"})) == ["sheet:ICP Mar"]


def test_a_sheet_can_be_left_out_or_taken_for_something_else():
    sheets = {"QC": runs("Cd", 98, 101), "QC high": runs("Pb", 5, 5.1)}
    laboratory = Laboratory().take(sheets, {"sheet:QC": "recoveries", "sheet:QC high": "leave_out"})
    assert laboratory.rows("recoveries", "recovery") == {"Cd": [(0.98,), (1.01,)]}
    assert (laboratory.controls, list(laboratory.units)) == ({}, ["Cd"])
    with pytest.raises(Refusal, match="There is no sheet “QC High”"):
        Laboratory().plan(sheets, {"sheet:QC High": "leave_out"})
    assert "not one of the answers" in Laboratory().questions(sheets, {"sheet:QC": "controls"})["sheet:QC"]


def test_notes_blanks_and_hidden_sheets_are_left_out_with_a_remark():
    hidden = grid_of("QC old", runs("Cd", 7, 7.1))
    hidden.is_hidden = True
    sheets = {"QC": runs("Cd", 1, 1.1), "Blanks": runs("Cd", 0.01, 0.02), "QC old": hidden}
    laboratory = Laboratory().take(
        sheets | {"Log": "No | Date | Event\n1 | 2026-01-05 | New lamp\n2 | 2026-02-05 | Fan"}
    )
    assert laboratory.controls == {"QC": {"Cd": [1, 1.1]}}
    left_out = [sheet for code, sheet, _remark in laboratory.last.warnings() if code == "sheet_left_out"]
    assert left_out == ["Blanks", "QC old", "Log"]


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (
            {"QC": "Date | Cd\n2026-01-05 | 1\n31.02.2026 | 1.1\n2026-03-05 | 1"},
            "Row 3, column A (“Date”): “31.02.2026”",
        ),
        ({"Duplicates": "Sample | Cd\nS1 | 1\nS1 | 1.1\nS1 | 1.2"}, "Row 2: a duplicate has two results"),
        ({"Spikes": runs("Cd, µg/L", 2.1, 1.9)}, "does not hold recoveries"),
        ({"QC": runs("Analyte | Result", "Cd | 1", "Cd | 1.1", " | 1", "Pb | 4")}, "Row 4 names no analyte"),
        ({"QC": runs("Analyte | Target | Result", "Cd | 1 | 1.1", "Cd | 2 | 2.1")}, "Row 3 has another target"),
        ({"PT": "Round | Cd\nR1 | 1\nR2 | 3"}, "What does the sheet"),
    ],
)
def test_a_sheet_that_cannot_be_read_says_why(sheets, words):
    (name,) = sheets
    assert words in Laboratory().questions(sheets)[f"sheet:{name}"]
    assert Laboratory().questions(sheets, {f"sheet:{name}": "leave_out"}) == {}


def test_doubtful_dates_and_decimal_signs():
    sheets = {"QC": "Date | Fe\n01/02/2026 | 1,234\n01/03/2026 | 1,240"}
    assert list(Laboratory().questions(sheets)) == ["date_order:QC"]
    assert list(Laboratory().questions(sheets, {"date_order:QC": "month_first"})) == ["decimal:QC"]
    laboratory = Laboratory().take(sheets, {"date_order:QC": "month_first", "decimal:QC": "comma"})
    stored = [(run["date"], *run["values"]) for run in laboratory.documents("control")[0]["runs"]]
    assert stored == [("2026-01-02", 1.234), ("2026-01-03", 1.24)]


def test_a_text_among_the_results_is_kept_and_remarked_on():
    laboratory = Laboratory().take({"QC": runs("Cd", 1.1, "1.O5", "n.d.", "n/a", "<1,250", "0,9")})
    assert laboratory.controls == {"QC": {"Cd": [1.1, "1.O5", "n.d.", "<1.25", 0.9]}}
    assert [remark.message() for code, _sheet, remark in laboratory.last.warnings() if code == "not_a_number"] == [
        "Row 3, column B (“Cd”): “1.O5” is not a number, and enters no statistic."
    ]


def test_an_unknown_name_is_new_another_spelling_or_left_out():
    sheets = {"QC": runs("Cadmium | NO3 | Zn | Turbidity", "1 | 10 | 5 | 0.3", "1.1 | 10.2 | 5.1 | 0.4")}
    laboratory = Laboratory(CD, "Nitrate")
    assert list(laboratory.questions(sheets)) == ["analyte:NO3", "analyte:Zn", "analyte:Turbidity"]
    laboratory.take(sheets, {"analyte:NO3": "Nitrate", "analyte:*": "new", "analyte:Turbidity": "leave_out"})
    assert laboratory.controls == {"QC": {"Cd": [1, 1.1], "Nitrate": [10, 10.2], "Zn": [5, 5.1]}}
    assert laboratory.analytes == [CD, {"name": "Nitrate", "spellings": ["NO3"]}, {"name": "Zn"}]
    assert laboratory.take(sheets).counts == [(0, 6, 0)]


def test_a_spelling_is_not_pooled_with_the_column_beside_it():
    sheets = {"QC": runs("Nitrate | NO3-N", "10 | 2.3", "10.2 | 2.2")}
    assert list(Laboratory("Nitrate").questions(sheets, {"analyte:NO3-N": "Nitrate"})) == ["which:Nitrate"]


def test_a_condition_or_an_internal_standard_does_not_become_an_analyte():
    rows = ["1 | 4 | 9 | 21.5 | 98 | 36.6", "1.1 | 4.1 | 9.2 | 22 | 103 | 37"]
    sheets = {"QC": runs("Cd | Pb | Zn | Temperature | Rh | Oven", *rows)}
    assert list(Laboratory().questions(sheets)) == ["analyte:Rh", "analyte:Oven"]
    laboratory = Laboratory().take(sheets, {"analyte:*": "leave_out"})
    assert list(laboratory.units) == ["Cd", "Pb", "Zn"]
    assert "Temperature" in Laboratory().take(sheets, {"analyte:*": "leave_out", "analyte:Temperature": "new"}).units


@pytest.mark.parametrize(
    ("answer", "expected"),
    [("114Cd", {"Cd": [1.3, 1.4]}), ("apart", {"111Cd": [1, 1.1], "114Cd": [1.3, 1.4]})],
)
def test_two_isotopes_are_not_pooled(answer, expected):
    sheets = {"QC": runs("111Cd | 114Cd", "1 | 1.3", "1.1 | 1.4")}
    assert list(Laboratory().questions(sheets)) == ["which:Cd"]
    laboratory = Laboratory().take(sheets, {"which:Cd": answer})
    assert (laboratory.controls, list(laboratory.units)) == ({"QC": expected}, list(expected))
    assert laboratory.take(sheets).counts == [(0, 2 * len(expected), 0)]


def test_another_isotope_than_the_listed_one_is_asked_about():
    assert list(Laboratory("111Cd").questions({"QC": runs("114Cd", 1, 1.1)})) == ["analyte:114Cd"]
    assert Laboratory("111Cd").take({"QC": runs("Cd", 1, 1.1)}).controls == {"QC": {"111Cd": [1, 1.1]}}


def test_a_sheet_that_names_none_of_several_analytes():
    sheets = {"QC": runs("Result", 1, 1.1)}
    assert list(Laboratory(CD, PB).questions(sheets)) == ["analyte_of:QC"]
    assert Laboratory(CD, PB).take(sheets, {"analyte_of:QC": "Pb"}).controls == {"QC": {"Pb": [1, 1.1]}}


def test_results_and_their_bounds_are_converted_and_units_make_records():
    sheets = {"Duplicates": "Sample | Analyte | Unit | X1 | X2\nS1 | Cd | mg/L | 0.0012 | 0.0011\n"}
    sheets["Duplicates"] += "S2 | Cd | mg/L | <0.00005 | 0.00007\nS1 | Ca | mg/L | 40 | 41"
    micrograms, milligrams = Laboratory(CD, {"name": "Ca", "unit": "mg/L"}).take(sheets).documents("duplicates")
    assert micrograms == {
        "unit": "µg/L",
        "results": [{"analyte": "Cd", "sample": "S1", "first": 1.2, "second": 1.1}],
        "omitted": [{"analyte": "Cd", "of": "S2", "sample": "S2", "text": "<0.05", "other": 0.07}],
    }
    assert milligrams == {"unit": "mg/L", "results": [{"analyte": "Ca", "sample": "S1", "first": 40, "second": 41}]}


@pytest.mark.parametrize(("answer", "values"), [("same", [1, 1.1]), ("0,5", [0.5, 0.55]), ("mg/L", [1000, 1100])])
def test_a_unit_that_does_not_convert(answer, values):
    sheets = {"QC": runs("Cd, ppb", 1, 1.1)}
    assert list(Laboratory(CD).questions(sheets)) == ["unit:QC:ppb:µg/L"]
    assert "neither a factor" in Laboratory(CD).questions(sheets, {"unit:QC:ppb:µg/L": "kg"})["unit:QC:ppb:µg/L"]
    assert Laboratory(CD).take(sheets, {"unit:QC:ppb:µg/L": answer}).controls == {"QC": {"Cd": values}}


def test_a_sheet_without_a_unit_that_is_a_thousand_times_off():
    sheets = {
        "QC": runs("Cd, µg/L | Pb, µg/L", "1 | 4", "1.1 | 4.1"),
        "PT": "Round | Element | Result | Assigned | SDPA | Labs\nR1 | Cd | 0.0021 | 0.002 | 0.0002 | 30",
    }
    assert "far below" in Laboratory().questions(sheets)["unit:PT:µg/L"]
    laboratory = Laboratory().take(sheets, {"unit:PT:µg/L": "mg/L"})
    assert laboratory.rows("pt", "own", "assigned", "sigma", "labs") == {"Cd": [(2.1, 2, 0.2, 30)]}


def test_bounds_that_differ_give_no_loq():
    laboratory = Laboratory().take({"QC": runs("Cd | Pb", "<0.05 | <0.1", "<0.1 | <0.1", "0.12 | 0.13")})
    assert [entry.get("loq") for entry in laboratory.analytes] == [None, 0.1]
    assert {"loq_assumed", "loq_unclear"} <= laboratory.codes


def test_levels_that_nothing_names_are_not_pooled():
    values = [1, 10, 1.1, 10.4, 0.9, 9.8, 1.05, 10.1]
    assert "near 1.025 and near 10.05" in Laboratory().questions({"QC": runs("Cd", *values)})["levels:QC:QC"]
    sheets = {"QC": runs("Bottle | Cd", *(f"{'red' if value < 5 else 'blue'} | {value}" for value in values))}
    assert list(Laboratory().questions(sheets)) == ["column:QC:Bottle"]
    laboratory = Laboratory().take(sheets, {"column:QC:Bottle": "material"})
    assert laboratory.controls == {"red": {"Cd": values[::2]}, "blue": {"Cd": values[1::2]}}


def test_analytes_under_an_unknown_heading_are_not_pooled():
    rows = [f"{name} | {level + day / 100}" for day in range(5) for name, level in (("Fat", 3), ("Ash", 0.7))]
    laboratory = Laboratory().take({"QC": runs("Property | Result", *rows)}, {"column:QC:Property": "analyte"})
    assert {name: len(values) for name, values in laboratory.controls["QC"].items()} == {"Fat": 5, "Ash": 5}


def test_two_columns_that_may_each_be_the_result():
    sheets = {"QC": runs("Analyte | Reading | Final result", "Cd | 0.1 | 1", "Cd | 0.11 | 1.1")}
    assert list(Laboratory().questions(sheets)) == ["column:QC:results"]
    assert Laboratory().take(sheets, {"column:QC:results": "2"}).controls == {"QC": {"Cd": [1, 1.1]}}


def test_a_column_that_may_be_the_content_before_the_addition():
    sheets = {"Spikes": "Analyte | Raw water | Added | Found\nCd | 0.5 | 2 | 2.4\nCd | <0.1 | 2 | 2.1"}
    assert list(Laboratory().questions(sheets)) == ["column:Spikes:Raw water"]
    answers = {"column:Spikes:Raw water": "native"}
    assert list(Laboratory().questions(sheets, answers)) == ["native:Spikes"]
    laboratory = Laboratory().take(sheets, answers | {"native:Spikes": "zero"})
    assert laboratory.rows("recoveries", "native", "added", "found") == {"Cd": [(0.5, 2, 2.4), (0, 2, 2.1)]}


def test_a_bare_uncertainty_in_a_round_is_not_taken_for_the_assigned_value_s():
    sheets = {"PT": "Round | Analyte | Result | U | Assigned | u(xpt)\nR1 | Cd | 2.1 | 0.4 | 2 | 0.03"}
    assert Laboratory().take(sheets).rows("pt", "expanded_assigned", "u_assigned") == {"Cd": [(None, 0.03)]}


def test_a_certified_value_needs_its_uncertainty():
    sheets = {"CRM": "Date | Cd | Pb | Zn\nCertified | 2 | 5 |\n2026-01-05 | 2.1 | 5.1 | 9\n2026-01-06 | 1.9 | 5 | 9.2"}
    assert "“Cd”, “Pb”" in Laboratory().questions(sheets)["uncertainty:CRM:CRM"]
    laboratory = Laboratory().take(sheets, {"uncertainty:CRM:CRM": "3 %"})
    certified = laboratory.rows("reference", "reference", "expanded", table="references")
    assert certified == {"Cd": [(2, 0.06)], "Pb": [(5, 0.15)]}
    assert any("no certified value for “Zn”" in remark.message() for *_place, remark in laboratory.last.warnings())


def test_two_certified_values_under_one_name_are_not_pooled():
    sheets = {"CRM": runs("Analyte | Result | Certified | U", "Cd | 2.1 | 2 | 0.1", "Cd | 5.1 | 5 | 0.2")}
    assert "Row 3 gives Cd" in Laboratory().questions(sheets)["levels:CRM:CRM"]


def test_a_certified_row_holds_for_its_own_block_alone():
    blocks = "\n".join(
        f"{name} | Certified | {level} | 4\n{name} | U | 0.1 | 0.2\n{name} | 2026-01-0{day} | {level * 1.5} | 4.1"
        for day, (name, level) in enumerate([("A", 2), ("B", 6)], 1)
    )
    laboratory = Laboratory().take({"CRM": "Material | Date | Cd | Pb\n" + blocks})
    assert laboratory.rows("reference", "material", "reference", table="references")["Cd"] == [("A", 2), ("B", 6)]
    unnamed = "Date | Cd | Pb\n" + blocks.replace("A | ", "").replace("B | ", "")
    assert "another certified value" in Laboratory().questions({"CRM": unnamed})["levels:CRM:CRM"]
    shared = "Date | Material | Cd | Pb\nCertified | | 2 | 4\n2026-01-01 | A | 2 | 4\n2026-01-02 | B | 6 | 9"
    assert "cannot serve several materials" in Laboratory().questions({"CRM": shared})["sheet:CRM"]


@pytest.mark.parametrize(("heading", "good", "bad"), [("Status", "OK", "rejected"), ("Include", "TRUE", "FALSE")])
def test_rows_that_a_column_marks_as_rejected(heading, good, bad):
    sheets = {"QC": runs(f"Cd | {heading}", f"1 | {good}", f"5 | {bad}", f"1.1 | {good}")}
    assert list(Laboratory().questions(sheets)) == [f"column:QC:{heading}"]
    (document,) = Laboratory().take(sheets, {f"column:QC:{heading}": "status"}).documents("control")
    assert [run.get("excluded") for run in document["runs"]] == [None, f"{heading}: {bad}", None]


def test_routine_samples_among_controls_are_not_taken_as_controls():
    sheets = {"QC": runs("Sample | Cd", "QC low | 1", "W-123 | 4", "W-124 | 0.3", "QC low | 1.1")}
    assert Laboratory().take(sheets, {"sheet:QC #2": "leave_out"}).controls == {"QC low": {"Cd": [1, 1.1]}}
    assert list(Laboratory().questions(sheets)) == ["sheet:QC #2"]


def test_a_row_that_its_record_cannot_take_is_named():
    sheets = {"PT": "Round | Analyte | Result | Assigned | SDPA\nR1 | Cd | 2.1 | 2 | 0.2\nR2 | Cd | 3.1 | 3 | 0"}
    assert "Row 3, Cd: “sigma” must be greater than 0" in Laboratory().questions(sheets)["faulty:PT"]
    assert Laboratory().take(sheets, {"faulty:PT": "leave_out"}).rows("pt", "round") == {"Cd": [("R1",)]}


def test_a_list_that_differs_from_the_method_s():
    sheets = {"Analytes": "Element | LOQ, mg/L | Target U\nCd | 0.0001 | 20"}
    listed = CD | {"loq": 0.05}
    assert list(Laboratory(listed).questions(sheets)) == ["column:Analytes:Target U"]
    answers = {"column:Analytes:Target U": "percent"}
    assert "The method has 0.05, and the workbook 0.1" in Laboratory(listed).questions(sheets, answers)["listed:Cd"]
    for answer, loq in (("keep", 0.05), ("replace", 0.1)):
        laboratory = Laboratory(listed).take(sheets, answers | {"listed:Cd": answer})
        assert laboratory.analytes == [CD | {"loq": loq, "target": {"relative_expanded": 0.2}}]
