"""Tests of whether data may be pooled: across levels, and as independent results (Eurachem 7.7.2, 7.7.3)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from labuncert.calc.distributions import chi_squared_quantile, student_cdf
from labuncert.calc.gross_errors import FALSE_ALARMS, LEAST_DISTANCE, gross_errors, reading_step, warn_of_suspect
from labuncert.calc.schema import Notices
from labuncert.calc.scope import ABSOLUTE, AGREE_WITHIN
from labuncert.calc.type_a import deviations, root_mean_square, summarise
from labuncert.messages import Value
from labuncert.messages import gettext_noop as _

SAME_LEVEL = 3  # times: levels this close are judged together
FEWEST_RUNS = 6
GROSS_DIFFERENCE = 8  # times the usual. Real samples give long tails: one in Nordtest TR 537 is nearly 6 times
_EXPONENTS = np.linspace(-1.5, 1.5, 31)
_SERIAL_LIMIT = 3.1  # standard deviations of von Neumann's ratio: 0.1 % of independent series lie below


class Scatter(NamedTuple):
    """An estimate of a standard deviation at a level. One deviation from a reference has one degree of freedom."""

    level: float
    sd: float
    dof: float = 1


def by_level(levels: Sequence[float]) -> list[list[int]]:
    """The positions of the levels, in groups from the lowest up. No group spans more than a factor of three."""
    groups: list[list[int]] = []
    for index in sorted(range(len(levels)), key=lambda index: abs(levels[index])):
        if groups and abs(levels[index]) <= SAME_LEVEL * abs(levels[groups[-1][0]]):
            groups[-1].append(index)
        else:
            groups.append([index])
    return groups


def growth_with_level(data: Sequence[Scatter], rest: float = 0) -> float | None:
    """How many times the scatter grows from the lowest level to the highest, or None if one figure serves for all.

    A likelihood-ratio test at 1 % of s = c·mᵈ (ISO 21748 equation 12) against a constant s. The pooled figure still
    serves if, together with the ``rest`` of the budget, it is as near to the fitted one as any figure must be.
    """
    kept = np.array([row for row in data if row.level], dtype=float).reshape(-1, 3)
    if len(kept) < 2 or not kept[:, 1].any():
        return None
    logs = np.log(np.abs(kept[:, 0]))
    dof = kept[:, 2]
    logs -= np.average(logs, weights=dof)
    size = np.abs(kept[:, 1]).max()
    squares = dof * (kept[:, 1] / size) ** 2
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.nan_to_num(np.exp(np.outer(-2 * _EXPONENTS, logs)) @ squares, nan=math.inf)
    best = int(np.argmin(sums))
    likelihood_ratio = dof.sum() * math.log(squares.sum() / max(sums[best], 1e-300))
    if likelihood_ratio <= chi_squared_quantile(0.99, 1):
        return None
    at_centre, pooled = (size * math.sqrt(total / dof.sum()) for total in (sums[best], squares.sum()))
    low, high = (at_centre * math.exp(np.clip(_EXPONENTS[best] * end, -100, 100)) for end in (logs.min(), logs.max()))
    ratios = [math.hypot(end, rest) / math.hypot(pooled, rest) for end in (low, high)]
    serves = max(ratios) <= AGREE_WITHIN and min(ratios) >= 1 / ABSOLUTE.down
    return None if serves or not low else high / low


def warn_of_pooled_levels(
    data: Sequence[Scatter], name: Value, relative: bool, notices: Notices, rest: float = 0
) -> bool:
    if (growth := growth_with_level(data, rest)) is None:
        return False
    text = (
        _(
            "%(evidence)s: from the level %(low)s to %(high)s the relative scatter changes about %(times)s-fold, "
            "so one figure does not serve for all. Split the range."
        )
        if relative
        else _(
            "%(evidence)s: from the level %(low)s to %(high)s the scatter changes about %(times)s-fold, "
            "so one figure does not serve for all. Make the budget relative, or split the range."
        )
    )
    low, high = (float(f"{end(row.level for row in data):.3g}") for end in (min, max))
    times = float(f"{max(growth, 1 / growth):.2g}")
    notices.add("levels_pooled", text, evidence=name, low=low, high=high, times=times)
    return True


class Difference(NamedTuple):
    """A result, the level of its pair, and its difference from the other, as an estimate of one result's SD."""

    result: float
    level: float
    size: float


