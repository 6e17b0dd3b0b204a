"""A legal limit, held against routine results whose U follows their level (JCGM 106 8.3, ILAC G8)."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from labuncert.calc.acceptance import find_boundary
from labuncert.calc.censoring import Censoring
from labuncert.calc.conformity import Boundaries, Decision, DecisionRule, decide, probability_within
from labuncert.calc.panel.result import Uncertainty
from labuncert.calc.results.result import Verdict
from labuncert.calc.schema import Array, Notice, Notices, finite
from labuncert.calc.slips import LARGEST_GUARD_BAND

_CLEAR = 1 + 1e-6  # so that no rounding can matter
_MOST_STEPS = 30


class Limit:
    """``expanded_at`` gives U at any level."""

    def __init__(self, rule: DecisionRule, expanded_at: Callable[[float], float]) -> None:
        self.rule = rule
        self.tolerance = rule.tolerance
        self.expanded_at = expanded_at
        self.reach = _CLEAR * max(1, abs(rule.guard_band))

    @cached_property
    def boundaries(self) -> Boundaries:
        """The results at which the decision turns, each with its own U."""
        band = self.rule.guard_band
        lower, upper = self.tolerance
        return Boundaries(self._boundary(lower, band), self._boundary(upper, -band))

    def _boundary(self, limit: float, band: float) -> float:
        def curve(levels: Array) -> tuple[Array, Array]:
            return levels, np.array([self.expanded_at(levels.item())])

        if not band or math.isinf(limit):
            return limit
        # U is usually a small part of the result, and then y = limit + band·U(y) soon settles, with no search.
        level = limit
        for _step in range(_MOST_STEPS):
            last = level
            level = limit + band * self.expanded_at(level)
            if math.isclose(level, last, rel_tol=1e-14):
                return level
            if abs(level - limit) > abs(limit):
                break
        return find_boundary(curve, np.array([limit]), limit, band).item()

    @cached_property
    def _acceptance(self) -> list[float | None] | None:
        """None where a decision may have something to warn of, however far the result is from the limits."""
        lower, upper = self.boundaries[:2]
        if not lower <= upper or abs(self.rule.guard_band) > LARGEST_GUARD_BAND:
            return None
        return [finite(float(f"{end:.12g}") if self.rule.guard_band else end) for end in (lower, upper)]

    def decide(self, level: float, found: Uncertainty) -> tuple[Decision, tuple[Notice, ...]]:
        """As ``conformity.decide``, whose decimal arithmetic is needed only near a limit."""
        expanded = found.k * found.u
        probability = probability_within(self.tolerance, level, found.u, found.dof)
        lower, upper = self.tolerance
        inside = min(level - lower, upper - level)
        boundaries = self.boundaries
        is_clear = abs(inside) > self.reach * expanded + 1e-12 * abs(level)
        if is_clear and self._acceptance and (inside > 0) == (boundaries.lower <= level <= boundaries.upper):
            verdict: Verdict = "pass" if inside > 0 else "fail"
            made = Decision(
                acceptance=self._acceptance, probability_of_conformity=probability, decision=verdict, graded=verdict
            )
            return made, ()
        notices = Notices()
        made = decide(self.rule, level, expanded, probability, notices, boundaries if self.rule.guard_band else None)
        return made, tuple(notices)


def decide_bound(rule: DecisionRule, censoring: Censoring, expanded: Callable[[float], float]) -> Verdict | None:
    """The decision that every result beyond the bound would get, if there is one.

    ``expanded`` gives the largest U of the results up to a level. It is asked only where there is a guard band.
    """
    bound = censoring.bound or 0
    lower, upper = rule.tolerance
    if censoring.side == "above":
        # U has no bound there, so a guard band that relaxes the limit leaves nothing certain.
        exceeds = bound > upper or (bound == upper and not censoring.inclusive)
        return "fail" if exceeds and rule.guard_band >= 0 else None
    width = rule.guard_band * expanded(bound) if rule.guard_band else 0
    if rule.lower is None:
        return "pass" if bound + max(width, 0) <= upper else None
    highest = bound - min(width, 0)
    return "fail" if highest < lower or (highest == lower and not censoring.inclusive) else None


def in_unit_sent(decision: Decision, factor: float) -> Decision:
    """``factor`` takes that unit to the budget's."""
    if factor == 1:
        return decision
    return Decision(
        acceptance=[None if end is None else float(f"{end / factor:.12g}") for end in decision.acceptance],
        probability_of_conformity=decision.probability_of_conformity,
        decision=decision.decision,
        graded=decision.graded,
    )
