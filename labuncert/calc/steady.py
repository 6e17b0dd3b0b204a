"""Ranges of a summed budget in which u, or u relative to the value, is the same for every value.

There the terms are summed once, and a further value needs only its own statement.
"""

from collections.abc import Callable
from dataclasses import dataclass

from labuncert.calc.effects import ExpandedEffect
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.components import components_at
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.ranges import ranges_of
from labuncert.calc.summed.reporting import at_another_value
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.evaluate import corrected_value, topdown_figures
from labuncert.messages import Refusal, located

Stated = TopdownDocument | SingleLabDocument


@dataclass
class SteadyRange:
    holds: Callable[[float], bool]
    scale: Scale
    first: tuple[SummedResult, Notices] | None = None

    def figures(
        self, document: Stated, notices: Notices, in_full: Callable[[Stated, Notices], SummedResult]
    ) -> SummedResult:
        """What ``in_full`` gives for this document, which differs from the first in its value alone."""
        if self.first is None:
            own = Notices()
            self.first = in_full(document, own), own
        result, told = self.first
        notices.repeat(told)
        with located("value"):
            value = corrected_value(document, self.scale) if isinstance(document, TopdownDocument) else document.value
            return at_another_value(result, document, self.scale, value)


def steady_ranges(document: Stated) -> list[SteadyRange]:
    """A term that follows the level is refused without one. The exceptions are named here."""
    if any(isinstance(effect, ExpandedEffect) and effect.calibrated for effect in document.effects):
        return []
    if isinstance(document, TopdownDocument):
        return [SteadyRange(lambda _value: True, document.scale)] if _is_steady_top_down(document) else []
    steady = []
    for found in ranges_of(document):
        try:
            components_at(document, found, None, Notices())
        except (Refusal, OverflowError):
            continue
        steady.append(SteadyRange(found.holds, found.scale(document)))
    return steady


def _is_steady_top_down(document: TopdownDocument) -> bool:
    if document.study.level_model or document.study.levels:
        return False
    try:
        own = topdown_figures(document.model_copy(update={"value": None}), Notices()).repeatability
    except (Refusal, OverflowError):
        return False
    return own is None or all(level.passed for level in own.levels)  # or a value takes the level nearest to it
