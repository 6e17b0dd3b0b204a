"""A decision on conformity, by a stated rule (JCGM 106, ILAC G8, ISO/IEC 17025 7.8.6)."""

import math
from decimal import Context, Decimal, localcontext
from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from labuncert.calc.distributions import student_cdf
from labuncert.calc.schema import Document, Dof, Figures, NonNegative, Notices, Number, Positive, Result, Text, UnitText
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

Grade = Literal["pass", "conditional_pass", "conditional_fail", "fail"]
_WIDE = Context(prec=700)


class DecisionRule(Document):
    """Tolerance limits, and a guard band."""

    lower: Number | None = None
    upper: Number | None = None
    guard_band: Number = Field(
        0, description="In multiples of U, inside each limit. A negative one relaxes the limits."
    )
    source: Text | None = Field(None, description="The specification or regulation that sets the limits and the rule.")

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if self.lower is None and self.upper is None:
            raise refusal(("upper",), _("Give a lower limit, an upper limit, or both."))
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise refusal(("upper",), _("The upper limit must be above the lower one."))
        return self

    @property
    def tolerance(self) -> tuple[float, float]:
        return -math.inf if self.lower is None else self.lower, math.inf if self.upper is None else self.upper


class ConformityDocument(DecisionRule):
    """A measured value, and the rule to judge it by."""

    value: Number
    u: NonNegative
    dof: Dof | None = None
    k: Positive = 2
    unit: UnitText | None = None


class Decision(Figures):
    acceptance: list[float | None] = Field(description="Both ends are included. An absent limit is null.")
    probability_of_conformity: float
    decision: Literal["pass", "fail"]
    graded: Grade


class ConformityResult(Decision, Result):
    pass


def _decimal(number: float) -> Decimal:
    """A value on a limit must not fall off it through binary rounding: 0.1 + 0.2 is 0.3 here."""
    return Decimal(f"{number:.14e}")


def probability_within(tolerance: tuple[float, float], value: float, u: float, dof: float) -> float:
    if not u:
        return float(_decimal(tolerance[0]) <= _decimal(value) <= _decimal(tolerance[1]))
    low, high = ((limit - value) / u for limit in tolerance)
    # From the nearer tail, so that a small probability keeps its digits.
    return (
        student_cdf(-low, dof) - student_cdf(-high, dof) if low > 0 else student_cdf(high, dof) - student_cdf(low, dof)
    )


def decide(
    rule: DecisionRule, value: float, expanded: float | tuple[float, float], probability: float, notices: Notices
) -> Decision:
    """For an interval that is not symmetric, ``expanded`` is its reach below the value and above it."""
    widths = [rule.guard_band * reach for reach in (expanded if isinstance(expanded, tuple) else (expanded, expanded))]
    if not math.isfinite(sum(widths)):
        raise OverflowError
    with localcontext(_WIDE):
        (lower, upper), x = map(_decimal, rule.tolerance), _decimal(value)
        below, above = (Decimal(f"{width:.12e}") for width in widths)
        acceptance = lower + below, upper - above
        graded = max(_grade(x - lower, abs(below)), _grade(upper - x, abs(above)), key=get_args(Grade).index)
    if acceptance[0] > acceptance[1]:
        notices.add(
            "no_acceptance", _("The guard bands overlap, so no result can pass. U is too large for this tolerance.")
        )
    return Decision(
        acceptance=[float(end) if end.is_finite() else None for end in acceptance],
        probability_of_conformity=probability,
        decision="pass" if acceptance[0] <= x <= acceptance[1] else "fail",
        graded=graded,
    )


def _grade(inside: Decimal, w: Decimal) -> Grade:
    """``inside`` is the distance from a limit, and negative beyond it."""
    if inside >= 0:
        return "pass" if inside >= w else "conditional_pass"
    return "conditional_fail" if inside >= -w else "fail"


def evaluate_conformity(document: ConformityDocument) -> ConformityResult:
    notices = Notices()
    probability = probability_within(document.tolerance, document.value, document.u, document.dof or math.inf)
    decision = decide(document, document.value, document.k * document.u, probability, notices)
    return ConformityResult(**dict(decision), warnings=notices)
