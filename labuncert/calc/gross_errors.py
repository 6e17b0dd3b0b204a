"""Values so far from the rest that a slip of the hand is likelier than chance (GUM 3.4.7). None is ever left out."""

import math
import statistics
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from labuncert.calc.distributions import student_cdf
from labuncert.calc.schema import Array, Notices
from labuncert.calc.type_a import Series, summarise
from labuncert.messages import Value
from labuncert.messages import gettext_noop as _

FALSE_ALARMS = 0.001  # of normal series
LEAST_DISTANCE = 5  # standard deviations: nearer than this, the tail of a long, skewed series would be flagged
MOST_SUSPECTS = 10
CLOSE = 0.05  # relative: values that agree this well show where the decimal point belongs


def reading_step(values: Iterable[float]) -> float:
    """The coarsest step, such as 0.1, 0.5 or 20, of which every value is a multiple."""
    decimals = [Decimal(f"{value:.12g}") for value in set(values) if value]
    place = min((int(number.as_tuple().exponent) for number in decimals), default=0)
    return math.gcd(*(int(number.scaleb(-place)) for number in decimals)) * 10.0**place


def beyond_chance(distance: float, dof: float, choices: int) -> bool:
    """Whether a distance, in standard deviations, is too great for the worst of so many choices (Bonferroni)."""
    return distance > LEAST_DISTANCE and 2 * student_cdf(-distance, dof) * choices < FALSE_ALARMS


def _point_misplaced(suspect: float, centre: float, sd: float) -> bool:
    """Whether a value would agree with the rest but for its decimal point. Three values can show this."""
    if suspect * centre <= 0 or sd > CLOSE * abs(centre):
        return False
    places = round(math.log10(suspect / centre))
    return places != 0 and abs(suspect / centre / 10.0**places - 1) < 2 * CLOSE


def _all_near(ranked: Sequence[float], most: int) -> bool:
    """A quick answer for the usual series, which spares the search: no value could be found to be a gross error.

    Whichever of the farthest are set aside, the rest hold the core. So their mean lies near the core's, and
    their sum of squares is at least the core's. A misplaced point needs a close series, and a value far from it.
    """
    core = summarise(ranked[most:])
    least_sd = (core.sd or 0) * math.sqrt((core.n - 1) / (len(ranked) - 1))
    farthest = max(abs(value - core.mean) for value in ranked[: most + 1])
    reach = farthest * (1 + most / len(ranked))  # from the mean of any rest
    return reach <= LEAST_DISTANCE * least_sd and (
        least_sd > CLOSE * (abs(core.mean) + reach) or reach < abs(core.mean) / 3
    )


def gross_errors(values: Sequence[float], rarer: int = 1) -> list[float]:
    """The values that the rest cannot explain, the farthest first.

    For one suspect this is Grubbs' test (ISO 5725-2 7.3.4). Several are set aside together, so that they cannot
    mask each other. The rest are taken to scatter by at least half a step of the readings.
    ``rarer`` makes a false alarm so many times less likely, for a table of very many series.
    """
    n = len(values)
    if n < 3:
        return []
    middle = statistics.median(values)
    ranked = sorted(map(float, values), key=lambda value: -abs(value - middle))
    most = min(2 * n // 5, MOST_SUSPECTS)
    if _all_near(ranked, most):
        return []
    step = reading_step(ranked)
    for count in range(most, 0, -1):
        suspects = ranked[:count]
        rest = summarise(ranked[count:])
        sd = max(rest.sd or 0, step / 2, 1e-12 * abs(rest.mean)) * math.sqrt(1 + 1 / rest.n)
        if sd and all(
            beyond_chance(abs(suspect - rest.mean) / sd, rest.n - 1, rarer * math.comb(n, count))
            or _point_misplaced(suspect, rest.mean, rest.sd or 0)
            for suspect in suspects
        ):
            return suspects
    return []


def _stands_out(residual: float, leverage: float, squares: float, dof: int, values: Sequence[float]) -> bool:
    """Whether a fit's residual is beyond what the fit without that value leaves (its studentised deleted residual)."""
    if dof < 2 or leverage > 1 - 1e-9:
        return False
    rest = math.sqrt(max(squares - residual**2 / (1 - leverage), 0) / (dof - 1))
    sd = max(rest, reading_step(values) / 2) * math.sqrt(1 - leverage)
    return bool(sd) and beyond_chance(abs(residual) / sd, dof - 1, len(values))


def off_the_line(y: Sequence[float], residuals: Array, leverages: Array) -> int | None:
    """The position of a point that the line through the others cannot explain.

    It must also miss that line by a part of its own size, as scatter often grows with the response.
    """
    room = np.maximum(1 - leverages, 1e-9)
    worst = int(np.argmax(np.abs(residuals) / np.sqrt(room)))
    residual = float(residuals[worst])
    squares = float(residuals @ residuals)
    gross = abs(residual) / room[worst] > 2 * CLOSE * abs(y[worst])
    return worst if gross and _stands_out(residual, float(leverages[worst]), squares, len(y) - 2, y) else None


def gross_error_in_groups(groups: Sequence[Series]) -> float | None:
    """A value that the scatter within all the groups cannot explain. Of a pair, the one farther from the rest."""
    listed = [np.array(group.values) for group in groups if group.values and len(group.values) > 1]
    if not listed:
        return None
    values = np.concatenate(listed)
    residuals = np.concatenate([group - group.mean() for group in listed])
    leverages = np.concatenate([np.full(len(group), 1 / len(group)) for group in listed])
    sizes = np.abs(residuals) / np.sqrt(1 - leverages)
    worst = int(np.argmax(np.where(sizes >= (1 - 1e-9) * sizes.max(), np.abs(values - np.median(values)), -1)))
    squares = float(residuals @ residuals)
    dof = len(values) - len(listed)
    found = _stands_out(float(residuals[worst]), float(leverages[worst]), squares, dof, values.tolist())
    return float(values[worst]) if found else None


def warn_of_suspect(value: float, label: Value, notices: Notices) -> None:
    text = _(
        "“%(name)s” holds the value %(value)s, which is far from the others and has been kept. "
        "Check it for a typing error."
    )
    notices.add("outlier_kept", text, name=label, value=float(value))


def warn_of_gross_error(values: Sequence[float], label: Value, notices: Notices, rarer: int = 1) -> None:
    """Warn of each gross error in a series of like values."""
    for suspect in gross_errors(values, rarer):
        warn_of_suspect(suspect, label, notices)