def advise_on_differences(
    rows: Sequence[Difference], name: Value, relative: bool, notices: Notices, rest: float = 0
) -> None:
    scatter = [Scatter(row.level, row.size) for row in rows]
    if warn_of_pooled_levels(scatter, name, relative, notices, rest):
        return  # the differences at one end of the range would look like slips
    for index in _gross([row.size for row in rows]):
        warn_of_suspect(rows[index].result, name, notices)


def _gross(differences: Sequence[float], rarer: int = 1) -> list[int]:
    """Their positions."""
    suspects = set(gross_errors(differences, rarer))
    usual = root_mean_square([size for size in differences if size not in suspects]) if suspects else 0
    return [i for i, size in enumerate(differences) if size in suspects and abs(size) > GROSS_DIFFERENCE * usual]


def warn_of_gross_pairs(pairs: Sequence[tuple[float, float]], name: Value, notices: Notices, rarer: int = 1) -> None:
    """Where nothing says how the scatter goes with the level, a pair must stand out both as amount and as fraction.

    Equal results show only that they were rounded, and would make any other difference look gross.
    """
    pairs = [(a, b) for a, b in pairs if a != b]
    amounts = [a - b for a, b in pairs]
    fractions = [(a - b) / (min(abs(a), abs(b)) or abs(a - b)) for a, b in pairs]
    for index in sorted(set(_gross(amounts, rarer)) & set(_gross(fractions, rarer))):
        text = _(
            "%(evidence)s: the results %(value)s and %(other)s differ far more than the other pairs, "
            "and have been kept. Check them for a typing error."
        )
        notices.add("outlier_kept", text, evidence=name, value=pairs[index][0], other=pairs[index][1])


def two_clusters(values: Sequence[float]) -> tuple[float, float] | None:
    """The means of the two parts of a series, if its widest gap is more than any way of splitting it could explain."""
    ordered = sorted(values)
    n = len(values)
    fewest = max(3, n // 10)
    if n < 2 * fewest:
        return None
    cut = max(range(fewest, n - fewest + 1), key=lambda index: ordered[index] - ordered[index - 1])
    low = summarise(ordered[:cut])
    high = summarise(ordered[cut:])
    within = math.hypot(*deviations(ordered[:cut]), *deviations(ordered[cut:])) / math.sqrt(n - 2)
    if high.mean - low.mean <= LEAST_DISTANCE * within:  # as is usual, so the step of the readings need not be found
        return None
    distance = (high.mean - low.mean) / (max(within, reading_step(values) / 2) or math.inf)
    if distance <= LEAST_DISTANCE:
        return None
    p = 2 * student_cdf(-distance / math.sqrt(1 / low.n + 1 / high.n), n - 2)
    log_splits = math.lgamma(n + 1) - math.lgamma(cut + 1) - math.lgamma(n - cut + 1)
    return (low.mean, high.mean) if not p or math.log(p) + log_splits < math.log(FALSE_ALARMS) else None


def is_few_runs(values: Sequence[float]) -> bool:
    """Whether neighbours are so alike that the series is worth only a few independent results (von Neumann's ratio)."""
    n = len(values)
    steps = [after - before for before, after in pairwise(values)]
    if n < 8 or min(steps) >= 0 or max(steps) <= 0:  # a sorted series has lost its order
        return False
    size = math.hypot(*deviations(values))
    correlation = 1 - (math.hypot(*steps) / size) ** 2 / 2
    if correlation < _SERIAL_LIMIT * math.sqrt((n - 2) / (n * n - 1)):
        return False
    return n * (1 - correlation) / (1 + correlation) < FEWEST_RUNS


def warn_of_clusters(values: Sequence[float], name: Value, notices: Notices) -> None:
    """For a series whose results are counted as independent ones on one material."""
    if means := two_clusters(values):
        text = _(
            "%(evidence)s: the results fall into two groups, about %(low)s and %(high)s. If those are runs or "
            "matrices, name each result's. If they are different levels, keep them apart."
        )
        low, high = (float(f"{mean:.4g}") for mean in means)
        notices.add("clustered_results", text, evidence=name, low=low, high=high)
    elif is_few_runs(values):
        text = _(
            "%(evidence)s: neighbouring results are alike, as replicates within a few runs are, or a drift. "
            "Name the run of each result, or give one result for each run."
        )
        notices.add("clustered_results", text, evidence=name)


def warn_of_few(count: float, fewest: int, name: Value, notices: Notices) -> None:
    """A scatter that is small by chance also hides its few degrees of freedom from ν_eff."""
    if count < fewest:
        text = _(
            "%(evidence)s: there are only %(count)s independent results, too few to show their scatter. "
            "Give %(fewest)s or more."
        )
        notices.add("few_results", text, evidence=name, count=count, fewest=fewest)
