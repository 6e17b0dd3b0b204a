"""A small chart with its words, as a wall shows it."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from capability.runs.drawing import small_chart
from capability.runs.words import state_in_brief
from labuncert.calc.charts.runs_claims import ChartClaim
from labuncert.calc.charts.runs_document import ControlEntry
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.display import Words


class Tile(NamedTuple):
    """``state`` is a word and its tone. ``query`` leads to the chart's own page."""

    title: str
    state: tuple[Words, str]
    exceeds_claim: bool
    picture: SafeString
    note: str
    query: str
    record: int | None

    @property
    def url(self) -> str:
        return f"{reverse('analyte-chart', args=[self.record])}?{self.query}" if self.record else ""


def is_on_the_wall(chart: AnalyteChart) -> bool:
    """An earlier lot's chart stays until its signals are dealt with."""
    return chart.current or bool(chart.open)


def query_of(chart: AnalyteChart) -> str:
    names = {"analyte": chart.analyte, "lot": chart.lot, "instrument": chart.instrument}
    return urlencode({key: name for key, name in names.items() if name})


def chart_url(record: int, chart: AnalyteChart) -> str:
    return f"{reverse('analyte-chart', args=[record])}?{query_of(chart)}"


def tile_of(
    title: str,
    chart: AnalyteChart,
    entries: Sequence[ControlEntry],
    record: int | None = None,
    claim: ChartClaim | None = None,
) -> Tile:
    exceeds_claim = claim is not None and claim.verdict == "exceeded"
    notes = [chart.lot, chart.instrument, f"n = {chart.n}"]
    if chart.limits in ("provisional", "previous_lot"):
        notes.append(gettext("provisional limits"))
    note = " · ".join(filter(None, notes))
    return Tile(title, state_in_brief(chart), exceeds_claim, small_chart(chart, entries), note, query_of(chart), record)
