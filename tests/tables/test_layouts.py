"""Files of shapes that laboratories keep, with invented numbers. Each is read rightly, or the reader asks."""

import pytest

from capability.charts.form import PAIRS, VALUES
from capability.studies.form import PARTS
from interlab.proficiency.form import PARTICIPANTS, ROUNDS
from interlab.trials.form import PUBLISHED, RESULTS
from labuncert.messages import Refusal
from labuncert.tables.choices import narrowed
from labuncert.tables.described import described_rows
from labuncert.tables.importing import import_rows
from labuncert.tables.mapping import guess_map, stated_map
from labuncert.tables.options import ColumnChoices
from labuncert.tables.rivals import fitting_table
from tests.tables.helpers import table_of, workbook
from validation.kinds.duplicates import DUPLICATES
from validation.kinds.reference_runs import CERTIFIED, RUNS
from validation.kinds.replicates import REPLICATES


def read(content, rows, layout=None, mapping=None, across="", omit=False, options=None, **choices):
    """What was imported, and the codes of the remarks."""
    chosen = ColumnChoices(**choices)
    table = narrowed(fitting_table(table_of(content, **options or {}), rows), chosen)
    mapped = stated_map(table, rows, mapping, layout, across) if mapping else guess_map(table, rows, layout, across)
    return import_rows(table, rows, mapped, omit=omit, choices=chosen), {code for code, _remark in table.remarks}


def rows_of(*arguments, **options):
    return read(*arguments, **options)[0].rows


def values_of(*arguments, **options):
    return [row["value"] for row in rows_of(*arguments, **options)]


def question(*arguments, **options):
    with pytest.raises(Refusal) as refused:
        read(*arguments, **options)
    return refused.value.problems[0]


def dated(heading, *cells):
    return f"Date,{heading}\n" + "".join(f"2026-01-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    "heading", ["Measured value", "Final result", "Cd result", "MeasuredValue", "result_value", "Результат анализа"]
)
def test_a_heading_whose_words_all_belong_is_sure(heading):
    assert read(dated(f"{heading},Mass", "5.1,1.02", "5.3,1.01"), VALUES)[1] == {"column_left_out"}
    assert values_of(dated(f"{heading},Mass", "5.1,1.02", "5.3,1.01"), VALUES) == [5.1, 5.3]


@pytest.mark.parametrize(
    "heading",
    ["sd_value", "Result SD", "Blank result", "Expected value", "u(result)", "Погрешность результата", "log result"],
)
def test_a_word_that_changes_the_meaning_makes_no_result(heading):
    assert question(dated(heading, 5.1, 5.3), VALUES).path == ("mapping", "value")


def test_a_word_that_is_left_over_makes_a_question_unless_nothing_else_can_be_the_result():
    asked = question(dated("Nitrate result,Dilution", "5.1,2", "5.3,2"), VALUES)
    assert ("“Nitrate”" in asked.message(), [answer.uses for answer in asked.answers]) == (
        True,
        [{2: "value"}, {2: ""}],
    )
    assert read(dated("Nitrate result", 5.1, 5.3), VALUES)[1] == {"columns_assumed"}


def test_a_heading_above_changes_the_meaning_too():
    assert values_of(",Certified,Measured\n" + dated("Value,Value", "5,5.1", "5,5.2"), VALUES) == [5.1, 5.2]


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Repeatability (r)", "repeatability_limit"),
        ("Repeatability SD (sr)", "repeatability_sd"),
        ("Предел повторяемости r", "repeatability_limit"),
        ("Repeatability RSDr %", "repeatability_percent"),
    ],
)
def test_a_symbol_says_which_figure_of_precision_it_is(heading, key):
    assert rows_of(f"Mean,{heading}\n2,0.14", PUBLISHED) == [{"mean": 2, key: 0.14}]


