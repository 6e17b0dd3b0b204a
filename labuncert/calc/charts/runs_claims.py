"""A chart's scatter against the SD that the method's budget claims for its analyte (ISO 21748 6.4)."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from labuncert.calc.charts.individuals import FEWEST_FOR_A_CLAIM, claim_verdict
from labuncert.calc.charts.runs_document import ControlEntry
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.panel.result import PanelResult
from labuncert.calc.schema import Figures
from labuncert.calc.type_a import summarise
from labuncert.calc.units import conversion

FALSE_ALARMS = 0.05  # of methods whose claims all hold, however many charts they have


class ChartClaim(Figures):
    """In the chart's unit."""

    sd: float = Field(description="That the budget claims at the chart's level.")
    observed_sd: float | None
    n: int
    results: Literal["all", "later"] = Field(description="`later`: only those that the budget does not rest on.")
    verdict: Literal["holds", "exceeded", "too_few"] = Field(
        description="It is exceeded only by more than chance allows, by χ² at 5 % shared among the method's charts."
    )


def claimed_sd(budget: PanelResult, analyte: str, chart: AnalyteChart, matrix: str | None) -> float | None:
    """At the chart's level, and in its unit. The budget claims nothing below the LOQ, where a blank's chart lies."""
    rows = budget.by_analyte.get(analyte)
    level = chart.observed_mean if chart.centre is None else chart.centre
    if not rows or level is None:
        return None
    factor = conversion(chart.unit or None, rows[0].unit or None)
    if factor is None or (rows[0].loq and level * factor < rows[0].loq):
        return None
    claimed = budget.claimed_sd(analyte, level * factor, matrix)
    return claimed / factor if claimed else None


def judge_claim(claimed: float, chart: AnalyteChart, later: Sequence[ControlEntry], charts: int) -> ChartClaim:
    """The budget's SD comes from the chart's own results, so only a significant excess says anything.

    Args:
        later: The chart's results since the budget was calculated. If they are enough, they alone are judged.
        charts: The number of the method's charts, among which the risk of a false alarm is shared (Bonferroni).
    """
    values = [entry.value for entry in later if not entry.excluded and not isinstance(entry.value, str)]
    are_enough = len(values) >= FEWEST_FOR_A_CLAIM
    observed, n = (summarise(values).sd, len(values)) if are_enough else (chart.observed_sd, chart.n)
    figures = {"sd": claimed, "observed_sd": observed, "n": n, "results": "later" if are_enough else "all"}
    if observed is None or n < FEWEST_FOR_A_CLAIM:
        return ChartClaim(**figures, verdict="too_few")
    is_exceeded = claim_verdict(claimed, observed, n, FALSE_ALARMS / charts).significant
    return ChartClaim(**figures, verdict="exceeded" if is_exceeded else "holds")


def needs_look(chart: AnalyteChart, claim: ChartClaim | None) -> bool:
    return bool(chart.open) or (claim is not None and claim.verdict == "exceeded")
