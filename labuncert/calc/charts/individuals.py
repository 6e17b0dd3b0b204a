"""``control-chart``: single results on a control sample or a standard."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from pydantic import Field

from labuncert.calc import limits
from labuncert.calc.censoring import Censoring
from labuncert.calc.charts import chart
from labuncert.calc.charts.censored import Judgement, against_limits, censored_points
from labuncert.calc.charts.chart import Baseline, ChartDocument, ChartResult, ControlResult, Point
from labuncert.calc.distributions import chi_squared_quantile
from labuncert.calc.evidence import Omitted
from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.kinds import calculation
from labuncert.calc.schema import Document, Figures, Label, Notices, Number, Positive, Text
from labuncert.calc.type_a import mean, summarise
from labuncert.calc.unlike_lots import unlike_lots
from labuncert.messages import Json
from labuncert.messages import gettext_noop as _

SdFrom = Literal["moving_range", "sample"]
_BARE = ControlResult()
_BASELINE: Json = {"template": _("The chart's baseline"), "values": {}}
FEWEST_FOR_A_CLAIM = 6
LONGEST_SCREENED = 100  # results: a typo hardly moves the limits of a longer baseline, and so gives a signal


class ControlValue(ControlResult):
    value: Number
    lot: Label | None = Field(None, description="Of the control material.")
    instrument: Label | None = None


class ClaimedSd(Document):
    """The s'_R of the method's budget, at this chart's level (ISO 21748 6.4)."""

    sd: Positive
    source: Text | None = None


class ControlChartDocument(ChartDocument):
    """By default the centre is the baseline's mean, and the SD its mean moving range over 1.128."""

    values: list[Number] = Field([], max_length=limits.ROWS, fail_fast=True, description="They come before `results`.")
    results: list[ControlValue] = Field([], max_length=limits.ROWS, fail_fast=True)
    centre: Number | None = None
    sd: Positive | None = None
    baseline: Baseline | None = None
    claim: ClaimedSd | None = None
    sd_from: SdFrom = Field(
        "moving_range", description="How the baseline gives the SD. Nordtest TR 569 takes the sample SD."
    )


class ClaimVerdict(Figures):
    sd: float
    holds: bool = Field(description="The observed SD is below the claimed one.")
    significant: bool = Field(description="It is above it by more than chance allows, by χ² at 5 %.")


class ControlChartResult(ChartResult):
    observed_mean: float | None
    observed_sd: float | None = Field(description="Of all the results that are not excluded.")
    claim: ClaimVerdict | None


@calculation("control-chart")
def evaluate_control_chart(document: ControlChartDocument) -> ControlChartResult:
    notices = document.notices()
    rows = [*[_BARE] * len(document.values), *document.results]
    points = chart.points_of(rows, [*document.values, *(row.value for row in document.results)], notices)
    _warn_of_shared_limits(document.results, notices)
    return chart_of(document, points, notices)


def chart_of(document: ControlChartDocument, points: Sequence[Point], notices: Notices) -> ControlChartResult:
    """The chart of these points, which stand for the document's own rows."""
    baseline: Sequence[Point] = []
    sd = document.sd
    if document.centre is None or sd is None:
        sd_of = _sample_sd if document.sd_from == "sample" else _moving_range_sd
        baseline, sd = chart.from_baseline(
            points, document.baseline, lambda values: document.sd or sd_of(values), notices
        )
    if len(baseline) <= LONGEST_SCREENED:
        warn_of_gross_error([point.value for point in baseline], _BASELINE, notices)
    observed_mean, observed_sd, _n = summarise([point.value for point in points]) if points else (None, None, 0)
    if sd is None:
        censored = censored_points(document, lambda entry, found: Judgement(None, found.bound, found.side), notices)
        return ControlChartResult(
            observed_mean=observed_mean,
            observed_sd=observed_sd,
            claim=None,
            **chart.without_limits(points, notices, censored),
        )
    centre = mean([point.value for point in baseline]) if document.centre is None else document.centre
    claim = _judge(document.claim, observed_sd, points, notices) if document.claim and observed_sd is not None else None

    def judge(entry: Omitted, found: Censoring) -> Judgement:
        return Judgement(against_limits(found, centre - 3 * sd, centre + 3 * sd, sd), found.bound, found.side)

    signals = chart.find_signals(points, document.rules, centre, sd, 2, 3)
    return ControlChartResult(
        centre=centre,
        sd=sd,
        warning_limits=[centre - 2 * sd, centre + 2 * sd],
        action_limits=[centre - 3 * sd, centre + 3 * sd],
        observed_mean=observed_mean,
        observed_sd=observed_sd,
        claim=claim,
        **chart.verdict(points, signals, baseline, notices, censored_points(document, judge, notices)),
    )


def _warn_of_shared_limits(rows: Sequence[ControlValue], notices: Notices) -> None:
    for which in unlike_lots([row for row in rows if not row.excluded and (row.lot or row.instrument)]):
        text = _("The results of %(which)s differ significantly, but share one set of limits. Keep a chart for each.")
        notices.add("limits_shared", text, which=which)


def _moving_range_sd(values: Sequence[float]) -> float:
    return mean([abs(b - a) for a, b in pairwise(values)]) / chart.D_2


def _sample_sd(values: Sequence[float]) -> float:
    return summarise(values).sd or 0


def _judge(claim: ClaimedSd, observed: float, points: Sequence[Point], notices: Notices) -> ClaimVerdict:
    if observed >= claim.sd:
        text = _(
            "The results scatter more than the budget claims, so its uncertainty may be too small (ISO 21748 6.4)."
        )
        notices.add("claim_understated", text)
    elif len(points) < FEWEST_FOR_A_CLAIM:
        text = _(
            "So few results (%(count)s) cannot show that the budget's claim holds. Add results before you rely on it."
        )
        notices.add("few_results", text, count=len(points))
    return claim_verdict(claim.sd, observed, len(points))


def claim_verdict(claimed: float, observed: float, n: int, significance: float = 0.05) -> ClaimVerdict:
    """The SD of ``n`` results against the claimed one, by a one-sided χ² test."""
    dof = n - 1
    largest_by_chance = claimed * math.sqrt(chi_squared_quantile(1 - significance, dof) / dof)
    return ClaimVerdict(sd=claimed, holds=observed < claimed, significant=observed > largest_by_chance)
