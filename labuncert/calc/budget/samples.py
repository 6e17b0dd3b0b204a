"""Samples: their columns, their statements and decisions, and why one has none."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from labuncert.calc.budget.acceptance import boundaries
from labuncert.calc.budget.document import Column
from labuncert.calc.budget.inputs import value_in_unit_of
from labuncert.calc.budget.result import SampleOutput
from labuncert.calc.budget.sample_figures import SampleFigures as SampleFigures
from labuncert.calc.budget.sample_figures import evaluate_samples as evaluate_samples
from labuncert.calc.budget.sample_figures import inputs_sharing_a_budget
from labuncert.calc.budget.sent_columns import ALL_READ, Unread
from labuncert.calc.budget.setup import Budget
from labuncert.calc.conformity import decide, probability_within
from labuncert.calc.model.faults import check_finite
from labuncert.calc.rounding import round_pair
from labuncert.calc.schema import Array, Notices
from labuncert.calc.statements import statement
from labuncert.messages import Problem, Refusal, refusal
from labuncert.messages import gettext_noop as _

MOST_TOLD = 20


def read_columns(budget: Budget, columns: Sequence[Column]) -> dict[int, Array]:
    """By the input's position. An empty cell is NaN."""
    positions = {quantity.name: index for index, quantity in enumerate(budget.quantities)}
    found: dict[int, Array] = {}
    sharing = inputs_sharing_a_budget(budget)
    for number, column in enumerate(columns):
        if column.name not in positions or positions[column.name] in found:
            text = (
                _("“%(name)s” is listed twice.")
                if column.name in positions
                else _("“%(name)s” is not an input of the budget.")
            )
            raise refusal(("columns", number, "name"), text, name=column.name)
        if positions[column.name] in sharing:
            text = _(
                "“%(name)s” shares a budget with another input. Their correlation depends on the values, "
                "so it cannot be varied from sample to sample."
            )
            raise refusal(("columns", number, "name"), text, name=column.name)
        found[positions[column.name]] = np.array(column.values, dtype=float)
    return found


def explain_failures(
    budget: Budget, columns: Mapping[int, Array], figures: SampleFigures, notices: Notices, unread: Unread = ALL_READ
) -> None:
    failed = np.flatnonzero(np.isnan(figures.value[0])).tolist()
    tell_failures(failed, lambda index: unread.get(index) or _cause(budget, columns, index), notices)


def tell_failures(failed: Sequence[int], cause: Callable[[int], Problem], notices: Notices) -> None:
    for index in failed[:MOST_TOLD]:
        text = _("Row %(row)s (index %(index)s) cannot be evaluated: %(cause)s")
        notices.add("sample_failed", text, row=index + 1, index=index, cause=cause(index).as_value())
    if rest := failed[MOST_TOLD:]:
        text = _("%(count)s more rows cannot be evaluated: %(rows)s.")
        notices.add("sample_failed", text, count=len(rest), rows=row_numbers(rest, 1000))


def row_numbers(indexes: Sequence[int], most: int = MOST_TOLD) -> str:
    return ", ".join(str(index + 1) for index in indexes[:most]) + (", …" if len(indexes) > most else "")


def _cause(budget: Budget, columns: Mapping[int, Array], index: int) -> Problem:
    measurement = budget.measurement
    points = [float(columns[i][index]) if i in columns else q.value for i, q in enumerate(budget.quantities)]
    try:
        for quantity, point in zip(budget.quantities, points, strict=True):
            if math.isnan(point):
                raise refusal((), _("“%(name)s” has no value."), name=quantity.name)
            for source in quantity.sources:
                source.component.amount(value_in_unit_of(source.component, quantity.stated, point))
        check_finite(measurement.program, measurement.program.evaluate(points), measurement.equations)
    except Refusal as refused:
        return refused.problems[0]
    return Problem((), _("A sensitivity has no finite value there."))


def _listed(figures: Array) -> list[float | None]:
    return [figure if math.isfinite(figure) else None for figure in figures.tolist()]


def sample_outputs(
    budget: Budget, figures: SampleFigures, notices: Notices, columns: Mapping[int, Array] | None = None
) -> list[SampleOutput]:
    """``columns`` are those that gave the figures."""
    outputs = []
    rounding = budget.document.rounding
    for row, measurand in enumerate(budget.measurement.measurands):
        value, u, dof, k, expanded = (
            _listed(a[row]) for a in (figures.value, figures.u, figures.dof, figures.k, figures.expanded)
        )
        samples = [
            None if y is None else (y, s or 0, nu or math.inf, factor or 0)
            for y, s, nu, factor in zip(value, u, dof, k, strict=True)
        ]
        statements = [
            sample
            and statement(
                measurand.name, round_pair(sample[0], sample[1] * sample[3], rounding), measurand.unit, sample[3]
            )
            for sample in samples
        ]
        decisions = None
        if rule := measurand.stated.conformity:
            limits = boundaries(budget, row, rule, columns) if columns else [None] * len(samples)
            decisions = [
                sample
                and decide(
                    rule,
                    sample[0],
                    sample[1] * sample[3],
                    probability_within(rule.tolerance, *sample[:3]),
                    notices,
                    ends,
                )
                for sample, ends in zip(samples, limits, strict=True)
            ]
        outputs.append(
            SampleOutput(
                name=measurand.name,
                unit=measurand.unit,
                value=value,
                u=u,
                dof=dof,
                k=k,
                expanded=expanded,
                statement=statements,
                conformity=decisions,
            )
        )
    return outputs
