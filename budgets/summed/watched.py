"""What of a top-down or single-laboratory budget new rows may not change unnoticed."""

import math

from budgets.summed.presenter import uncertainties
from labuncert.calc.single_lab.result import SingleLabResult
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.topdown.result import TopdownResult
from labuncert.messages import gettext_noop as _
from labuncert.records.key_figures import Watched

# Each completes “The verdict on”.
TARGET = _("the target uncertainty")
BIAS = _("the significance of the bias")
BIAS_CHECKS = _("the checks of bias")
_CONFORMITY = _("the conformity of the result")
_REPEATABILITY = _("the check of repeatability")


def _of_summed(result: SummedResult) -> Watched:
    stated = {(name, unit): expanded for name, expanded, unit in uncertainties(result)}
    for point in result.working_range.points if result.working_range else ():
        stated[f"y = {point.level:.6g}", result.unit or ""] = point.expanded or 0
    verdicts = {
        ("", TARGET): result.target and result.target.met,
        ("", _CONFORMITY): result.conformity and result.conformity.decision,
    }
    return Watched(stated, verdicts)


def of_single_lab(result: SingleLabResult) -> Watched:
    summed = _of_summed(result)
    stated = dict(summed.uncertainties)
    verdicts = dict(summed.verdicts)
    for found in result.ranges:
        name = f"y > {found.above or 0:.6g}" if found.up_to is None else f"y ≤ {found.up_to:.6g}"
        expanded = found.k * math.hypot(*(term.contribution for term in found.contributions))
        unit, scale = ("%", 100) if found.relative else (result.unit or "", 1)
        stated[name, unit] = scale * expanded
        verdicts[name, BIAS] = found.bias.significant
    if not result.ranges:
        verdicts["", BIAS] = result.bias.significant
    return Watched(stated, verdicts)


def of_top_down(result: TopdownResult) -> Watched:
    summed = _of_summed(result)
    checks = {
        ("", BIAS_CHECKS): [result.status, *(check.passed for check in result.bias_checks)],
        ("", _REPEATABILITY): result.repeatability and result.repeatability.verdict,
    }
    return Watched(summed.uncertainties, {**summed.verdicts, **checks})
