"""Samples that bring a linked budget near the border of two of its ranges."""

from collections.abc import Iterator, Mapping

import numpy as np

from labuncert.calc.budget.inputs import value_in_unit_of
from labuncert.calc.budget.samples import row_numbers
from labuncert.calc.budget.setup import Budget
from labuncert.calc.components.upstream import Upstream
from labuncert.calc.schema import Array, Notices
from labuncert.calc.warning_codes import original_code
from labuncert.messages import gettext_noop as _


def _near_borders(
    budget: Budget, columns: Mapping[int, Array], results: Array
) -> Iterator[tuple[str, Upstream, dict[int, float]]]:
    """For each linked budget of an input that has a column: the rows, with their levels in that budget's unit."""
    for index, values in columns.items():
        stated = budget.quantities[index].stated
        for component in stated.components:
            if isinstance(component, Upstream) and component.budget.may_have_weak_borders:
                rows = np.flatnonzero(np.isfinite(results)).tolist()
                levels = {row: value_in_unit_of(component, stated, float(values[row])) for row in rows}
                if near := {row: level for row, level in levels.items() if component.budget.is_near_border(level)}:
                    yield stated.name, component, near


def rows_near_borders(budget: Budget, columns: Mapping[int, Array], results: Array) -> list[int]:
    """``results`` are NaN for the samples that have none."""
    return sorted({row for _name, _component, near in _near_borders(budget, columns, results) for row in near})


def warn_of_linked_borders(budget: Budget, columns: Mapping[int, Array], results: Array, notices: Notices) -> None:
    """The linked budget's own warning, for the first such sample, names the likelier U."""
    text = _("Samples in rows %(rows)s (%(count)s) take “%(name)s” from %(origin)s. For the first of them: %(first)s")
    for name, component, near in _near_borders(budget, columns, results):
        for notice in component.outcome(next(iter(near.values()))).warnings:
            if original_code(notice.code, notice.values) == "weak_border":
                first = {"code": notice.code, "template": notice.template, "values": notice.values}
                rows = row_numbers(list(near))
                notices.add(
                    "weak_border", text, rows=rows, count=len(near), name=name, origin=component.origin, first=first
                )
