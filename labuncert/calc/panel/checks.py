"""A row's figures, held against its analyte's target and against the controls that they do not rest on."""

import math
from collections.abc import Sequence

from labuncert.calc.distributions import f_quantile
from labuncert.calc.panel.controls import Level, control_name
from labuncert.calc.panel.result import PanelRow, RowTarget
from labuncert.calc.panel.rows import Row
from labuncert.calc.schema import Notices
from labuncert.calc.target import advise_on_target, meets
from labuncert.messages import gettext_noop as _

FALSE_ALARMS = 0.01
TOLERABLE_EXCESS = 1.25  # times: k = 2 then still covers about 90 %, before the bias is counted


def judge_target(row: Row, figures: PanelRow, notices: Notices) -> RowTarget | None:
    """At the legal limit, where decisions are made. Without one, a relative target is for the top range, and an
    absolute one for the lowest."""
    target = row.analyte.target
    if target is None:
        return None
    advise_on_target(target, notices)
    limit = row.analyte.limit_for(row.matrix)
    level = (limit.upper or limit.lower) if limit else None
    ranged = figures.ranges[0 if target.expanded else -1]
    if level is None and ranged.relative and target.relative_expanded:
        attained = ranged.relative_expanded or 0
        return RowTarget(
            level=None, limit=target.relative_expanded, attained=attained, met=meets(attained, target.relative_expanded)
        )
    level = level or ranged.level
    if not level:
        notices.add("target_not_judged", _("The target is an amount, and nothing says at which level it holds."))
        return None
    allowed = target.expanded or (target.relative_expanded or 0) * abs(level)
    attained = figures.at(level, row.document.coverage).expanded
    return RowTarget(level=level, limit=allowed, attained=attained, met=meets(attained, allowed))


def warn_of_other_levels(unused: Sequence[Level], figures: PanelRow, notices: Notices) -> None:
    """A control between the lowest and the highest shows whether the ranges hold there (ISO 21748 6.4)."""
    for level in unused:
        intervals = figures.intervals
        if intervals is not None and not any(found.holds(level.mean) for found in intervals):
            continue
        sd = level.sd
        claimed = figures.precision_at(level.mean)
        claimed_dof = next(part.dof for part in figures.range_of(level.mean).parts if part.group == "precision")
        critical = f_quantile(1 - FALSE_ALARMS, level.dof, claimed_dof or math.inf)
        if sd > max(TOLERABLE_EXCESS, math.sqrt(critical)) * claimed:
            text = _("%(material)s, at %(level)s, has an SD of %(sd)s, where this row claims %(claimed)s.")
            shown = {key: float(f"{x:.3g}") for key, x in (("level", level.mean), ("sd", sd), ("claimed", claimed))}
            notices.add("claim_understated", text, material=control_name(level.stated), **shown)