def test_repeatability_alone_may_be_the_limit():
    assert "limit" in question("Mean,Repeatability\n2,0.14", PUBLISHED).message()


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Result (mg/kg);U%", "520;5", {"expanded": 26}),
        ("Result;Urel, %", "520;5", {"expanded": 26}),
        ("Result, %;U, % отн.", "520;5", {"expanded": 26}),
        ("Result, %;U, %", "520;5", {"expanded": 5}),
        ("Result;Uncertainty (k=3)", "520;±6", {"expanded": 6, "k": 3}),
        ("Result;±", "520;6", {"expanded": 6}),
        ("Result", "520 ± 0,5", {"expanded": 0.5}),
        ("Result", "(520 ± 6) mg/kg", {"expanded": 6}),
        ("Result", "520 +/- 5 %", {"expanded": 26}),
        ("Result ± u", "520±3", {"u": 3}),
        ("Result (mean ± SD)", "520±3", {}),
    ],
)
def test_an_uncertainty_however_it_is_written(headings, cells, expected):
    assert rows_of(f"Lab;{headings}\nA;{cells}", PARTICIPANTS) == [{"lab": "A", "value": 520} | expected]


def test_a_relative_uncertainty_needs_its_scale_even_in_a_stated_mapping():
    text, mapping = "Lab,Result,Relative U\nA,80,0.05", {"lab": [1], "value": [2], "expanded": [3]}
    assert "Choose its scale" in question(text, PARTICIPANTS, mapping=mapping).message()
    for scale, expanded in (("fraction", 4), ("percent", 0.04), ("amount", 0.05)):
        assert rows_of(text, PARTICIPANTS, scale={"Relative U": scale})[0]["expanded"] == expanded


def test_the_assigned_values_own_coverage_factor_is_not_lost():
    (row,) = rows_of("Reported result,Assigned value,U of assigned value (k=3)\n5.1,5,0.3", ROUNDS)
    assert row == {"own": 5.1, "assigned": 5, "u_assigned": pytest.approx(0.1)}


TWO = "Probe,{},Result\n" + "".join(
    f"QC,{name},{value}\n"
    for a, b in ((4.96, 1.02), (5.03, 0.98), (5.01, 1.01))
    for name, value in (("N", a), ("P", b))
)


@pytest.mark.parametrize("heading", ["Test", "pollutant", "Stoff", "物质", "Метод"])
def test_a_column_that_splits_the_results_is_asked_about_in_any_language(heading):
    assert f"“{heading}” splits" in question(TWO.format(heading), REPLICATES).message()


def test_each_answer_about_such_a_column():
    text = TWO.format("Stoff")
    assert {row["level"] for row in rows_of(text, REPLICATES, mapping={"level": [2], "value": [3]})} == {"N", "P"}
    assert {row["level"] for row in rows_of(text, REPLICATES, mapping={"level": [1, 2], "value": [3]})} == {
        "QC, N",
        "QC, P",
    }
    assert values_of(text, VALUES, only={"Stoff": "p"}) == [1.02, 0.98, 1.01]
    found, remarks = read(text, REPLICATES, pool=["Stoff"])
    assert (len(found.rows), "groups_pooled" in remarks) == (6, True)
    assert question(text, REPLICATES, mapping={"value": [3]}).columns == [2]
    assert question(text, VALUES, only={"Stoff": "K"}).path == ("only",)


def test_a_trials_analytes_are_not_its_replicates():
    lines = (
        f"L{lab},{gas},{size + lab + rep / 10}"
        for lab in range(4)
        for gas, size in (("NO", 20), ("CO", 40))
        for rep in (0, 1)
    )
    assert "“pollutant”" in question("Lab,pollutant,Result\n" + "\n".join(lines), RESULTS).message()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Vial", "12345678"),
        ("Verdict", ["ok"] * 6 + ["fail"] * 2),
        ("Note", [""] * 6 + ["high"] * 2),
        ("Shift", "abababab"),
    ],
)
def test_a_column_that_tells_nothing_is_left_out_in_peace(heading, cells):
    values = [5.1, 5.2, 5.0, 5.1, 5.2, 5.0, 7.9, 7.8]
    text = dated(f"Result,{heading}", *(f"{value},{cell}" for value, cell in zip(values, cells, strict=True)))
    assert read(text, VALUES)[1] == {"column_left_out"}


