"""Control runs: the results of all a method's analytes on one control material."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from capability.kinds import CHARTS
from labuncert.calc.charts.runs import ControlRunsResult
from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.display.sections import Section
from labuncert.editor.fields import Text
from labuncert.records.section_kind import section_kind


def sections(document: ControlRunsDocument, result: ControlRunsResult) -> Iterator[Section]:
    yield Section("", facts=[(_("Runs"), str(result.runs))])


def headline(result: ControlRunsResult) -> str:
    return f"n = {result.runs}"


CHARTS.add(
    section_kind(
        name="control-runs",
        label=_("Control runs"),
        purpose=_("All analytes' results on one control material, with a chart for each."),
        fields=[Text("material", _("Control material"))],
        sections=sections,
        headline=headline,
        clauses={},
        growing=("analytes", "runs"),
        order=15,
    )
)
