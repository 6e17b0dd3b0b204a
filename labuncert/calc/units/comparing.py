"""Units that are only text may be compared too: they are equal if they are spelt alike."""

import math

from labuncert.calc.units.basis import MATTER, SPECIES, clash, is_fraction
from labuncert.calc.units.spelling import parse_unit, read_unit
from labuncert.calc.units.unit import Unit
from labuncert.messages import Problem, Refusal

# Numbers that are no part of a whole.
_NO_FRACTIONS = {"ph", "colony", "plaque", "probable_number", "absorbance", "arbitrary_unit", "degree", "turn"}


def conversion(unit: str | None, target: str | None) -> float | None:
    """The factor that takes a figure from one unit to another. None where no plain factor does, or it is in doubt."""
    factor = difference_conversion(unit, target)
    if factor is None or unit == target:
        return factor
    return None if parse_unit(unit).value_in(parse_unit(target), 0) else factor


def difference_conversion(unit: str | None, target: str | None) -> float | None:
    """As ``conversion``, for a difference or an uncertainty, to which the zero of a scale does not matter."""
    if unit == target:
        return 1.0
    try:
        own = read_unit(unit)
        common = read_unit(target)
    except Refusal:
        return None
    if own.unit.dimension != common.unit.dimension or _are_unlike(own.unit, common.unit):
        return None
    factor = own.unit.factor_to(common.unit)
    return None if factor != 1 and (own.doubts or common.doubts) else factor


def result_conversion(unit: str | None, target: str | None) -> float | None:
    """As ``conversion``, for an analyte's results. Nitrate in mg N/L is not nitrate in mg/L, nor dry matter fresh."""
    factor = conversion(unit, target)
    if factor is None or unit == target:
        return factor
    only_its_own = parse_unit(unit).basis.keys() - parse_unit(target).basis.keys()
    return None if only_its_own & {SPECIES, MATTER} else factor


def same_unit(unit: str, other: str) -> bool:
    return math.isclose(conversion(unit, other) or 0, 1, rel_tol=1e-12)


def same_dimension(unit: str, other: str) -> bool:
    """True of % vol and % m/m, or of °C and K, although no factor converts them."""
    try:
        return parse_unit(unit).dimension == parse_unit(other).dimension
    except Refusal:
        return False


def spelling_problems(unit: str | None) -> list[Problem]:
    """Why a unit cannot be read, or is read with a doubt."""
    try:
        return [doubt.problem() for doubt in read_unit(unit).doubts]
    except Refusal as refused:
        return list(refused.problems)


def _are_unlike(own: Unit, common: Unit) -> bool:
    pairs = (own, common), (common, own)
    return bool(clash(own, common)) or any(is_fraction(one) and other.names & _NO_FRACTIONS for one, other in pairs)