def test_routine_samples_may_differ():
    assert len(rows_of("Vial,x1,x2\nV1,1.1,1.2\nV2,50,51\nV3,400,410\nV4,7.1,7.0", DUPLICATES)) == 4


@pytest.mark.parametrize(
    "text",
    [
        dated("Wert,Einheit", "5.1,mg/l", "5200,µg/l"),
        dated("Result,Analyst,Result unit", "5.1,A,mg/l", "5200,A,µg/l"),
        dated("Result,Analyst,Dim", "5.1,A,mg/l", "5200,A,µg/l"),
        dated("Result", "5.1 mg/L", "5200 µg/L"),
    ],
)
def test_several_units_are_seen_wherever_they_stand(text):
    assert "several units" in question(text, VALUES).message()


def test_a_unit_in_the_cells_is_the_files():
    found, _remarks = read(dated("Result", "5.1 mg/L", "5.3 mg/L"), VALUES)
    assert ([row["value"] for row in found.rows], found.unit) == ([5.1, 5.3], "mg/L")


@pytest.mark.parametrize("headings", ["Lead,Zinc", "Result 1,Result 2"])
@pytest.mark.parametrize("rows", [VALUES, PAIRS, REPLICATES])
def test_columns_of_different_sizes_are_not_replicates(headings, rows):
    text = dated(headings, "1.02,10.1", "0.98,10.3", "1.01,9.8", "1.00,9.9")
    assert "unlike figures" in question(text, rows, "wide").message()
    assert rows_of(text, rows, "wide", pool=[2, 3])


def test_elements_are_not_replicates_even_at_one_level():
    assert "unlike figures" in question(dated("Cd,Pb", "10.1,9.9", "9.8,10.2", "10,10.1"), VALUES, "wide").message()


def test_replicates_may_drift():
    assert values_of(dated("Result 1,Result 2", *(f"{x},{x + 0.5}" for x in (10, 11, 12, 13))), VALUES)[0] == 10.25


def test_headings_of_unlike_columns_can_name_levels():
    text = "Sample,Weak,Strong\nQC,1.0,10.1\nQC,1.1,10.2\nQC,1.05,9.9"
    answers = question(text, REPLICATES, "across").answers
    assert [answer.options["across"] for answer in answers[:2]] == ["analyte", "level"]
    assert [row["level"] for row in rows_of(text, REPLICATES, across="level")[:2]] == ["Weak", "Strong"]


def test_headings_that_are_elements_name_analytes():
    text = "Sample,Lead,Zinc\nQC,1.0,10.1\nQC,1.1,10.2\nQC,1.05,9.9"
    assert [row["analyte"] for row in rows_of(text, REPLICATES)[:2]] == ["Lead", "Zinc"]


@pytest.mark.parametrize("headings", ["conc", "Concentration", "Концентрация"])
def test_a_nominal_concentration_is_no_result(headings):
    text = f"{headings},Found 1,Found 2\n1,1.03,0.97\n1,1.01,0.99\n20,20.4,19.5\n20,20.1,19.8"
    assert f"“{headings}” splits" in question(text, REPLICATES).message()


@pytest.mark.parametrize(
    ("headings", "plain", "censored"),
    [("Sign,Result", ",0.06", "<,0.05"), ("Result,Flag", "0.06,=", "0.05,<"), ("Result,< LOQ", "0.06,no", "0.05,yes")],
)
def test_a_sign_in_its_own_column_censors_the_result(headings, plain, censored):
    text = dated(headings, plain, censored, plain)
    assert question(text, VALUES).path == ("omit",)
    assert read(text, VALUES, omit=True)[0].omitted == [{"of": "2026-01-02", "text": "<0.05", "date": "2026-01-02"}]


