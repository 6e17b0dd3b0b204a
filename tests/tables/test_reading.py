import datetime
import io
import random
import zipfile

import pytest

from labuncert.messages import Refusal
from labuncert.tables import limits
from labuncert.tables.writing import write_csv, write_xlsx
from tests.samples import FOLDER
from tests.tables.helpers import read, refusal_in, table_of, workbook

CLEAN = {"Дата": ["2026-01-14", "2026-02-03"], "Проба": ["Хлеб, ржаной", "Мука"], "Результат": [1234.5, -0.125]}
ROWS = "Дата;Проба;Результат\n14.01.2026;Хлеб, ржаной;1234,5\n03.02.2026;Мука;-0,125\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "mac-cyrillic"]
)
def test_encodings(encoding):
    assert read(ROWS.encode(encoding)) == (CLEAN, set())


@pytest.mark.parametrize("name", ["Müller", "Société Générale", "µg/L at 20 °C", "cm²", "Größe"])
def test_western_letters_are_not_taken_for_cyrillic(name):
    assert read(f"name;value\n{name};1,5\n".encode("cp1252")) == ({"name": [name], "value": [1.5]}, set())


def test_an_encoding_that_cannot_be_told_is_asked_for():
    assert refusal_in(read, "name,value\n耿碍蔽揣,1\n".encode("gbk"))[0] == "encoding"
    assert read("level,value\nБ,1\n".encode("cp1251")) == ({"level": ["Б"], "value": [1]}, {"encoding_assumed"})
    assert read(ROWS.encode("koi8-r"), encoding="koi8-r")[0] == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        ROWS.replace(";", "\t"),
        ROWS.replace("\n", "\r"),
        ROWS.replace(";", " ; ").replace("\n", " ;\r\n\r\n") + ";;;\n;;;\n",
        "sep=;\n" + ROWS,
        "Журнал контроля\nИсполнитель;Иванова\nДата;01.03.2026\n\n" + ROWS,
        ROWS.replace("Результат\n", "Результат\n;;мг/кг\n"),
        ROWS.replace("1234,5", "1\u00a0234,5").replace("-", "−"),
        ROWS.replace("1234,5", "1.234,5"),
        ROWS.replace("1234,5", "1,2345E+03"),
        'Дата,Проба,Результат\n1/14/26,"Хлеб, ржаной","1,234.5"\n2/3/26,Мука,-.125\n',
        'Дата,Проба,Результат\n14 января 2026 г.,"Хлеб, ржаной","1234,5"\n"Feb 3, 2026",Мука,"-0,125"\n',
        ROWS.replace("14.01.2026", "14-Jan-26").replace("03.02.2026", "2026/2/3"),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(text):
    assert read(text) == (CLEAN, set())


def test_totals_and_notes_are_left_out_with_a_remark():
    assert read(ROWS + "Итого;;1234,375\n\nПодпись\n") == (CLEAN, {"row_left_out"})


@pytest.mark.parametrize("text", ["value\n1,5\n2,25\n", "value, mg/kg\n1,5\n2,25\n", "1,5\n2,25"])
def test_one_column_with_decimal_commas_is_not_two(text):
    assert list(read(text)[0].values()) == [[1.5, 2.25]]


def test_two_columns_of_whole_numbers_are_not_one():
    assert read("x,y\n1,5\n2,25\n")[0] == {"x": [1, 2], "y": [5, 25]}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a\tb\nx\t1,234\ny\t0,5", [1.234, 0.5]),
        ("a\tb\nx\t1,234\ny\t1,234.5", [1234, 1234.5]),
        ("a;b\nx;1.234\ny;1.234.567", [1234, 1234567]),
        ("a;b\nx;1,234\ny;5,678", [1.234, 5.678]),
        ("a,b\nx,1.234\ny,5.678", [1.234, 5.678]),
        ("a;b\nx;12,5\ny;12.5", [12.5, 12.5]),
    ],
)
def test_the_rest_of_the_table_settles_three_digits_after_a_sign(text, values):
    assert read(text)[0]["b"] == values


@pytest.mark.parametrize("text", ["a\tb\nx\t1,234\ny\t5,678", 'a,b\nx,"1,234"\ny,950', "a;b\nx;1.234\ny;1,25"])
def test_where_nothing_settles_it_the_user_is_asked(text):
    path, message = refusal_in(read, text)
    assert (path, message[:22]) == ("decimal", "Row 2, column B (“b”):")
    assert sorted(read(text, decimal=sign)[0]["b"][0] for sign in ("point", "comma")) == [1.234, 1234]


def test_day_and_month_are_never_guessed():
    text = "date,x\n01/02/2026,1\n03/04/2026,2\n"
    assert read(text) == ({"date": ["01/02/2026", "03/04/2026"], "x": [1, 2]}, {"kept_as_text"})
    assert read(text, date_order="month_first")[0]["date"] == ["2026-01-02", "2026-03-04"]
    assert read(text + "25/04/2026,3\n")[0]["date"][0] == "2026-02-01"


