"""A straight line by least squares (GUM H.3, Eurachem E.4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labuncert.calc.schema import Array
from labuncert.calc.type_a import mean
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


@dataclass(frozen=True)
class Line:
    """y = y_centre + slope·(x − x_centre). About its centre the two parameters are uncorrelated."""

    x_centre: float
    y_centre: float
    slope: float
    total_weight: float
    sxx: float
    residuals: tuple[float, ...]
    residual_sd: float

    @property
    def dof(self) -> int:
        return len(self.residuals) - 2

    def at(self, x: float) -> float:
        return self.y_centre + self.slope * (x - self.x_centre)

    def read_back(self, responses: Sequence[float]) -> tuple[float, float]:
        """The x that gives these responses, and its standard uncertainty (Eurachem E.4.3)."""
        if not self.slope:
            raise refusal(("y",), _("The calibration line has zero slope, so nothing can be read back from it."))
        x = self.x_centre + (mean(responses) - self.y_centre) / self.slope
        leverage = 1 / self.total_weight + (x - self.x_centre) ** 2 / self.sxx
        return x, self.residual_sd / abs(self.slope) * math.sqrt(1 / len(responses) + leverage)

    def read_back_correlations(self, samples: Sequence[Sequence[float]]) -> Array:
        """The correlation matrix of the values read back for several samples."""
        offsets = np.array([self.read_back(responses)[0] - self.x_centre for responses in samples])
        own = np.diag([1 / len(responses) for responses in samples])
        covariance = 1 / self.total_weight + np.outer(offsets, offsets) / self.sxx + own
        sizes = np.sqrt(np.diag(covariance))
        matrix: Array = covariance / np.outer(sizes, sizes)
        return matrix


def check_points(x: Sequence[float], y: Sequence[float]) -> None:
    if len(x) != len(y):
        raise refusal(("y",), _("There are %(x)s values of x but %(y)s of y."), x=len(x), y=len(y))
    if len(x) < 3:
        raise refusal(("x",), _("A calibration line needs at least three points, to show its scatter."))
    if min(x) == max(x):
        raise refusal(("x",), _("All values of x are the same, so they fix no line."))


def fit_line(x: Sequence[float], y: Sequence[float], weights: Sequence[float] | None = None) -> Line:
    w = weights or [1.0] * len(x)
    total = math.fsum(w)

    def dot(a: Sequence[float], b: Sequence[float]) -> float:
        return math.fsum(wi * ai * bi for wi, ai, bi in zip(w, a, b, strict=True))

    def centred(values: Sequence[float]) -> tuple[float, list[float]]:
        centre = values[0] + dot([value - values[0] for value in values], [1.0] * len(values)) / total
        return centre, [value - centre for value in values]

    (x_centre, dx), (y_centre, dy) = centred(x), centred(y)
    sxx = dot(dx, dx)
    slope = dot(dx, dy) / sxx
    residuals = tuple(b - slope * a for a, b in zip(dx, dy, strict=True))
    residual_sd = math.sqrt(dot(residuals, residuals) / (len(x) - 2)) if len(x) > 2 else 0.0
    return Line(x_centre, y_centre, slope, total, sxx, residuals, residual_sd)
