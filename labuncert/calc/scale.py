"""The scale on which a top-down budget is summed: the value or its logarithm, absolute or relative."""

import math
from dataclasses import dataclass

from labuncert.calc.type_a import Series, Summary, summarise
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


@dataclass(frozen=True)
class Scale:
    relative: bool
    log10: bool
    unit: str | None

    def transform(self, value: float) -> float:
        if not self.log10:
            return value
        if value <= 0:
            raise refusal((), _("A count of %(count)s has no logarithm. It must be above zero."), count=value)
        return math.log10(value)

    def summary(self, series: Series) -> Summary:
        """Raw data are in the value's unit, so counts are taken to logarithms one by one."""
        if not self.log10:
            return series.summary()
        if series.values is None:
            text = _(
                "List the counts themselves: their logarithms cannot be found from a mean and a standard deviation."
            )
            raise refusal(("mean",), text)
        return summarise([self.transform(value) for value in series.values])

    def divisor(self, level: float) -> float:
        """What makes an amount at this (transformed) level into a figure of the budget."""
        if not self.relative:
            return 1.0
        if not level:
            raise refusal(
                (), _("A relative figure cannot be taken of zero (or of a count of 1, whose logarithm is 0).")
            )
        return abs(level)

    def slope(self, value: float) -> float:
        """The figure of the budget that a unit change in the value makes."""
        divisor = self.divisor(self.transform(value))
        return 1 / (divisor * value * math.log(10)) if self.log10 else 1 / divisor
