"""Within-laboratory reproducibility (Nordtest TR 537 clause 5)."""

from collections.abc import Iterator

from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import Control, Precision
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import make_term
from labuncert.calc.type_a import duplicate_sd
from labuncert.messages import gettext_noop as _
from labuncert.messages import located


def precision_terms(precision: Precision, scale: Scale, notices: Notices) -> Iterator[Term]:
    if precision.control:
        with located("control"):
            yield _control(precision.control, scale, notices)
    else:
        text = _(
            "Duplicates show repeatability alone. Add a control sample, or an effect for the variation between runs."
        )
        notices.add("repeatability_only", text)
    if precision.duplicates:
        pairs = precision.duplicates.pairs
        with located("duplicates"):
            differences = [(a - b) / scale.divisor((a + b) / 2) for a, b in pairs]
        yield make_term("duplicates", duplicate_sd(differences), len(pairs), source=precision.duplicates.source)


def _control(control: Control, scale: Scale, notices: Notices) -> Term:
    if control.is_bare_sd:
        sd, dof = control.sd or 0, control.dof
    else:
        mean, spread, n = control.summary()
        sd, dof = (spread or 0) / scale.divisor(mean), n - 1
    if not sd:
        notices.add("no_spread", _("The control sample shows no scatter. Record its results with more digits."))
    if scale.relative and sd > 1:
        text = _("The relative SD is %(percent)s %%. Check that a percentage was not given where a fraction is meant.")
        notices.add("large_fraction", text, percent=100 * sd)
    return make_term("control", sd, dof, source=control.source)
