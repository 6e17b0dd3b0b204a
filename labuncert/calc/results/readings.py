"""What was sent as a result, read as a level in the analyte's unit, or as a bound on that level."""

import re
from functools import lru_cache
from typing import NamedTuple

from labuncert.calc.censoring import Censoring, read_censored
from labuncert.calc.results.result import EvaluatedResult, repeated_warning
from labuncert.calc.schema import Notice
from labuncert.calc.sent_values import converted, factor_to, number_in, unit_problem
from labuncert.calc.statements import with_unit
from labuncert.messages import gettext_noop as _

_BELOW_LOQ = re.compile(r"[<≤] ?(?:loq|н?пко)", re.IGNORECASE)


class Measurand(NamedTuple):
    name: str
    unit: str | None
    loq: float | None = None


class Reading(NamedTuple):
    """``level`` and ``bound`` are in the analyte's unit, and ``factor`` takes the result's own to that."""

    factor: float
    level: float | None = None
    bound: Censoring | None = None


def read_result(result: EvaluatedResult, measurand: Measurand) -> Reading:
    """A result that has no level is given the warning that says why. A number in a text becomes its value."""
    factor = factor_to(measurand.unit, result.unit)
    if factor is None:
        problem = unit_problem(measurand.name, measurand.unit, result.unit)
        result.warnings = (repeated_warning("unit_not_converted", problem.template, **problem.values),)
        return Reading(1)
    value = result.value
    if value is None or value == "":
        result.warnings = (repeated_warning("sample_failed", _("“%(name)s” has no value."), name=measurand.name),)
        return Reading(factor)
    if isinstance(value, str):
        found = _read_text(value, result.unit)
        if not isinstance(found, float):
            result.warnings = (found[0],)
            return Reading(factor, None, _bound(value, found[1], factor, measurand.loq))
        value = result.value = found
    level = converted(value, factor)
    if measurand.loq and level < measurand.loq:
        result.warnings = (_below_loq(measurand.loq / factor, result.unit),)
        return Reading(factor, None, Censoring("below", measurand.loq))
    return Reading(factor, level)


@lru_cache(maxsize=4096)
def _read_text(text: str, unit: str | None) -> float | tuple[Notice, Censoring | None]:
    number = number_in(text)
    if isinstance(number, float):
        return number
    if censoring := read_censored(text, unit):
        told = _("A result that is given as “less than”, “more than” or “not detected” has no uncertainty.")
        return repeated_warning("censored_result", told), censoring
    return repeated_warning("sample_failed", number.template, **number.values), None


def _bound(text: str, censoring: Censoring | None, factor: float, loq: float | None) -> Censoring | None:
    """“n.d.” has none: it may as well mean “not determined”."""
    if censoring is None:
        return None
    if (bound := censoring.known_bound) is not None:
        return Censoring(censoring.side, converted(bound, factor), censoring.inclusive)
    return Censoring("below", loq) if loq and _BELOW_LOQ.fullmatch(text) else None


@lru_cache(maxsize=4096)
def _below_loq(loq: float, unit: str | None) -> Notice:
    text = _("The result is below the LOQ, %(loq)s%(unit)s, and has no uncertainty.")
    return repeated_warning("below_loq", text, loq=float(f"{loq:.12g}"), unit=with_unit("", unit))
