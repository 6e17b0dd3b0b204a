"""One new run: its row for the record, and what is said of its results once it is stored."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.utils import timezone
from pydantic import Field

from capability.runs.materials import result_of
from capability.runs.requests import RunLabels
from labuncert.calc.analytes import folded
from labuncert.calc.charts.chart import Rule
from labuncert.calc.charts.runs_document import ControlEntry, ControlRunsDocument, entries_of
from labuncert.calc.charts.runs_result import AnalyteChart, Limits, ResultVerdict
from labuncert.calc.charts.runs_series import ChartKey, lot_and_instrument
from labuncert.calc.schema import Figures, Notices, Result
from labuncert.messages import Json, quoted
from labuncert.messages import gettext_noop as _
from labuncert.records.models import Record


class NewRun(NamedTuple):
    """By the method's names for its analytes."""

    values: dict[str, float | str]
    units: dict[str, str | None]


class JudgedResult(Figures):
    analyte: str = Field(description="As the method names it.")
    value: float | str = Field(description="As it is stored, in `unit`.")
    unit: str | None
    verdict: ResultVerdict
    signals: list[Rule]
    centre: float | None
    sd: float | None
    limits: Limits | None


class RunAnswer(Result):
    record: int
    revision: int
    material: str
    position: int = Field(description="Of this run in its record, from 0.")
    needs_action: bool = Field(description="One of these results gives a signal, or is censored and may give one.")
    results: list[JudgedResult] = Field(description="In the order given, without those that are `skipped`.")
    skipped: list[str] = Field(description="With `skip_unknown`, the names whose results are not stored.")


def run_of(labels: RunLabels, values: Mapping[str, float | str], record: Record | None) -> Json:
    """A row of ``runs``. A lot or an instrument is spelt as the record first had it."""
    charts = result_of(record).charts if record else []
    row = {
        "date": labels.date or timezone.localdate().isoformat(),
        "time": labels.time,
        "sample_id": labels.sample_id,
        "analyst": labels.analyst,
        "run": labels.run,
        "lot": _as_known(labels.lot, {chart.lot for chart in charts}),
        "instrument": _as_known(labels.instrument, {chart.instrument for chart in charts}),
    }
    return {key: text for key, text in row.items() if text} | {"analytes": list(values), "values": [*values.values()]}


def _as_known(name: str | None, known: Iterable[str | None]) -> str | None:
    return min((text for text in known if text and folded(text) == folded(name or "")), default=name)


def answer_on_last_run(record: Record, analytes: Sequence[str], skipped: Sequence[str] = ()) -> RunAnswer:
    """``analytes`` are the method's names for those of the run, in its order."""
    document: ControlRunsDocument = record.latest.document_model
    position = len(document.runs) - 1
    run = document.runs[position]
    by_key = {chart.key: chart for chart in result_of(record).charts}
    names = lot_and_instrument(document, run)
    charts = [by_key[ChartKey(analyte, *names)] for analyte in run.analytes]
    return RunAnswer(
        record=record.pk,
        revision=record.latest.number,
        material=document.material,
        position=position,
        needs_action=any(position in chart.open for chart in charts),
        results=[_judged(*each) for each in zip(analytes, entries_of(position, run), charts, strict=True)],
        skipped=list(skipped),
        warnings=_warnings(document),
    )


def _judged(analyte: str, entry: ControlEntry, chart: AnalyteChart) -> JudgedResult:
    return JudgedResult(
        analyte=analyte,
        value=entry.value,
        verdict=chart.verdict_on(entry),
        signals=chart.rules_broken(entry.position),
        **chart.model_dump(include={"unit", "centre", "sd", "limits"}),
    )


def _warnings(document: ControlRunsDocument) -> Notices:
    notices = Notices()
    *earlier, run = document.runs
    if earlier and lot_and_instrument(document, run) not in {lot_and_instrument(document, row) for row in earlier}:
        text = _(
            "This run starts new charts, as no earlier one has the lot %(lot)s with the instrument %(instrument)s. "
            "If a name is wrong or missing, correct the run."
        )
        notices.add("new_chart", text, lot=quoted([run.lot or "—"]), instrument=quoted([run.instrument or "—"]))
    if (run.run or len(run.values) > 2) and run in earlier:  # one or two results may well repeat within a day
        text = _("Run %(number)s has the same date and results. If it was entered twice, exclude this one.")
        notices.add("repeated_rows", text, number=earlier.index(run) + 1)
    return notices
