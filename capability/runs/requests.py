"""What a LIMS or a page asks of control runs."""

import datetime
from typing import Annotated, Self

from django.utils import timezone
from pydantic import AfterValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from capability.runs.converting import require_one_reading
from labuncert.calc import limits
from labuncert.calc.censoring import read_censored
from labuncert.calc.evidence import Reason
from labuncert.calc.schema import (
    Day,
    Document,
    Flag,
    Id,
    Identifier,
    Label,
    Number,
    SampleId,
    TimeOfDay,
    UnitText,
    Whole,
)
from labuncert.calc.sent_values import number_in
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten


def _number_or_censored(given: object, check: ValidatorFunctionWrapHandler) -> float | str:
    """One message for a wrong value, in place of one for each member of the union."""
    try:
        value: float | str | None = check(given)
    except ValueError:
        value = None
    if isinstance(value, str) and isinstance(number := number_in(value), float):
        return number
    if value is None or (isinstance(value, str) and not read_censored(value)):
        text = _("%(given)s is neither a number nor a censored result such as “<0.05”.")
        raise refusal((), text, given=shorten(repr(given), 40))
    if isinstance(value, str):
        require_one_reading(value)
    return value


def _not_to_come(date: str) -> str:
    """Such a run would stay the chart's latest. A day's grace is for a sender in another time zone."""
    if date > (timezone.localdate() + datetime.timedelta(days=1)).isoformat():
        raise refusal((), _("The date %(date)s is in the future."), date=date)
    return date


Reported = Annotated[Number | Identifier, WrapValidator(_number_or_censored)]
RunDay = Annotated[Day, AfterValidator(_not_to_come)]
Position = Annotated[Whole, Field(ge=0, lt=limits.ROWS, description="Of a run in its record, from 0.")]


class RunLabels(Document):
    date: RunDay | None = Field(None, description="By default, today.")
    analyst: Label | None = None
    run: Label | None = Field(None, description="Posts of one date, analyst, instrument and run are replicates.")
    lot: Label | None = Field(None, description="Of the control material.")
    instrument: Label | None = None
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None


class PostedResult(Document):
    analyte: Identifier = Field(description="Its name, or one of its spellings.")
    value: Reported
    unit: UnitText | None = Field(None, description="By default, the analyte's.")


class PostedRun(RunLabels):
    """One run's results on one control material."""

    material: Identifier
    matrix: Label | None = Field(None, description="Needed only where two control materials have one name.")
    results: list[PostedResult] = Field(min_length=1, max_length=limits.ANALYTES)
    new_material: Flag = Field(False, description="A name that the method does not know may start a record.")
    skip_unknown: Flag = Field(False, description="Store the rest, though some analytes are not the method's.")


class SignalAction(Document):
    """It deals with the signals that were open in `revision`: all of them, or those that the other fields name."""

    action: Reason
    revision: Id = Field(description="The number of the one that was read. A signal that has come since stays open.")
    analytes: list[Identifier] | None = Field(None, max_length=limits.ANALYTES)
    positions: list[Position] | None = Field(None, max_length=limits.ROWS)
    last_date: Day | None = Field(None, description="Leaves open the signals of later runs, and of undated ones.")


class ResultExclusion(Document):
    position: Position
    analyte: Identifier | None = Field(None, description="Without one, the whole run.")
    reason: Reason
    excluded: Flag = Field(True, description="False counts it again.")


class Correction(Document):
    """Of one result, or of what its run is labelled with. A field that is left out stays, and null empties it."""

    position: Position
    reason: Reason
    analyte: Identifier | None = None
    value: Reported | None = Field(None, description="In the unit of the analyte's chart.")
    date: RunDay | None = None
    lot: Label | None = None
    instrument: Label | None = None
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None

    @model_validator(mode="after")
    def _names_its_analyte(self) -> Self:
        if (self.analyte is None) != (self.value is None):
            raise refusal(("value",), _("Give the analyte and its right value."))
        return self
