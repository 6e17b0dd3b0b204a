"""A column's cells as figures: numbers, and texts such as “<0.05” in one spelling."""

import re
from typing import NamedTuple

from budgets.workbook.entries import Figure
from labuncert.calc.censoring import read_censored
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.messages import Refusal, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.cell_parts import parts_of
from labuncert.tables.cells import read_cells
from labuncert.tables.grid import Cell, cell_text
from labuncert.tables.row_format import Field
from labuncert.tables.table import Column, Table

_NOT_MEASURED = re.compile(r"[-–—_.]+|n[./ ]?[am]\.?|nan|null|none|not (?:analy[sz]ed|measured|tested)|н/д", re.I)
_BOUND = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
_SIGNS = {("below", False): "<", ("below", True): "≤", ("above", False): ">", ("above", True): "≥"}
_FRACTION = Field("recovery", "", "fraction", required=True)


class Figured(NamedTuple):
    """``units`` and ``spreads`` are those that cells have beside their numbers, by row."""

    figures: list[Figure | None]
    units: dict[int, str]
    spreads: dict[int, str]


def read_figures(table: Table, column: Column, *, as_fractions: bool = False, is_result: bool = True) -> Figured:
    """An empty cell or a dash is None. A doubt about the decimal sign is refused."""
    column = column if is_result else column.with_merges_filled()
    if as_fractions:
        read = read_cells(table, _FRACTION, column, is_result=True)
    else:
        read = table.numbers.read(column.figures, percent=column.in_percent)
    found = Figured(list(read), {}, {})
    for index, figure in enumerate(read):
        if isinstance(figure, Refusal):
            if figure.problems[0].path:
                raise Refusal(table.at(index, column, figure.problems[0]))
            found.figures[index] = _as_text(table, column, index, found, is_result)
        elif column.has_parts and (parts := parts_of(column.cells[index])):
            if parts.unit:
                found.units[index] = parts.unit
            if parts.spread:
                found.spreads[index] = parts.spread
    return found


def _as_text(table: Table, column: Column, index: int, found: Figured, is_result: bool) -> str | None:
    text = cell_text(column.cells[index])
    if _NOT_MEASURED.fullmatch(text):
        return None
    if (own := parts_of(re.sub(r"^\D+", "", text))) and own.unit and read_censored(text, own.unit):
        found.units[index] = own.unit
    censored = read_censored(text, found.units.get(index))
    if censored is None:
        cause = refusal((), _("“%(text)s” is not a number, and enters no statistic."), text=shorten(text, 40))
        if is_result and sum(code == "not_a_number" for code, _remark in table.remarks) < table.remarks.MOST_ALIKE:
            table.remarks.append(("not_a_number", table.at(index, column, cause.problems[0])))
    elif (bound := censored.known_bound) is not None:
        if either := _BOUND.search(text) if censored.is_ambiguous else None:
            bound = number_in(table, column, index, either[0])
        return f"{_SIGNS[censored.side, censored.inclusive]}{bound:.15g}"
    return shorten(text, LABEL_CHARACTERS)


def number_in(table: Table, column: Column, index: int, text: str) -> float:
    """Of a part of a cell, read as the rest of the table is."""
    (number,) = table.numbers.read([text])
    if isinstance(number, Refusal):
        raise Refusal(table.at(index, column, number.problems[0]))
    return number or 0.0


def read_one(table: Table, cell: Cell) -> Figured:
    """A cell that stands outside the table's rows, such as a certified value."""
    column = Column(0, "", "", "", [cell])
    return read_figures(table, column, is_result=False)
