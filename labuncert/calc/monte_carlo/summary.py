"""What is read from the sorted trials (JCGM 101 7.6, 7.7)."""

import math
from decimal import Decimal

import numpy as np

from labuncert.calc.rounding import Rounding, round_uncertainty
from labuncert.calc.schema import Array, Figures

BINS = 60
_BLOCK = 1 << 16


class Histogram(Figures):
    """Equal bins from `low` to `high`. The farthest tails are left outside."""

    low: float
    high: float
    shares: list[float]


def sort_valid(values: Array) -> Array:
    """In place, and without the trials that have no finite result."""
    values.sort()  # NaN goes last
    return values[values.searchsorted(-np.inf, "right") : values.searchsorted(np.inf, "left")]


def moments(ordered: Array) -> tuple[float, float]:
    """About the median and in blocks, so that no digits are lost and no copy is made."""
    centre, count = float(ordered[len(ordered) // 2]), len(ordered)
    size = max(float(ordered[-1]) - centre, centre - float(ordered[0])) or 1.0
    total = squares = 0.0
    for start in range(0, count, _BLOCK):
        block = (ordered[start : start + _BLOCK] - centre) / size
        total, squares = total + float(block.sum()), squares + float(np.square(block, out=block).sum())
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
    low, high = symmetric_interval(ordered, 1 - (1 - p) / 10)
    positions = ordered.searchsorted(np.linspace(low, high, BINS + 1))
    positions[-1] = ordered.searchsorted(high, "right")
    return Histogram(low=low, high=high, shares=(np.diff(positions) / len(ordered)).tolist())


def numerical_tolerance(u: float, digits: int) -> float:
    """Half a unit in the last of so many significant digits of u (7.9.2)."""
    rounded = round_uncertainty(u, Rounding(digits=digits))
    return float(Decimal(1).scaleb(int(rounded.as_tuple().exponent)) / 2) if rounded else 0.0
