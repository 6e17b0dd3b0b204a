"""The budget that a method's charts are held against. It rests on them, so no link to it is stored."""

from collections.abc import Collection, Sequence

from capability.runs.materials import is_in_use, result_of
from labuncert.calc.charts.runs_claims import ChartClaim, claimed_sd, judge_claim
from labuncert.calc.charts.runs_document import ControlEntry
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.charts.runs_series import ChartKey, series_of
from labuncert.calc.panel.result import PanelResult
from labuncert.records.models import Record, Revision
from labuncert.register.models import Method

_UNREAD = ("stored", "resolved")  # of a budget: they hold all its evidence


def budget_of(method: Method) -> Revision | None:
    """Of its budgets of many analytes, the revision that was approved last, or else the newest draft."""
    records = Record.objects.filter(method=method, kind="panel")
    revisions = Revision.objects.select_related("record").defer(*_UNREAD)
    approved = revisions.filter(pk__in=records.values("approved")).order_by("-reviewed_at").first()
    return approved or revisions.filter(pk__in=records.values("in_force")).order_by("-pk").first()


class Claims:
    """Judges the charts of a method's ``records`` of control runs."""

    def __init__(self, method: Method, records: Sequence[Record]) -> None:
        self.budget = budget_of(method) if records else None
        self._charts = sum(len(result_of(record).charts) for record in records if is_in_use(record))

    def of(self, record: Record, charts: Sequence[tuple[str, AnalyteChart]]) -> list[ChartClaim | None]:
        """For each of these charts of one record, given with the method's name for its analyte."""
        if self.budget is None:
            return [None] * len(charts)
        budget: PanelResult = self.budget.result_model
        later = _later_results(self.budget, record, {chart.analyte for _name, chart in charts})
        claims = []
        for name, chart in charts:
            analyte = name if name in budget.by_analyte else chart.analyte
            sd = claimed_sd(budget, analyte, chart, result_of(record).matrix)
            claims.append(judge_claim(sd, chart, later.get(chart.key, ()), max(self._charts, 1)) if sd else None)
        return claims


def _later_results(budget: Revision, record: Record, analytes: Collection[str]) -> dict[ChartKey, list[ControlEntry]]:
    """Those that were added after the revision that the budget took."""
    taken = budget.sources.filter(record=record).values_list("result__runs", flat=True).first()
    if taken is None or taken >= result_of(record).runs:
        return {}
    return series_of(record.latest.document_model, analytes, first=taken)
