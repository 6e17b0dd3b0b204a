"""A long table's rows are laid out by us. WeasyPrint's own layout of the same table is the reference."""

import pytest
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString

from labuncert.display.symbols import symbol
from labuncert.display.tables import Column, Table, bar, figures
from labuncert.reports.long_tables import markup
from labuncert.reports.pdf import load_engine, render_plain_pdf
from tests import pdf

ODD = '<drawn-row></table> & "Проба"'


def in_a_page(table):
    return f'<html lang="en"><body><div class="result">{table}</div></body></html>'


def as_html(table, style=""):
    return in_a_page(render_to_string("table.html", {"table": table, "style": style}))


def budget_table():
    table = Table([Column("Source", "grow"), Column("Note", "words"), figures("u"), Column("Unit", "whole")])
    for number in range(3):
        table.add(symbol(f"m_{number}"), "", f"{number}.25", "mg / kg", style="lead")
        note = format_html("Drift of the balance since it was last calibrated<small>{}</small>", ODD)
        table.add(note, SafeString('<span class="badge bad">Look</span> <b>now</b>'), "10.125", "g", style="part")
    table.add("Left out", "first<br>", "7", "g", style="excluded")
    table.add("Combined", SafeString("one<br>two"), "3", "g", style="total")
    return as_html(table)


def chart():
    table = Table([Column("Source"), Column("", "bars"), figures("Share")])
    for number in range(4):
        table.add(f"Source {number}", bar(number / 4), f"{number}.5")
    return as_html(table, "chart")


def analytes():
    group = (
        '<tbody><tr><td class="analyte">Lead</td><td class="figure u">12 %</td><td>Bias</td></tr>'
        '<tr><td></td><td colspan="2" class="reasons">Few rounds</td></tr></tbody>'
    )
    return in_a_page(
        f'<table class="analytes"><thead><tr><th>A</th><th>U</th><th>B</th></tr></thead>{group * 3}</table>'
    )


def without_a_body():
    return chart().replace("<tbody>", "").replace("</tbody>", "")


def numbered(count, last="end"):
    table = Table([Column("Name", "words"), figures("Value")])
    for number in range(count):
        table.add(f"row{number}x", str(number))
    table.add(last, "0")
    return as_html(table)


def placed(content):
    """Each piece of text, with its page and its place there in CSS pixels."""
    found = []
    for number, page in enumerate(pdf.read(content).pages):

        def note(operator, operands, outer, inner, number=number):
            if operator == b"TJ":
                x = inner[4] * outer[0] + outer[4]
                y = inner[5] * outer[3] + outer[5]
                found.append((number, x / 0.75, y / 0.75))

        page.extract_text(visitor_operand_before=note)
    return found


@pytest.fixture
def drawn(monkeypatch):
    """Renders with every table taken for long, and counts the rows that we draw."""
    load_engine()
    from labuncert.reports.long_tables.rows import DrawnRow

    rows = set()
    draw = DrawnRow.draw

    def drawn(html):
        with monkeypatch.context() as patch:
            patch.setattr(DrawnRow, "draw", lambda row, *arguments: (rows.add(row), draw(row, *arguments)))
            patch.setattr(markup, "FEWEST_ROWS", 0)
            patch.setattr(markup, "FEWEST_CELLS", 0)
            return render_plain_pdf(html), len(rows)

    return drawn


@pytest.mark.parametrize(("table", "rows"), [(budget_table, 8), (chart, 4), (analytes, 6), (without_a_body, 4)])
def test_each_text_stands_where_weasyprint_puts_it(drawn, table, rows):
    theirs = render_plain_pdf(table())
    ours, count = drawn(table())
    assert count == rows
    assert pdf.page_texts(ours) == pdf.page_texts(theirs)
    assert placed(ours) == [pytest.approx(place, abs=2) for place in placed(theirs)]


def test_no_row_is_lost_between_pages_and_each_page_has_the_heading(drawn):
    content, count = drawn(numbered(130))
    pages = pdf.page_texts(content)
    assert (count, len(pages)) == (131, 3)
    assert all(page.startswith("Name Value") for page in pages)
    rows = " ".join(page.removeprefix("Name Value ") for page in pages)
    assert rows == " ".join(f"row{number}x {number}" for number in range(130)) + " end 0"


def test_a_word_wider_than_the_page_is_broken_and_kept(drawn):
    word = "Длинное" * 60
    content, count = drawn(numbered(1, word))
    assert count == 2
    lines = [line for line in pdf.read(content).pages[0].extract_text().splitlines() if "ое" in line]
    assert len(lines) > 3
    assert word in "".join(lines)


@pytest.mark.parametrize(
    "cell", [SafeString("line<br>" * 80 + "end"), SafeString('<a href="#a">end</a>')], ids=["a tall row", "a link"]
)
def test_what_we_cannot_draw_is_left_to_weasyprint(drawn, cell):
    content, count = drawn(numbered(2, cell))
    assert count == 0
    assert "end" in pdf.page_texts(content)[-1]


def test_a_table_of_a_hundred_methods_is_long():
    assert list(markup.long_tables(f"<table>{'<tr><td></td><td></td><td></td><td></td></tr>' * 100}</table>"))
