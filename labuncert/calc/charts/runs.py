"""``control-runs``: a ``control-chart`` for each analyte, lot and instrument of one control material."""

from collections.abc import Sequence
from functools import lru_cache

from labuncert.calc.charts.censored import FIRST_OMITTED
from labuncert.calc.charts.chart import ControlResult, Point, Rule
from labuncert.calc.charts.individuals import ControlChartDocument, ControlChartResult, chart_of
from labuncert.calc.charts.runs_document import ControlEntry, ControlRunsDocument
from labuncert.calc.charts.runs_limits import Setting, Settings, sd_of_previous_lot
from labuncert.calc.charts.runs_result import AnalyteChart, ControlRunsResult, Limits
from labuncert.calc.charts.runs_series import ChartKey, in_order_of_date, series_of
from labuncert.calc.charts.runs_warnings import Charted, warnings_of
from labuncert.calc.evidence import Omitted
from labuncert.calc.kinds import calculation
from labuncert.calc.schema import Notices
from labuncert.calc.type_a import summarise
from labuncert.messages import Json, Refusal


@calculation("control-runs")
def evaluate_control_runs(document: ControlRunsDocument) -> ControlRunsResult:
    """Shewhart charts of single results (ISO 7870-2). Analytes are never pooled."""
    series = series_of(document)
    current = _current_charts(document, series)
    units = {analyte.name: analyte.unit for analyte in document.analytes}
    settings = Settings(document)
    previous_lots: dict[tuple[str, str], AnalyteChart] = {}
    charted = []
    for key, entries in series.items():
        run = entries[0].run
        names = {
            "analyte": key.analyte,
            "unit": units[key.analyte],
            "lot": run.lot if key.lot else None,
            "instrument": run.instrument if key.instrument else None,
            "current": key in current,
        }
        points = _points(entries)
        previous = previous_lots.get((key.analyte, key.instrument))
        charted.append(_chart(document, names, entries, points, settings.of(key, points), previous))
        if charted[-1].chart.limits not in (None, "provisional"):
            previous_lots[key.analyte, key.instrument] = charted[-1].chart
    places = {name: place for place, name in enumerate(units)}
    charted.sort(key=lambda each: places[each.chart.analyte])
    return ControlRunsResult(
        material=document.material,
        matrix=document.matrix,
        runs=len(document.runs),
        charts=[each.chart for each in charted],
        warnings=warnings_of(charted, settings.unused.values()),
    )


def _current_charts(document: ControlRunsDocument, series: dict[ChartKey, list[ControlEntry]]) -> set[ChartKey]:
    """For each analyte and instrument, that of the lot which was measured last."""
    ranks = {position: rank for rank, position in enumerate(in_order_of_date(document))}
    by_last_result = sorted(series, key=lambda key: ranks[series[key][-1].position])
    return set({(key.analyte, key.instrument): key for key in by_last_result}.values())


@lru_cache(maxsize=4096)  # all the analytes of a run share it
def _row(date: str | None, action: str | None) -> ControlResult:
    return ControlResult.model_construct(date=date, action=action)


def _points(entries: Sequence[ControlEntry]) -> list[Point]:
    """A point's position is its place among the entries."""
    return [
        Point(place, value, _row(run.date, action))
        for place, (_position, run, value, excluded, action) in enumerate(entries)
        if not excluded and not isinstance(value, str)
    ]


def _chart(
    document: ControlRunsDocument,
    names: Json,
    entries: Sequence[ControlEntry],
    points: Sequence[Point],
    setting: Setting,
    previous: AnalyteChart | None,
) -> Charted:
    borrowed = sd_of_previous_lot(previous, points) if setting.collecting and setting.sd is None else None
    texts = [entry for entry in entries if isinstance(entry.value, str) and not entry.excluded]
    single_document = ControlChartDocument.model_construct(
        unit=names["unit"],
        omitted=[Omitted(of="—", text=str(entry.value), date=entry.run.date, action=entry.action) for entry in texts],
        rules=document.rules,
        centre=setting.centre,
        sd=setting.sd or borrowed,
        baseline=setting.baseline,
        sd_from=document.sd_from,
    )
    try:
        single = chart_of(single_document, points, Notices())
    except Refusal:  # a baseline without scatter must not hold up the other analytes
        return Charted(AnalyteChart(**names, **_without_limits(points)), None, points, len(texts))
    limits = None if single.sd is None else _origin_of_limits(setting, is_borrowed=borrowed is not None)
    chart = AnalyteChart(
        **names,
        **{name: getattr(single, name) for name in ("state", "n", "centre", "sd", "observed_mean", "observed_sd")},
        limits=limits,
        baseline=single.baseline and [entries[place].position for place in single.baseline],
        **_signals(single, entries, texts),
    )
    return Charted(chart, single, points, len(texts))


def _origin_of_limits(setting: Setting, *, is_borrowed: bool) -> Limits:
    if setting.centre is not None and setting.sd is not None:
        return "stated"
    if is_borrowed:
        return "previous_lot"
    return "provisional" if setting.collecting else "fixed"


def _without_limits(points: Sequence[Point]) -> Json:
    observed = summarise([point.value for point in points])
    absent = dict.fromkeys(("centre", "sd", "limits", "baseline"))
    figures = {"n": observed.n, "observed_mean": observed.mean, "observed_sd": observed.sd}
    return absent | figures | {"state": "no_limits", "signals": {}, "undecided": [], "open": []}


def _signals(single: ControlChartResult, entries: Sequence[ControlEntry], texts: Sequence[ControlEntry]) -> Json:
    """Those of the single chart, by the positions of their runs."""
    signals: dict[Rule, list[int]] = {}
    waiting = {texts[point.index].position for point in single.censored if point.open}
    for signal in single.signals:
        entry = entries[signal.index] if signal.index < FIRST_OMITTED else texts[signal.index - FIRST_OMITTED]
        signals.setdefault(signal.rule, []).append(entry.position)
        if signal.open:
            waiting.add(entry.position)
    undecided = [texts[point.index].position for point in single.censored if point.verdict == "undecided"]
    return {"signals": signals, "undecided": undecided, "open": sorted(waiting)}
