"""What is read from the trials (JCGM 101 7.6, 7.7)."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from labuncert.calc.histogram import Histogram
from labuncert.calc.monte_carlo.sampler import in_parallel
from labuncert.calc.rounding import Rounding, round_uncertainty
from labuncert.calc.schema import Array

BINS = 60
_BLOCK = 1 << 16
_SHARED_SORT = 200_000  # trials; fewer are not worth a second thread


def in_order(values: Array) -> Array:
    """Sorted in place (7.5.1), and without the trials that have no finite result.

    A sorted array is the same however it was sorted, so the threads cannot change a figure that is read from it.
    """
    if len(values) < _SHARED_SORT:
        values.sort()
    else:
        middle = len(values) // 2
        values.partition(middle)  # at one position only: NumPy does not vectorise several
        halves = np.split(values, [middle])
        list(in_parallel(lambda half: halves[half].sort(), 2))
    return values[values.searchsorted(-np.inf, "right") : values.searchsorted(np.inf)]  # NaN goes last


def order_tails(values: Array, p: float) -> Array:
    """The name that release 0.1.0 has for ``in_order``, which serves every p."""
    return in_order(values)


def _blocks(values: Array) -> Iterator[Array]:
    """Views that stay within the cache, and need no second array as long as the first."""
    return (values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK))


def share_within(values: Array, low: float, high: float) -> float:
    return sum(int(((low <= block) & (block <= high)).sum()) for block in _blocks(values)) / len(values)


def moments(ordered: Array) -> tuple[float, float]:
    """About the median, so that no digits are lost."""
    centre = float(ordered[len(ordered) // 2])
    count = len(ordered)
    size = max(float(ordered[-1]) - centre, centre - float(ordered[0])) or 1.0
    total = squares = 0.0
    for trials in _blocks(ordered):
        block = trials - centre
        block /= size
        total = total + float(block.sum())
        squares = squares + float(np.square(block, out=block).sum())
    return centre + size * total / count, size * math.sqrt(max(squares - total * total / count, 0) / (count - 1))


def _inside(ordered: Array, p: float) -> int:
    return min(int(p * len(ordered) + 0.5), len(ordered) - 1)


def symmetric_interval(ordered: Array, p: float) -> list[float]:
    inside = _inside(ordered, p)
    first = (len(ordered) - inside + 1) // 2 - 1
    return [float(ordered[first]), float(ordered[first + inside])]


def shortest_interval(ordered: Array, p: float) -> list[float]:
    inside = _inside(ordered, p)
    first = int((ordered[inside:] - ordered[: len(ordered) - inside]).argmin())
    return [float(ordered[first]), float(ordered[first + inside])]


def histogram(ordered: Array, p: float) -> Histogram:
    (low, high) = symmetric_interval(ordered, 1 - (1 - p) / 10)
    (start, end) = symmetric_interval(ordered, p)
    low = max(low, start - (end - start) / 2)
    high = min(high, end + (end - start) / 2)
    if high <= low:
        return Histogram(low=low, high=high, shares=[0.0] * BINS)
    scale = BINS * (1 - 1e-12) / (high - low)

    def bin_of(trial: float) -> float:
        """The first bin runs from 1 to 2."""
        return (float(trial) - low) * scale + 1

    starts = [bisect_left(ordered, float(number), key=bin_of) for number in range(1, BINS + 2)]
    return Histogram(low=low, high=high, shares=(np.diff(starts) / len(ordered)).tolist())


def numerical_tolerance(u: float, digits: int) -> float:
    """Half a unit in the last of so many significant digits of u (7.9.2)."""
    rounded = round_uncertainty(u, Rounding(digits=digits))
    return float(Decimal(1).scaleb(int(rounded.as_tuple().exponent)) / 2) if rounded else 0.0
