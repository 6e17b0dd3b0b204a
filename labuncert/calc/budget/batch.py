"""``batch``: a budget, and columns of values that replace its inputs' own."""

from typing import Any

import numpy as np
from pydantic import Field

from labuncert.calc.budget.borders import warn_of_linked_borders
from labuncert.calc.budget.certificates import advise_on_certificates, tell_unsuited
from labuncert.calc.budget.document import BudgetDocument, Samples
from labuncert.calc.budget.effort import check_effort, sample_operations
from labuncert.calc.budget.moved import MovedBudget
from labuncert.calc.budget.result import SampleOutput
from labuncert.calc.budget.samples import evaluate_samples, explain_failures, read_columns, row_numbers, sample_outputs
from labuncert.calc.budget.scope import warn_of_columns, warn_of_linked_matrices
from labuncert.calc.budget.sent_columns import ALL_READ, SentSamples, Unread, in_numbers
from labuncert.calc.budget.setup import Budget, set_up
from labuncert.calc.components.observed import Calibration
from labuncert.calc.kinds import calculation
from labuncert.calc.rounding import advise_on_digits
from labuncert.calc.schema import Notice, Notices, Result
from labuncert.calc.scope import ABSOLUTE, reached
from labuncert.calc.warning_codes import is_serious, original_code
from labuncert.messages import Refusal, located
from labuncert.messages import gettext_noop as _


class BatchDocument(SentSamples):
    """One budget for many samples. An input that has a column needs no value of its own."""

    budget: BudgetDocument


class BatchResult(Result):
    names: list[str] | None = Field(description="The samples' names, as they were given.")
    outputs: list[SampleOutput]


def batch_operations(document: BatchDocument) -> int:
    return sample_operations(document.budget, document.columns)


@calculation("batch")
def evaluate_batch(document: BatchDocument) -> BatchResult:
    check_effort(batch_operations(document))
    notices = Notices()
    samples, unread = in_numbers(document, {stated.name: stated.unit for stated in document.budget.inputs})
    with located("budget"):
        # Any sample's value serves to set the budget up; each then brings its own.
        typical = {c.name: next((value for value in c.values if value and value > 0), 1.0) for c in samples.columns}
        budget = set_up(document.budget.with_values(typical), Notices())
    as_stated = _as_stated(document.budget, typical, budget)
    outputs = many_samples(budget, samples, notices, as_stated, unread)
    with located("budget"):
        warn_of_columns(as_stated, samples, notices)
    return BatchResult(names=document.names, outputs=outputs, warnings=notices)


def _as_stated(document: BudgetDocument, typical: dict[str, float], budget: Budget) -> Budget:
    """At the inputs' own values, where they have usable ones. Those show at which levels its sources hold."""
    missing = {s.name: typical[s.name] for s in document.inputs if s.name in typical and s.value is None}
    if len(missing) == len(typical):
        return budget
    try:
        return set_up(document.with_values(missing), Notices(), budget.measurement.equations)
    except Refusal:
        return budget


def many_samples(
    budget: Budget,
    samples: Samples,
    notices: Notices,
    as_stated: Budget | None = None,
    unread: Unread = ALL_READ,
    moved: MovedBudget | None = None,
) -> list[SampleOutput]:
    """``as_stated`` is the budget at its own values, if ``budget`` was set up at others.

    A caller that keeps the budget for further samples keeps ``moved`` with it.
    """
    moved = moved or MovedBudget(budget)
    columns = read_columns(budget, samples.columns)
    figures = evaluate_samples(budget, columns)
    explain_failures(budget, columns, figures, notices, unread)
    advise_on_columns(budget, list(columns), notices)
    for certificate, rows in advise_on_certificates(as_stated or budget, columns, figures.value, notices).items():
        tell_unsuited(certificate, len(rows), row_numbers(rows), notices)
    warn_of_linked_borders(budget, columns, figures.value[0], notices)
    if (usable := np.flatnonzero(~np.isnan(figures.value[0]))).size:
        # The budget's own warnings, where they are likeliest: at the ends of the range, and at the fewest dof.
        values = figures.value[0, usable]
        dof = figures.dof[:, usable].min(axis=0)
        for index in dict.fromkeys(usable[[np.abs(values).argmin(), np.abs(values).argmax(), dof.argmin()]].tolist()):
            sample = {budget.quantities[i].name: float(column[index]) for i, column in columns.items()}
            own = moved.warnings_at(sample)
            told = set(map(_kind_of, notices))
            notices.extend(n for n in own if _kind_of(n) not in told and not _is_of_a_column(n, sample))
    if samples.matrix:
        warn_of_linked_matrices(budget, samples.matrix, notices)
    if budget.document.report != "first_order":
        notices.add(
            "samples_first_order", _("Samples are evaluated to first order, whichever method the budget reports.")
        )
    advise_on_digits(budget.document.rounding, notices)
    return sample_outputs(budget, figures, notices, columns)


def _kind_of(notice: Notice) -> tuple[str, str | None, bool]:
    """One of each kind is told. Advice must not stand in for a serious warning that has the same code."""
    passed_on: Any = notice.values.get("text")
    inner = passed_on.get("code") if isinstance(passed_on, dict) else None
    return notice.code, inner, is_serious(notice.code, notice.values)


def _is_of_a_column(notice: Notice, sample: dict[str, float]) -> bool:
    """A sample's value is meant to differ from the one that a line, or a purity, gives for the budget's own.

    So it is from the mean of the budget's readings, as far as those reach.
    Samples near the border of a linked budget's ranges are told by their rows.
    """
    values: dict[str, Any] = notice.values
    if original_code(notice.code, values) == "weak_border":
        return values["name"] in sample
    if notice.code != "value_differs" or values["name"] not in sample:
        return False
    if "mean" in values:
        return bool(reached(values["mean"], values["mean"], ABSOLUTE).holds(values["value"]))
    return "own" in values


def advise_on_columns(budget: Budget, inputs: list[int], notices: Notices) -> None:
    for quantity in (budget.quantities[index] for index in inputs):
        if any(isinstance(s.component, Calibration) and not s.component.at_value for s in quantity.sources):
            text = _(
                "The calibration source of “%(name)s” keeps the u of its own responses at every level. "
                "Let it follow the value, to have the line's wider ends counted."
            )
            notices.add("fixed_calibration", text, name=quantity.name)
