"""GUM H.1 in each peer, through its public interface. Lengths are in nanometres.

l = ls + d − ls·(δα·θ + αs·δθ)
"""

import math
from collections.abc import Sequence
from typing import Any

import GTC
import metrolopy
import numpy as np
import suncal
import uncertainties
from scipy import stats

LS = 50_000_623.0
D = 215.0
THETA = -0.1
ALPHA_S = 11.5e-6
P = 0.99
# input: (u, dof, shape) of each source
SOURCES = {
    "ls": [(25.0, 18, "t")],
    "d": [(13 / 5**0.5, 24, "t"), (10 / stats.t.ppf(0.975, 5), 5, "t"), (20 / 3, 8, "normal")],
    "theta": [(0.2, math.inf, "normal"), (0.5 / 2**0.5, math.inf, "arcsine")],
    "alpha_s": [(2e-6 / 3**0.5, math.inf, "uniform")],
    "d_alpha": [(1e-6 / 3**0.5, 50, "uniform")],
    "d_theta": [(0.05 / 3**0.5, 2, "uniform")],
}
# The same budget with one source to an input: three normal and three rectangular.
SIX_SOURCES = {
    name: [(math.hypot(*(u for u, _dof, _shape in sources)), math.inf, shape)]
    for (name, sources), shape in zip(SOURCES.items(), 3 * ["normal"] + 3 * ["uniform"], strict=True)
}
VALUES = {"ls": LS, "d": D, "theta": THETA, "alpha_s": ALPHA_S, "d_alpha": 0.0, "d_theta": 0.0}
MODEL = "l = ls + d - ls*(d_alpha*theta + alpha_s*d_theta)"
Sources = dict[str, list[tuple[float, float, str]]]
Rows = list[tuple[float, float, float, float, float]]  # value, u, dof, k, U


def length(x: dict[str, Any]) -> Any:
    return x["ls"] + x["d"] - x["ls"] * (x["d_alpha"] * x["theta"] + x["alpha_s"] * x["d_theta"])


def _errors(make: Any, budget: Sources = SOURCES) -> dict[str, Any]:
    parts = {name: [make(*source) for source in sources] for name, sources in budget.items()}
    return {name: sum(made[1:], made[0]) for name, made in parts.items()}


def _expanded(figures: Sequence[tuple[float, float, float]]) -> Rows:
    """One vectorised call for k, so that no peer is charged for SciPy's overhead on each sample."""
    value, u, dof = np.array(figures).T
    whole, position = np.unique(np.floor(dof), return_inverse=True)
    k = stats.t.ppf((1 + P) / 2, whole)[position]
    return list(zip(value, u, dof, k, k * u, strict=True))


def _samples(errors: dict[str, Any], columns: dict[str, list[float]]) -> Any:
    fixed = {name: VALUES[name] + error for name, error in errors.items()}
    for row in zip(*columns.values(), strict=True):
        yield length(fixed | {name: value + errors[name] for name, value in zip(columns, row, strict=True)})


def gtc_samples(columns: dict[str, list[float]]) -> Rows:
    errors = _errors(lambda u, dof, shape: GTC.ureal(0, u, dof))
    return _expanded([(y.x, y.u, y.df) for y in _samples(errors, columns)])


def metrolopy_samples(columns: dict[str, list[float]]) -> Rows:
    errors = _errors(lambda u, dof, shape: metrolopy.ummy(0, u, dof=dof))
    return _expanded([(y.x, y.u, y.dof) for y in _samples(errors, columns)])


def uncertainties_samples(columns: dict[str, list[float]]) -> Rows:
    """It has no degrees of freedom, so Welch–Satterthwaite is taken over its error components."""
    figures = []
    for y in _samples(_errors(lambda u, dof, shape: uncertainties.ufloat(0, u, dof)), columns):
        parts = y.error_components()
        variance = sum(part * part for part in parts.values())
        figures.append((y.n, variance**0.5, variance**2 / sum(part**4 / source.tag for source, part in parts.items())))
    return _expanded(figures)


def metrolopy_trials(trials: int, budget: Sources = SOURCES) -> list[float]:
    def make(u: float, dof: float, shape: str) -> Any:
        if shape == "uniform":
            return metrolopy.gummy(metrolopy.UniformDist(center=0, half_width=u * 3**0.5))
        if shape == "arcsine":
            return metrolopy.gummy(metrolopy.ArcSinDist(center=0, half_width=u * 2**0.5))
        return metrolopy.gummy(0, u, dof=dof if shape == "t" else math.inf)

    y = length({name: VALUES[name] + error for name, error in _errors(make, budget).items()})
    y.p = 0.95
    y.cimethod = "symmetric"
    y.sim(trials)
    return [y.usim, *y.cisim]


def _suncal_model(*, shapes: bool) -> Any:
    model = suncal.Model(MODEL)
    for name, sources in SOURCES.items():
        variable = model.var(name).measure(VALUES[name])
        for u, dof, shape in sources:
            if shapes and shape == "t":
                variable.typeb(dist="t", scale=u, df=dof)
            elif shapes and shape != "normal":
                variable.typeb(dist=shape, a=u * (3 if shape == "uniform" else 2) ** 0.5)
            else:
                variable.typeb(std=u, df=dof)
    return model


def suncal_first_order() -> list[float]:
    result = _suncal_model(shapes=False).calculate_gum()
    return [float(figures["l"]) for figures in (result.expected, result.uncertainty, result.degf)]


def suncal_trials(trials: int) -> list[float]:
    result = _suncal_model(shapes=True).monte_carlo(samples=trials)
    interval = result.expand("l", conf=0.95, shortest=False)
    return [float(result.uncertainty["l"]), float(interval.low), float(interval.high)]
