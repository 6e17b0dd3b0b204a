"""The law of propagation of uncertainty, in the steps of GUM clause 8."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from labuncert.calc.budget.advice import Propagated, advise_on_model, advise_on_output
from labuncert.calc.budget.certificates import advise_on_certificates
from labuncert.calc.budget.correlation import Correlations, correlation_matrix
from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.inputs import Quantity
from labuncert.calc.budget.linearisation import Linearisation, linearise
from labuncert.calc.budget.measurement import Measurand
from labuncert.calc.budget.result import (
    ComponentContribution,
    Contribution,
    OutputCorrelation,
    OutputEstimate,
    Reported,
    Total,
)
from labuncert.calc.budget.setup import Budget
from labuncert.calc.coverage import FEW_DOF, describe_coverage, whole_dof
from labuncert.calc.rounding import round_pair
from labuncert.calc.schema import Array, Notices, finite
from labuncert.calc.slips import largest_scatter, warn_of_few_results
from labuncert.calc.sources import ratio, share
from labuncert.calc.statements import statement, statements
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


def first_order(budget: Budget, notices: Notices) -> tuple[list[OutputEstimate], Array]:
    """The outputs, and the sensitivities: a row for each input and a column for each output."""
    combination = budget.combination
    linear = linearise(budget.measurement)
    advise_on_model(budget.document, budget.measurement, notices)
    selections = (combination.is_type_a, ~combination.is_type_a)
    by_type = [combination.combine(linear.sensitivities, combination.u * selected) for selected in selections]
    outputs = []
    for column, found in enumerate(_propagate(budget, linear, notices)):
        type_a, type_b = (_total(found.name, u[column], dof[column]) for u, dof in by_type)
        outputs.append(_output(budget.document, budget.measurement.measurands[column], found, type_a, type_b))
    return outputs, linear.sensitivities


def advise_on_propagation(budget: Budget, notices: Notices) -> None:
    """The warnings of ``first_order`` that follow those on the model, without its statements."""
    _propagate(budget, linearise(budget.measurement), notices)


def _total(name: str, u: float, dof: float) -> Total:
    if not math.isfinite(u):
        raise refusal(("model",), _("The uncertainty of “%(name)s” is too large to calculate."), name=name)
    return Total(u=u, dof=finite(dof))


def _propagate(budget: Budget, linear: Linearisation, notices: Notices) -> list[Propagated]:
    quantities = budget.quantities
    u, dof = budget.combination.combine(linear.sensitivities, budget.combination.u)
    outputs = []
    for column, measurand in enumerate(budget.measurement.measurands):
        whole = _total(measurand.name, u[column], dof[column])
        sensitivities = linear.sensitivities[:, column].tolist()
        rows = _contributions(quantities, measurand, sensitivities, whole.u)
        without = [] if linear.undefined is None else np.flatnonzero(linear.undefined[:, column]).tolist()
        undefined = {quantities[index].name for index in without}
        for row in rows:
            if row.name in undefined:
                row.sensitivity = None
        correlated = round(1 - math.fsum(row.share or 0 for row in rows), 12) + 0.0 if whole.u else None
        outputs.append(Propagated(measurand.name, linear.values[column], whole.u, whole.dof, correlated, rows))
        curvature = dict(
            zip((quantity.name for quantity in quantities), linear.curvature[:, column].tolist(), strict=True)
        )
        advise_on_output(outputs[-1], curvature, budget.document.coverage, notices)
        _advise_on_few_results(quantities, sensitivities, whole, notices)
    advise_on_certificates(budget, {}, np.array(linear.values).reshape(-1, 1), notices)
    return outputs


def _advise_on_few_results(
    quantities: Sequence[Quantity], sensitivities: list[float], whole: Total, notices: Notices
) -> None:
    """A scatter that is small by chance also hides its few dof from ν_eff, so it is judged at its upper limit.

    Three readings serve where ν_eff shows them, as in EA-4/02 S12.
    """
    fewest = 2 if whole_dof(whole.dof or math.inf) > FEW_DOF else 1
    for quantity, c in zip(quantities, sensitivities, strict=True):
        few = [source for source in quantity.sources if source.component.from_data and source.dof <= fewest]
        for source in few:
            if abs(c) * source.u * largest_scatter(source.dof) > whole.u:
                warn_of_few_results(quantity.name, source.dof, notices)


def _contributions(
    quantities: Sequence[Quantity], measurand: Measurand, sensitivities: list[float], combined: float
) -> list[Contribution]:
    return [
        Contribution(
            name=quantity.name,
            unit=quantity.stated.unit or None,
            value=quantity.value,
            u=quantity.u,
            dof=finite(quantity.dof),
            sensitivity=c,
            measured_sensitivity=index in measurand.measured,
            contribution=c * quantity.u + 0.0,
            share=share(c * quantity.u, combined),
            components=[
                ComponentContribution(
                    **source.row(), contribution=c * source.u + 0.0, share=share(c * source.u, combined)
                )
                for source in quantity.sources
            ],
        )
        for index, (quantity, c) in enumerate(zip(quantities, sensitivities, strict=True))
        if quantity.sources
    ]


def _output(
    document: BudgetDocument, measurand: Measurand, whole: Propagated, type_a: Total, type_b: Total
) -> OutputEstimate:
    value = whole.value
    dof = whole.dof or math.inf
    k = document.coverage.factor(dof)
    expanded = k * whole.u
    rounded = round_pair(value, expanded, document.rounding)
    return OutputEstimate(
        name=measurand.name,
        description=measurand.stated.description,
        unit=measurand.unit,
        value=value,
        u=whole.u,
        relative_u=ratio(whole.u, value),
        dof=whole.dof,
        k=k,
        coverage=describe_coverage(document.coverage, dof),
        expanded=expanded,
        relative_expanded=ratio(expanded, value),
        interval=[value - expanded, value + expanded],
        rounded=rounded,
        statement=statement(measurand.name, rounded, measurand.unit, k),
        statements=statements(measurand.name, value, whole.u, k, measurand.unit, document.rounding),
        reported=Reported(
            method="first_order", value=value, expanded=expanded, interval=[value - expanded, value + expanded]
        ),
        type_a=type_a,
        type_b=type_b,
        correlation_share=whole.correlation_share,
        contributions=whole.contributions,
    )


def output_correlations(
    outputs: Sequence[OutputEstimate], sensitivities: Array, quantities: Sequence[Quantity], correlations: Correlations
) -> list[OutputCorrelation]:
    """GUM H.9, on contributions scaled by each output's own uncertainty."""
    if len(outputs) < 2:
        return []
    scaled = sensitivities * np.array([q.u for q in quantities]).reshape(-1, 1) / [output.u or 1 for output in outputs]
    members, matrix = correlation_matrix(correlations, quantities)
    r = np.clip(scaled.T @ scaled + scaled[members].T @ (matrix - np.eye(len(members))) @ scaled[members], -1, 1)
    return [
        OutputCorrelation(between=[first.name, second.name], r=r[i, j] if first.u and second.u else None)
        for (i, first), (j, second) in combinations(enumerate(outputs), 2)
    ]
