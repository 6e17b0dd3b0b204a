"""Quantiles of the distributions that the standards tabulate. Infinite degrees of freedom are ``math.inf``."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from labuncert.calc.schema import Array


@lru_cache(maxsize=4096)  # routine results ask for the same few whole dof
def student_factor(p: float, dof: float) -> float:
    """t_p(ν): ±t encloses the fraction p of Student's distribution (GUM G.3.2)."""
    quantile = (1 + p) / 2
    return float(special.ndtri(quantile) if math.isinf(dof) else special.stdtrit(dof, quantile))


def student_coverage(k: float, dof: float) -> float:
    """The fraction of Student's distribution within ±k."""
    return 2 * student_cdf(k, dof) - 1


def f_quantile(p: float, numerator_dof: float, denominator_dof: float) -> float:
    if math.isinf(numerator_dof) and math.isinf(denominator_dof):
        return 1.0
    if math.isinf(denominator_dof):
        return chi_squared_quantile(p, numerator_dof) / numerator_dof
    if math.isinf(numerator_dof):
        return float(denominator_dof / special.chdtri(denominator_dof, p))
    return float(special.fdtri(numerator_dof, denominator_dof, p))


def chi_squared_quantile(p: float, dof: float) -> float:
    return float(special.chdtri(dof, 1 - p))


def chi_squared_tail(chi_squared: float, dof: float) -> float:
    return float(special.chdtrc(dof, chi_squared))


def student_cdf(t: float, dof: float) -> float:
    return float(special.ndtr(t) if math.isinf(dof) else special.stdtr(dof, t))


def student_density(t: Array, dof: float) -> Array:
    if dof > 1e6:
        return np.exp(-t * t / 2) / math.sqrt(2 * math.pi)
    return np.exp(-special.betaln(0.5, dof / 2) - (dof + 1) / 2 * np.log1p(t * t / dof)) / math.sqrt(dof)  # type: ignore[no-any-return]
