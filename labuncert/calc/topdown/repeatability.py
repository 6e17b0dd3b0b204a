"""Compares the laboratory's repeatability with the trial's (ISO 21748 6.3)."""

import math

from labuncert.calc.distributions import f_quantile
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices, finite
from labuncert.calc.topdown.document import Repeatability
from labuncert.calc.topdown.result import RepeatabilityVerdict
from labuncert.calc.topdown.study import Precision
from labuncert.calc.type_a import Summary, pooled_sd
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

ADVISED_DOF = 15  # 6.3.1


def check_repeatability(
    own: Repeatability, precision: Precision, study_dof: float, scale: Scale, notices: Notices
) -> RepeatabilityVerdict:
    _s_L, s_r = precision.parts()
    sd, dof = _pooled(own, scale) if own.groups else (own.sd or 0.0, own.dof or 1.0)
    if not sd:
        text = _("A repeatability of zero cannot be tested. Record the results with more digits.")
        raise refusal(("repeatability", "groups" if own.groups else "sd"), text)
    f, high, low = (sd / s_r) ** 2, f_quantile(0.95, dof, study_dof), f_quantile(0.05, dof, study_dof)
    if dof < ADVISED_DOF:
        text = _(
            "The laboratory's repeatability has ν = %(dof)s. ISO 21748 6.3.1 advises 15 degrees of freedom or more."
        )
        notices.add("weak_repeatability_check", text, dof=dof)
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
    )


def _pooled(own: Repeatability, scale: Scale) -> tuple[float, float]:
    groups = []
    for index, series in enumerate(own.groups or ()):
        with located("repeatability", "groups", index):
            mean, sd, n = scale.summary(series)
            groups.append(Summary(mean, (sd or 0) / scale.divisor(mean), n))
    return pooled_sd(groups)


def adjusted_parts(at_value: Precision, at_check: Precision, own_sd: float) -> tuple[float, float]:
    """s_L and the laboratory's own SD at the value (6.3.2).

    Equation 13 scales s_R at the value by √(s_L² + s_l²)/√(s_L² + s_r²) at the level of the check.
    Its two parts keep the proportion that they have there.
    """
    growth = at_value.reproducibility_sd / math.hypot(*at_check.parts())
    return at_check.parts()[0] * growth, own_sd * growth
