"""What an analyst states in a budget of many analytes: the evidence, and any departures from the defaults."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.analytes import check_names, folded
from labuncert.calc.coverage import Coverage
from labuncert.calc.evidence import Reason
from labuncert.calc.panel.evidence import PanelAnalyte
from labuncert.calc.rounding import Rounding
from labuncert.calc.schema import Count, Document, Flag, Fraction, Identifier, Label, Number, Positive, Text
from labuncert.calc.scope import StatedScope
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

BiasSource = Literal["proficiency", "reference_material", "recovery", "calibrator"]
MOST_EFFECTS = 20


class RelativeEffect(Document):
    """A source that the evidence does not cover, such as sampling."""

    label: Identifier
    u: Fraction = Field(description="Its standard uncertainty, as a fraction of the result.")


class PublishedPrecision(Document):
    """A standard method's precision, as fractions of the result."""

    reproducibility_sd: Annotated[Positive, Field(le=1)]
    repeatability_sd: Annotated[Positive, Field(le=1)] | None = None
    labs: Annotated[Count, Field(ge=2)] | None = None
    lowest_level: Number | None = Field(None, description="With `highest_level`, the range that the trial covered.")
    highest_level: Number | None = None
    source: Text | None = None


class Choices(Document):
    """What is left out is as for all rows, and else as the defaults have it."""

    ranges: Literal["by_controls", "relative", "absolute"] | None = Field(
        None, description="By default, two or more levels of control give an absolute range and a relative one."
    )
    bias: Literal["first_available"] | BiasSource | None = Field(
        None, description="By default: six or more PT rounds, reference materials, recoveries, the calibrator."
    )
    calibrator_u: Fraction | None = Field(None, description="The calibrator's relative standard uncertainty.")
    corrected: Flag | None = Field(None, description="Results are corrected for the bias that is taken.")
    leave_out_insignificant: Flag | None = None
    use_duplicates: Flag | None = Field(None, description="True by default.")
    effects: list[RelativeEffect] = Field([], max_length=MOST_EFFECTS, description="A row's add to those of all rows.")


class RowChoices(Choices):
    """For one analyte: in one matrix, or else in each."""

    analyte: Identifier
    matrix: Label | None = None
    border: Positive | None = Field(None, description="The top of the absolute range. By default, where the two agree.")
    study: PublishedPrecision | None = Field(None, description="It makes the row a top-down budget (ISO 21748).")
    scope: StatedScope | None = None
    left_out: Reason | None = Field(None, description="Why the row is to have no figure.")


class Source(Document):
    """A record of evidence. In a stored budget it is written as {link: {record, first_date?, last_date?}}."""

    source: Text


class PanelDocument(Document):
    """A stored budget takes `analytes` from its method, and their evidence from its `sources`."""

    analytes: list[PanelAnalyte] = Field(min_length=1, max_length=limits.ANALYTES)
    sources: list[Source] = Field([], max_length=limits.LIST_LENGTH)
    choices: Choices = Choices()
    exceptions: list[RowChoices] = Field([], max_length=5 * limits.ANALYTES)
    pool_matrices: Flag = Field(False, description="One row for each analyte, from the evidence of all matrices.")
    coverage: Coverage = Coverage()
    rounding: Rounding = Rounding()

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        check_names(self.analytes)
        seen = set()
        for index, exception in enumerate(self.exceptions):
            row = exception.analyte, folded(exception.matrix or "")
            if row in seen:
                raise refusal(("exceptions", index, "analyte"), _("This row has its own choices already."))
            seen.add(row)
        return self
