"""The warnings of control runs. Each is told once, for all the charts that it concerns."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from labuncert.calc.charts.chart import Point
from labuncert.calc.charts.individuals import ControlChartResult
from labuncert.calc.charts.runs_document import StatedLimits
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.gross_errors import beyond_chance
from labuncert.calc.schema import Notices
from labuncert.calc.type_a import summarise
from labuncert.messages import Json, quoted
from labuncert.messages import gettext_noop as _


class Charted(NamedTuple):
    """A chart with its workings. ``single`` is None where its baseline shows no scatter."""

    chart: AnalyteChart
    single: ControlChartResult | None
    points: Sequence[Point]
    omitted: int

    def warns_of(self, code: str) -> bool:
        return self.single is not None and any(warning.code == code for warning in self.single.warnings)


def warnings_of(charted: Sequence[Charted], unused: Iterable[StatedLimits]) -> Notices:
    notices = Notices()
    _warn_of_results(charted, notices)
    _warn_of_limits([each for each in charted if each.chart.current], notices)
    if names := [stated.analyte for stated in unused]:
        text = _(
            "Stated limits fit no chart (%(count)s): %(names)s. Name the lot and the instrument as the results do."
        )
        notices.add("limits_unused", text, count=len(names), names=quoted(names))
    return notices


def _named(charted: Sequence[Charted]) -> Json:
    return {"count": len(charted), "names": quoted(each.chart.name for each in charted)}


def _warn_of_results(charted: Sequence[Charted], notices: Notices) -> None:
    if found := [each for each in charted if _has_gross_error(each, len(charted))]:
        text = _(
            "Baselines hold a value that is far from the others, and widens the limits (%(count)s): %(names)s. "
            "Check it for a typing error."
        )
        notices.add("outlier_kept", text, **_named(found))
    if found := [each for each in charted if each.warns_of("censored_undecided")]:
        text = _("Charts have censored results that may lie beyond an action limit (%(count)s): %(names)s.")
        notices.add("censored_undecided", text, **_named(found))
    if found := [each for each in charted if each.omitted]:
        text = _(
            "Charts have results that are not numbers (%(count)s): %(names)s. "
            "The limits come from the rest, and so may be too narrow."
        )
        notices.add("omitted_results", text, **_named(found))


def _warn_of_limits(current: Sequence[Charted], notices: Notices) -> None:
    if found := [each for each in current if each.single is None]:
        text = _("Baselines show no scatter, and so give no limits (%(count)s): %(names)s. State their SD.")
        notices.add("no_limits_yet", text, **_named(found))
    if found := [each for each in current if each.warns_of("no_limits_yet")]:
        text = _("Charts have no limits yet (%(count)s): %(names)s. Add results, or state the limits.")
        notices.add("no_limits_yet", text, **_named(found))
    if found := [each for each in current if each.chart.limits in ("provisional", "previous_lot")]:
        text = _(
            "Charts have provisional limits, which move until the baseline is complete (%(count)s): %(names)s. "
            "Add results, or state the limits."
        )
        notices.add("limits_not_fixed", text, **_named(found))
    if found := [each for each in current if each.chart.limits == "fixed" and each.warns_of("short_baseline")]:
        text = _("Charts have limits that rest on fewer than the usual twenty results (%(count)s): %(names)s.")
        notices.add("short_baseline", text, **_named(found))


def _has_gross_error(charted: Charted, charts: int) -> bool:
    """Of many sound baselines one will hold a suspect, so the test allows for their number."""
    single = charted.single
    if single is None or single.baseline is None or not charted.warns_of("outlier_kept"):
        return False
    suspects = [warning.values["value"] for warning in single.warnings if warning.code == "outlier_kept"]
    first, last = single.baseline
    values = [point.value for point in charted.points if first <= point.position <= last]
    rest = summarise([value for value in values if value not in suspects] or values)
    farthest = max(abs(value - rest.mean) for value in values)
    return not rest.sd or beyond_chance(farthest / rest.sd, rest.n - 1, len(values) * charts)
