"""What each chart of a control material takes its limits from."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from labuncert.calc.charts.chart import ADVISED_BASELINE, Baseline, Point
from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.charts.runs_series import ChartKey

SAME_LEVEL = 0.25  # of the centre: lots that differ by more may differ in their SD as well


class Setting(NamedTuple):
    """``collecting``: the baseline is not complete yet."""

    centre: float | None
    sd: float | None
    baseline: Baseline
    collecting: bool


class Settings:
    """Gives each chart its ``Setting``, and keeps in ``unused`` the stated rows that no chart has taken whole."""

    def __init__(self, document: ControlRunsDocument) -> None:
        self._baseline = document.baseline
        self._stated = {stated.key: stated for stated in document.stated}
        self.unused = dict(self._stated)

    def of(self, key: ChartKey, points: Sequence[Point]) -> Setting:
        """The closest statement of each figure counts. A centre belongs to its lot, while an SD may serve all."""
        own = [(key.analyte, key.lot, key.instrument), (key.analyte, key.lot, "")]
        of_any_lot = [(key.analyte, "", key.instrument), (key.analyte, "", "")]
        rows = [self._stated[name] for name in own if name in self._stated]
        general = [self._stated[name] for name in of_any_lot if name in self._stated]
        only_sds = [row for row in general if row.centre is None and not row.first_date and not row.count]
        for row in (*rows, *only_sds):
            self.unused.pop(row.key, None)
        centre = next((row.centre for row in rows if row.centre is not None), None)
        sd = next((row.sd for row in (*rows, *general) if row.sd), None)
        count = self._baseline.count or ADVISED_BASELINE
        stated = next((row for row in rows if row.first_date or row.count), None)
        baseline = Baseline(first_date=stated.first_date, count=stated.count or count) if stated else self._baseline
        within = _count_within(baseline, points)
        if within < 2:  # as for a lot that began after the baseline's dates
            return Setting(centre, sd, Baseline(count=count), collecting=len(points) < count)
        last = baseline.last_date
        is_past = last is not None and any((point.row.date or "") > last for point in points)
        is_full = baseline.count is not None and within >= baseline.count
        return Setting(centre, sd, baseline, collecting=not (is_past or is_full))


def _count_within(baseline: Baseline, points: Sequence[Point]) -> int:
    if not baseline.first_date and not baseline.last_date:
        return len(points)
    first = baseline.first_date or ""
    last = baseline.last_date or "9"
    return sum(first <= point.row.date <= last for point in points if point.row.date)


def sd_of_previous_lot(previous: AnalyteChart | None, points: Sequence[Point]) -> float | None:
    """A new lot's first results are too few for an SD, so that of the lot before serves if their level is alike."""
    if not points or previous is None or previous.centre is None or previous.sd is None:
        return None
    shift = abs(statistics.median(point.value for point in points) - previous.centre)
    return previous.sd if shift <= max(SAME_LEVEL * abs(previous.centre), 3 * previous.sd) else None
