"""Statistics of repeated observations (GUM 4.2)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import model_validator

from labuncert.calc.schema import Array, Count, Document, NonNegative, Number, Numbers
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


class Summary(NamedTuple):
    mean: float
    sd: float | None
    n: int


class Series(Document):
    """Repeated observations: the `values` themselves, or their `mean`, `sd` and number `n`."""

    values: Numbers | None = None
    mean: Number | None = None
    sd: NonNegative | None = None
    n: Count | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.check_form()
        return self

    def check_form(self) -> None:
        summary = {"mean": self.mean, "sd": self.sd, "n": self.n}
        absent = [key for key, figure in summary.items() if figure is None]
        if self.values is not None and len(absent) < len(summary):
            raise refusal(("values",), _("Give the readings, or their mean, standard deviation and number, not both."))
        if self.values is None and absent and not (absent == ["sd"] and self.n == 1):
            key = "values" if len(absent) == len(summary) else absent[0]
            raise refusal((key,), _("Give the readings, or all of their mean, standard deviation and number."))

    def summary(self) -> Summary:
        return self._summary

    @cached_property
    def _summary(self) -> Summary:
        if self.values is not None:
            return summarise(self.values)
        return Summary(self.mean or 0.0, self.sd, self.n or 1)

    def require_spread(self) -> None:
        if (len(self.values) if self.values else self.n or 0) < 2:
            raise refusal(("values" if self.values else "n",), _("A standard deviation needs at least two readings."))


def mean(values: Sequence[float]) -> float:
    """Identical readings have exactly their own value as the mean."""
    rough = math.fsum(values) / len(values)
    return rough + math.fsum([value - rough for value in values]) / len(values)


def deviations(values: Sequence[float]) -> list[float]:
    centre = mean(values)
    return [value - centre for value in values]


def summarise(values: Sequence[float]) -> Summary:
    """The mean and the experimental standard deviation (GUM 4.2.1, 4.2.2)."""
    n = len(values)
    centre = mean(values)
    size = math.hypot(*[value - centre for value in values])
    return Summary(centre, size / math.sqrt(n - 1) if n > 1 else None, n)


def root_mean_square(values: Sequence[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values))


def duplicate_sd(differences: Sequence[float]) -> float:
    """The SD of one result from the differences within pairs: √(Σd²/2n)."""
    return root_mean_square(differences) / math.sqrt(2)


def pooled_sd(groups: Sequence[Summary]) -> tuple[float, int]:
    """The pooled standard deviation and its degrees of freedom (GUM H.3.6, note)."""
    dof = sum(group.n - 1 for group in groups)
    return math.hypot(*((group.sd or 0) * math.sqrt((group.n - 1) / dof) for group in groups)), dof


def correlation_matrix(series: Sequence[Sequence[float]]) -> Array:
    """The correlations of observations taken in sets, and so of their means (GUM 5.2.3)."""
    centred = [deviations(values) for values in series]
    directions = np.array(centred) / [[math.hypot(*row) or 1] for row in centred]
    matrix: Array = np.clip(directions @ directions.T, -1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix
