"""Decimal rounding of a value and its uncertainty (GUM 7.2.6)."""

from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from typing import Annotated, Literal

from pydantic import Field

from labuncert.calc.schema import Document, Figures, Notices, Whole
from labuncert.messages import gettext_noop as _

_WIDE = Context(prec=700)  # any two doubles, written out in full
_GUARD_PLACES = 6  # beyond U's last: what lies further is noise, such as a subtraction leaves
_SURE_DIGITS = 13  # of a double, after a few operations
USUAL_DIGITS = 2


class Rounding(Document):
    """How many significant digits U keeps, and which way it is rounded."""

    digits: Annotated[Whole, Field(ge=1, le=6)] = 2
    mode: Literal["nearest", "up"] = "nearest"


class Rounded(Figures):
    value: str
    expanded: str


def advise_on_digits(rounding: Rounding, notices: Notices) -> None:
    if rounding.digits > USUAL_DIGITS:
        text = _("U is given to %(digits)s significant digits. Report at most two (GUM 7.2.6, ILAC P14).")
        notices.add("many_digits", text, digits=rounding.digits)


def round_uncertainty(u: float, rounding: Rounding) -> Decimal:
    """To the guard places first, so that binary noise neither tips a half nor forces a rounding up."""
    exact = Decimal(f"{u:.{min(rounding.digits + _GUARD_PLACES, _SURE_DIGITS) - 1}e}")
    if not exact.is_finite():
        raise OverflowError
    if not exact:
        return Decimal(0)
    mode = ROUND_UP if rounding.mode == "up" else ROUND_HALF_UP
    rounded = Context(prec=rounding.digits, rounding=mode).plus(exact)
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - rounding.digits + 1))


def round_value(value: float, uncertainty: Decimal, mode: str = ROUND_HALF_UP) -> Decimal:
    """Round to the last place of a rounded uncertainty."""
    decimal = Decimal(f"{value:.14e}")
    if not decimal.is_finite():
        raise OverflowError
    if not uncertainty:
        return decimal.normalize() + 0
    place = int(uncertainty.as_tuple().exponent)
    if decimal.adjusted() - place >= 15:
        decimal = Decimal(repr(float(value)))
    decimal = decimal.quantize(Decimal(1).scaleb(place - _GUARD_PLACES), ROUND_HALF_EVEN, _WIDE)
    rounded = decimal.quantize(Decimal(1).scaleb(place), mode, _WIDE)
    return rounded if rounded else abs(rounded)


def round_pair(value: float, uncertainty: float, rounding: Rounding) -> Rounded:
    rounded = round_uncertainty(uncertainty, rounding)
    return Rounded(value=f"{round_value(value, rounded):f}", expanded=f"{rounded:f}")


def significant(number: float, digits: int) -> str:
    """A figure to so many significant digits, with no exponent."""
    return f"{round_uncertainty(number, Rounding(digits=digits)):f}"
