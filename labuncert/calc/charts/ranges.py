"""``range-chart``: the differences within duplicates, which watch the repeatability on real samples."""

from pydantic import Field

from labuncert.calc import limits
from labuncert.calc.charts import chart
from labuncert.calc.charts.chart import Baseline, ChartDocument, ChartResult, ControlResult
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Flag, Label, Number, Positive
from labuncert.calc.type_a import mean
from labuncert.messages import located

WARNING, ACTION = 2.834, 3.686  # d₂ + 2·d₃ and d₂ + 3·d₃ for two results, in SDs of one


class ControlPair(ControlResult):
    sample: Label | None = None
    first: Number
    second: Number


class RangeChartDocument(ChartDocument):
    """By default the SD is the baseline's mean range over 1.128."""

    results: list[ControlPair] = Field([], max_length=limits.ROWS, fail_fast=True)
    relative: Flag = Field(False, description="Each range, and `sd`, is a fraction of its pair's mean.")
    sd: Positive | None = Field(None, description="The repeatability SD of one result.")
    baseline: Baseline | None = None


def pair_range(first: float, second: float, relative: bool) -> float:
    return abs(first - second) / Scale(relative, False, None).divisor((first + second) / 2)


def evaluate_range_chart(document: RangeChartDocument) -> ChartResult:
    notices, ranges = document.notices(), []
    for index, row in enumerate(document.results):
        with located("results", index, "first"):
            ranges.append(0.0 if row.excluded else pair_range(row.first, row.second, document.relative))
    points = chart.points_of(document.results, ranges, notices)
    baseline, sd = (
        ([], document.sd)
        if document.sd
        else chart.from_baseline(points, document.baseline, lambda values: mean(values) / chart.D_2, notices)
    )
    if sd is None:
        return ChartResult(**chart.without_limits(points, notices))
    centre = chart.D_2 * sd
    signals = chart.find_signals(
        points, document.rules, centre, sd, WARNING - chart.D_2, ACTION - chart.D_2, above_only=True
    )
    return ChartResult(
        centre=centre,
        sd=sd,
        warning_limits=[0, WARNING * sd],
        action_limits=[0, ACTION * sd],
        **chart.verdict(points, signals, baseline, notices),
    )
