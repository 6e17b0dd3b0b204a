import io

import pytest
import xlsxwriter

from interlab.proficiency.form import PARTICIPANTS, ROUNDS
from interlab.trials.form import PUBLISHED, RESULTS
from labuncert.tables.importing import import_rows
from labuncert.tables.mapping import guess_map, stated_map
from tests.tables.helpers import refusal_in, table_of
from validation.kinds.duplicates import DUPLICATES
from validation.kinds.recoveries import RECOVERIES
from validation.kinds.reference_runs import RUNS
from validation.kinds.replicates import REPLICATES


def imported(text, rows=RESULTS, layout=None, mapping=None, **more):
    table = table_of(text)
    mapped = stated_map(table, rows, mapping, layout) if mapping else guess_map(table, rows, layout)
    return import_rows(table, rows, mapped, **more)


TRIAL = [
    ("1", "A", 1.1),
    ("1", "A", 1.2),
    ("1", "B", 5.1),
    ("1", "B", 5.2),
    ("2", "A", 1.3),
    ("2", "A", 1.4),
    ("2", "B", 5.3),
]


@pytest.mark.parametrize(
    "text",
    [
        "№;ЛАБОРАТОРИЯ;уровень;Повтор;Результат\n"
        + "".join(f"{n};{a};{b};{n % 2 + 1};{c}\n" for n, (a, b, c) in enumerate(TRIAL)),
        "Lab,Material,Replicate 1,Replicate 2,Mean\n1,A,1.1,1.2,1.15\n1,B,5.1,5.2,5.15\n2,A,1.3,1.4,1.35\n2,B,5.3,,5.3",
        "Lab,Level,1,2\n1,A,1.1,1.2\n,B,5.1,5.2\n2,A,1.3,1.4\n,B,5.3,",
        "Laboratory,A,B\n1,1.1,5.1\n,1.2,5.2\n2,1.3,5.3\n,1.4,",
        "Lab,A1,A2,B1,B2\n1,1.1,1.2,5.1,5.2\n2,1.3,1.4,5.3,",
        "Lab,A,,B,\n,1,2,1,2\n1,1.1,1.2,5.1,5.2\n2,1.3,1.4,5.3,",
        ",A,,B,\nLab,x1,x2,x1,x2\n1,1.1,1.2,5.1,5.2\n2,1.3,1.4,5.3,",
    ],
)
def test_every_layout_of_a_trial(text):
    assert sorted((row["lab"], row["level"], row["value"]) for row in imported(text).rows) == TRIAL


def test_numbered_columns_are_levels_only_if_laboratories_have_several_rows():
    def levels(text, layout=None):
        return [row["level"] for row in imported(text, layout=layout).rows]

    assert levels("Lab,1,2\nX,1.1,1.2\nY,1.3,1.4") == ["1"] * 4
    assert levels("Lab,1,2\nX,1.1,1.2\nY,1.3,1.4", "across") == ["1", "2"] * 2
    assert levels("Lab,Level 1,Level 2\nX,1.1,5.2\nX,1.3,5.4") == ["Level 1", "Level 2"] * 2


def test_unknown_headings_are_asked_about_and_can_be_mapped():
    text = "Who,Stuff,Got\nX,A,1.5\nY,A,1.6\n"
    assert refusal_in(imported, text)[0] == "mapping.lab"
    assert imported(text, mapping={"lab": ["who"], "level": [2], "value": ["Got"]}).rows[1] == {
        "lab": "Y",
        "level": "A",
        "value": 1.6,
    }


CENSORED = "Lab;Level;Result\nX;A;0,004\nY;A;<0,002\nZ;A;n.d.\n"


def test_a_censored_result_is_refused_or_listed():
    assert refusal_in(imported, CENSORED)[1].startswith("Row 3, column C (“Result”): “<0,002” is not a number.")
    found = imported(CENSORED, omit=True)
    assert (len(found.rows), found.omitted) == (1, [{"of": "Y, A", "text": "<0,002"}, {"of": "Z, A", "text": "n.d."}])


