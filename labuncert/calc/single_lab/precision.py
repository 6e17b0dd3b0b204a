"""Within-laboratory reproducibility (Nordtest TR 537 clause 5)."""

import math
from collections.abc import Iterator

from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import Control, Precision
from labuncert.calc.single_lab.lots import Spread
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import make_term
from labuncert.calc.type_a import duplicate_sd
from labuncert.messages import gettext_noop as _
from labuncert.messages import located


def precision_terms(precision: Precision, scale: Scale, notices: Notices, effects: int = 0) -> Iterator[Term]:
    """One of the budget's ``effects`` may stand for the variation between runs."""
    return iter(precision.once((scale, effects), lambda own: list(_terms(precision, scale, own, effects)), notices))


def _terms(precision: Precision, scale: Scale, notices: Notices, effects: int) -> Iterator[Term]:
    if precision.control:
        with located("control"):
            yield from _control(precision.control, scale, notices)
    else:
        text = _(
            "Duplicates show repeatability alone. Add a control sample, or an effect for the variation between runs."
        )
        notices.add("repeatability_only", text, effects=effects)
    if precision.duplicates:
        pairs = precision.duplicates.pairs
        with located("duplicates"):
            differences = [(a - b) / scale.divisor((a + b) / 2) for a, b in pairs]
        yield make_term("duplicates", duplicate_sd(differences), len(pairs), source=precision.duplicates.source)


def _control(control: Control, scale: Scale, notices: Notices) -> Iterator[Term]:
    divisor = 1 if control.level is None else scale.divisor(control.level)
    sd, dof = _spread(control)
    if not sd:
        notices.add("no_spread", _("The control sample shows no scatter. Record its results with more digits."))
    yield make_term("control", sd / divisor, dof, source=control.source)
    if control.pooled and (between := control.pooled.between_instruments):
        yield make_term("instruments", between.sd / divisor, between.dof)


def _spread(control: Control) -> Spread:
    if control.pooled:
        return control.pooled.within_lots
    if control.is_bare_sd:
        return Spread(control.sd or 0, control.dof or math.inf)
    if runs := control.by_runs:  # the SD of one result in a new run (ISO 5725-3)
        return Spread(runs.intermediate_sd, runs.intermediate_dof)
    _mean, sd, n = control.summary()
    return Spread(sd or 0, n - 1)
