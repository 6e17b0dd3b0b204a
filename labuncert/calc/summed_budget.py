"""A top-down or single-laboratory budget, made ready to be taken at many values."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, cast

from labuncert.calc.memory import Memory
from labuncert.calc.schema import Notices
from labuncert.calc.scope import ABSOLUTE, RELATIVE_PRECISION, reached
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.evaluate import single_lab_figures
from labuncert.calc.single_lab.ranges import ranges_of
from labuncert.calc.single_lab.survey import survey_single_lab
from labuncert.calc.steady import SteadyRange, steady_ranges
from labuncert.calc.summed.fitness import evaluate_with_uses
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.summed.survey import Survey
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.evaluate import topdown_figures
from labuncert.calc.topdown.survey import survey_topdown
from labuncert.messages import gettext_noop as _


class SummedBudget:
    """What does not depend on the value, such as the scope, is worked out once."""

    def __init__(self, document: TopdownDocument | SingleLabDocument) -> None:
        self.document = document
        self._for_samples = document.model_copy(update={"working_range": None, "target": None})
        top_down = isinstance(document, TopdownDocument)
        self._memory = Memory()
        figures: Callable[..., SummedResult] = topdown_figures if top_down else single_lab_figures
        self._in_full = partial(figures, memory=self._memory)
        self._survey: Callable[[Any], Survey] = survey_topdown if top_down else survey_single_lab

    @cached_property
    def survey(self) -> Survey:
        return self._survey(self.document)

    @cached_property
    def _steady(self) -> list[SteadyRange]:
        return steady_ranges(self._for_samples)

    @property
    def is_steady(self) -> bool:
        """In each of its ranges, so that a further value costs little."""
        return len(self._steady) == (1 if isinstance(self.document, TopdownDocument) else len(ranges_of(self.document)))

    def _figures(self, document: Any, notices: Notices) -> SummedResult:
        for found in () if document.value is None else self._steady:
            if found.holds(document.value):
                return found.figures(document, notices, self._in_full)
        return self._in_full(document, notices)

    def at(self, value: float | None) -> SummedResult:
        """The figures and the decision, without the survey's warnings. None is the budget's own value."""
        document = self._for_samples if value is None else self._for_samples.at_value(value)
        return evaluate_with_uses(document, self._figures, memory=self._memory)

    def at_with_scope(self, value: float | None) -> SummedResult:
        """The same with every warning, for something that rests on this budget at one value."""
        result = self.at(value)
        notices = Notices()
        notices.repeat(cast(Notices, result.warnings))
        self.survey.warn(self.document.value if value is None else value, notices)
        if value is not None and self.is_far(value, result.u or 0):
            text = _(
                "The level %(level)s is far from the budget's value, %(value)s, "
                "and its evidence does not say at which levels it holds."
            )
            told = {"value": self.document.value or 0, "follows_level": int(self.follows_level)}
            notices.add("scope_unknown", text, level=float(f"{value:.6g}"), **told)
        result.warnings = notices
        return result

    @property
    def follows_level(self) -> bool:
        document = self.document
        has_model = isinstance(document, TopdownDocument) and document.study.level_model
        return bool(document.relative or document.scale.log10 or has_model)

    def is_far(self, value: float, u: float) -> bool:
        """Figures that name no level were presumably found near the budget's own value. ``u`` is that of a result.

        A value outside the scope has a warning of its own.
        """
        if (own := self.document.value) is None or self.survey.knows_levels or self.survey.scope.holds(value) is False:
            return False
        near = reached(own, own, RELATIVE_PRECISION) if self.follows_level else reached(own, own, ABSOLUTE, u)
        return not near.holds(value)
