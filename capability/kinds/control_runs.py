"""Control runs: the results of all a method's analytes on one control material."""

from django.utils.translation import gettext_lazy as _

from capability.charts.chart_kind import OF_A_METHOD, SHEWHART
from capability.kinds import CHARTS
from capability.runs import presenter
from capability.runs.export import export_runs
from capability.runs.form import FORM
from capability.runs.materials import KIND
from capability.runs.record_views import runs_panel
from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.calc.charts.runs_result import ControlRunsResult
from labuncert.display import Words
from labuncert.records.kinds import RecordKind


def _clauses(document: ControlRunsDocument, result: ControlRunsResult) -> list[tuple[str, Words]]:
    return list((OF_A_METHOD | SHEWHART).items())


def _has_open_signals(result: ControlRunsResult) -> bool:
    return result.open_signals > 0


CHARTS.add(
    RecordKind(
        name=KIND,
        label=_("Control runs"),
        purpose=_("All analytes' results on one control material, with a chart for each."),
        form=FORM,
        template="capability/runs",
        present=presenter.present,
        present_live=presenter.present_live,
        headline=presenter.headline,
        clauses=_clauses,
        failed=_has_open_signals,
        failure_label=_("Open signal"),
        panel=runs_panel,
        growing=("analytes", "runs"),
        order=15,
        as_spreadsheet=export_runs,
    )
)
