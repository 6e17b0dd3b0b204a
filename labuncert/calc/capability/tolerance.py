"""The tolerance that a gauge is held against."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, model_validator

from labuncert.calc.schema import Document, Figures, Number, Text, UnitText
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


class Tolerance(Figures):
    width: float
    convention: Literal["two_sided", "natural_limit", "nominal"]


def difference(a: float, b: float) -> float:
    """In decimal, so that 25.03 − 24.97 is 0.06."""
    return float(Decimal(repr(a)) - Decimal(repr(b)))


def settled(figure: float) -> float:
    """A figure on its limit stays on it, whichever way binary rounding fell."""
    return float(f"{figure:.11g}")


class Toleranced(Document):
    unit: UnitText | None = None
    source: Text | None = Field(None, description="The gauge, the parts and the conditions.")
    lower: Number | None = None
    upper: Number | None = None
    natural_limit: Number | None = Field(
        None, description="With one limit: where the characteristic cannot go beyond. T is the distance between them."
    )
    nominal: Number | None = Field(
        None, description="With one limit: where the process is run. T is twice the distance between them."
    )

    @model_validator(mode="after")
    def _one_convention(self) -> Self:
        limits = [limit for limit in (self.lower, self.upper) if limit is not None]
        stand_ins = [key for key in ("natural_limit", "nominal") if getattr(self, key) is not None]
        if stand_ins and (len(limits), len(stand_ins)) != (1, 1):
            raise refusal(
                (stand_ins[-1],), _("A natural limit or a nominal value, not both, goes with exactly one limit.")
            )
        if (found := self.tolerance) and found.width <= 0:
            text = (
                _("This must lie on the good side of the limit.")
                if stand_ins
                else _("The upper limit must be above the lower one.")
            )
            raise refusal((stand_ins[0] if stand_ins else "upper",), text)
        return self

    @property
    def tolerance(self) -> Tolerance | None:
        inner = self.nominal if self.natural_limit is None else self.natural_limit
        low, high = (inner if limit is None else limit for limit in (self.lower, self.upper))
        if low is None or high is None:
            return None
        if self.nominal is not None:
            return Tolerance(width=2 * difference(high, low), convention="nominal")
        return Tolerance(width=difference(high, low), convention="two_sided" if inner is None else "natural_limit")
