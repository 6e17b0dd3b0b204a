"""Precision as a function of the level (ISO 21748 7.5.1, ISO 5725-2 7.5)."""

import math
from collections.abc import Sequence
from typing import Literal

from labuncert.calc.line import fit_line
from labuncert.calc.schema import Document, Figures, Number, Positive
from labuncert.calc.type_a import mean
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

LevelModel = Literal["proportional", "linear", "power"]
COEFFICIENTS = {"proportional": ("b",), "linear": ("a", "b"), "power": ("c", "d")}


class Coefficients(Document):
    """s = b·m (proportional), s = a + b·m (linear) or s = c·m^d (power): equations 10 to 12."""

    a: Number | None = None
    b: Number | None = None
    c: Positive | None = None
    d: Number | None = None

    def check(self, model: str) -> None:
        for key in "abcd":
            if (getattr(self, key) is None) == (key in COEFFICIENTS[model]):
                text = _("This level model takes the coefficients %(keys)s, and no others.")
                raise refusal((key,), text, keys=", ".join(COEFFICIENTS[model]))

    def sd_at(self, level: float) -> float:
        if self.c is not None:
            sd = self.c * level ** (self.d or 0) if level > 0 else 0.0
        else:
            sd = (self.a or 0) + (self.b or 0) * level
        if not sd > 0:
            raise refusal((), _("The level model gives no positive standard deviation at %(level)s."), level=level)
        return sd


def fit_level_model(model: LevelModel, levels: Sequence[float], sds: Sequence[float]) -> Coefficients:
    if model != "linear" and min(levels) <= 0:
        raise refusal((), _("This level model needs every level's mean to be above zero."))
    if model == "proportional":
        return Coefficients.model_construct(b=mean([sd / level for level, sd in zip(levels, sds, strict=True)]))
    if min(levels) == max(levels):
        raise refusal((), _("This level model needs at least two different levels."))
    if model == "power":
        line = fit_line([math.log(level) for level in levels], [math.log(sd) for sd in sds])
        return Coefficients.model_construct(c=math.exp(line.at(0)), d=line.slope)
    first = fit_line(levels, sds, sds)
    fitted = [first.at(level) for level in levels]
    if min(fitted) <= 0:
        raise refusal((), _("A straight line through these standard deviations falls below zero. Try another model."))
    second = fit_line(levels, sds, fitted)
    intercept = second.at(0) if abs(second.at(0)) > 1e-12 * max(sds) else 0.0  # less is the arithmetic's noise
    return Coefficients.model_construct(a=intercept, b=second.slope)


class FittedLevelModel(Figures):
    of: Literal["repeatability", "reproducibility"]
    model: str
    coefficients: dict[str, float]