def test_each_replicate_has_its_own_signs():
    found, _remarks = read(
        dated("q,Result 1,q,Result 2", ",0.06,<,0.05", "<,0.04,,0.07", ",0.06,,0.07"), PAIRS, omit=True
    )
    assert [(entry["text"], entry["other"]) for entry in found.omitted] == [("<0.05", 0.06), ("<0.04", 0.07)]


def test_a_censored_bound_keeps_the_files_decimal_sign():
    assert read("Result;Lab\n1,5;A\n<1,250;B", PARTICIPANTS, omit=True)[0].omitted[0]["text"] == "<1.250"


@pytest.mark.parametrize("rows", [REPLICATES, RUNS])
def test_days_number_the_runs(rows):
    assert [row["run"] for row in rows_of("Day,Result\n1,5.1\n1,5.2\n2,5.3\n2,5.1", rows)] == [*"1122"]
    assert len({row["run"] for row in rows_of("Day,Run,Result\n1,1,5.1\n1,2,5.2\n2,1,5.3\n2,2,5.1", rows)}) == 4


LABS = "Lab,Result\nL1,5.1\nL2,5.3\nL3,5.2\nL4,5.0\n"


@pytest.mark.parametrize(
    "text",
    [
        "RM,Certified,U\nRM-4,5.1,0.1\n\n" + LABS,
        "RM,Certified,U\nRM-4,5.1,0.1\n" + LABS,
        "m,F1\n" + "".join(f"{n},2.{n}\n" for n in range(9)) + "\n" + LABS,
        LABS + "\nm,F1\n" + "".join(f"{n},2.{n}\n" for n in range(9)),
        LABS + "\nTemperature,21.5\nHumidity,45",
        LABS.replace("\n", "\nTarget,5.0\nU,0.2\n", 1),
    ],
)
def test_what_stands_around_the_table_is_left_out_with_a_remark(text):
    found, remarks = read(text, PARTICIPANTS, omit=True)
    assert [row["value"] for row in found.rows] == [5.1, 5.3, 5.2, 5]
    assert remarks & {"table_left_out", "row_left_out"}


def test_of_two_tables_that_fit_one_is_chosen():
    text = LABS + "\nParticipant,Value\nL1,15.1\nL2,15.3\n"
    chosen = [values_of(text, PARTICIPANTS, options=answer.options) for answer in question(text, PARTICIPANTS).answers]
    assert chosen == [[5.1, 5.3, 5.2, 5], [15.1, 15.3]]


@pytest.mark.parametrize(
    "text",
    [
        "Lab,Result\nAlpha,5.1\nBeta,5.3\nGamma,5.2\nDelta,5.0\n\nTemperature,21.5\nHumidity,45",
        LABS + "\nL5,15.1\nL6,15.3\nL7,15.0",
    ],
)
def test_unlike_rows_below_an_empty_one_are_asked_about(text):
    first, *_others, last = question(text, PARTICIPANTS).answers
    assert values_of(text, PARTICIPANTS, options=first.options) == [5.1, 5.3, 5.2, 5]
    assert len(rows_of(text, PARTICIPANTS, options=last.options)) > 4


def test_words_for_a_laboratorys_results_start_no_table():
    found, _remarks = read("Lab,x1,x2\nL1,5.1,5.2\nL2,broken,lost\nL3,5.2,5.3", RESULTS, omit=True)
    assert (len(found.rows), len(found.omitted)) == (4, 2)


def test_a_person_can_skip_and_keep_rows():
    assert values_of(LABS + "Mean,5.15", PARTICIPANTS, options={"skip_rows": [2], "keep_rows": [6]}) == [
        5.3,
        5.2,
        5,
        5.15,
    ]


def test_a_line_of_details_is_no_row_of_headings():
    text = "Method,ICP,Pb\nLab,Result 1,Result 2\nA,1.1,1.2\nB,1.3,1.2"
    assert {row["level"] for row in rows_of(text, RESULTS)} == {"1"}


