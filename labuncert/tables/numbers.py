"""Numbers as people type and paste them: 1,5E-3, −0.2, 1 234,5. What could mean two things is refused."""

import math
import re
from decimal import Decimal

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans("−–—Ее’", "---ee'", "\u200b\u200e\u200f\ufeff")
_POWER_OF_TEN = re.compile(r"\s?[×x*·⋅]\s?10(?:\^|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)(?![0-9]))")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?) ?(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?"
)
_FRACTION = r"(?:[0-9]*|(?:[0-9]{3} )+[0-9]{1,4})"
_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[ '][0-9]{{3}})+)(?:[.,](?P<fraction>{_FRACTION}))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.(?P<fraction>[0-9]*))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,(?P<fraction>[0-9]*))?",
    )
]
_COMMA_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
LONGEST = 100  # characters in a number


def read_decimal(typed: str, *, decimal_comma: bool = False) -> Decimal:
    """``decimal_comma`` says that the writer is known to use one, which settles 1,234."""
    text = " ".join(plain_exponents(typed[: LONGEST + 1]).translate(_SIGNS).split())
    number = _NUMBER.fullmatch(text) if len(typed) <= LONGEST else None
    form = number and next(filter(None, (form.fullmatch(number["digits"]) for form in _FORMS)), None)
    if not number or not form or not (form["whole"] or form["fraction"]):
        raise refusal((), _("“%(text)s” is not a number."), text=shorten(typed.strip(), 40))
    if not decimal_comma and not number["exponent"] and _COMMA_OR_THOUSANDS.fullmatch(number["digits"]):
        message = _("“%(text)s” can be read in two ways. Write %(whole)s or %(decimal)s.")
        raise refusal((), message, text=text, whole=text.replace(",", ""), decimal=text.replace(",", "."))
    whole, fraction = (re.sub("[^0-9]", "", part or "") for part in form.group("whole", "fraction"))
    decimal = Decimal(f"{number['sign']}{whole or 0}.{fraction}e{number['exponent'] or 0}")
    if decimal and not 0 < abs(float(decimal)) < math.inf:
        raise refusal((), _("The number %(number)s is too large or too small."), number=text)
    return decimal


def plain_exponents(text: str) -> str:
    """1.5×10³ becomes 1.5e3."""
    return _POWER_OF_TEN.sub(lambda power: "e" + (power[1] or "").translate(_RAISED), text)
