"""What a budget reports, as against how it got there: a correction of these puts an approved revision out of date."""

import math
from collections.abc import Iterator

from labuncert.calc.budget.result import BudgetResult, OutputEstimate, SampleOutput
from labuncert.calc.single_lab.result import SingleLabResult
from labuncert.calc.summed.result import SummedResult
from labuncert.messages import gettext_noop as _
from labuncert.records.key_figures import SAME_WITHIN, KeyFigure

# An end of a 95 % interval scatters by 2.7·u/√M between runs of M trials. This is four SDs of a difference of two.
_SCATTER = 15


def of_bottom_up(result: BudgetResult) -> list[KeyFigure]:
    """The key figures of each output in turn."""
    figures: list[KeyFigure] = []
    for output in result.outputs:
        figures += _main_estimate(output.name, output)
        figures.append(KeyFigure(f"[{output.name}]", output.unit))
        if output.reported.method == "first_order":
            figures += _rounded(output.name, output)
        else:
            figures += _reported_interval(output)
        figures += _verdicts(output.name, output)
        figures += _across_range(output.name, output)
        if output.samples:
            figures += _of_samples(output.name, output.samples)
    return figures


def of_summed(result: SummedResult) -> list[KeyFigure]:
    """The key figures of a top-down or single-laboratory budget, whose result is called y."""
    figures = [
        *_main_estimate("y", result),
        *_rounded("y", result),
        *_verdicts("y", result),
        *_across_range("y", result),
    ]
    if isinstance(result, SingleLabResult):
        for level_range in result.ranges:
            u = math.hypot(*(term.contribution for term in level_range.contributions))
            # The two highest ranges are both taken at the border between them.
            side = ">" if level_range.up_to is None else "≤"
            figures += _estimate(f"y[{side} {level_range.level:.14g}]", None, u, level_range.k * u)
    return figures


def _uncertainty_figure(name: str, value: float | None) -> KeyFigure:
    return KeyFigure(name, value, SAME_WITHIN * (value or 0))


def _estimate(name: str, value: float | None, u: float | None, expanded: float | None) -> Iterator[KeyFigure]:
    yield KeyFigure(name, value, SAME_WITHIN * (u or 0))
    yield _uncertainty_figure(f"U({name})", expanded)
    yield _uncertainty_figure(f"u({name})", u)


def _main_estimate(name: str, found: OutputEstimate | SummedResult) -> Iterator[KeyFigure]:
    yield from _estimate(name, found.value, found.u, found.expanded)
    yield _uncertainty_figure(f"U_rel({name})", found.relative_expanded)
    yield _uncertainty_figure(f"k({name})", found.k)


def _rounded(name: str, found: OutputEstimate | SummedResult) -> Iterator[KeyFigure]:
    if found.rounded:
        yield KeyFigure(f"{name} ± U", f"{found.rounded.value} ± {found.rounded.expanded}")


def _verdicts(name: str, found: OutputEstimate | SummedResult) -> Iterator[KeyFigure]:
    if found.conformity:
        decision = found.conformity.decision
        told = _("It failed, and now passes.") if decision == "pass" else _("It passed, and now fails.")
        yield KeyFigure(f"decision on {name}", decision, told=told)
    if found.target:
        met = found.target.met
        told = _("It now meets its target.") if met else _("It no longer meets its target.")
        yield KeyFigure(f"target of {name}", "met" if met else "missed", told=told)


def _across_range(name: str, found: OutputEstimate | SummedResult) -> Iterator[KeyFigure]:
    if found.working_range:
        for point in found.working_range.points:
            yield from _estimate(f"{name}[{point.level:.14g}]", point.value, point.u, point.expanded)


def _of_samples(name: str, samples: SampleOutput) -> Iterator[KeyFigure]:
    rows = zip(samples.value, samples.u, samples.expanded, strict=True)
    for number, (value, u, expanded) in enumerate(rows, 1):
        yield from _estimate(f"{name}[№ {number}]", value, u, expanded)


def _reported_interval(output: OutputEstimate) -> Iterator[KeyFigure]:
    """Random numbers that are drawn in another order give another interval, and no reason to approve again."""
    reported = output.reported
    trials = output.monte_carlo
    slack = SAME_WITHIN * reported.expanded
    if trials and reported.method.startswith("monte_carlo"):
        slack = max(trials.tolerance, _SCATTER * reported.expanded / 2 / math.sqrt(trials.trials))
    for end, value in zip(("low", "high"), reported.interval, strict=True):
        yield KeyFigure(f"{output.name}_{end}", value, slack)
