"""Units that are only text may be compared too: they are equal if they are spelt alike."""

import math

from labuncert.calc.units.spelling import parse_unit
from labuncert.messages import Refusal


def conversion(unit: str | None, target: str | None) -> float | None:
    """The factor that takes a figure from one unit to another. None where no plain factor does."""
    if unit == target:
        return 1.0
    try:
        own, common = parse_unit(unit), parse_unit(target)
    except Refusal:
        return None
    return own.factor_to(common) if own.dimension == common.dimension and not own.value_in(common, 0) else None


def same_unit(unit: str, other: str) -> bool:
    return math.isclose(conversion(unit, other) or 0, 1, rel_tol=1e-12)
