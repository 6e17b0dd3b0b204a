"""The terms of one range of a single-laboratory budget, at a level."""

import math

from labuncert.calc.effects import evaluate_effects
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.bias import EvaluatedBias, evaluate_bias
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.precision import precision_terms
from labuncert.calc.single_lab.ranges import Range
from labuncert.calc.single_lab.result import Components
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import carried, effect_terms
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal


def components_at(
    document: SingleLabDocument, found: Range, level: float | None, notices: Notices
) -> tuple[Components, list[Term]]:
    scale = found.scale(document)

    def factor() -> float:
        """From the other scale to this range's."""
        if level is None:
            raise refusal(("value",), _("Recoveries are fractions, so a budget that is not relative needs a value."))
        with located(*(("value",) if level == document.value else (*found.path, "up_to"))):
            return 1 / scale.divisor(level) if scale.relative else abs(level)

    with located(*found.path, "precision"):
        precision = list(precision_terms(found.stated.precision, scale, notices, len(document.effects)))
    with located(*(found.path if found.stated.bias else ()), "bias"):
        bias = evaluate_bias(
            found.stated.bias or document.bias, scale if found.stated.bias else document.scale, notices
        )
    if bias.relative != scale.relative:
        bias = bias.carried(factor())
    effects = list(effect_terms(evaluate_effects(document.effects, document.scale, level, notices)))
    if document.relative != scale.relative:
        effects = [carried(term, factor(), document.relative) for term in effects]
    _advise(found, bias, notices)
    sds = {term.kind: term.u for term in precision}
    components = Components(
        relative=scale.relative,
        within_lab_sd=math.hypot(*sds.values()),
        control_sd=sds.get("control"),
        duplicate_sd=sds.get("duplicates"),
        rms_bias=bias.rms,
        u_reference=bias.u_reference,
        u_bias=math.hypot(*(term.contribution for term in bias.terms)),
        bias=bias.test,
        corrected=bias.corrected,
        recovery=bias.recovery,
        significant_in=bias.significant_in,
        instrument_sd=sds.get("instruments"),
        bias_left_out=bias.left_out,
    )
    return components, [*precision, *bias.terms, *effects]


def _advise(found: Range, bias: EvaluatedBias, notices: Notices) -> None:
    if bias.test.significant and not bias.corrected:
        text = _(
            "The bias is significant, and results are not corrected for it. It is counted in u, but Eurachem 7.16.2 "
            "asks you to remove it, to correct for it, or to report it with its own uncertainty."
        )
        notices.add("significant_bias", text)
    found.stated.precision.once((found.above, found.up_to), lambda own: _advise_on_duplicates(found, own), notices)


def _advise_on_duplicates(found: Range, notices: Notices) -> None:
    duplicates = found.stated.precision.duplicates
    means = [(a + b) / 2 for a, b in duplicates.pairs] if duplicates else []
    if outside := sum(not found.holds(mean) for mean in means):
        text = _("Of the %(count)s duplicates for the range %(span)s, %(outside)s lie outside it.")
        notices.add("data_outside_range", text, count=len(means), outside=outside, span=found.span)
