"""Says why a model has no finite value."""

import math
from collections.abc import Sequence

from labuncert.calc.model.equations import Equations
from labuncert.calc.model.program import Program, Step
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten

_LOGARITHM = _("“%(quantity)s” takes the logarithm of “%(part)s”, which is %(value)s. It must be above zero.")
_INVERSE_SINE = _("“%(quantity)s” takes asin or acos of “%(part)s”, which is %(value)s. It must be from −1 to 1.")
_DOMAINS = {
    "sqrt": _("“%(quantity)s” takes the square root of “%(part)s”, which is negative (%(value)s)."),
    "ln": _LOGARITHM,
    "log10": _LOGARITHM,
    "log2": _LOGARITHM,
    "asin": _INVERSE_SINE,
    "acos": _INVERSE_SINE,
}
_BY_ZERO = _("“%(quantity)s” divides by “%(part)s”, which is zero.")


def check_finite(program: Program, slots: Sequence[float], equations: Equations) -> None:
    """Refuse at the first step that fails, even if a later one would hide it, as 1/(1/0) does."""
    for step in program.steps:
        if not math.isfinite(slots[step.slot]):
            operands = [float(slots[argument]) for argument in step.arguments]
            path = ("model", equations.line(step.quantity)) if step.quantity in equations.by_name else ("model",)
            raise refusal(
                path, _cause(step, operands), quantity=step.quantity, part=shorten(step.text), value=operands[0]
            )


def _cause(step: Step, operands: list[float]) -> str:
    if step.operation == "divide" and not operands[1]:
        return _BY_ZERO
    if step.operation == "power" and not operands[0]:
        return _BY_ZERO
    if step.operation == "power" and operands[0] < 0 and not operands[1].is_integer():
        return _("“%(quantity)s” raises “%(part)s”, which is negative (%(value)s), to a fractional power.")
    return _DOMAINS.get(step.operation, _("“%(quantity)s” has no finite value: near “%(part)s” it grows too large."))
