"""Columns as a LIMS sends them, with texts such as “<0.5” and units of their own, taken to a budget's numbers."""

from collections.abc import Mapping
from types import MappingProxyType

from pydantic import Field

from labuncert.calc import limits
from labuncert.calc.budget.document import Column, Samples
from labuncert.calc.schema import Identifier, UnitText
from labuncert.calc.sent_values import SentValue, converted, factor_to, number_in, unit_problem
from labuncert.calc.units.comparing import spelling_problems
from labuncert.messages import Problem, Refusal

Unread = Mapping[int, Problem]  # by row: why what was sent is no number
ALL_READ: Unread = MappingProxyType({})


class SentColumn(Column):
    name: Identifier = Field(description="The input whose value these replace, or the analyte.")
    values: list[SentValue] = Field(  # type: ignore[assignment]
        min_length=1,
        max_length=limits.SAMPLES,
        fail_fast=True,
        description="A text that is no number, such as “<0.5”, leaves only its own sample without a result.",
    )
    unit: UnitText | None = Field(None, description="By default, that of the input or the analyte.")

    def factor_to(self, own: str | None, position: int) -> float:
        """Refuses a unit that does not convert. ``position`` is the column's."""
        factor = factor_to(own, self.unit)
        if factor is None:
            problems = unit_problem(self.name, own, self.unit), *spelling_problems(self.unit)
            raise Refusal(*problems).under("columns", position, "unit")
        return factor


class SentSamples(Samples):
    columns: list[SentColumn] = Field(min_length=1, max_length=limits.INPUTS)  # type: ignore[assignment]


def in_numbers(samples: Samples, units: Mapping[str, str | None]) -> tuple[Samples, Unread]:
    """The samples in their inputs' ``units``, with None for what is no number."""
    unread: dict[int, Problem] = {}
    if not any(map(_needs_reading, samples.columns)):
        return samples, unread
    columns = [_in_numbers(column, position, units, unread) for position, column in enumerate(samples.columns)]
    return Samples.model_construct(columns=columns, names=samples.names, matrix=samples.matrix), unread


def _needs_reading(column: Column) -> bool:
    return isinstance(column, SentColumn) and (bool(column.unit) or str in map(type, column.values))


def _in_numbers(column: Column, position: int, units: Mapping[str, str | None], unread: dict[int, Problem]) -> Column:
    if not isinstance(column, SentColumn):
        return column
    factor = column.factor_to(units[column.name], position) if column.name in units else 1  # else it is refused later
    values: list[float | None] = []
    for row, sent in enumerate(column.values):
        number = number_in(sent) if isinstance(sent, str) else sent
        if isinstance(number, Problem):
            unread.setdefault(row, number)
        values.append(converted(number, factor) if isinstance(number, float) else None)
    return Column.model_construct(name=column.name, values=values)
