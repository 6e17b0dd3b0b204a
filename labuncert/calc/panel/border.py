"""Where a row's absolute range ends and its relative one begins (Nordtest TR 537 clause 3; Eurachem E.5)."""

import math
from collections.abc import Sequence

from labuncert.calc.type_a import duplicate_sd

Pairs = Sequence[Sequence[float]]
_MOST_ROUNDS = 20


def split_pairs(pairs: Pairs, border: float) -> tuple[list[Sequence[float]], list[Sequence[float]]]:
    """Those whose mean is up to the border, and those above it."""
    low = [pair for pair in pairs if (pair[0] + pair[1]) / 2 <= border]
    high = [pair for pair in pairs if (pair[0] + pair[1]) / 2 > border]
    return low, high


def find_border(absolute_sd: float, relative_sd: float, pairs: Pairs) -> float:
    """The level at which the two ranges give the same precision, to two digits.

    Each pair counts in its own range, and so moves the border. That is repeated until the border stays. Where it goes
    to and fro, because a pair lies on it, the border is taken at which the two ranges agree best.
    """
    border = _rounded(absolute_sd / relative_sd)
    misfits: dict[float, float] = {}
    while border not in misfits and len(misfits) < _MOST_ROUNDS:
        low, high = split_pairs(pairs, border)
        absolute = [a - b for a, b in low]
        relative = [(a - b) / ((a + b) / 2) for a, b in high]
        agreeing = _with_duplicates(absolute_sd, absolute) / _with_duplicates(relative_sd, relative)
        misfits[border] = abs(math.log(agreeing / border))
        border = _rounded(agreeing)
    return min(misfits, key=misfits.__getitem__)


def _with_duplicates(sd: float, differences: Sequence[float]) -> float:
    return math.hypot(sd, duplicate_sd(differences)) if differences else sd


def _rounded(level: float) -> float:
    return float(f"{level:.2g}")
