"""A file's table: columns with headings, and the rows that hold data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from labuncert.messages import Problem, Value, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.dates import is_date, is_serial
from labuncert.tables.grid import Cell, cell_text, column_letter
from labuncert.tables.headings import WORDS, plain, split_unit
from labuncert.tables.number_cells import NumberReader, is_number
from labuncert.tables.options import FileOptions, Remarks

_SAMPLE = 200  # cells


def kind_of(cells: Sequence[Cell]) -> str:
    """number, date, text or empty. A few numbers among “<0.002” and “n.d.” still make a column of numbers."""
    filled = [cell for cell in cells if cell != ""]
    sample = filled[:: 1 + len(filled) // _SAMPLE]
    if not sample:
        return "empty"
    if 2 * sum(map(is_date, sample)) >= len(sample):
        return "date"
    numbers = sum(map(is_number, sample))
    censored = sum(str(cell).startswith(("<", ">", "≤", "≥")) for cell in sample)
    return "number" if 4 * (numbers + censored) >= len(sample) else "text"


@dataclass
class Column:
    position: int  # in the file, from 0
    heading: str
    group: str  # a heading above, that spans several columns
    unit_below: str
    cells: Sequence[Cell]

    @property
    def name(self) -> str:
        return self.heading or column_letter(self.position)

    @cached_property
    def kind(self) -> str:
        if plain(self.heading) in WORDS["date"] and all(is_serial(cell) for cell in self.cells[:_SAMPLE] if cell):
            return "date"
        return kind_of(self.cells)

    @cached_property
    def in_percent(self) -> bool:
        """Every number in it is written with a percent sign."""
        signed = {
            isinstance(cell, str) and cell.endswith("%") for cell in self.cells[:1000] if cell != "" and is_number(cell)
        }
        return signed == {True}

    @property
    def unit(self) -> str:
        return "%" if self.in_percent else self.unit_below or split_unit(self.heading)[1] or split_unit(self.group)[1]

    def texts(self) -> list[str]:
        known = {cell: cell_text(cell) for cell in set(self.cells)}
        # A spreadsheet's mark of text, which our own CSV files have too.
        known |= {cell: text[1:] for cell, text in known.items() if text[:2] in ("'=", "'+", "'-", "'@")}
        return [known[cell] for cell in self.cells]


@dataclass
class Table:
    columns: list[Column]
    rows: list[int]  # their numbers in the file, from 1
    header_row: int
    sheet: str | None
    sheets: list[str]
    encoding: str | None
    separator: str | None
    options: FileOptions
    remarks: Remarks

    @cached_property
    def numbers(self) -> NumberReader:
        columns = [column.cells for column in self.columns if column.kind == "number"]
        in_russian = any(re.search("[а-яА-Я]", column.heading + column.group) for column in self.columns)
        return NumberReader(columns, self.options.decimal, self.separator, in_russian, self.remarks)

    def at(self, index: int, column: Column, problem: Problem) -> Problem:
        """The problem, with its row and column in front."""
        row, position = (
            (column.position + 1, self.rows[index] - 1)
            if self.options.transposed
            else (self.rows[index], column.position)
        )
        place: dict[str, Value] = {"row": row, "column": column_letter(position), "cause": problem.as_value()}
        if not column.heading:
            return Problem(problem.path or ("file",), _("Row %(row)s, column %(column)s: %(cause)s"), place)
        text = _("Row %(row)s, column %(column)s (“%(heading)s”): %(cause)s")
        return Problem(problem.path or ("file",), text, place | {"heading": shorten(column.heading, 40)})
