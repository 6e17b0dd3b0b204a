"""All the charts of a method's control materials, analyte by analyte, each with its claim."""

from collections.abc import Sequence
from typing import NamedTuple

from capability.runs.claims import Claims
from capability.runs.converting import columns_of
from capability.runs.materials import is_in_use, records_of, result_of
from capability.runs.tiles import Tile, is_on_the_wall, tile_of
from labuncert.calc.analytes import Analyte, AnalyteNames, folded
from labuncert.calc.charts.runs_claims import ChartClaim, needs_look
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.charts.runs_series import series_of
from labuncert.records.models import Record
from labuncert.register.models import Method

MOST_ACROSS = 4


class JudgedChart(NamedTuple):
    record: Record
    chart: AnalyteChart
    claim: ChartClaim | None

    @property
    def needs_look(self) -> bool:
        return needs_look(self.chart, self.claim)


def named_charts(
    charts: Sequence[AnalyteChart], record: Record, analytes: Sequence[Analyte]
) -> list[tuple[str, AnalyteChart]]:
    """These charts of a record, each with the name that the method has for its analyte today."""
    stored = dict.fromkeys(chart.analyte for chart in result_of(record).charts)
    names = {column.name: name for name, column in columns_of([{"name": name} for name in stored], analytes).items()}
    return [(names[chart.analyte], chart) for chart in charts]


def _is_of_an_earlier_lot(judged: JudgedChart) -> bool:
    return not judged.chart.current


class Wall:
    """``charts`` are by analyte, in the method's order. ``only`` confines them to one of the method's records."""

    def __init__(self, method: Method, only: Record | None = None) -> None:
        self._analytes = method.analyte_models()
        self.records = [record for record in records_of(method) if is_in_use(record)]
        claims = Claims(method, self.records)
        self.budget = claims.budget
        charts: dict[str, list[JudgedChart]] = {analyte.name: [] for analyte in self._analytes}
        for record in [only] if only else self.records:
            shown = [chart for chart in result_of(record).charts if is_on_the_wall(chart)]
            named = named_charts(shown, record, self._analytes)
            for (name, chart), claim in zip(named, claims.of(record, named), strict=True):
                charts.setdefault(name, []).append(JudgedChart(record, chart, claim))
        self.charts = {name: sorted(judged, key=_is_of_an_earlier_lot) for name, judged in charts.items() if judged}
        self.needing_look = [name for name, judged in self.charts.items() if any(one.needs_look for one in judged)]

    @property
    def across(self) -> int:
        """How many of an analyte's charts stand in a row."""
        counts = [sum(one.chart.current for one in judged) for judged in self.charts.values()]
        return min(max(counts, default=1), MOST_ACROSS)

    def found(self, text: str, *, only_needing_look: bool = False) -> list[str]:
        """The analytes that have this text in their name, or that it is a spelling of."""
        spelt = AnalyteNames(self._analytes).find(text) if text else None
        names = self.needing_look if only_needing_look else self.charts
        return [name for name in names if folded(text) in folded(name) or (spelt and spelt.name == name)]

    def tiles(self, names: Sequence[str]) -> list[tuple[str, list[Tile]]]:
        """For each of these analytes, its control materials side by side."""
        wanted: dict[Record, set[str]] = {}
        for record, chart, _claim in (judged for name in names for judged in self.charts[name]):
            wanted.setdefault(record, set()).add(chart.analyte)
        series = {record: series_of(record.latest.document_model, analytes) for record, analytes in wanted.items()}
        return [
            (
                name,
                [
                    tile_of(result_of(record).name, chart, series[record][chart.key], record.pk, claim)
                    for record, chart, claim in self.charts[name]
                ],
            )
            for name in names
        ]
