"""The results of control runs that wait for an action."""

from labuncert.calc.charts.runs_result import AnalyteChart, ControlRunsResult
from labuncert.messages import Json
from labuncert.records.open_signals import OpenSignal


def open_signals(document: Json, result: ControlRunsResult) -> list[OpenSignal]:
    found = [_signal(document, chart, position) for chart in result.charts for position in chart.open]
    return sorted(found, key=lambda signal: signal.position)


def _signal(document: Json, chart: AnalyteChart, position: int) -> OpenSignal:
    run = document["runs"][position]
    rules = chart.rules_broken(position)
    return OpenSignal(
        position=position,
        verdict="signal" if rules else "undecided",
        rules=rules,
        date=run.get("date"),
        values=[run["values"][run["analytes"].index(chart.analyte)]],
        unit=chart.unit,
        analyte=chart.analyte,
        material=document["material"],
        lot=run.get("lot"),
        instrument=run.get("instrument"),
    )
