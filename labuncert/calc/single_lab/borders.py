"""Where two ranges fall short of the scatter between their data.

Scatter commonly follows s² = a² + (b·level)² (Eurachem E.5). An absolute figure from below the border and a relative
one from above it both understate that there, by up to √2. So u² is interpolated in level² between the two ranges' data.
Duplicates beside a control are left as they are: they lie across their range, and not at the control's level.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from labuncert.calc.schema import Notices
from labuncert.calc.scope import TOLERATED_SHORTFALL
from labuncert.calc.single_lab.components import components_at
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.ranges import Range, ranges_of
from labuncert.calc.summed.borders import WeakBorder
from labuncert.calc.summed.terms import combine
from labuncert.calc.type_a import root_mean_square
from labuncert.messages import Refusal


class _Point(NamedTuple):
    """A range's own figures at a level, in the value's unit. ``of_duplicates`` is the part of ``u`` that stays."""

    level: float
    u: float
    k: float
    of_duplicates: float


def weak_borders(document: SingleLabDocument) -> list[WeakBorder]:
    """From the lowest up."""
    return [found for lower, upper in pairwise(ranges_of(document)) for found in _between(document, lower, upper)]


def _level_of_data(found: Range) -> float | None:
    """That of the control sample, or else the one at which the duplicates' pooled variance holds."""
    precision = found.stated.precision
    if precision.control and (level := precision.control.stated_level) is not None:
        return max(level, 0)
    if precision.duplicates:
        levels = [(a + b) / 2 for a, b in precision.duplicates.pairs]
        if found.stated.relative:  # there, the part a²/level² is what is averaged
            return 1 / root_mean_square([1 / level for level in levels])
        return root_mean_square(levels)
    return None


def _point(document: SingleLabDocument, found: Range, level: float) -> _Point:
    components, terms = components_at(document, found, level, Notices())
    u, dof = combine(terms)
    size = found.scale(document).divisor(level)
    has_controls = all(each.stated.precision.control for each in ranges_of(document))
    of_duplicates = (components.duplicate_sd or 0) if has_controls else 0
    return _Point(level, size * u, document.coverage.factor(dof), size * of_duplicates)


def _between(document: SingleLabDocument, lower: Range, upper: Range) -> Iterator[WeakBorder]:
    low = _level_of_data(lower)
    high = _level_of_data(upper)
    border = lower.up_to or 0
    if low is None or high is None or low >= high or border <= 0:
        return
    try:
        anchors = _point(document, lower, low), _point(document, upper, high)
        at_border = _point(document, lower, border), _point(document, upper, border)
    except Refusal:  # an effect cannot be evaluated at one of these levels, so there is nothing to compare
        return
    # A range whose data lie beyond the border has no stretch between them and it.
    if low < border <= high and (start := _onset(anchors, anchors[0], at_border[0])) is not None:
        yield _weak(anchors, at_border[0], _point(document, lower, max(start, lower.above or 0)))
    if low <= border < high and (end := _onset(anchors, anchors[1], at_border[1])) is not None:
        yield _weak(anchors, at_border[1], _point(document, upper, min(end, upper.up_to or math.inf)))


def _likelier(anchors: tuple[_Point, _Point], point: _Point) -> float:
    low, high = anchors
    way = (point.level**2 - low.level**2) / (high.level**2 - low.level**2)
    below, above = (anchor.u**2 - anchor.of_duplicates**2 for anchor in anchors)
    return math.sqrt(max((1 - way) * below + way * above, 0) + point.of_duplicates**2)


def _onset(anchors: tuple[_Point, _Point], own: _Point, at_border: _Point) -> float | None:
    """The level between a range's data and the border at which its shortfall passes the tolerated one, if it does.

    A range's own u² is linear in level² too, and so is the excess over it.
    """
    at_data, excess = (
        _likelier(anchors, point) ** 2 - (TOLERATED_SHORTFALL * point.u) ** 2 for point in (own, at_border)
    )
    if excess <= 0:
        return None
    way = at_data / (at_data - excess)
    return math.sqrt((1 - way) * own.level**2 + way * at_border.level**2)


def _weak(anchors: tuple[_Point, _Point], at_border: _Point, onset: _Point) -> WeakBorder:
    low, high = sorted([at_border, onset])
    return WeakBorder(
        border=at_border.level,
        low=low.level,
        high=high.level,
        expanded_low=at_border.k * _likelier(anchors, low),
        expanded_high=at_border.k * _likelier(anchors, high),
    )
