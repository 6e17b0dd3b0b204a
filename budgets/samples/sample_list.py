"""A pasted or uploaded list of samples, read as a budget's columns."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from labuncert.calc.model.syntax import LOOK_ALIKES
from labuncert.calc.units import conversion
from labuncert.calc.units.comparing import spelling_problems
from labuncert.messages import Problem, Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.imports.column_units import unit_of
from labuncert.tables.headings import WHOLE, likeness, split_suffix
from labuncert.tables.signs import with_signs
from labuncert.tables.table import Column, Table

NAMES = "#"  # the use of a column of the samples' names; no input can be called so
Inputs = Mapping[str, str | None]  # with their units


@dataclass
class SampleList:
    """A list as it was read. ``names`` and ``columns`` are JSON data, to be checked as ``Samples``."""

    names: list[str] | None = None
    columns: list[dict[str, Any]] = field(default_factory=list)
    unread: dict[int, Problem] = field(default_factory=dict)  # by row: why a cell is not a number


def _bare(name: str) -> str:
    """V_1, V₁ and “v 1” are one."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name)).upper().translate(LOOK_ALIKES)


def _counts_rows(column: Column) -> bool:
    return re.fullmatch(r"(?:№|#|no\.?|id)(?: ?п/п)?", column.heading.strip(), re.IGNORECASE) is not None


def guess_uses(table: Table, inputs: Inputs, descriptions: Mapping[str, str]) -> dict[int, str]:
    """By the column's position. What is not certain is left for the user to choose."""
    uses = {}
    for column in table.columns:
        name = _input_headed(column, inputs, descriptions)
        if name is not None:
            uses[column.position] = name
    names = column_of_names([column for column in table.columns if column.position not in uses])
    if len(inputs) == 1 and not uses:
        ((name, unit),) = inputs.items()
        results = _column_of_results([column for column in unused_numbers(table, uses) if column != names], unit)
        if results is not None:
            uses[results.position] = name
    if names is not None:
        uses[names.position] = NAMES
    return uses


def _input_headed(column: Column, inputs: Inputs, descriptions: Mapping[str, str]) -> str | None:
    """The one input whose symbol or description is the column's heading."""
    heading = column.heading if column.heading in inputs else split_suffix(column.heading)[0].strip()
    if heading in inputs:
        return heading
    spellings = {_bare(heading), _bare(column.heading)} - {""}
    alike = [name for name in inputs if spellings & {_bare(name), _bare(descriptions.get(name, ""))}]
    return alike[0] if len(alike) == 1 else None


def column_of_names(columns: list[Column]) -> Column | None:
    """The first that is headed as the samples' names, or else the first of text."""
    headed = [column for column in columns if likeness(column.heading, "sample") >= WHOLE]
    of_text = [column for column in columns if column.kind == "text"]
    return next(iter(headed or of_text), None)


def _column_of_results(numbers: list[Column], unit: str | None) -> Column | None:
    """The only column of numbers; or the only one that is headed as a result; or the only one in a fitting unit."""
    headed = [column for column in numbers if likeness(column.heading, "value")]
    in_its_unit = [column for column in numbers if column.unit and conversion(column.unit, unit)]
    for candidates in (numbers, headed, in_its_unit):
        if len(candidates) == 1:
            return candidates[0]
    return None


def unused_numbers(table: Table, uses: Mapping[int, str]) -> list[Column]:
    """The columns of numbers that have no use, other than one that counts the rows."""
    unused = [column for column in table.columns if column.position not in uses]
    return [column for column in unused if column.kind == "number" and not _counts_rows(column)]


def read_samples(table: Table, uses: Mapping[int, str], inputs: Inputs) -> SampleList:
    """Each column as its use says, in its input's unit. ``uses`` is by the column's position."""
    found = SampleList()
    chosen = [(column, uses[column.position]) for column in table.columns if column.position in uses]
    figures = [column for column, use in chosen if use != NAMES]
    signed = with_signs(table, figures, [column for column in table.columns if column.position not in uses])
    chosen = [(signed.get(column.position) or column, use) for column, use in chosen]
    for column, use in chosen:
        alike = [other.name for other, its_use in chosen if its_use == use]
        if len(alike) > 1:
            text = _("The columns %(names)s have the same use. Keep one of them.")
            raise refusal(("file",), text, names=quoted(alike))
        if use == NAMES:
            found.names = [name[:200] for name in column.texts()]
        else:
            found.columns.append({"name": use, "values": _values(table, column, inputs[use], found.unread)})
    if not found.columns:
        raise refusal(("file",), _("Choose the input that each column of numbers is for."))
    return found


def _values(table: Table, column: Column, unit: str | None, unread: dict[int, Problem]) -> list[float | None]:
    """The column's numbers in ``unit``. A cell that is no number gives None, and its cause is put in ``unread``."""
    stated = unit_of(table, column, unit) if unit else column.unit
    factor = conversion(stated, unit) if unit else 1.0
    if factor is None or (stated == "%" and not unit):
        text = _("“%(name)s” is in %(unit)s, which cannot be converted to the budget's %(other)s.")
        problem = Problem((), text, {"name": column.name, "unit": stated, "other": unit or "1"})
        raise Refusal(problem, *spelling_problems(stated)).under("file")
    if factor != 1:
        text = _("“%(name)s” is converted from %(unit)s to %(other)s.")
        table.remarks.add("unit_converted", text, name=column.name, unit=stated, other=unit or "1")
    values: list[float | None] = []
    for index, number in enumerate(table.numbers.read(column.cells, percent=column.in_percent)):
        if isinstance(number, Refusal):
            if number.problems[0].path == ("decimal",):
                raise Refusal(table.at(index, column, number.problems[0]))
            unread.setdefault(index, number.problems[0])
        values.append(float(f"{number * factor:.15g}") if isinstance(number, float) else None)
    return values
