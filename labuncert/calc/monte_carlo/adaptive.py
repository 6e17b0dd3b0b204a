"""Finds how many trials make the results stable (JCGM 101 7.9.4)."""

import math
from contextlib import closing

import numpy as np

from labuncert.calc.monte_carlo.sampler import Sampler, in_parallel
from labuncert.calc.monte_carlo.summary import in_order, moments, numerical_tolerance, symmetric_interval
from labuncert.calc.progress import Progress

# The standard stops after as few as two batches, whose scatter can be small by luck.
FEWEST_BATCHES = 10
VALIDATION_MARGIN = 5  # a run that validates first order works to δ/5 (8.2)


def stable_trials(
    sampler: Sampler, *, p: float, digits: int, most: int, has_variance: bool, progress: Progress
) -> tuple[int, bool]:
    """The number of trials, and whether it reached the tolerance δ before the limit ``most``."""
    chunks = math.ceil(max(100 / (1 - p), 10_000) / sampler.chunk)
    size = chunks * sampler.chunk
    if most // size < 2:
        return most, False

    def batch(number: int) -> list[list[float]]:
        pieces = [sampler.outputs(number * chunks + chunk, sampler.chunk) for chunk in range(chunks)]
        ordered = [in_order(np.concatenate(output)) for output in zip(*pieces, strict=True)]
        return [[*moments(y), *symmetric_interval(y, p)] if len(y) > 1 else [math.nan] * 4 for y in ordered]

    seen = []
    scatter = math.inf
    with closing(in_parallel(batch, most // size)) as batches:
        for figures in batches:
            seen.append(figures)
            if len(seen) >= min(FEWEST_BATCHES, most // size):
                scatter = _scatter(np.array(seen), digits, has_variance)
                if scatter <= 1 / VALIDATION_MARGIN:
                    break
            progress(max(len(seen) * size / most, (VALIDATION_MARGIN * scatter) ** -2))
    return len(seen) * size, scatter <= 1


def _scatter(batches: np.ndarray, digits: int, has_variance: bool) -> float:
    """The largest 2s/δ. ``batches`` has the mean, u and both interval ends, for each batch and output."""
    largest = 0.0
    for figures in batches.transpose(1, 0, 2):
        with np.errstate(all="ignore"):
            # Without a variance the mean and u never settle, so a quarter of the interval stands in for u.
            u = np.sqrt(np.mean(figures[:, 1] ** 2)) if has_variance else np.mean(figures[:, 3] - figures[:, 2]) / 4
            watched = figures if has_variance else figures[:, 2:]
            twice_s = 2 * float(np.std(watched - watched[0], axis=0, ddof=1).max()) / math.sqrt(len(figures))
        if not math.isfinite(u + twice_s):
            return math.inf
        largest = max(largest, twice_s / numerical_tolerance(u, digits) if u else 0)
    return largest
