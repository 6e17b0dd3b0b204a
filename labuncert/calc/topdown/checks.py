"""Runs the laboratory's checks, each against the trial's precision at the level of its data (ISO 21748 6.2.1.1)."""

from functools import partial
from typing import NamedTuple, TypeVar

from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.topdown.bias import check_bias
from labuncert.calc.topdown.document import (
    BiasCheck,
    Repeatability,
    TopdownDocument,
)
from labuncert.calc.topdown.repeatability import adjusted_parts, check_repeatability, nearest_level
from labuncert.calc.topdown.result import BiasVerdict, RepeatabilityVerdict
from labuncert.calc.topdown.study import Precision, Trial
from labuncert.calc.type_a import mean
from labuncert.messages import Path, Refusal
from labuncert.messages import gettext_noop as _

# Public in 0.1.0, and so kept. No check uses them.
NOTABLE_CHANGE = 0.2
Verdict = TypeVar("Verdict", BiasVerdict, RepeatabilityVerdict)


class Checks(NamedTuple):
    bias: list[BiasVerdict]
    growth: list[float]  # s_R at the value over s_R at each bias check, which carries its uncertainty to the value
    repeatability: RepeatabilityVerdict | None
    adjusted_parts: tuple[float, float] | None


def run_checks(document: TopdownDocument, trial: Trial, at_value: Precision, scale: Scale, notices: Notices) -> Checks:
    bias = []
    growth = []
    for index, check in enumerate(document.bias_checks):
        level, precision = _judged_at(check, trial, at_value, ("bias_checks", index, "level"))
        at_level = partial(trial.near, otherwise=precision)
        judge = partial(check_bias, index, check, precision, scale, document.method_bias, at_level=at_level)
        verdict = trial.memory.once((index, level, precision), judge, notices)
        verdict.level = level
        bias.append(verdict)
        growth.append(at_value.reproducibility_sd / precision.reproducibility_sd)
    if not (own := document.repeatability):
        return Checks(bias, growth, None, None)
    level, precision = _judged_at(own, trial, at_value, ("repeatability", "level"))
    at_level = partial(trial.near, otherwise=precision)
    compare = partial(check_repeatability, own, precision, trial.repeatability_dof, scale, at_level=at_level)
    # The value counts only by which of the data's levels is nearest to it.
    levels = trial.memory.once(("levels", precision), compare, Notices()).levels if own.groups else []
    nearest = nearest_level(levels, document.value)
    repeatability = trial.memory.once(
        ("repeatability", level, precision, nearest), partial(compare, value=document.value), notices
    )
    repeatability.level = level
    parts = adjusted_parts(at_value, precision, repeatability.sd) if repeatability.used else None
    return Checks(bias, growth, repeatability, parts)


def _judged_at(
    check: BiasCheck | Repeatability, trial: Trial, at_value: Precision, path: Path
) -> tuple[float | None, Precision]:
    """The level is None where the trial's precision at the value serves."""
    if check.level is not None:
        return check.level, trial.at(check.level, path)
    if not trial.study.level_model:
        return None, at_value
    level = trial.memory.once(path, lambda _own: mean(check.data_levels) if check.data_levels else None, trial.notices)
    if level is None:
        return None, at_value
    try:
        return level, trial.at(level, path)
    except Refusal:
        text = _(
            "A check on data at about %(level)s is judged by the trial's precision at the value, which differs. "
            "State the check's own level (ISO 21748 6.2.1.1)."
        )
        trial.notices.add("check_level", text, level=float(f"{level:.3g}"))
        return None, at_value
