"""A budget of any kind, applied to routine samples: each gets its U, its statement and its decision."""

import json
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import Field

from labuncert.calc.budget.batch import many_samples
from labuncert.calc.budget.document import BudgetDocument, Samples
from labuncert.calc.budget.effort import check_effort, sample_operations
from labuncert.calc.budget.inputs import value_in_unit_of
from labuncert.calc.budget.result import SampleOutput
from labuncert.calc.budget.samples import evaluate_samples, read_columns, row_numbers, tell_failures
from labuncert.calc.budget.setup import set_up
from labuncert.calc.components.observed import Calibration
from labuncert.calc.components.upstream import Upstream
from labuncert.calc.progress import Progress, unwatched
from labuncert.calc.schema import Notices, Result
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.evaluate import evaluate_single_lab
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.topdown import TopdownDocument, evaluate_topdown
from labuncert.calc.validation import read_document
from labuncert.messages import Refusal, located, refusal
from labuncert.messages import gettext_noop as _

_PER_SUMMED_SAMPLE, _PER_CHARACTER = 500_000, 50  # operations
_SLACK = 1e-9  # of a range's width


class RoutineDocument(Samples):
    """Samples for a budget of any kind. A top-down or single-laboratory one takes one column: the measured values."""

    kind: Literal["budget", "topdown", "single-lab"]
    budget: dict[str, Any] = Field(description="A document of that kind.")


class RoutineOutput(SampleOutput):
    log10: bool = Field(description="`u` and `expanded` are of the value's logarithm.")


class RoutineResult(Result):
    names: list[str] | None = Field(description="The samples' names, as they were given.")
    outputs: list[RoutineOutput]
    outside_range: list[bool | None] = Field(
        description="For each sample. Null if it has no result, or the budget states no validated range."
    )


def _outside(values: Any, low: float, high: float) -> Any:
    return (values < low - _SLACK * (high - low)) | (values > high + _SLACK * (high - low))


class BottomUp:
    def __init__(self, document: Any) -> None:
        self.budget = set_up(read_document(BudgetDocument, document), Notices())
        self.inputs = {quantity.name: quantity.stated.unit for quantity in self.budget.quantities}
        self.descriptions = {quantity.name: quantity.stated.description or "" for quantity in self.budget.quantities}

    def operations(self, samples: Samples) -> int:
        return sample_operations(self.budget.document, samples.columns)

    def evaluate(self, samples: Samples, notices: Notices, progress: Progress) -> tuple[list[RoutineOutput], list[Any]]:
        outputs = [RoutineOutput(**dict(found), log10=False) for found in many_samples(self.budget, samples, notices)]
        tests = list(self._range_tests(samples, outputs))
        return outputs, np.any(tests, axis=0).tolist() if tests else [None] * len(outputs[0].value)

    @cached_property
    def _across_range(self) -> Any:
        """Each output's values across the working range. They do not depend on the samples."""
        span: Any = self.budget.document.working_range
        return evaluate_samples(self.budget, {list(self.inputs).index(span.input): np.array(span.levels)}).value

    def _range_tests(self, samples: Samples, outputs: list[RoutineOutput]) -> Iterator[Any]:
        """The working range, calibration lines that the samples are read from, and the ranges of linked budgets."""
        budget, span = self.budget, self.budget.document.working_range
        columns = read_columns(budget, samples.columns)
        if span:
            varied = list(self.inputs).index(span.input)
            if varied in columns:
                yield _outside(columns[varied], span.low, span.high)
            if columns.keys() != {varied}:  # other inputs vary, so the results are held against the range's
                for output, reached in zip(outputs, self._across_range, strict=True):
                    if reached.min() < reached.max():
                        yield _outside(np.array(output.value, dtype=float), reached.min(), reached.max())
        for index, values in columns.items():
            stated = budget.quantities[index].stated
            for component in stated.components:
                if isinstance(component, Calibration | Upstream):
                    own = np.array([value_in_unit_of(component, stated, value) for value in values.tolist()])
                    if isinstance(component, Upstream):
                        pairs = zip(own.tolist(), outputs[0].value, strict=True)
                        yield [y is not None and _extrapolates(component.outcome(x).warnings) for x, y in pairs]
                    elif component.responses:
                        yield _outside(own, min(component.x), max(component.x))


def _extrapolates(warnings: list[Any]) -> bool:
    return any(warning.code == "extrapolation" for warning in warnings)


