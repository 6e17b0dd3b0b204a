"""u² = u²(R_w) + u²(bias) + Σ effects², for each range of a single-laboratory budget."""

import math

from labuncert.calc.effects import evaluate_effects
from labuncert.calc.kinds import calculation
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.bias import EvaluatedBias, evaluate_bias
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.precision import precision_terms
from labuncert.calc.single_lab.ranges import Range, range_of_value, ranges_of
from labuncert.calc.single_lab.result import Components, RangeEstimate, SingleLabResult
from labuncert.calc.single_lab.survey import survey_single_lab
from labuncert.calc.summed.fitness import evaluate_with_uses
from labuncert.calc.summed.reporting import sum_up, uncertainty_statement
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import carried, combine, effect_terms
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal


@calculation("single-lab")
def evaluate_single_lab(document: SingleLabDocument) -> SingleLabResult:
    return evaluate_with_uses(document, single_lab_figures, survey_single_lab)


def single_lab_figures(document: SingleLabDocument, notices: Notices) -> SingleLabResult:
    """At the document's value, whether or not the evidence holds there."""
    ranges = ranges_of(document)
    value = document.value
    chosen = range_of_value(document)
    components, terms = _components(document, chosen, chosen.edge if value is None else value, notices)
    with located("value"):
        top = dict(components) | sum_up(document, chosen.scale(document), value, terms, notices)
    estimates = [_estimate(document, found, notices) for found in ranges] if document.lower_ranges else []
    if value is None and estimates:
        if not all(estimate.holds_throughout for estimate in estimates):
            text = _("A range mixes absolute and relative terms, so that no one figure holds for it. Give a value.")
            raise refusal(("value",), text)
        top["statement"] = "\n".join(
            f"{estimate.statement} ({found.span})" for estimate, found in zip(estimates, ranges, strict=True)
        )
    position = None if value is None else chosen.position
    return SingleLabResult(**top, position=position, ranges=estimates, warnings=notices)


def _estimate(document: SingleLabDocument, found: Range, notices: Notices) -> RangeEstimate:
    """At the range's end. That figure holds for the whole range if it is no larger further in."""
    scale = found.scale(document)
    edge = found.edge or 0.0
    components, terms = _components(document, found, edge, notices)
    summed = sum_up(document, scale, None, terms, notices)
    combined = combine(terms)[0]
    inside = 2 * abs(edge) + 1 if found.up_to is None else ((found.above or 0) + edge) / 2
    return RangeEstimate(
        **dict(components),
        position=found.position,
        above=found.above,
        up_to=found.up_to,
        level=edge,
        holds_throughout=combine(_components(document, found, inside or edge, Notices())[1])[0]
        <= combined * (1 + 1e-9),
        dof=summed["dof"],
        k=summed["k"],
        statement=uncertainty_statement(document, scale, combined, summed["k"]),
        contributions=terms,
    )


def _components(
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
    duplicates = found.stated.precision.duplicates
    means = [(a + b) / 2 for a, b in duplicates.pairs] if duplicates else []
    if outside := sum(not found.holds(mean) for mean in means):
        text = _("Of the %(count)s duplicates for the range %(span)s, %(outside)s lie outside it.")
        notices.add("data_outside_range", text, count=len(means), outside=outside, span=found.span)
