"""Sorts a control material's results into charts: one for each analyte, lot and instrument."""

from collections.abc import Collection
from typing import NamedTuple

from labuncert.calc import limits
from labuncert.calc.analytes import folded
from labuncert.calc.charts.runs_document import ControlEntry, ControlRun, ControlRunsDocument, entries_of
from labuncert.calc.time_order import by_time_of_day
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


class ChartKey(NamedTuple):
    """``lot`` and ``instrument`` are folded. They are empty where there is none, or they are not charted apart."""

    analyte: str
    lot: str
    instrument: str


def lot_and_instrument(document: ControlRunsDocument, run: ControlRun) -> tuple[str, str]:
    """As a ``ChartKey`` has them."""
    lot = run.lot if document.lots_apart else None
    instrument = run.instrument if document.instruments_apart else None
    return folded(lot or ""), folded(instrument or "")


def in_order_of_date(document: ControlRunsDocument) -> list[int]:
    """The runs' positions. A run that was entered late takes its place, and one with no date follows the one before."""
    dates = []
    date = ""
    for run in document.runs:
        date = run.date or date
        dates.append(date)
    return by_time_of_day(sorted(range(len(dates)), key=dates.__getitem__), document.runs.__getitem__)


def series_of(
    document: ControlRunsDocument, analytes: Collection[str] | None = None, first: int = 0
) -> dict[ChartKey, list[ControlEntry]]:
    """Each chart's results by date, and the charts in the order in which they began.

    Args:
        analytes: Those that are wanted; by default, all.
        first: The position of the first run that is wanted.
    """
    groups: dict[tuple[str, str], dict[str, list[ControlEntry]]] = {}
    series: dict[ChartKey, list[ControlEntry]] = {}
    for position in in_order_of_date(document):
        if position < first:
            continue
        run = document.runs[position]
        names = lot_and_instrument(document, run)
        group = groups.setdefault(names, {})
        for analyte, entry in zip(run.analytes, entries_of(position, run), strict=True):
            if analyte in group:
                group[analyte].append(entry)
            elif analytes is None or analyte in analytes:
                group[analyte] = series[ChartKey(analyte, *names)] = [entry]
        if len(series) > limits.CHARTS:
            text = _("These lots and instruments make more than %(most)s charts. Name only the control material's lot.")
            raise refusal(("runs",), text, most=limits.CHARTS)
    return series
