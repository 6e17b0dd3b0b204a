"""What all charts share: points over time, a baseline that fixes the limits, and signals."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, computed_field, model_validator

from labuncert.calc.charts.censored import FIRST_OMITTED, ON_THE_LINE, CensoredPoint
from labuncert.calc.evidence import Evidence, EvidenceResult, Reason
from labuncert.calc.schema import Count, Day, Document, Figures, Label, Notices, SampleId, TimeOfDay
from labuncert.calc.time_order import by_time_of_day
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

Rule = Literal["beyond_action_limit", "nine_on_one_side", "two_of_three_beyond_warning", "six_in_a_trend"]
State = Literal["no_limits", "no_results", "signal_open", "in_doubt", "signals_dealt_with", "in_control"]
DEFAULT_RULES: list[Rule] = ["beyond_action_limit", "nine_on_one_side"]
ADVISED_BASELINE = 20
D_2 = 1.128  # the mean range of two normal results, in SDs


class ControlResult(Document):
    date: Day | None = None
    analyst: Label | None = None
    excluded: Reason | None = Field(None, description="Why this result sets no limit and gives no signal.")
    action: Reason | None = Field(None, description="What was done about its signal.")
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None


class Baseline(Document):
    """The results that the limits are fixed from: those within the dates, and of these the first `count`."""

    first_date: Day | None = None
    last_date: Day | None = None
    count: Annotated[Count, Field(ge=2)] | None = None

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if not self.count and not self.last_date:
            raise refusal(("count",), _("A baseline needs an end: a number of results, or a last date."))
        return self


class ChartDocument(Evidence):
    rules: list[Rule] = Field(DEFAULT_RULES, min_length=1, max_length=4)


class Point(NamedTuple):
    position: int
    value: float
    row: ControlResult


class Signal(Figures):
    index: int = Field(description="From 0. For a censored result, 1000000 plus its index in `omitted`.")
    rule: Rule
    open: bool = Field(description="Nobody has recorded what was done.")


class ChartResult(EvidenceResult):
    n: int
    centre: float | None
    sd: float | None = Field(description="Null, as the centre and limits are, until the baseline gives any.")
    warning_limits: list[float] | None
    action_limits: list[float] | None
    baseline: list[int] | None = Field(description="The first and last index of the results that gave the limits.")
    signals: list[Signal] = Field(description="In order of `index`.")
    in_control: bool | None = Field(
        description="There is no signal at all. Null without limits or results, or if a censored result leaves it open."
    )
    open_signals: int
    censored: Sequence[CensoredPoint] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def state(self) -> State:
        """The chart's verdict."""
        undecided = [point.open for point in self.censored if point.verdict == "undecided"]
        results = self.n + sum(point.verdict is not None for point in self.censored)
        return state_of(self.sd, results, len(self.signals) + len(undecided), self.open_signals, any(undecided))


def state_of(sd: float | None, results: int, signals: int, open_signals: int, in_doubt: bool = False) -> State:
    if sd is None:
        return "no_limits"
    if not results:
        return "no_results"
    if open_signals:
        return "signal_open"
    if in_doubt:
        return "in_doubt"
    return "signals_dealt_with" if signals else "in_control"


def points_of(rows: Sequence[ControlResult], values: Sequence[float], notices: Notices) -> list[Point]:
    if any(later < earlier for earlier, later in pairwise(row.date for row in rows if row.date)):
        notices.add(
            "dates_out_of_order", _("The results are not in order of date. They are judged in the order of the rows.")
        )
    points = [
        Point(index, value, row)
        for index, (row, value) in enumerate(zip(rows, values, strict=True))
        if not row.excluded
    ]
    return by_time_of_day(points, lambda point: point.row)


