"""Runs the laboratory's checks, each against the trial's precision at the right level (ISO 21748 6.2.1.1)."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.topdown.bias import check_bias
from labuncert.calc.topdown.document import BiasCheck, PairedCheck, ReferenceMaterialCheck, TopdownDocument
from labuncert.calc.topdown.repeatability import adjusted_parts, check_repeatability
from labuncert.calc.topdown.result import BiasVerdict, RepeatabilityVerdict
from labuncert.calc.topdown.study import Precision, Trial
from labuncert.calc.type_a import mean
from labuncert.messages import Path, Refusal, refusal
from labuncert.messages import gettext_noop as _

NOTABLE_CHANGE = 0.2  # in s_R, between the value and the level of a check's data
Verdict = TypeVar("Verdict", BiasVerdict, RepeatabilityVerdict)


class Checks(NamedTuple):
    bias: list[BiasVerdict]
    growth: list[float]  # s_R at the value over s_R at each bias check, which carries its uncertainty to the value
    repeatability: RepeatabilityVerdict | None
    adjusted_parts: tuple[float, float] | None


def run_checks(document: TopdownDocument, trial: Trial, at_value: Precision, scale: Scale, notices: Notices) -> Checks:
    def judged(
        judge: Callable[[Precision, Notices], Verdict], stated: float | None, of_data: float | None, path: Path
    ) -> tuple[Verdict, Precision]:
        precision = at_value if stated is None else trial.at(stated, path)
        verdict = judge(precision, notices)
        if stated is None and of_data is not None and document.study.level_model:
            _hold_against_own_level(judge, verdict, Trial(document.study, Notices()), at_value, of_data, path, notices)
        return verdict, precision

    bias, growth = [], []
    for index, check in enumerate(document.bias_checks):
        verdict, precision = judged(
            lambda at, told, index=index, check=check: check_bias(index, check, at, scale, document.method_bias, told),  # type: ignore[misc]
            check.level,
            _level_of(check),
            ("bias_checks", index, "level"),
        )
        bias.append(verdict)
        growth.append(at_value.reproducibility_sd / precision.reproducibility_sd)
    if not (own := document.repeatability):
        return Checks(bias, growth, None, None)
    repeatability, precision = judged(
        lambda at, told: check_repeatability(own, at, trial.repeatability_dof, scale, told),
        own.level,
        mean([group.summary().mean for group in own.groups]) if own.groups else None,
        ("repeatability", "level"),
    )
    parts = adjusted_parts(at_value, precision, repeatability.sd) if repeatability.used else None
    return Checks(bias, growth, repeatability, parts)


def _level_of(check: BiasCheck) -> float | None:
    if isinstance(check, PairedCheck):
        return mean([reference for _own, reference in check.pairs])
    return check.reference if isinstance(check, ReferenceMaterialCheck) else None


def _hold_against_own_level(
    judge: Callable[[Precision, Notices], Verdict],
    verdict: Verdict,
    trial: Trial,
    at_value: Precision,
    level: float,
    path: Path,
    notices: Notices,
) -> None:
    """A check that names no level is judged at the value. That must not flatter data from another level."""

    def passes(found: Verdict) -> bool:
        return found.passed is not False if isinstance(found, BiasVerdict) else found.verdict != "worse"

    try:
        precision = trial.at(level, path)
        differs = abs(precision.reproducibility_sd / at_value.reproducibility_sd - 1) > NOTABLE_CHANGE
        flattered = passes(verdict) and not passes(judge(precision, Notices()))
    except Refusal:
        differs, flattered = True, False
    if differs and flattered:
        text = _(
            "These data are at about %(level)s, where the trial's precision is different, and they pass only "
            "because they are judged at the value. State the level at which to judge them."
        )
        raise refusal(path, text, level=float(f"{level:.3g}"))
    if differs:
        text = _(
            "A check on data at about %(level)s is judged by the trial's precision at the value, which differs. "
            "State the check's own level (ISO 21748 6.2.1.1)."
        )
        notices.add("check_level", text, level=float(f"{level:.3g}"))