@pytest.mark.parametrize("cell", ["<0,002", "n.d.", "н/о", "NaN", "inf", "#DIV/0!", "(0,5)", "1,5 ± 0,1", "-"])
@pytest.mark.parametrize("row", [0, 2])
def test_what_is_not_a_number_stays_text_and_is_named(cell, row):
    cells = ["1,5", "2,5", "3,5"]
    cells[row] = cell
    table = table_of("lab;x\n" + "".join(f"L{i};{text}\n" for i, text in enumerate(cells)))
    columns, codes = read("lab;x\n" + "".join(f"L{i};{text}\n" for i, text in enumerate(cells)))
    assert (table.rows, columns["x"][row], codes) == ([2, 3, 4], cell, {"kept_as_text"})


def test_codes_keep_their_zeros():
    assert read("lab,x\n007,1\n012,2\n")[0]["lab"] == ["007", "012"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("lab,x\nA,1,5\nB,2\n", "Row 2 has 3 cells"),
        ('lab,x\n"A,1.5\nB,2\nC,3\n', "Row 2 has a quotation mark"),
        ("", "empty"),
        ("lab,result\n", "no rows"),
        ("<html><table><tr><td>1</td></tr></table>", "web page"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\xd0\xcf\x11\xe0 broken", "damaged"),
        (bytes(range(256)), "not a table"),
        (b"1\n" * (limits.FILE_ROWS + 1), "the limit is 101000"),
        (b"1;" * 600 + b"1", "the limit is 500"),
        (b"x" * (limits.FILE_BYTES + 1), "15 MB"),
    ],
    ids=lambda given: str(given)[:20],
)
def test_refusals_name_the_cause(content, said):
    assert said in refusal_in(read, content)[1]


def test_a_workbook_gives_its_first_sheet_with_a_table():
    rows = [
        [],
        ["", *CLEAN],
        ["", datetime.date(2026, 1, 14), "Хлеб, ржаной", 1234.5],
        ["", "03.02.2026", "Мука", "-0,125"],
    ]
    content = workbook(Notes=[["Read me"], ["Year", 2026]], Data=rows)
    assert read(content) == (CLEAN, {"sheet_assumed"})
    assert table_of(content, sheet="Notes").sheet == "Notes"
    assert refusal_in(read, content, sheet="Other")[0] == "sheet"


def with_errors(sheet):
    sheet.write_column(0, 0, ["v", None, 5, None, 2])
    sheet.write_formula(1, 0, "=1/0", None, "#DIV/0!")
    sheet.write_formula(3, 0, "=NA()", None, "#N/A")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_spreadsheet_error_is_not_an_empty_cell(suffix):
    content = workbook(Data=with_errors) if suffix == "xlsx" else (FOLDER / f"errors.{suffix}").read_bytes()
    assert read(content)[0]["v"] == ["#DIV/0!", 5, "#N/A", 2]
    assert suffix == "xlsx" or read(content)[0]["p"][0] == 95


def test_a_far_cell_and_a_packed_bomb_are_refused():
    for column in (5, 95, 16_000):
        far = workbook(Data=lambda sheet, column=column: (sheet.write(0, 0, 1), sheet.write(1_000_000, column, 1)))
        assert "limit" in refusal_in(read, far)[1]
    with zipfile.ZipFile(bomb := io.BytesIO(workbook(Data=[[1]])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * limits.UNPACKED_BYTES)
    assert "Unpacked" in refusal_in(read, bomb.getvalue())[1]


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_exported_text_stays_text(write):
    content = write(["name", "x"], [["=1+1", -1.5], ["@cmd", 2], ["+7", 3], ["a", 4], ["b", 5]])
    assert read(content)[0] == {"name": ["=1+1", "@cmd", "+7", "a", "b"], "x": [-1.5, 2, 3, 4, 5]}
    if write is write_csv:
        assert b"'=1+1,-1.5" in content
    else:
        assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_any_text_is_read_or_refused():
    chance = random.Random(4)
    pieces = [
        "1",
        "2,5",
        "1.234",
        ";",
        ",",
        "\t",
        "\n",
        "\n",
        '"',
        "x",
        "lab",
        "Итого",
        "<1",
        "01/02/26",
        "%",
        " ",
        "-",
        "\0",
        "1e999",
    ]
    outcomes = set()
    for _ in range(3000):
        try:
            outcomes.add(
                bool(
                    read(
                        "".join(chance.choices(pieces, k=chance.randint(1, 25))).encode(
                            chance.choice(["utf-8", "cp1251"])
                        )
                    )[0]
                )
            )
        except Refusal:
            outcomes.add(False)
    assert outcomes == {True, False}