def test_three_rows_of_headings():
    text = "Part,Operator,,,\n,A,,B,\n,1,2,1,2\n7,1.1,1.2,1.3,1.4\n8,2.1,2.2,2.3,2.4"
    assert [(row["operator"], row["values"]) for row in rows_of(text, PARTS)[:2]] == [
        ("Operator A", [1.1, 1.2]),
        ("Operator B", [1.3, 1.4]),
    ]


def test_blocks_under_titles_are_levels_or_asked_about():
    text = "{}\nLab,x1,x2\nL1,5.1,5.2\nL2,5.1,5.3\n{}\nLab,x1,x2\nL1,15.1,15.2\nL2,15,15.2"
    assert [row["level"] for row in rows_of(text.format("Level 1", "Level 2"), RESULTS)] == ["Level 1"] * 4 + [
        "Level 2"
    ] * 4
    assert "“Kadmium”, “Blei”" in question(text.format("Kadmium", "Blei"), RESULTS).message()


def test_tables_side_by_side_are_not_averaged():
    text = "Date,Result,,Date,Result\n2026-01-01,5.1,,2026-02-01,5.3\n2026-01-02,5.2,,2026-02-02,5.0"
    assert "side by side" in question(text, VALUES).message()


@pytest.mark.parametrize("index", ["X,Diameter\n1,5.1\n2,5.2\n3,5\n4,5.3", "Diameter,X\n5.1,NA\n5.2,NA\n5,NA\n5.3,NA"])
def test_an_index_or_an_empty_column_is_no_result(index):
    assert values_of(index, VALUES) == [5.1, 5.2, 5, 5.3]


def test_certified_values_under_the_headings_are_the_references():
    table = table_of("Date,Cd,Pb\nCertified,1.2,10\nU (k=3),0.03,0.3\n" + dated("", "1.1,9.9", "1.3,10.2")[6:])
    mapped = guess_map(table, RUNS, None)
    assert [row["value"] for row in import_rows(table, RUNS, mapped).rows] == [1.1, 9.9, 1.3, 10.2]
    assert described_rows(table, RUNS, mapped, CERTIFIED, "") == [
        {"analyte": "Cd", "reference": 1.2, "expanded": 0.03, "k": 3},
        {"analyte": "Pb", "reference": 10, "expanded": 0.3, "k": 3},
    ]


NAMES = [("Low", 2.01), ("Low", 2.05), ("Low", 1.98), ("High", 20.2), ("", 20.9), ("", 19.6), ("Mid", 8.1), ("", 8.4)]
FILLED = ["Low"] * 3 + ["High"] * 3 + ["Mid"] * 2


def test_irregular_merges_are_read_from_a_workbook_and_asked_about_in_text():
    def write(sheet):
        sheet.merge_range("A5:A7", "High")
        sheet.merge_range("A8:A9", "Mid")
        for number, row in enumerate([("Sample", "Result"), *NAMES]):
            sheet.write_row(number, 0, row) if row[0] else sheet.write(number, 1, row[1])

    assert [row["sample"] for row in rows_of(workbook(Data=write), REPLICATES)] == FILLED
    text = "Sample,Result\n" + "".join(f"{name},{value}\n" for name, value in NAMES)
    assert question(text, REPLICATES).path == ("fill_down",)
    assert [row["sample"] for row in rows_of(text, REPLICATES, fill_down=["Sample"])] == FILLED


def test_hidden_rows_are_read_with_a_remark_or_left_out():
    def write(sheet):
        sheet.write_column(0, 0, ["Result", 5.1, 7.9, 5.3])
        sheet.set_row(2, options={"hidden": True})

    assert read(workbook(Data=write), VALUES)[1] == {"hidden_rows"}
    assert values_of(workbook(Data=write), VALUES) == [5.1, 7.9, 5.3]
    assert values_of(workbook(Data=write), VALUES, options={"hidden_rows": "skip"}) == [5.1, 5.3]
