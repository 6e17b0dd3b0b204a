"""What control runs give. Each run adds a revision with such a result, so a signal is only its run's position."""

from typing import Literal

from pydantic import Field, computed_field

from labuncert.calc.analytes import folded
from labuncert.calc.censoring import read_censored
from labuncert.calc.charts.chart import Rule, State
from labuncert.calc.charts.runs_document import ControlEntry
from labuncert.calc.charts.runs_series import ChartKey
from labuncert.calc.schema import Figures, Result

Limits = Literal["stated", "fixed", "provisional", "previous_lot"]
ResultVerdict = Literal["in_control", "signal", "undecided", "presumed_within", "no_limits", "left_out"]
_BY_URGENCY: list[State] = ["signal_open", "in_doubt", "signals_dealt_with", "in_control", "no_limits"]


class AnalyteChart(Figures):
    """The warning limits are 2 SD from the centre, and the action limits 3. A position is that of a run, from 0."""

    analyte: str
    unit: str | None
    lot: str | None
    instrument: str | None
    current: bool = Field(description="It has the latest result of its analyte on its instrument.")
    state: State
    n: int = Field(description="The results that are numbers, and not excluded.")
    centre: float | None
    sd: float | None
    limits: Limits | None = Field(description="`previous_lot` is provisional too, with the SD of the lot before.")
    baseline: list[int] | None = Field(description="The first and last position of the results that gave the limits.")
    observed_mean: float | None
    observed_sd: float | None
    signals: dict[Rule, list[int]] = Field(description="For each rule that is broken, the positions that break it.")
    undecided: list[int] = Field(description="Positions of censored results that may be beyond an action limit.")
    open: list[int] = Field(description="Of all those positions, the ones that wait for an action.")

    @property
    def key(self) -> ChartKey:
        return ChartKey(self.analyte, folded(self.lot or ""), folded(self.instrument or ""))

    @property
    def name(self) -> str:
        apart = ", ".join(filter(None, [self.lot, self.instrument]))
        return f"{self.analyte} ({apart})" if apart else self.analyte

    @property
    def signalled(self) -> set[int]:
        """The positions that wait for an action, or have had one."""
        return {*self.undecided, *(position for positions in self.signals.values() for position in positions)}

    def rules_broken(self, position: int) -> list[Rule]:
        return [rule for rule, positions in self.signals.items() if position in positions]

    def verdict_on(self, entry: ControlEntry) -> ResultVerdict:
        """Of one of this chart's results."""
        if entry.excluded or (isinstance(entry.value, str) and not read_censored(entry.value)):
            return "left_out"
        if self.sd is None:
            return "no_limits"
        if self.rules_broken(entry.position):
            return "signal"
        if entry.position in self.undecided:
            return "undecided"
        return "presumed_within" if isinstance(entry.value, str) else "in_control"


class ControlRunsResult(Result):
    material: str
    matrix: str | None
    runs: int
    charts: list[AnalyteChart] = Field(description="In the order of the analytes, and then from the oldest on.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def open_signals(self) -> int:
        """The results that wait for an action."""
        return sum(len(chart.open) for chart in self.charts)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def state(self) -> State:
        """The most pressing of its charts' states."""
        states = {chart.state for chart in self.charts}
        return next((state for state in _BY_URGENCY if state in states), "no_results")

    @property
    def name(self) -> str:
        return f"{self.material}, {self.matrix}" if self.matrix else self.material
