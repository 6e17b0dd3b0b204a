"""A report's HTML as WeasyPrint's document, with each long table's rows drawn here."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import accumulate
from typing import Any
from weakref import WeakKeyDictionary
from xml.etree.ElementTree import Element

import weasyprint
from weasyprint.css import get_all_computed_styles
from weasyprint.formatting_structure.boxes import TableBox
from weasyprint.html import handler, make_replaced_box

from labuncert.reports.long_tables.cells import Cell, read_cell
from labuncert.reports.long_tables.markup import Markup, Row, Unsuited, long_tables, read_table
from labuncert.reports.long_tables.rows import DrawnRow
from labuncert.reports.long_tables.styles import Style

TALLEST_ROW = 800  # px. A drawn row is never split, and a page holds 960.
_TAG = "drawn-row"
# All rows stand in one cell that runs over the pages, so that WeasyPrint repeats the heading above it.
_STYLE = f"""<style>
{_TAG} {{ display: block }}
{_TAG}.with-next {{ break-after: avoid }}
{_TAG}.with-last {{ break-before: avoid }}
.drawn, .drawn > tr, .drawn > tr > td {{ padding: 0; border: 0; break-inside: auto; vertical-align: top }}
</style>"""
_rows: WeakKeyDictionary[Element, DrawnRow] = WeakKeyDictionary()


@handler(_TAG)  # type: ignore[untyped-decorator]
def _box_of_row(element: Element, box: Any, *images: Any) -> list[Any]:
    return [make_replaced_box(element, box, _rows[element])]


@dataclass
class _Page:
    """The surroundings of a report's tables, in which a few of their rows are tried out."""

    opening: str
    fetcher: Any
    sheets: Sequence[Any]
    fonts: Any

    def _holding(self, table: str) -> Any:
        return weasyprint.HTML(string=f'{self.opening}<div class="result">{table}</div>', url_fetcher=self.fetcher)

    def styles(self, markup: Markup) -> dict[object, list[Style]]:
        """By the shape of a row: those of its group, of itself, and of all that is in it."""
        samples = {row.shape: row for row in markup.rows}
        html = self._holding(markup.with_only(samples.values()))
        style_for = get_all_computed_styles(html, self.sheets, font_config=self.fonts)
        groups = html.etree_element.iter("tbody")
        return {
            shape: [Style(style_for(element)) for element in group.iter()]
            for shape, group in zip(samples, groups, strict=True)
        }

    def column_widths(self, markup: Markup, rows: Sequence[Sequence[Cell]]) -> list[float]:
        """Only the widest cell and the widest word of each column decide them (CSS 2.1, 17.5.2.2)."""
        widest: dict[object, tuple[float, int]] = {}
        for place, cells in enumerate(rows):
            for cell in cells:
                if cell.span > 1 and cell.style.wraps:
                    continue  # a remark across the row takes the room that there is
                for measure, width in enumerate((cell.widest_line(), cell.widest_word())):
                    key = (cell.column, cell.span, cell.style.wraps, measure)
                    padded = width + cell.style.left + cell.style.right
                    if key not in widest or padded > widest[key][0]:
                        widest[key] = (padded, place)
        deciding = sorted({place for _width, place in widest.values()}) or [0]
        html = self._holding(markup.with_only(markup.rows[place] for place in deciding))
        pages = html.render(stylesheets=self.sheets, font_config=self.fonts).pages
        boxes = (box for page in pages for box in page._page_box.descendants())
        return list(next(box for box in boxes if isinstance(box, TableBox)).column_widths)


def _cells(row: Row, styles: Sequence[Style]) -> Iterator[Cell]:
    within = iter(styles[2:])
    column = 0
    for element in row.element:
        cell = read_cell(element, within, column)
        column += cell.span
        yield cell


def _placeholder(row: Row, styles: Sequence[Style]) -> str:
    group, own = (style.computed for style in styles[:2])
    with_next = own["break_after"] == "avoid" or (group["break_inside"] == "avoid" and not row.ends_group)
    classes = ["with-next"] * with_next + ["with-last"] * (own["break_before"] == "avoid")
    return f'<{_TAG} class="{" ".join(classes)}"></{_TAG}>'


def _drawn(table: str, page: _Page) -> tuple[str, list[DrawnRow]]:
    """The HTML that takes the table's place, and the rows for its placeholders."""
    markup = read_table(table)
    styles = page.styles(markup)
    cells = [list(_cells(row, styles[row.shape])) for row in markup.rows]
    widths = page.column_widths(markup, cells)
    if not all(own and own[-1].column + own[-1].span <= len(widths) for own in cells):
        raise Unsuited
    edges = [0, *accumulate(widths)]
    rows = [
        DrawnRow(own, edges, styles[row.shape][0].rule_below if row.ends_group else None)
        for row, own in zip(markup.rows, cells, strict=True)
    ]
    if max(row.height for row in rows) > TALLEST_ROW:
        raise Unsuited
    columns = "".join(f'<col style="width: {width}px">' for width in widths)
    placeholders = "".join(_placeholder(row, styles[row.shape]) for row in markup.rows)
    html = (
        f'<table class="{escape(markup.css_class)}" style="table-layout: fixed; width: {edges[-1]}px">'
        f"{columns}{markup.heading}"
        f'<tbody class="drawn"><tr><td colspan="{len(widths)}">{placeholders}</td></tr></tbody></table>'
    )
    return html, rows


def read_document(html: str, fetcher: Any, sheets: Sequence[Any], fonts: Any) -> Any:
    opening = re.search(r"<html\b[^>]*>", html)  # it has the language
    page = _Page(opening[0] if opening else "", fetcher, sheets, fonts)
    pieces = []
    rows: list[DrawnRow] = []
    done = 0
    for table in long_tables(html):
        try:
            replacement, own = _drawn(table[0], page)
        except Unsuited:
            continue
        pieces += [html[done : table.start()], replacement]
        rows += own
        done = table.end()
    pieces.append(html[done:])
    whole = "".join(pieces)
    document = weasyprint.HTML(
        string=whole.replace("<body", f"{_STYLE}<body", 1) if rows else whole, url_fetcher=fetcher
    )
    _rows.update(zip(document.etree_element.iter(_TAG), rows, strict=True))
    return document
