"""What a quality engineer states in a capability study. All amounts are in the characteristic's unit."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.capability.plan import Plan
from labuncert.calc.capability.tolerance import Toleranced
from labuncert.calc.schema import Document, Flag, Identifier, Label, NonNegative, Number, Numbers, Positive
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


class Certificate(Document):
    """`u`, or `expanded` with its `k`."""

    u: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Positive | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.u is None) == (self.expanded is None) or (self.expanded is None) != (self.k is None):
            key = "k" if self.u is None and self.expanded is not None else "expanded"
            raise refusal((key,), _("Give the expanded uncertainty with its k, or else the standard uncertainty."))
        return self

    @property
    def standard(self) -> float:
        return self.u or (self.expanded or 0) / (self.k or 1)


class StandardReadings(Document):
    """Entries with the same `reference` are readings of one standard."""

    reference: Number
    values: Numbers


class PartReadings(Document):
    """Entries with the same operator, gauge and part are readings of one cell."""

    operator: Label | None = None
    gauge: Label | None = None
    part: Identifier
    values: list[Number] = Field([], max_length=limits.SERIES_LENGTH, fail_fast=True)


class Temperature(Document):
    """Table 6."""

    difference: Number = Field(description="Between the part and the gauge, in kelvins.")
    mean: Annotated[Number, Field(gt=-273.15)] = Field(description="In °C.")
    alpha: Number
    u_alpha: NonNegative
    length: NonNegative


class Criteria(Document):
    """Clause 9 recommends the defaults. A study may tighten them."""

    system_q_percent: Annotated[Positive, Field(le=15)] = 15
    process_q_percent: Annotated[Positive, Field(le=30)] = 30
    system_index: Annotated[Positive, Field(ge=1.33)] = 1.33
    process_index: Annotated[Positive, Field(ge=1.33)] = 1.33


class CapabilityDocument(Toleranced):
    """A gauge, the people who use it, and the tolerance that they must judge (ISO 22514-7)."""

    resolution: Positive | None = None
    calibration: Certificate | None = None
    mpe: list[Positive] | None = Field(None, min_length=1, max_length=limits.LIST_LENGTH)
    reference_study: list[StandardReadings] = Field([], max_length=limits.ROWS, fail_fast=True)
    linearity_method: Literal["lack_of_fit", "max_deviation"] = "lack_of_fit"
    linearity_limit: NonNegative | None = None
    linearity_certificate: Certificate | None = None
    uncorrected: Flag = Field(False, description="Readings are not corrected by the line, so its bias is a term.")
    plan: Plan | None = None
    process_study: list[PartReadings] = Field([], max_length=limits.ROWS, fail_fast=True)
    object_limit: NonNegative | None = None
    temperature: Temperature | None = None
    u_gv: NonNegative | None = None
    u_stab: NonNegative | None = None
    u_ms_rest: NonNegative | None = None
    u_rest: NonNegative | None = None
    observed_cp: Positive | None = None
    process_variation: Positive | None = Field(None, description="Six SDs of production. By default, T/`observed_cp`.")
    spc: Flag = Field(False, description="The gauge serves statistical process control, so U is for 99.73 % (9.1.1).")
    criteria: Criteria = Criteria()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lower is None and self.upper is None:
            raise refusal(("lower",), _("Give the limits of the tolerance."))
        if self.tolerance is None:
            text = _("Give this limit too. For a one-sided tolerance, give its natural limit or the nominal value.")
            raise refusal(("lower" if self.lower is None else "upper",), text)
        if self.mpe and self.reference_study:
            raise refusal(
                ("mpe",), _("The maximum permissible error stands in for a study on standards. Give one of the two.")
            )
        if self.linearity_limit is not None and self.linearity_certificate:
            raise refusal(("linearity_limit",), _("Give the linearity as a limit or from a certificate, not both."))
        return self