def test_a_stray_gap_in_the_names_is_not_filled():
    assert "Row 3, column A" in refusal_in(imported, "Lab,Level,Result\nX,A,1\n,A,2\nY,A,3\nY,A,4\n")[1]


def test_one_laboratory_in_two_spellings_is_one():
    assert {row["lab"] for row in imported("Lab,Result\nLab 1,1.5\nLAB  1,1.6\n").rows} == {"Lab 1"}


@pytest.mark.parametrize(
    "text",
    [
        'Lab,"Result, mg/kg"\nX,1',
        "Lab,Result (mg/kg)\nX,1",
        "Lab,Result,Unit\nX,1,mg/kg",
        "Lab,Result\n,[mg/kg]\nX,1\nY,2",
    ],
)
def test_the_unit_comes_from_the_file(text):
    assert imported(text).unit == "mg/kg"


def test_figures_in_different_units_are_refused():
    assert "several units" in refusal_in(imported, "Lab,Result,Unit\nX,1,mg/kg\nY,2,g/kg")[1]
    assert "in percent" in refusal_in(imported, "Lab;Result;U, %\nX;50;10", PARTICIPANTS)[1]


def test_letter_case_tells_the_symbols_apart():
    assert imported("m;s_R;sr;R;r\n10;0,5;0,3;1,4;0,84", PUBLISHED).rows == [
        {
            "mean": 10,
            "reproducibility_sd": 0.5,
            "repeatability_sd": 0.3,
            "reproducibility_limit": 1.4,
            "repeatability_limit": 0.84,
        }
    ]
    assert imported("Mean, mg/kg;σR, %\n10;5", PUBLISHED).rows == [{"mean": 10, "reproducibility_sd": 0.5}]
    assert imported("Lab,x,U,u\nX,10,1,0.4", PARTICIPANTS).rows == [{"lab": "X", "value": 10, "expanded": 1, "u": 0.4}]


@pytest.mark.parametrize(
    "text",
    ["Recovery\n95\n101.5", "Recovery\n95%\n101.5 %", '"Recovery, %"\n0.95\n1.015', "Степень извлечения, %\n95\n101,5"],
)
def test_recoveries_in_percent_or_not(text):
    assert imported(text, RECOVERIES).rows == [{"recovery": 0.95}, {"recovery": 1.015}]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,x1,x2\nS,1.1,1.2\nT,2.1,2.2",
        "Проба;Результат\nS;1,1\nT;2,1\nS;1,2\nT;2,2",
        "Sample,I,II\nS,1.1,1.2\nT,2.1,2.2",
    ],
)
def test_duplicates_across_or_down(text):
    assert imported(text, DUPLICATES).rows == [
        {"sample": "S", "first": 1.1, "second": 1.2},
        {"sample": "T", "first": 2.1, "second": 2.2},
    ]


def test_half_a_duplicate_is_refused():
    assert "Row 4" in refusal_in(imported, "Sample,Result\nS,1\nS,2\nT,3", DUPLICATES)[1]
    assert "Row 3, column C" in refusal_in(imported, "Sample,x1,x2\nS,1.1,1.2\nT,2.1,", DUPLICATES)[1]


def test_each_row_of_replicates_is_a_run_and_a_participants_are_averaged():
    runs = [
        row["run"] for text in ("1.1,1.2\n1.5,1.6", "1.3,1.4") for row in imported(f"x1,x2\n{text}", REPLICATES).rows
    ]
    assert [runs.index(run) for run in runs] == [0, 0, 2, 2, 4, 4]
    assert imported("Lab,Result 1,Result 2\nX,0.1,0.2", PARTICIPANTS).rows == [{"lab": "X", "value": 0.15}]