class Summed:
    def __init__(self, kind: str, document: Any) -> None:
        model: Any = TopdownDocument if kind == "topdown" else SingleLabDocument
        stated = read_document(model, document)
        self.calculate: Callable[[Any], SummedResult] = evaluate_topdown if kind == "topdown" else evaluate_single_lab
        self.span, self.size = stated.working_range, len(json.dumps(document))
        self.document = stated.model_copy(update={"working_range": None, "target": None})
        self.inputs = {stated.name or "": stated.unit}
        self.descriptions: dict[str, str] = {}
        study = getattr(stated, "study", None)
        levels = study and (study.level, study.lowest_level, study.highest_level)
        self.has_range = bool(
            self.span or (study and (levels != (None,) * 3 or (study.levels and study.level_model != "bands")))
        )

    def operations(self, samples: Samples) -> int:
        return len(set(samples.columns[0].values)) * (_PER_SUMMED_SAMPLE + _PER_CHARACTER * self.size)

    def evaluate(self, samples: Samples, notices: Notices, progress: Progress) -> tuple[list[RoutineOutput], list[Any]]:
        if len(samples.columns) > 1:
            raise refusal(("columns",), _("This kind of budget takes one column: the measured values."))
        values, known, failed = samples.columns[0].values, dict[float | None, SummedResult | Refusal](), {}
        for index, value in enumerate(values):
            progress(index / len(values))
            if value not in known:
                known[value] = self._at(value, samples.columns[0].name)
            if isinstance(found := known[value], Refusal):
                failed[index] = found.problems[0]
        tell_failures(list(failed), failed.__getitem__, notices)
        results = [found if isinstance(found := known[value], SummedResult) else None for value in values]
        told = {notice.code: notice for result in results[::-1] if result for notice in result.warnings}
        notices.extend(notice for code, notice in told.items() if code != "extrapolation")
        keys = ("value", "u", "dof", "k", "expanded", "statement")
        output = RoutineOutput(
            name=self.document.name or samples.columns[0].name,
            unit=self.document.unit or None,
            log10=self.document.scale.log10,
            conformity=[result and result.conformity for result in results] if self.document.conformity else None,
            **{key: [result and getattr(result, key) for result in results] for key in keys},
        )
        return [output], [self._is_outside(value, result) for value, result in zip(values, results, strict=True)]

    def _is_outside(self, value: float | None, result: SummedResult | None) -> bool | None:
        if value is None or result is None or not self.has_range:
            return None
        # A check's own level may lie outside the trial's range too, which says nothing of this sample.
        beyond_trial = _extrapolates([notice for notice in result.warnings if notice.values.get("level") == value])
        return beyond_trial or bool(self.span and _outside(value, self.span.low, self.span.high))

    def _at(self, value: float | None, name: str) -> SummedResult | Refusal:
        """As the budget gives it at that value. A check that passed at the budget's own level does not fail here."""
        if value is None:
            return refusal((), _("“%(name)s” has no value."), name=name)
        for pinned in (False, True):
            try:
                found = self.calculate(self.document.model_copy(update={"value": value} | self._checks(pinned)))
            except Refusal as refused:
                cause = Refusal(*refused.problems)
            except OverflowError:
                cause = refusal((), _("The figures are too large or too small to calculate with. Check the units."))
            else:
                if found.reportable:
                    return found
                cause = refusal((), _("Its bias check has failed."))
        return cause

    def _checks(self, pinned: bool) -> dict[str, Any]:
        def at_own_level(check: Any) -> Any:
            return check.model_copy(update={"level": self.document.value}) if check and check.level is None else check

        if not pinned or not isinstance(self.document, TopdownDocument):
            return {}
        checks = [at_own_level(check) for check in self.document.bias_checks]
        return {"bias_checks": checks, "repeatability": at_own_level(self.document.repeatability)}


Prepared = BottomUp | Summed


def prepare(kind: str, document: Any) -> Prepared:
    """All that does not depend on the samples, so that it can serve many calls."""
    return BottomUp(document) if kind == "budget" else Summed(kind, document)


def apply_budget(budget: Prepared, samples: Samples, progress: Progress = unwatched) -> RoutineResult:
    check_effort(budget.operations(samples))
    notices = Notices()
    outputs, flags = budget.evaluate(samples, notices, progress)
    outside = [None if value is None else flag for value, flag in zip(outputs[0].value, flags, strict=True)]
    if rows := [index for index, flag in enumerate(outside) if flag]:
        text = _(
            "Samples outside the validated range (%(count)s), in rows %(rows)s. Their uncertainty is extrapolated."
        )
        notices.add("outside_range", text, count=len(rows), rows=row_numbers(rows))
    return RoutineResult(names=samples.names, outputs=outputs, outside_range=outside, warnings=notices)


def _prepared(document: RoutineDocument) -> Prepared:
    with located("budget"):
        return prepare(document.kind, document.budget)


def routine_operations(document: RoutineDocument) -> int:
    return _prepared(document).operations(document)


def evaluate_routine(document: RoutineDocument, progress: Progress = unwatched) -> RoutineResult:
    return apply_budget(_prepared(document), document, progress)
