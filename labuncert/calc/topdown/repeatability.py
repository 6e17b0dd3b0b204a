"""Compares the laboratory's repeatability with the trial's (ISO 21748 6.3)."""

import math

from labuncert.calc.distributions import f_quantile
from labuncert.calc.pooling import FEWEST_RUNS, by_level, warn_of_few
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices, finite
from labuncert.calc.scope import evidence_name
from labuncert.calc.topdown.bias import LEVEL_ALARMS, PrecisionAt
from labuncert.calc.topdown.document import Repeatability
from labuncert.calc.topdown.result import LevelVerdict, RepeatabilityVerdict
from labuncert.calc.topdown.study import Precision
from labuncert.calc.type_a import Summary, mean, pooled_sd
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

ADVISED_DOF = 15  # 6.3.1


def check_repeatability(
    own: Repeatability,
    precision: Precision,
    study_dof: float,
    scale: Scale,
    notices: Notices,
    at_level: PrecisionAt | None = None,
    value: float | None = None,
) -> RepeatabilityVerdict:
    """``precision`` is the trial's where the check is judged. ``at_level`` gives it at each of the data's levels."""
    _s_L, s_r = precision.parts()
    sd: float = own.sd or 0.0
    dof: float = own.dof or 1.0
    levels: list[LevelVerdict] = []
    if own.groups:
        groups = _Groups(own, scale, s_r, at_level)
        levels = groups.verdicts(study_dof)
        sd, dof = groups.pooled_for(value, levels)
    if not sd:
        text = _("A repeatability of zero cannot be tested. Record the results with more digits.")
        raise refusal(("repeatability", "groups" if own.groups else "sd"), text)
    f = (sd / s_r) ** 2
    high = f_quantile(0.95, dof, study_dof)
    low = f_quantile(0.05, dof, study_dof)
    if dof < ADVISED_DOF:
        text = _(
            "The laboratory's repeatability has ν = %(dof)s. ISO 21748 6.3.1 advises 15 degrees of freedom or more."
        )
        notices.add("weak_repeatability_check", text, dof=dof)
    if own.use_own and f < 1:  # it lowers U
        warn_of_few(dof + 1, FEWEST_RUNS, evidence_name("repeatability"), notices)
    return RepeatabilityVerdict(
        sd=sd,
        dof=dof,
        study_sd=s_r,
        study_dof=finite(study_dof),
        f=f,
        f_critical=high,
        f_critical_low=low,
        verdict="worse" if f > high else "better" if f < low else "consistent",
        used=f > high or own.use_own,
        levels=levels,
    )


class _Groups:
    """Replicates, each group's SD carried in the ratio of s_r to the level where they are judged (6.3.2)."""

    def __init__(self, own: Repeatability, scale: Scale, s_r: float, at_level: PrecisionAt | None) -> None:
        self.s_r = s_r
        self.levels = own.data_levels
        self.factors = [s_r / (at_level(level).repeatability_sd or s_r) if at_level else 1.0 for level in self.levels]
        self.groups = []
        for index, (series, factor) in enumerate(zip(own.groups or (), self.factors, strict=True)):
            with located("repeatability", "groups", index):
                centre, sd, n = scale.summary(series)
                self.groups.append(Summary(centre, factor * (sd or 0) / scale.divisor(centre), n))
        self.by_level = by_level(self.levels)

    def _pooled(self, positions: list[int]) -> tuple[float, int]:
        return pooled_sd([self.groups[index] for index in positions])

    def verdicts(self, study_dof: float) -> list[LevelVerdict]:
        verdicts = []
        for positions in self.by_level if len(self.by_level) > 1 else ():
            sd, dof = self._pooled(positions)
            limit = self.s_r * math.sqrt(f_quantile(1 - LEVEL_ALARMS / len(self.by_level), dof, study_dof))
            factor, level = (mean([of[index] for index in positions]) for of in (self.factors, self.levels))
            verdicts.append(
                LevelVerdict(level=level, n=len(positions), found=sd / factor, limit=limit / factor, passed=sd <= limit)
            )
        return verdicts

    def pooled_for(self, value: float | None, verdicts: list[LevelVerdict]) -> tuple[float, int]:
        """Over all levels, unless that would dilute a poor repeatability at the level nearest to the value.

        A budget without a value serves every level, and so takes the worst.
        """
        judged = list(zip(self.by_level, verdicts, strict=False))
        if (nearest := nearest_level(verdicts, value)) is not None:
            judged = [judged[nearest]]
        failed = [self._pooled(positions) for positions, verdict in judged if not verdict.passed]
        return max([pooled_sd(self.groups), *failed])


def nearest_level(verdicts: list[LevelVerdict], value: float | None) -> int | None:
    """Its position."""
    if value is None or not verdicts:
        return None
    return min(range(len(verdicts)), key=lambda position: _times_apart(verdicts[position].level, value))


def _times_apart(first: float, second: float) -> float:
    smaller, larger = sorted((abs(first), abs(second)))
    return larger / smaller if smaller else math.inf


def adjusted_parts(at_value: Precision, at_check: Precision, own_sd: float) -> tuple[float, float]:
    """s_L and the laboratory's own SD at the value (6.3.2).

    Equation 13 scales s_R at the value by √(s_L² + s_l²)/√(s_L² + s_r²) at the level of the check.
    Its two parts keep the proportion that they have there.
    """
    growth = at_value.reproducibility_sd / math.hypot(*at_check.parts())
    return at_check.parts()[0] * growth, own_sd * growth