def test_a_russian_pt_record():
    text = (
        "Дата;Раунд;Результат лаборатории;Приписанное значение;СКО;Число участников;z\n46036;МСИ-1;5,2;5,0;0,4;25;0,5\n"
    )
    assert imported(text, ROUNDS).rows == [
        {"date": "2026-01-14", "round": "МСИ-1", "own": 5.2, "assigned": 5, "sd": 0.4, "labs": 25}
    ]


@pytest.mark.parametrize(
    "headings",
    [
        "Дата;Содержание в пробе;Введено;Найдено",
        "Date;Initial conc;Added;Found",
        "Date;Sample result;Spike added;Spiked sample result",
    ],
)
def test_the_samples_own_content_is_not_the_recovery(headings):
    assert imported(f"{headings}\n01.02.25;0,50;1,00;1,48", RECOVERIES).rows == [
        {"date": "2025-02-01", "found": 1.48, "native": 0.5, "added": 1}
    ]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Date,Was,Added,Found\n2025-01-02,0.5,1.0,1.48", RECOVERIES),
        ("Date,Absorbance,Nitrate mg/L\n2025-01-02,0.31,5.2", REPLICATES),
        ("Date,Material,Line,Result\n2025-01-02,CRM,Pb,1.5\n2025-01-02,CRM,Cd,0.2", RUNS),
    ],
)
def test_a_column_that_could_change_the_result_is_asked_about(text, rows):
    assert refusal_in(imported, text, rows)[0].startswith("mapping")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("CRM,Certified value,Pb (mg/kg)\nA,5.0,5.1\nA,5.0,5.3", RUNS),
        ("Lab,Result 1,Result 2,Result\nX,5.1,5.3,5.2", RESULTS),
        ("Lab,Day 1,Day 2,Diff,Sample mass g\nX,5.1,5.3,0.2,1.02", RESULTS),
        ("Лаборатория;Уровень;Результат 1;Результат 2;Результат анализа\n1;2;3;4;5\nЛ1;А;5,1;5,3;5,2", RESULTS),
        ("Sample,Lab 1,Lab 2\nA,5.1,5.3", RESULTS),
        ("Шифр;Результат\n1;5,1\n2;5,3\nRobust mean;5,2\nПриписанное значение;5,0\nTarget SD;0,3", PARTICIPANTS),
        ("Date,Result\n2025-01-02,5.1\n2025-01-03,5.3\n,5.20\n,0.14", REPLICATES),
    ],
)
def test_only_the_results_are_taken_as_results(text, rows):
    assert [row["value"] for row in imported(text, rows).rows] == [5.1, 5.3]


def test_days_across_are_runs():
    rows = imported("Replicate,Day 1,Day 2\n1,5.1,5.3\n2,5.2,5.4", REPLICATES).rows
    assert [(row["run"], row["value"]) for row in rows] == [
        ("Day 1", 5.1),
        ("Day 2", 5.3),
        ("Day 1", 5.2),
        ("Day 2", 5.4),
    ]


@pytest.mark.parametrize("between", ["Level 2\n", "Bran\nLab,x1,x2\n"])
def test_stacked_blocks_do_not_run_together(between):
    assert (
        "another block" in refusal_in(imported, f"Lab,x1,x2\nX,5.1,5.2\nY,5.1,5.2\n{between}X,15.1,15.2\nY,15,15.2")[1]
    )


def test_headings_down_the_side():
    table = table_of("Material,Wheat,Bran\nMean,2.3,12.1\nsR,0.29,0.56", transposed=True)
    assert import_rows(table, PUBLISHED, guess_map(table, PUBLISHED, None)).rows[1] == {
        "level": "Bran",
        "mean": 12.1,
        "reproducibility_sd": 0.56,
    }


def test_a_cell_formatted_as_a_percentage_is_one():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Lab", "Result, mg/kg", "U"])
        sheet.write_row(1, 0, ["X", 5.1])
        sheet.write(1, 2, 0.1, book.add_format({"num_format": "0.0%"}))
    assert imported(content.getvalue(), PARTICIPANTS).rows == [{"lab": "X", "value": 5.1, "expanded": 0.51}]
