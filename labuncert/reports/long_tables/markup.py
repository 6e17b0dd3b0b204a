"""A table's HTML, read into rows, and written again with only some of them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

FEWEST_ROWS = 40  # a table with fewer rows or cells is quicker left to WeasyPrint
FEWEST_CELLS = 240
_TABLE = re.compile(r"<table\b.*?</table>", re.DOTALL)
_KNOWN_TAGS = {"tr", "td", "var", "sub", "b", "i", "span", "small", "code", "br", "svg", "rect"}
_UNKNOWN_ATTRIBUTES = {"id", "style", "rowspan"}


class Unsuited(Exception):
    """The table has something that only WeasyPrint can lay out, and is left to it."""


class Row(NamedTuple):
    element: Element
    group_class: str
    ends_group: bool
    shape: tuple[object, ...]  # rows of one shape differ only in their text, and so have the same styles


@dataclass
class Markup:
    css_class: str
    heading: str
    rows: list[Row]

    def with_only(self, rows: Iterable[Row]) -> str:
        groups = (f'<tbody class="{escape(row.group_class)}">{_written(row.element)}</tbody>' for row in rows)
        return f'<table class="{escape(self.css_class)}">{self.heading}{"".join(groups)}</table>'


def long_tables(html: str) -> Iterator[re.Match[str]]:
    for table in _TABLE.finditer(html):
        if table[0].count("<tr") > FEWEST_ROWS and table[0].count("<td") >= FEWEST_CELLS:
            yield table


def read_table(html: str) -> Markup:
    try:
        table = ElementTree.fromstring(html.replace("<br>", "<br/>"))  # noqa: S314 (an element declares no entity)
    except ElementTree.ParseError:
        raise Unsuited from None
    heading = ""
    rows = []
    for part in table:
        if part.tag == "thead":
            heading = _written(part)
        elif part.tag == "tbody":
            rows += [_row(element, part.get("class", ""), element is part[-1]) for element in part]
        elif part.tag == "tr":
            rows.append(_row(part, "", part is table[-1]))
        else:
            raise Unsuited
    return Markup(table.get("class", ""), heading, rows)


def _row(element: Element, group_class: str, ends_group: bool) -> Row:
    shape: list[object] = [group_class]
    for part in element.iter():
        if part.tag not in _KNOWN_TAGS or not _UNKNOWN_ATTRIBUTES.isdisjoint(part.attrib):
            raise Unsuited
        shape += (part.tag, part.get("class"), part.get("colspan"), len(part))
    return Row(element, group_class, ends_group, tuple(shape))


def _written(element: Element) -> str:
    return ElementTree.tostring(element, encoding="unicode", method="html")
