"""What a sheet says outside its rows of results: “Lot: 2231” in its title, or a row “Certified” under its headings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from budgets.workbook.layout import Layout, condition_named
from budgets.workbook.parts import Part, Row
from budgets.workbook.roles import MEASURED, role_of
from labuncert.tables.grid import Cell, cell_text
from labuncert.tables.heading_words import coverage_factor
from labuncert.tables.shape import filled, is_figure

_STATED = ("reference", "assigned", "added", "native", "sigma", "labs")
_FOLLOWING = ("expanded", "u", "k", "expanded_assigned", "u_assigned")  # of the figure that was stated just before
_NAMES = ("analyte", "matrix", "material", "level", "round", "lot", "instrument", "unit")
_LABELLED = re.compile(r"([^:=]{1,50}(?:\([^()]*\))?) ?[:=] ?(.+)")
_LOT = re.compile(r"\b(?:lot|лот)\b(?: no\.?| №| #)? ?(\S*\d[^\s,;)]*)", re.IGNORECASE)
_NUMBER = r"\d+(?:[.,]\d+)?"
_UNIT = r" ?(?:%|pp[mbt]\b|(?:[^\W\d]+ )??[^\W\d]+/[^\s,;()]*\w)"
_STATEMENT = re.compile(
    r"\b(?P<label>(?:certified|assigned|reference) (?:value|content|concentration)|certified|"
    r"(?:аттестованное|опорное|приписанное) (?:значение|содержание))(?: is| of)? ?[:=]? ?"
    rf"(?P<figure>\(?{_NUMBER}(?:{_UNIT})?(?: ?(?:±|\+/-) ?{_NUMBER}\)?(?:{_UNIT})?)?)(?![\w-]|[.,]\d| \d)"
    rf"(?:[ ,;(]+(?-i:U) ?= ?(?P<expanded>{_NUMBER}(?:{_UNIT})?))?",
    re.IGNORECASE,
)


class Detail(NamedTuple):
    """A figure for each column, by its position; or one for all, under None."""

    label: str
    cells: dict[int | None, Cell]
    row: int = 0


@dataclass
class Facts:
    names: dict[str, str] = field(default_factory=dict)
    details: dict[str, list[Detail]] = field(default_factory=dict)  # each block of rows may have its own
    units: dict[int, str] = field(default_factory=dict)  # by a column's position


def facts_of(part: Part, layout: Layout) -> Facts:
    facts = Facts()
    positions = {slot.column.position for slot in layout.slots if slot.role.key in MEASURED}
    is_one_series = len({(slot.name, slot.label) for slot in layout.slots}) < 2 and "analyte" not in layout.conditions
    follows = False
    for number, row in (*((0, row) for row in part.above), *part.beside.items()):
        pairs = list(_labelled(row))
        if not number:
            named = ((condition_named(label), cell_text(cell)) for label, cell in pairs)
            facts.names |= {
                key: text for key, text in named if key in _NAMES and not (key != "lot" and is_figure(text))
            }
        if "role" in layout.conditions:
            continue
        if is_one_series:
            details = [Detail(label, {None: cell}) for label, cell in pairs if is_figure(cell)]
            details = (not number and _in_sentence(row)) or details
        else:
            details = list(_by_column(row, positions, pairs, facts))
        for detail in details:
            role = role_of(detail.label)
            follows = bool(role and (role.key in _STATED or (follows and role.key in _FOLLOWING)))
            if role and follows:
                facts.details.setdefault(role.key, []).append(detail._replace(row=number))
    if "lot" not in facts.names and (lot := _LOT.search(part.title)):
        facts.names["lot"] = lot[1]
    return facts


def _labelled(row: Row) -> Iterator[tuple[str, Cell]]:
    """Each label with what follows it, in its own cell or the next."""
    cells = [cell for _position, cell in filled(row)]
    for cell, following in zip(cells[:12], [*cells[1:], ""], strict=False):
        if isinstance(cell, float) or is_figure(cell):
            continue
        pieces = [] if role_of(cell) or cell.endswith(":") else re.split(r"; ?|, (?=[^:,]+:)", cell)
        within = [found for piece in pieces if (found := _LABELLED.fullmatch(piece))]
        yield from ((found[1].strip(), found[2].strip()) for found in within)
        if not within and following != "":
            yield cell.rstrip(": "), following


def _in_sentence(row: Row) -> list[Detail]:
    """Those of a title such as “BCR-616, certified value 25.0 ± 0.8 mg/L (k = 2)”."""
    texts = [cell for _position, cell in filled(row) if isinstance(cell, str)]
    statements = [found for text in texts for found in _STATEMENT.finditer(cell_text(text))]
    if len(statements) != 1 or not is_figure((found := statements[0])["figure"]):
        return []
    if not found["expanded"] and not re.search(r"±|\+/-", found["figure"]) and re.search("[:=]", found[0]):
        return []  # a label and its figure, beside which others may stand
    stated = {found["label"]: found["figure"], "U": found["expanded"], "k": coverage_factor(" ".join(texts))}
    return [Detail(label, {None: cell}) for label, cell in stated.items() if cell]


def _by_column(row: Row, positions: set[int], pairs: list[tuple[str, Cell]], facts: Facts) -> Iterator[Detail]:
    cells = filled(row)
    label = " ".join(cell_text(cell) for position, cell in cells if position < min(positions, default=0))
    if condition_named(label) == "unit" and len(cells) > 2:
        facts.units = {position: cell_text(cell) for position, cell in cells if position in positions}
    elif label and sum(is_figure(cell) for position, cell in cells if position in positions) > 1:
        texts = [label, *(cell_text(cell) for position, cell in reversed(cells) if position < min(positions))]
        fitting = (text for text in texts if (role := role_of(text)) and role.key in (*_STATED, *_FOLLOWING))
        yield Detail(next(fitting, label), dict(cells))
    else:  # one addition may serve every analyte, but one certified value does not
        yield from (Detail(text, {None: cell}) for text, cell in pairs if role_of(text) == ("added", 0))
