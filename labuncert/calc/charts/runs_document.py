"""The results on one control material, run by run, for any number of analytes. They feed its charts and the budget."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.analytes import folded
from labuncert.calc.charts.chart import ADVISED_BASELINE, DEFAULT_RULES, Baseline, Rule
from labuncert.calc.charts.individuals import SdFrom
from labuncert.calc.evidence import Reason
from labuncert.calc.schema import (
    BulkNumber,
    Count,
    Day,
    Document,
    Flag,
    Identifier,
    Label,
    Number,
    Positive,
    SampleId,
    Text,
    TimeOfDay,
    UnitText,
)
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

# It is checked without a call into Python, as a record may have a million.
_Name = Annotated[str, Field(strict=True, max_length=limits.LABEL_CHARACTERS)]


class ControlledAnalyte(Document):
    name: Identifier
    unit: UnitText | None = Field(None, description="Of all its results in this record.")


class ResultRemark(Document):
    """On one result of a run."""

    analyte: Identifier
    excluded: Reason | None = Field(None, description="Why it sets no limit, gives no signal and is in no budget.")
    action: Reason | None = Field(None, description="What was done about its signal.")
    corrected: Reason | None = Field(None, description="Why its value was corrected.")
    first_entered: BulkNumber | Identifier | None = Field(None, description="Its value before any correction.")


class StatedLimits(Document):
    """For one analyte's charts, in its unit. What is not stated comes from the baseline."""

    analyte: Identifier
    lot: Label | None = Field(None, description="Without one, only `sd` holds for results that name a lot.")
    instrument: Label | None = Field(None, description="Without one, it holds for each instrument.")
    centre: Number | None = None
    sd: Positive | None = None
    first_date: Day | None = Field(None, description="Of a baseline of its own.")
    count: Annotated[Count, Field(ge=2)] | None = Field(None, description="The results in that baseline.")

    @property
    def key(self) -> tuple[str, str, str]:
        return self.analyte, folded(self.lot or ""), folded(self.instrument or "")


class ControlRun(Document):
    """`values` has a result for each of `analytes`: a number, or a text such as “<0.05”."""

    date: Day | None = None
    analyst: Label | None = None
    run: Label | None = Field(None, description="Rows of one date, analyst, instrument and run are replicates.")
    lot: Label | None = Field(None, description="Of the control material.")
    instrument: Label | None = None
    analytes: list[_Name] = Field(min_length=1, max_length=limits.ANALYTES)
    values: list[BulkNumber | Identifier] = Field(min_length=1, max_length=limits.ANALYTES, fail_fast=True)
    excluded: Reason | None = Field(None, description="Why the whole run is left out.")
    remarks: list[ResultRemark] = Field([], max_length=limits.ANALYTES)
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None

    @model_validator(mode="after")
    def _one_result_for_each(self) -> Self:
        if len(self.values) != len(self.analytes) or len(set(self.analytes)) < len(self.analytes):
            raise refusal(("values",), _("A run has one result for each of its analytes. Replicates are further runs."))
        remarked = [remark.analyte for remark in self.remarks]
        if remarked and (len(set(remarked)) < len(remarked) or not set(self.analytes).issuperset(remarked)):
            raise refusal(("remarks",), _("A run has at most one remark on each of its own analytes."))
        return self


class ControlEntry(NamedTuple):
    """One analyte's result in one run. ``position`` is that of the run, from 0."""

    position: int
    run: ControlRun
    value: float | str
    excluded: str | None
    action: str | None


class ControlRunsDocument(Document):
    """One control material at one level, in runs from the oldest on."""

    material: Identifier = Field(description="What the laboratory calls it, such as “QC low”.")
    matrix: Label | None = Field(None, description="Without one, it serves each of the method's matrices.")
    source: Text | None = None
    analytes: list[ControlledAnalyte] = Field([], max_length=limits.ANALYTES)
    runs: list[ControlRun] = Field([], max_length=limits.ROWS, fail_fast=True)
    rules: list[Rule] = Field(DEFAULT_RULES, min_length=1, max_length=4)
    baseline: Baseline = Field(
        Baseline(count=ADVISED_BASELINE),
        description="Of each chart. One with fewer than two results within the dates takes its own first results.",
    )
    sd_from: SdFrom = "moving_range"
    lots_apart: Flag = Field(True, description="Each lot has its own charts.")
    instruments_apart: Flag = Field(True, description="Each instrument has its own charts.")
    stated: list[StatedLimits] = Field([], max_length=limits.CHARTS, fail_fast=True)

    @model_validator(mode="after")
    def _analytes_are_listed(self) -> Self:
        listed = {analyte.name for analyte in self.analytes}
        if len(listed) < len(self.analytes):
            raise refusal(("analytes",), _("List each analyte once."))
        for index, run in enumerate(self.runs):
            if not listed.issuperset(run.analytes):
                unknown = next(name for name in run.analytes if name not in listed)
                raise refusal(("runs", index, "analytes"), _("“%(name)s” is not among the analytes."), name=unknown)
        return self

    @model_validator(mode="after")
    def _limits_are_stated_once(self) -> Self:
        listed = {analyte.name for analyte in self.analytes}
        seen = set()
        for index, stated in enumerate(self.stated):
            place = ("stated", index, "analyte")
            if stated.analyte not in listed:
                raise refusal(place, _("“%(name)s” is not among the analytes."), name=stated.analyte)
            if stated.key in seen:
                raise refusal(place, _("The limits of “%(name)s” are stated twice."), name=stated.analyte)
            seen.add(stated.key)
        return self

    def by_analyte(self) -> dict[str, list[ControlEntry]]:
        """Each analyte's results, in the order of the runs."""
        series: dict[str, list[ControlEntry]] = {analyte.name: [] for analyte in self.analytes}
        for position, run in enumerate(self.runs):
            for name, entry in zip(run.analytes, entries_of(position, run), strict=True):
                series[name].append(entry)
        return series


def entries_of(position: int, run: ControlRun) -> Iterator[ControlEntry]:
    """In the order of the run's analytes."""
    remarks = {remark.analyte: remark for remark in run.remarks}
    for name, value in zip(run.analytes, run.values, strict=True):
        if remark := remarks.get(name):
            yield ControlEntry(position, run, value, remark.excluded or run.excluded, remark.action)
        else:
            yield ControlEntry(position, run, value, run.excluded, None)
