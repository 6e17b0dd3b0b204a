"""Sources of uncertainty, each turned into a standard uncertainty (GUM 4.2 and 4.3)."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from labuncert.calc.distributions import student_factor
from labuncert.calc.line import check_points, fit_line
from labuncert.calc.schema import (
    Count,
    Document,
    Dof,
    Flag,
    Fraction,
    Label,
    NonNegative,
    Notices,
    Number,
    Numbers,
    Positive,
    Probability,
    Text,
    UnitText,
)
from labuncert.calc.type_a import Series
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

Distribution = Literal["normal", "t", "rectangular", "triangular", "arcsine", "trapezoidal", "poisson"]
Evaluation = Literal["A", "B"]
FEW_COUNTS = 10


@dataclass(frozen=True)
class Amount:
    """A source as it was stated: u = amount/divisor."""

    amount: float
    divisor: float
    distribution: Distribution
    dof: float = math.inf


class BaseComponent(Document):
    default_evaluation: ClassVar[Evaluation] = "B"
    # Data, and amounts that follow the value by themselves, cannot also be fractions of it.
    may_be_relative: ClassVar[bool] = True

    type: str
    label: Label | None = None
    source: Text | None = Field(None, description="Where the figures come from.")
    dof: Dof | None = None
    reliability: Annotated[Positive, Field(ge=1e-6, le=2)] | None = Field(
        None, description="The relative uncertainty of u (GUM G.4.2)."
    )
    evaluation: Evaluation | None = None
    relative: Flag = Field(False, description="The amount is a fraction of the absolute value.")
    unit: UnitText | None = Field(None, description="Where it differs from the quantity's own.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.dof is not None and self.reliability is not None:
            raise refusal(("reliability",), _("Give the degrees of freedom or the reliability, not both."))
        if self.relative and not self.may_be_relative:
            raise refusal(("relative",), _("A source of this kind cannot be a fraction of the value."))
        return self

    @property
    def stated_dof(self) -> float | None:
        return 0.5 * (1 / self.reliability) ** 2 if self.reliability else self.dof

    def estimate(self) -> float | None:
        """The value that the source's own data give to the quantity."""
        return None

    def amount(self, value: float) -> Amount:
        """The stated amount, for a quantity of this value in the source's unit."""
        raise NotImplementedError

    def advise(self, name: str, value: float, notices: Notices) -> None:
        """Warn of what makes this source doubtful."""


class Standard(BaseComponent):
    """A standard uncertainty, taken as stated."""

    type: Literal["standard"]
    u: NonNegative

    def amount(self, value: float) -> Amount:
        return Amount(self.u, 1, "normal")


class Expanded(BaseComponent):
    """A certificate's expanded uncertainty, with its k or its level of confidence (GUM 4.3.3, 4.3.4)."""

    type: Literal["expanded"]
    expanded: NonNegative
    k: Positive | None = None
    p: Annotated[Probability, Field(ge=0.01)] | None = None

    @model_validator(mode="after")
    def _one_factor(self) -> Self:
        if (self.k is None) == (self.p is None):
            raise refusal(("k",), _("Give either the coverage factor k or the level of confidence p."))
        return self

    def amount(self, value: float) -> Amount:
        k = self.k or student_factor(self.p or 0, self.dof or math.inf)
        return Amount(self.expanded, k, "t" if self.dof else "normal")


class Limits(BaseComponent):
    """Limits ±a, with a shape between them (GUM 4.3.7, 4.3.9, H.1.3.4)."""

    type: Literal["rectangular", "triangular", "arcsine"]
    half_width: NonNegative

    def amount(self, value: float) -> Amount:
        divisor = math.sqrt({"rectangular": 3, "triangular": 6, "arcsine": 2}[self.type])
        return Amount(self.half_width, divisor, self.type)


class Trapezoidal(BaseComponent):
    """Limits ±a, with a flat top of half-width β·a (GUM 4.3.9)."""

    type: Literal["trapezoidal"]
    half_width: NonNegative
    beta: Fraction

    def amount(self, value: float) -> Amount:
        return Amount(self.half_width, math.sqrt(6 / (1 + self.beta**2)), "trapezoidal")


class Bounds(BaseComponent):
    """Limits that are not symmetric about the value (GUM 4.3.8)."""

    type: Literal["bounds"]
    below: NonNegative
    above: NonNegative

    def amount(self, value: float) -> Amount:
        return Amount(self.below + self.above, math.sqrt(12), "rectangular")


class Resolution(BaseComponent):
    """The last digit of a display (GUM F.2.2.1)."""

    type: Literal["resolution"]
    step: NonNegative

    def amount(self, value: float) -> Amount:
        return Amount(self.step, math.sqrt(12), "rectangular")


