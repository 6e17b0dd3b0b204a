"""Levels near the border of two ranges, at which the budget's U is probably too small."""

import math
from collections.abc import Sequence
from typing import Any

from pydantic import Field

from labuncert.calc.schema import Figures, Notices
from labuncert.messages import gettext_noop as _


class WeakBorder(Figures):
    """The levels above `low`, up to and including `high`. They lie on one side of the `border`."""

    border: float
    low: float
    high: float
    expanded_low: float = Field(description="The likelier U at `low`, in the value's unit.")
    expanded_high: float = Field(description="The same at `high`. Between the two, U² is linear in the level squared.")

    def holds(self, level: Any) -> Any:
        """Of one level, or of an array of them. A value on a border belongs to the range below."""
        return (self.low < level) & (level <= self.high)

    def likelier_expanded(self, level: float) -> float:
        way = (level - self.low) / (self.high - self.low) * (level + self.low) / (self.high + self.low)
        return math.hypot(math.sqrt(1 - way) * self.expanded_low, math.sqrt(way) * self.expanded_high)


def weak_border_at(borders: Sequence[WeakBorder], level: float) -> WeakBorder | None:
    return next((found for found in borders if found.holds(level)), None)


def warn_of_border(borders: Sequence[WeakBorder], level: float, notices: Notices) -> None:
    """Says nothing unless one of them holds the level."""
    if found := weak_border_at(borders, level):
        text = _(
            "The value %(level)s is near the border of two ranges, at %(border)s, where its U is probably too small. "
            "The data of both ranges together suggest a U of about %(expanded)s."
        )
        notices.add("weak_border", text, **_figures(found, level))


def warn_of_samples_at_border(found: WeakBorder, levels: Sequence[float], rows: str, notices: Notices) -> None:
    """The likelier U is named for the first of them."""
    text = _(
        "Samples near the border of two ranges, at %(border)s (%(count)s), in rows %(rows)s. Their U is probably too "
        "small: at %(level)s, the data of both ranges together suggest a U of about %(expanded)s."
    )
    notices.add("weak_border", text, count=len(levels), rows=rows, **_figures(found, levels[0]))


def _figures(found: WeakBorder, level: float) -> dict[str, float]:
    expanded = found.likelier_expanded(level)
    return {"level": float(f"{level:.6g}"), "border": found.border, "expanded": float(f"{expanded:.2g}")}
