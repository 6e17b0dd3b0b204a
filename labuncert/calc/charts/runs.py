"""``control-runs``: a control chart for each analyte of one control material."""

from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.calc.kinds import calculation
from labuncert.calc.schema import Notices, Result


class ControlRunsResult(Result):
    material: str
    matrix: str | None
    runs: int


@calculation("control-runs")
def evaluate_control_runs(document: ControlRunsDocument) -> ControlRunsResult:
    return ControlRunsResult(
        material=document.material, matrix=document.matrix, runs=len(document.runs), warnings=Notices()
    )
