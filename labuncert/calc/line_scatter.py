"""Whether the scatter about an unweighted line grows along it, as the fit assumes it does not (Eurachem E.4)."""

import math
from collections.abc import Sequence

import numpy as np

from labuncert.calc.distributions import chi_squared_quantile
from labuncert.calc.schema import Array

FALSE_ALARMS = 0.05  # at 1 %, fifteen points would show a scatter that grows fivefold only half the time
FEWEST_POINTS = 6
_FLOORS = np.logspace(-3, 1, 25)  # of the growth over the line's span


def _restricted_fit(position: Array, residuals: Array, variances: Array) -> tuple[float, float]:
    """−2 times the restricted log-likelihood of a weighted line, and the factor that scales the variances."""
    weights = 1 / variances
    dx = position - np.average(position, weights=weights)
    dy = residuals - np.average(residuals, weights=weights)
    sxx = float(weights @ dx**2)
    dof = len(dx) - 2
    squares = max(float(weights @ (dy - dx * (weights @ (dx * dy)) / sxx) ** 2), 1e-300)
    return dof * math.log(squares) + np.log(variances).sum() + math.log(weights.sum() * sxx), squares / dof


def scatter_shortfall(x: Sequence[float], residuals: Array, at: float) -> float:
    """How many times the SD of a response ``at`` an x exceeds the pooled one. It is 1 unless the growth is significant.

    A one-sided likelihood-ratio test of s² = a² + (b·(x − lowest))² against a constant s.
    """
    if len(x) < FEWEST_POINTS or not residuals.any():
        return 1.0
    lowest = min(x)
    span = max(x) - min(x)
    position = (np.array(x) - lowest) / span
    residuals = residuals / np.abs(residuals).max()
    constant, pooled = _restricted_fit(position, residuals, np.ones(len(x)))
    (growing, factor), floor = min((_restricted_fit(position, residuals, f**2 + position**2), f) for f in _FLOORS)
    if constant - growing <= chi_squared_quantile(1 - 2 * FALSE_ALARMS, 1):
        return 1.0
    return math.hypot(floor, min(max((at - lowest) / span, 0), 1)) * math.sqrt(factor / pooled)
