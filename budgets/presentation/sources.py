"""A source of uncertainty in words, with the figures as the analyst stated them (GUM 7.1.4, 7.2.7)."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labuncert.display import Words
from labuncert.display.numbers import estimate, figure, listed, percent
from labuncert.display.symbols import with_subscripts

TYPES = {
    "standard": _("Standard uncertainty"),
    "expanded": _("Certificate"),
    "rectangular": _("Tolerance"),
    "triangular": _("Tolerance"),
    "arcsine": _("Tolerance"),
    "trapezoidal": _("Tolerance"),
    "bounds": _("Unequal limits"),
    "resolution": _("Resolution"),
    "specification": _("Specification"),
    "readings": _("Repeat readings"),
    "pooled": _("Known repeatability"),
    "counts": _("Counting"),
    "calibration": _("Calibration line"),
}
DISTRIBUTIONS = {
    "normal": _("normal"),
    "t": _("Student's t"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("U-shaped"),
    "trapezoidal": _("trapezoidal"),
    "poisson": _("Poisson"),
}
_AMOUNTS: dict[str, Words] = {
    "u": "u = %(amount)s",
    "expanded": "U = %(amount)s",
    "half_width": "±%(amount)s",
    "below": "−%(amount)s",
    "above": "+%(amount)s",
    "step": _("step %(amount)s"),
    "mean": _("mean %(amount)s"),
    "sd": "s = %(amount)s",
    "constant": _("fixed part %(amount)s"),
    "range": _("range %(amount)s"),
    "reading": _("reading %(amount)s"),
}
_NUMBERS: dict[str, Words] = {
    "k": "k = %(number)s",
    "beta": "β = %(number)s",
    "n": "n = %(number)s",
    "mean_of": _("the value is a mean of %(number)s"),
    "reading_percent": _("%(number)s %% of reading"),
    "range_percent": _("%(number)s %% of range"),
    "digits": _("digits: %(number)s"),
}
_FRACTIONS: dict[str, Words] = {"p": "p = %(number)s", "reliability": _("u reliable to %(number)s")}
_LISTS: dict[str, Words] = {
    "values": "%(numbers)s",
    "x": "x: %(numbers)s",
    "y": "y: %(numbers)s",
    "responses": _("sample: %(numbers)s"),
}


def source_name(row: Mapping[str, Any]) -> Words:
    return row["label"] or TYPES[row["type"]]


def as_stated(stated: Mapping[str, Any], unit: str, *, fractions: bool = False) -> str:
    """``fractions`` says that plain amounts are relative, as they are among the effects of a relative budget."""
    is_data = stated.get("type") in (None, "readings", "specification", "calibration")
    relative = not is_data and (stated.get("relative") or fractions)
    unit = stated.get("unit") or unit
    parts = []
    for key, value in stated.items():
        if value is None:
            continue
        if key in _AMOUNTS:
            amount = percent(value, 6) if relative and not stated.get("unit") else f"{estimate(value)} {unit}".strip()
            parts.append((0, str(_AMOUNTS[key]) % {"amount": amount}))
        elif key in _NUMBERS:
            parts.append((1, str(_NUMBERS[key]) % {"number": estimate(value)}))
        elif key in _FRACTIONS:
            parts.append((2, str(_FRACTIONS[key]) % {"number": percent(value, 6)}))
        elif key in _LISTS:
            parts.append((-1, str(_LISTS[key]) % {"numbers": listed(value, unit if key in ("values", "x") else "")}))
    if stated.get("relative"):
        parts.append((3, gettext("relative to the value")))
    return ", ".join(text for _order, text in sorted(parts, key=lambda part: part[0]))


def described(name: Words, details: Sequence[Words | None]) -> SafeString:
    """A name, with what else there is to say in small print under it."""
    return format_html("{}{}", name, format_html_join("", "<small>{}</small>", ((text,) for text in details if text)))


def coverage_sentence(figures: Mapping[str, Any]) -> SafeString:
    """k, and the level of confidence with its basis (GUM 7.2.3, 7.2.4)."""
    coverage = figures["coverage"]
    basis, p = coverage["basis"], coverage["p"]
    if basis == "stated" and coverage["dof"]:
        text = gettext(
            "U is the combined standard uncertainty u_c multiplied by the coverage factor k = %(k)s. For Student's "
            "distribution with %(dof)s effective degrees of freedom, this gives a level of confidence of about %(p)s."
        )
    elif basis == "stated":
        text = gettext(
            "U is the combined standard uncertainty u_c multiplied by the coverage factor k = %(k)s. For a normal "
            "distribution, this gives a level of confidence of about %(p)s."
        )
    elif coverage["dof"]:
        text = gettext(
            "U is the combined standard uncertainty u_c multiplied by the coverage factor k = %(k)s, taken from "
            "Student's distribution with %(dof)s effective degrees of freedom for a level of confidence of %(p)s."
        )
    elif basis == "rectangular":
        text = gettext(
            "U is the combined standard uncertainty u_c multiplied by the coverage factor k = %(k)s, taken from a "
            "rectangular distribution for a level of confidence of %(p)s."
        )
    else:
        text = gettext(
            "U is the combined standard uncertainty u_c multiplied by the coverage factor k = %(k)s, taken from a "
            "normal distribution for a level of confidence of %(p)s."
        )
    level = percent(p, 6) if basis != "stated" else percent(min(p, 0.9999), 2 if p < 0.99 else 4)
    return with_subscripts(text % {"k": figure(figures["k"]), "dof": estimate(coverage["dof"]), "p": level})