def from_baseline(
    points: Sequence[Point], baseline: Baseline | None, sd_of: Callable[[list[float]], float], notices: Notices
) -> tuple[Sequence[Point], float | None]:
    """The baseline's points and their SD, or none of either while it is being collected and gives no limits yet."""
    chosen = points
    if baseline and (baseline.first_date or baseline.last_date):
        first = baseline.first_date or ""
        last = baseline.last_date or "9"
        chosen = [point for point in points if point.row.date and first <= point.row.date <= last]
    is_short = baseline is not None and len(chosen) < (baseline.count or 0)
    chosen = chosen[: baseline.count] if baseline else chosen
    sd = sd_of([point.value for point in chosen]) if len(chosen) > 1 else None
    if not sd and baseline and (is_short or not baseline.count) and not _is_past(baseline, points):
        text = _(
            "The chart has no limits yet, and judges no result. They come once the baseline has two results that show "
            "scatter, or you can state them."
        )
        notices.add("no_limits_yet", text)
        return [], None
    if sd is None:
        raise refusal(
            ("baseline",) if baseline and len(points) > 1 else ("sd",),
            _("Limits need two or more results to come from. State them, or set a baseline that is still to come."),
        )
    if not sd:
        raise refusal(("sd",), _("The results show no scatter, so they give no limits. State the standard deviation."))
    if baseline is None or is_short:
        text = _(
            "The limits are provisional, and move with each new result. Fix them by a complete baseline, or state them."
        )
        notices.add("limits_not_fixed", text)
    if len(chosen) < ADVISED_BASELINE:
        notices.add(
            "short_baseline", _("The limits rest on %(count)s results. Twenty or more are usual."), count=len(chosen)
        )
    return chosen, sd


def _is_past(baseline: Baseline, points: Sequence[Point]) -> bool:
    last = baseline.last_date
    return last is not None and any((point.row.date or "") > last for point in points)


def without_limits(
    points: Sequence[Point], notices: Notices, censored: Sequence[CensoredPoint] = ()
) -> dict[str, object]:
    """The fields of a ``ChartResult`` that can judge nothing yet."""
    absent = dict.fromkeys(("centre", "sd", "warning_limits", "action_limits", "in_control"))
    return verdict(points, [], [], notices, censored) | absent


def find_signals(
    points: Sequence[Point],
    rules: Sequence[Rule],
    centre: float,
    sd: float,
    warning: float,
    action: float,
    *,
    above_only: bool = False,
) -> list[Signal]:
    """``warning`` and ``action`` are in SDs from the centre. A point on a line is not beyond it, and ends a run."""
    signals = []
    run = 0
    trend = 0
    scores = [(point.value - centre) / sd for point in points]
    for at, (point, z) in enumerate(zip(points, scores, strict=True)):
        side = _sign(z)
        step = _sign(z - scores[at - 1]) if at else 0
        run = run + side if run * side > 0 else side
        trend = trend + step if trend * step > 0 else step
        if abs(z) <= min(warning, action) and abs(run) < 9 and abs(trend) < 5:
            continue  # as most points are
        warned = [score for score in scores[max(at - 2, 0) : at + 1] if side * score > warning + ON_THE_LINE]
        fired: dict[Rule, bool] = {
            "beyond_action_limit": abs(z) > action + ON_THE_LINE,
            "nine_on_one_side": (run if above_only else abs(run)) >= 9,
            "two_of_three_beyond_warning": len(warned) > 1 and abs(z) > warning + ON_THE_LINE,
            "six_in_a_trend": (trend if above_only else abs(trend)) >= 5,
        }
        signals += [
            Signal(index=point.position, rule=rule, open=not point.row.action)
            for rule in fired
            if fired[rule] and rule in rules
        ]
    return signals


def _sign(score: float) -> int:
    return (score > ON_THE_LINE) - (score < -ON_THE_LINE)


def verdict(
    points: Sequence[Point],
    signals: Sequence[Signal],
    baseline: Sequence[Point],
    notices: Notices,
    censored: Sequence[CensoredPoint] = (),
) -> dict[str, object]:
    """The fields of a ``ChartResult`` that follow from the signals."""
    span = [baseline[0].position, baseline[-1].position] if baseline else None
    within = {point.position for point in baseline}
    if span and len(baseline) < len(points) and any(signal.index in within for signal in signals):
        notices.add(
            "baseline_signals", _("The baseline itself has signals, so its limits are doubtful. Choose a steady one.")
        )
    # A censored result takes no part in the other rules, so it signals even where this one is switched off.
    beyond = [
        Signal(index=FIRST_OMITTED + point.index, rule="beyond_action_limit", open=point.open)
        for point in censored
        if point.verdict == "beyond"
    ]
    signals = [*signals, *beyond]
    verdicts = {point.verdict for point in censored}
    is_judged = bool(points or "presumed_within" in verdicts) and "undecided" not in verdicts
    return {
        "censored": list(censored),
        "n": len(points),
        "baseline": span,
        "signals": sorted(signals, key=lambda signal: signal.index),
        "in_control": False if signals else is_judged or None,
        "open_signals": len({signal.index for signal in signals if signal.open}),
        "warnings": notices,
    }
