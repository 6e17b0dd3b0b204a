"""A control material in several lots, or on several instruments (ISO/TS 20914, annex A)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pydantic import Field

from labuncert.calc.coverage import effective_dof
from labuncert.calc.schema import Label
from labuncert.calc.single_lab.series import SeriesInRuns
from labuncert.calc.type_a import deviations, mean, summarise


class Lot(SeriesInRuns):
    """The results on one lot of the control material, on one instrument."""

    label: Label | None = Field(None, description="The lot's name. Instruments are compared on the lots they share.")
    instrument: Label | None = None


class Spread(NamedTuple):
    """A standard deviation in the data's unit."""

    sd: float
    dof: float


class PooledLots(NamedTuple):
    """``level`` is the mean of the lots' means. ``between_instruments`` is None unless there are several."""

    level: float
    within_lots: Spread
    between_instruments: Spread | None


class _Squares(NamedTuple):
    """A lot's part in the analysis of variance. E(between_runs) = (runs − 1)·σ²(within) + weight·σ²(between)."""

    between_runs: float
    within_runs: float
    weight: float


def pool_lots(lots: Sequence[Lot]) -> PooledLots:
    """One lot at least must have two runs."""
    within_lots = spread_within(lots)
    level = mean([lot.summary().mean for lot in lots])
    return PooledLots(level, within_lots, _between_instruments(lots, within_lots.sd))


def _squares(lot: Lot) -> _Squares:
    centre, sd, n = lot.summary()
    if not lot.in_runs:
        return _Squares((n - 1) * (sd or 0) ** 2, 0, n - 1)
    return _Squares(
        between_runs=math.fsum(len(run) * (mean(run) - centre) ** 2 for run in lot.in_runs),
        within_runs=math.fsum(off**2 for run in lot.in_runs for off in deviations(run)),
        weight=n - sum(len(run) ** 2 for run in lot.in_runs) / n,
    )


def spread_within(lots: Sequence[Lot]) -> Spread:
    """Of one result in a new run, by analysis of variance of the runs within lots (ISO 5725-3).

    Without replicates, that is the lots' variances pooled by their degrees of freedom.
    """
    squares = [_squares(lot) for lot in lots]
    dof_between = sum(lot.run_count - 1 for lot in lots)
    dof_within = sum(lot.summary().n - lot.run_count for lot in lots)
    ms_between = math.fsum(found.between_runs for found in squares) / dof_between
    if not dof_within:
        return Spread(math.sqrt(ms_between), dof_between)
    ms_within = math.fsum(found.within_runs for found in squares) / dof_within
    # A lot of single results shows the whole scatter, which another lot's few replicates must not overrule.
    if ms_between <= ms_within and all(lot.run_count < lot.summary().n for lot in lots if lot.run_count > 1):
        return Spread(math.sqrt(ms_within), dof_within)
    replicates = math.fsum(found.weight for found in squares) / dof_between
    parts = [
        (math.sqrt(ms_between / replicates), dof_between),
        (math.sqrt(ms_within * max(1 - 1 / replicates, 0)), dof_within),
    ]
    return Spread(math.hypot(*(sd for sd, _dof in parts)), effective_dof(parts))


def _indicators(names: Sequence[str | None]) -> list[list[bool]]:
    """For each distinct name, which of the entries have it."""
    keys = [(name or "").casefold() for name in names]
    return [[key == distinct for key in keys] for distinct in dict.fromkeys(keys)]


def _instrument_means(lots: Sequence[Lot]) -> list[float]:
    """The mean of each instrument's lots, up to a common constant.

    A lot that only some instruments ran would pass its shift off as theirs. So where shared lots connect all the
    instruments, each lot's shift is fitted too. That changes nothing if they all ran the same lots.
    """
    means = np.array(deviations([lot.summary().mean for lot in lots]))
    instruments = _indicators([lot.instrument for lot in lots])
    if all(lot.label for lot in lots):
        design = np.array([*instruments, *_indicators([lot.label for lot in lots])[1:]], dtype=float).T
        fitted, _residuals, rank, _singular = np.linalg.lstsq(design, means)
        if rank == design.shape[1]:
            return [float(found) for found in fitted[: len(instruments)]]
    return [float(means[own].mean()) for own in instruments]


def _between_instruments(lots: Sequence[Lot], sd_within: float) -> Spread | None:
    """The SD of the instruments' means.

    These are the very instruments that measure the samples, and no draw from many. So the SD is as well known as their
    means are: its degrees of freedom are those of a non-central χ², by Patnaik's approximation.
    """
    instruments = _indicators([lot.instrument for lot in lots])
    if len(instruments) < 2:
        return None
    sd = summarise(_instrument_means(lots)).sd or 0
    runs = np.array([lot.run_count for lot in lots])
    noise = sd_within**2 * mean([float((1 / runs[own]).sum()) / sum(own) ** 2 for own in instruments])
    least = len(instruments) - 1
    if sd**2 <= noise:
        return Spread(sd, least)
    share = noise / sd**2
    return Spread(sd, least / (share * (2 - share)) if share else math.inf)
