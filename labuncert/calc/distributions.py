"""Quantiles of the distributions that the standards tabulate. Infinite degrees of freedom are ``math.inf``."""

import math

from scipy import special


def student_factor(p: float, dof: float) -> float:
    """t_p(ν): ±t encloses the fraction p of Student's distribution (GUM G.3.2)."""
    quantile = (1 + p) / 2
    return float(special.ndtri(quantile) if math.isinf(dof) else special.stdtrit(dof, quantile))


def student_coverage(k: float, dof: float) -> float:
    """The fraction of Student's distribution within ±k."""
    return float(2 * (special.ndtr(k) if math.isinf(dof) else special.stdtr(dof, k)) - 1)


def f_quantile(p: float, numerator_dof: float, denominator_dof: float) -> float:
    if math.isinf(numerator_dof) and math.isinf(denominator_dof):
        return 1.0
    if math.isinf(denominator_dof):
        return float(special.chdtri(numerator_dof, 1 - p) / numerator_dof)
    if math.isinf(numerator_dof):
        return float(denominator_dof / special.chdtri(denominator_dof, p))
    return float(special.fdtri(numerator_dof, denominator_dof, p))
