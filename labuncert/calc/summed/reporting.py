"""From a budget's terms to its expanded uncertainty and its statement."""

import math
from collections.abc import Sequence
from typing import Any

from labuncert.calc.coverage import advise_on_dof, advise_on_shape, describe_coverage
from labuncert.calc.rounding import round_pair, round_uncertainty, significant
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices, finite
from labuncert.calc.sources import ratio, share
from labuncert.calc.statements import format_factor, statement, with_unit
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.summed.result import SummedResult, Term
from labuncert.calc.summed.terms import combine
from labuncert.messages import gettext_noop as _

LARGE_FRACTION = 0.8


def sum_up(
    document: SummedDocument, scale: Scale, value: float | None, terms: Sequence[Term], notices: Notices
) -> dict[str, Any]:
    """The fields of a ``SummedResult``. Its contributions are the terms, each with its share."""
    combined, dof = combine(terms)
    terms = [term.model_copy(update={"share": share(term.contribution, combined)}) for term in terms]
    k = document.coverage.factor(dof)
    name = document.name or "y"
    advise_on_dof(document.coverage, dof, name, notices)
    rectangular = [(term.share or 0, term.name) for term in terms if term.distribution == "rectangular"]
    advise_on_shape(document.coverage, name, *max(rectangular, default=(0, "")), notices)
    if scale.relative:
        _advise_on_fractions(terms, notices)
    return _statement(document, scale, value, combined, k) | {
        "dof": finite(dof),
        "k": k,
        "coverage": describe_coverage(document.coverage, dof),
        "contributions": list(terms),
    }


def at_another_value(result: SummedResult, document: SummedDocument, scale: Scale, value: float | None) -> SummedResult:
    """Where the terms are the same at that value."""
    figures = _statement(document, scale, value, combine(result.contributions)[0], result.k)
    numbers = (figures["expanded"], figures["relative_expanded"], *(figures["interval"] or ()))
    if not all(math.isfinite(number or 0) for number in numbers):
        raise OverflowError
    return result.model_copy(update=figures)


def _advise_on_fractions(terms: Sequence[Term], notices: Notices) -> None:
    """A term of 80 % is likelier to be a typed 0.8 for 0.8 %. Effects have a check of their own."""
    largest = max((term.amount for term in terms if term.kind != "effect"), default=0)
    if largest >= LARGE_FRACTION and not any(notice.code == "large_fraction" for notice in notices):
        text = _("The relative SD is %(percent)s %%. Check that a percentage was not given where a fraction is meant.")
        notices.add("large_fraction", text, percent=100 * largest)


def uncertainty_statement(document: SummedDocument, scale: Scale, combined: float, k: float) -> str:
    """U alone, for a budget that is not of one value."""
    amount = f"{round_uncertainty(k * combined * (100 if scale.relative else 1), document.rounding):f}"
    symbol, unit = ("U_rel", "%") if scale.relative else ("U", None if scale.log10 else scale.unit)
    return f"{symbol}{'(log₁₀)' if scale.log10 else ''} = {with_unit(amount, unit)}, k = {format_factor(k)}"


def _statement(
    document: SummedDocument, scale: Scale, value: float | None, combined: float, k: float
) -> dict[str, Any]:
    """The uncertainty in the value's unit, and its statement (ISO 21748 clause 12)."""
    figures: dict[str, Any] = {
        "value": value,
        "unit": scale.unit,
        "log10_value": None,
        "rounded": None,
        "interval": None,
    }
    if value is None:
        u, relative_u = (None, combined) if scale.relative else (combined, None)
        text = uncertainty_statement(document, scale, combined, k)
    else:
        level = scale.transform(value)
        u = combined * scale.divisor(level)
        relative_u = combined if scale.relative else ratio(u, level)
        figures["rounded"] = rounded = round_pair(level, k * u, document.rounding)
        figures["interval"] = ends = [level - k * u, level + k * u]
        text = statement(document.name or "", rounded, scale.unit, k)
        if scale.log10:
            figures |= {"log10_value": level, "interval": [10**end for end in ends]}
            low, count, high = (_count(number) for number in (10 ** ends[0], value, 10 ** ends[1]))
            counts = f"{with_unit(count, scale.unit)} [{with_unit(f'{low}; {high}]', scale.unit)}"
            text = f"{document.name + ' = ' if document.name else ''}{counts}, {statement('log₁₀', rounded, None, k)}"
    return figures | {
        "u": u,
        "relative_u": relative_u,
        "expanded": None if u is None else k * u,
        "relative_expanded": None if relative_u is None else k * relative_u,
        "statement": text,
    }


def _count(number: float) -> str:
    text = significant(number, 3)
    return text.rstrip("0").rstrip(".") if "." in text else text
