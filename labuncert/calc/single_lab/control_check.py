"""Whether a control sample shows all the scatter that the data on bias do (Eurachem 7.7.2).

It does not if its results are replicates from a few runs, or if it skips a part of the method.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labuncert.calc.distributions import f_quantile
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.scope import TOLERATED_SHORTFALL
from labuncert.calc.single_lab.bias import EvaluatedBias
from labuncert.calc.single_lab.document import Bias, Control, Recovery, materials_of
from labuncert.calc.single_lab.lots import Spread
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import combine
from labuncert.messages import gettext_noop as _

FALSE_ALARMS = 0.01  # over all the materials


class Evaluated(NamedTuple):
    """What a range's data give."""

    precision: Sequence[Term]
    bias: EvaluatedBias


def warn_of_steady_control(control: Control, bias: Bias, found: Evaluated, scale: Scale, notices: Notices) -> None:
    """An F-test of u(R_w) against the other results. It is only told where their scatter would raise u notably."""
    level = control.stated_level
    if isinstance(bias, Recovery):
        others = list(_of_recoveries(bias, found.bias, level, scale))
    else:
        others = list(_of_materials(bias, level, scale))
    own, dof = combine(found.precision)
    u_bias = combine(found.bias.terms)[0] * (1 if found.bias.relative == scale.relative else abs(level or 0))
    for other in others:
        is_notable = math.hypot(other.sd, u_bias) > TOLERATED_SHORTFALL * math.hypot(own, u_bias)
        if (
            own
            and is_notable
            and other.sd > own * math.sqrt(f_quantile(1 - FALSE_ALARMS / len(others), other.dof, dof))
        ):
            text = _(
                "The results that show the bias scatter %(times)s times as much as the control sample, so U is "
                "probably too small. If the control's results are replicates, say which share a run. "
                "If it skips a part of the method, add duplicates of routine samples."
            )
            notices.add("control_too_steady", text, times=round(other.sd / own, 1))


def _of_materials(bias: Bias, level: float | None, scale: Scale) -> Iterator[Spread]:
    """The least that each material's scatter can be at the control's level: it is constant, or grows in proportion."""
    if not level:
        return
    for material in materials_of(bias):
        mean, sd, n = material.results.independent()
        if sd:
            yield Spread(sd * abs(level) / max(abs(mean), abs(level)) / scale.divisor(level), n - 1)


def _of_recoveries(bias: Recovery, found: EvaluatedBias, level: float | None, scale: Scale) -> Iterator[Spread]:
    """Recoveries that are counted in full bring their scatter into u themselves."""
    if not (found.corrected or found.left_out):
        return
    mean, sd, n = bias.recoveries.summary()
    groups = bias.by_groups
    spread = Spread(groups.within_sd, groups.dof_within) if groups else Spread(sd or 0, n - 1)
    fraction = spread.sd / mean
    if level and bias.scope and bias.scope.levels:  # a smaller spike may well scatter by a larger fraction
        fraction *= min(abs(bias.scope.levels[0] / level), 1)
    yield Spread(fraction * (1 if scale.relative else abs(level or 0)), spread.dof)
