"""A study's design: its plan, the order of its runs, and whether its cells are all there."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sized
from itertools import product
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.schema import Count, Document, Figures, Identifier, Notices, Whole
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal

Names = Annotated[list[Identifier], Field(max_length=limits.LIST_LENGTH)]


class Cell(NamedTuple):
    part: str
    operator: str = ""
    gauge: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.operator, self.gauge, self.part)))


class PlannedRun(Figures):
    repeat: int
    operator: str | None
    gauge: str | None
    part: str


class Plan(Document):
    """While its cells are not all filled, a study is kept and not evaluated."""

    parts: Count | Annotated[Names, Field(min_length=1)] = Field(description="Their number, or their names.")
    operators: Names = []
    gauges: Names = []
    repeats: Count
    seed: Annotated[Whole, Field(ge=0, lt=2**53)] = Field(0, description="Draws the order of the runs.")

    @model_validator(mode="after")
    def _feasible(self) -> Self:
        count = self.parts if isinstance(self.parts, int) else len(self.parts)
        if count * max(len(self.operators), 1) * max(len(self.gauges), 1) * self.repeats > limits.PLANNED_RUNS:
            raise refusal(("repeats",), _("A plan may have %(most)s runs."), most=limits.PLANNED_RUNS)
        for key, names in (("parts", self.part_names), ("operators", self.operators), ("gauges", self.gauges)):
            if twice := [name for name, times in Counter(names).items() if times > 1]:
                raise refusal((key,), _("“%(name)s” is listed twice."), name=twice[0])
        return self

    @property
    def part_names(self) -> list[str]:
        return [str(number) for number in range(1, self.parts + 1)] if isinstance(self.parts, int) else self.parts

    @property
    def cells(self) -> list[Cell]:
        stations = product(self.operators or [""], self.gauges or [""], self.part_names)
        return [Cell(part, operator, gauge) for operator, gauge, part in stations]

    def runs(self) -> list[PlannedRun]:
        """Round by round. In each, the operators take turns in a new order, and each takes the parts in a new order."""

        def lot(*names: object) -> bytes:  # a hash, because a library's shuffle may change between its releases
            return hashlib.sha256(repr((self.seed, *names)).encode()).digest()

        return [
            PlannedRun(repeat=repeat, operator=cell.operator or None, gauge=cell.gauge or None, part=cell.part)
            for repeat in range(1, self.repeats + 1)
            for cell in sorted(self.cells, key=lambda cell: (lot(repeat, *cell[1:]), lot(repeat, *cell)))
        ]


def is_complete(plan: Plan | None, cells: Mapping[Cell, Sized], key: str, notices: Notices) -> bool:
    if plan is None:
        return True
    planned = plan.cells
    if stray := [cell for cell in cells.keys() - set(planned) if len(cells[cell])]:
        raise refusal(
            (key,),
            _("The plan has no cell %(cells)s. Mend the name, or the plan."),
            cells=quoted(sorted(map(str, stray))),
        )
    if short := [cell for cell in planned if len(cells.get(cell, ())) < plan.repeats]:
        text = _(
            "The study is not evaluated until its plan is complete. Cells that lack results (%(count)s): %(cells)s."
        )
        notices.add("study_incomplete", text, count=len(short), cells=quoted(map(str, short)))
    return not short


def factor_levels(cells: Mapping[Cell, Sized], key: str) -> list[list[str]]:
    """The parts, the operators and the gauges, each in the order in which they first come."""
    levels = [list(dict.fromkeys(names)) for names in zip(*cells, strict=True)]
    if any("" in names and len(names) > 1 for names in levels):
        raise refusal((key,), _("Name the operator, and the gauge, in every row or in none."))
    return levels


def require_crossing(cells: Mapping[Cell, Sized], key: str) -> None:
    levels = factor_levels(cells, key)
    if math.prod(map(len, levels)) > len(cells):
        absent = next(cell for names in product(*levels) if (cell := Cell(*names)) not in cells)
        raise refusal(
            (key,), _("The cell %(cell)s is missing. Every operator must take every part."), cell=quoted([str(absent)])
        )


def require_balance(cells: Mapping[Cell, Sized], key: str) -> int:
    """The number of results in each cell. Nothing is averaged over: a cell that is missing or unequal is named."""
    require_crossing(cells, key)
    sizes = Counter(map(len, cells.values()))
    usual = max(sizes, key=lambda size: (sizes[size], size))
    if odd := next((cell for cell, results in cells.items() if len(results) != usual), None):
        text = _(
            "The number of results in the cell %(cell)s is %(count)s, and in the others %(usual)s. Make them equal."
        )
        raise refusal((key,), text, cell=quoted([str(odd)]), count=len(cells[odd]), usual=usual)
    return usual
