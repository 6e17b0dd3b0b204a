"""A measured value as a LIMS sends it: a number, or a text such as “<0.05”, in a unit of its own."""

import re
from functools import lru_cache
from typing import Annotated, Any

from pydantic import PlainValidator, TypeAdapter

from labuncert.calc import limits
from labuncert.calc.schema import Number, Text
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Problem, shorten
from labuncert.messages import gettext_noop as _

_NUMBER: TypeAdapter[float] = TypeAdapter(Number)
_TEXT: TypeAdapter[str] = TypeAdapter(Text)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def is_in_range(number: float) -> bool:
    return not number or 1 / limits.MAGNITUDE <= abs(number) <= limits.MAGNITUDE


def number_or_text(given: Any) -> float | str | None:
    """In place of a union, which would complain once for each of its members."""
    if given is None or (type(given) is float and is_in_range(given)):
        return given
    return _TEXT.validate_python(given) if isinstance(given, str) else _NUMBER.validate_python(given)


SentValue = Annotated[float | str | None, PlainValidator(number_or_text, json_schema_input_type=float | str | None)]


def number_in(text: str) -> float | Problem:
    """The number that a text stands for, with either decimal sign, or else why it stands for none."""
    plain = text.replace("−", "-")
    if not _PLAIN.fullmatch(plain):
        return Problem((), _("“%(text)s” is not a number."), {"text": shorten(text, 40)})
    if _COMMA_OR_THOUSANDS.fullmatch(plain):
        readings = {"whole": text.replace(",", ""), "decimal": text.replace(",", ".")}
        message = _("“%(text)s” can be read in two ways. Write %(whole)s or %(decimal)s.")
        return Problem((), message, {"text": text} | readings)
    number = float(plain.replace(",", "."))
    if not is_in_range(number):
        return Problem((), _("The number %(number)s is too large or too small."), {"number": shorten(text, 40)})
    return number


@lru_cache(maxsize=1024)  # a list repeats its units
def factor_to(own: str | None, sent: str | None) -> float | None:
    """From the unit that was sent, if one was, to the budget's own. Nothing converts to a unit that is not stated."""
    if not sent or sent == (own or "1"):
        return 1.0
    return result_conversion(sent, own) if own else None


def unit_problem(name: str, own: str | None, sent: str | None) -> Problem:
    """Why ``factor_to`` has found none."""
    values = {"name": name, "unit": sent or ""}
    if not own:
        return Problem((), _("“%(name)s” is in %(unit)s, but the budget states no unit for it."), values)
    text = _("“%(name)s” is in %(unit)s, which cannot be converted to the budget's %(other)s.")
    return Problem((), text, values | {"other": own})


def converted(number: float, factor: float) -> float:
    """To 15 digits, so that binary noise cannot move a value across a limit that it is on."""
    return number if factor == 1 else float(f"{number * factor:.15g}")