class Specification(BaseComponent):
    """A maker's limit such as “0.05 % of reading + 2 digits”. Its parts add up to one limit (GUM 4.3.7, example 2)."""

    may_be_relative = False

    type: Literal["specification"]
    reading_percent: NonNegative | None = None
    reading: Number | None = Field(None, description="Where the reading is not the quantity's own value.")
    range_percent: NonNegative | None = None
    range: Positive | None = None
    digits: NonNegative | None = None
    step: Positive | None = Field(None, description="The size of one digit.")
    constant: NonNegative | None = None
    k: Positive | None = Field(None, description="Where the maker states a coverage factor; otherwise rectangular.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.range_percent is None) != (self.range is None):
            key = "range" if self.range is None else "range_percent"
            raise refusal((key,), _("Give both the percentage of range and the range."))
        if (self.digits is None) != (self.step is None):
            key = "step" if self.step is None else "digits"
            raise refusal((key,), _("Give both the number of digits and the size of one digit."))
        if all(part is None for part in (self.reading_percent, self.range_percent, self.digits, self.constant)):
            raise refusal(("reading_percent",), _("Give at least one part of the specification."))
        return self

    def amount(self, value: float) -> Amount:
        reading = abs(value if self.reading is None else self.reading)
        percent = (self.reading_percent or 0) * reading + (self.range_percent or 0) * (self.range or 0)
        limit = percent / 100 + (self.digits or 0) * (self.step or 0) + (self.constant or 0)
        return Amount(limit, self.k, "normal") if self.k else Amount(limit, math.sqrt(3), "rectangular")

    def advise(self, name: str, value: float, notices: Notices) -> None:
        if self.reading_percent and self.reading is None and not value:
            text = _("“%(name)s” is zero, so the percentage of reading adds nothing. State the reading it applies to.")
            notices.add("zero_value", text, name=name)


class Readings(Series, BaseComponent):
    """Repeated readings (GUM 4.2.3). Marked `relative`, they give only their relative scatter, sd/mean."""

    default_evaluation = "A"

    type: Literal["readings"]
    mean_of: Count | None = Field(None, description="How many readings the value averages; all of them by default.")

    @model_validator(mode="after")
    def _enough(self) -> Self:
        self.require_spread()
        return self

    def estimate(self) -> float | None:
        return None if self.relative else self.summary().mean

    def amount(self, value: float) -> Amount:
        mean, sd, n = self.summary()
        if self.relative and not mean:
            raise refusal(("relative",), _("Readings with a mean of zero have no relative scatter."))
        return Amount((sd or 0) / (abs(mean) if self.relative else 1), math.sqrt(self.mean_of or n), "t", n - 1)

    def advise(self, name: str, value: float, notices: Notices) -> None:
        if not self.summary().sd:
            text = _(
                "The readings of “%(name)s” are all the same. Make sure that the display's last digit is a source."
            )
            notices.add("no_spread", text, name=name)


class Pooled(BaseComponent):
    """A standard deviation known from earlier work (GUM 4.2.4)."""

    default_evaluation = "A"

    type: Literal["pooled"]
    sd: NonNegative
    mean_of: Count = 1

    def amount(self, value: float) -> Amount:
        return Amount(self.sd, math.sqrt(self.mean_of), "t" if self.stated_dof else "normal")


class Counts(BaseComponent):
    """The Poisson scatter of a number of counted events."""

    default_evaluation = "A"
    may_be_relative = False

    type: Literal["counts"]

    def amount(self, value: float) -> Amount:
        if value < 0:
            raise refusal((), _("A number of counts cannot be negative."))
        return Amount(math.sqrt(value), 1, "poisson")

    def advise(self, name: str, value: float, notices: Notices) -> None:
        if value < FEW_COUNTS:
            text = _("“%(name)s” has fewer than 10 counts. √N then understates the scatter, which is not symmetric.")
            notices.add("few_counts", text, name=name)


class Calibration(BaseComponent):
    """A value read back from a calibration line (Eurachem E.4)."""

    default_evaluation = "A"
    may_be_relative = False

    type: Literal["calibration"]
    x: Numbers
    y: Numbers
    responses: Numbers

    @model_validator(mode="after")
    def _fixes_a_line(self) -> Self:
        check_points(self.x, self.y)
        return self

    def estimate(self) -> float:
        return fit_line(self.x, self.y).read_back(self.responses)[0]

    def amount(self, value: float) -> Amount:
        line = fit_line(self.x, self.y)
        return Amount(line.read_back(self.responses)[1], 1, "t", line.dof)


Component = Annotated[
    Standard
    | Expanded
    | Limits
    | Trapezoidal
    | Bounds
    | Resolution
    | Specification
    | Readings
    | Pooled
    | Counts
    | Calibration,
    Field(discriminator="type"),
]
