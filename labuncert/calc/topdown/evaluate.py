"""The steps of ISO 21748 5.1, from a document to its result."""

import math
from collections.abc import Sequence
from typing import Literal

from labuncert.calc.coverage import FEW_DOF, effective_dof
from labuncert.calc.effects import evaluate_effects
from labuncert.calc.kinds import calculation
from labuncert.calc.memory import Memory
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.slips import advise_on_share
from labuncert.calc.summed.fitness import evaluate_with_uses
from labuncert.calc.summed.reporting import LARGE_FRACTION, sum_up
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import combine, effect_terms
from labuncert.calc.topdown.bias import NEGLIGIBLE, has_stray_round, scatters_too_widely
from labuncert.calc.topdown.checks import run_checks
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.result import BiasVerdict, TopdownResult
from labuncert.calc.topdown.study import Trial
from labuncert.calc.topdown.survey import survey_topdown
from labuncert.calc.topdown.terms import check_terms, method_bias_term, precision_terms
from labuncert.messages import Json, located, refusal
from labuncert.messages import gettext_noop as _

_METHOD_BIAS: Json = {"template": _("The relative bias of the method"), "values": {}}
_UNVERIFIED = ("check_level", "claim_understated")  # checks that passed, and yet verify nothing at this value


@calculation("topdown")
def evaluate_topdown(document: TopdownDocument) -> TopdownResult:
    result = evaluate_with_uses(document, topdown_figures, survey_topdown)
    if result.status == "verified" and any(notice.code in _UNVERIFIED for notice in result.warnings):
        result.status = "unverified"
    return result


def topdown_figures(document: TopdownDocument, notices: Notices, memory: Memory | None = None) -> TopdownResult:
    """At the document's value, whether or not the evidence holds there. ``memory`` serves its other values."""
    scale = document.scale
    with located("value"):
        value = corrected_value(document, scale)
    trial = Trial(document.study, notices, memory)
    # The trial's precision belongs to the level that the method reads, before any correction.
    precision = trial.at(document.value, ("value",))
    if document.relative and document.value is not None:
        trial.refuse_absolute_model(document.value)
    verdicts, growth, repeatability, adjusted = run_checks(document, trial, precision, scale, notices)
    study_parts = precision.parts() if precision.repeatability_sd or document.replicates > 1 else None
    parts = adjusted or study_parts

    s_R = precision.reproducibility_sd
    own_terms = precision_terms(document, s_R, parts, trial.reproducibility_dof(precision))
    method_bias = method_bias_term(document, trial, precision)
    further = [
        *([method_bias] if method_bias else []),
        *check_terms(document, verdicts, growth),
        *effect_terms(evaluate_effects(document.effects, scale, value, notices), NEGLIGIBLE * s_R),
    ]
    status = _status(verdicts, repeatability is not None, notices)
    if document.relative and s_R >= LARGE_FRACTION:
        text = _("The relative s_R is %(percent)s %%. Check that a percentage was not given where a fraction is meant.")
        notices.add("large_fraction", text, percent=100 * s_R)
    if document.relative and document.method_bias:
        advise_on_share(document.method_bias.value, _METHOD_BIAS, notices)
    summed = sum_up(document, scale, value, own_terms + further, notices)
    adjusted_sd = math.hypot(*adjusted) if adjusted else s_R
    claimed = math.hypot(adjusted_sd, *(term.contribution for term in further if term.kind != "bias_check"))
    _advise_on_scatter(verdicts, [claimed / factor for factor in growth], notices)
    if repeatability and repeatability.used:
        combined, dof = combine(own_terms + further)
        _advise_on_own_dof(own_terms[1], combined, repeatability.dof, dof, notices)
    return TopdownResult(
        **summed,
        reproducibility_sd=s_R,
        repeatability_sd=precision.repeatability_sd,
        between_lab_sd=study_parts[0] if study_parts else None,
        level_models=trial.level_models(),
        adjusted_reproducibility_sd=adjusted_sd,
        u_method_bias=method_bias.u if method_bias else 0.0,
        bias_checks=verdicts,
        repeatability=repeatability,
        status=status,
        warnings=notices,
    )


def _advise_on_scatter(verdicts: Sequence[BiasVerdict], claimed: Sequence[float], notices: Notices) -> None:
    """``claimed`` is the budget's u for one result, at the level of each check."""
    for number, (verdict, u) in enumerate(zip(verdicts, claimed, strict=True), 1):
        if verdict.passed is not False and scatters_too_widely(verdict, u):
            text = _(
                "Bias check %(number)s: the deviations cancel in their mean, but they scatter about %(times)s times "
                "as widely as this uncertainty allows (Eurachem 7.8.3)."
            )
            notices.add("claim_understated", text, number=number, times=float(f"{(verdict.scatter or 0) / u:.2g}"))
        elif verdict.passed is not False and has_stray_round(verdict, u):
            text = _(
                "Bias check %(number)s: one round is off by %(times)s times the standard uncertainty, "
                "which chance does not explain (Eurachem 7.8.3)."
            )
            notices.add("claim_understated", text, number=number, times=float(f"{(verdict.farthest or 0) / u:.2g}"))


def _advise_on_own_dof(term: Term, combined: float, own_dof: float, dof: float, notices: Notices) -> None:
    """The precision terms carry the trial's degrees of freedom, even where the laboratory's own SD is one of them."""
    rest = math.sqrt(max((combined - term.contribution) * (combined + term.contribution), 0))
    if (fewer := effective_dof([(term.contribution, own_dof), (rest, math.inf)])) <= FEW_DOF < dof:
        text = _(
            "The laboratory's own repeatability dominates, and rests on few results: it leaves ν_eff at about %(dof)s. "
            "State that as the degrees of freedom of s_R, and use a coverage probability (ISO 21748 12.2.3)."
        )
        notices.add("few_degrees_of_freedom", text, dof=round(fewer, 1))


def corrected_value(document: TopdownDocument, scale: Scale) -> float | None:
    """The result with a known method bias taken off (6.2.1.2)."""
    if document.value is None:
        return None
    level = scale.transform(document.value)
    scale.divisor(level)
    if not document.method_bias:
        return document.value
    bias = document.method_bias.value
    if scale.relative and level < 0:
        raise refusal((), _("A relative bias can be taken off a positive value only."))
    level = level / (1 + bias) if scale.relative else level - bias
    return float(10**level) if scale.log10 else level


def _status(
    verdicts: Sequence[BiasVerdict], repeatability_checked: bool, notices: Notices
) -> Literal["verified", "unverified", "failed"]:
    if failed := [str(number) for number, verdict in enumerate(verdicts, 1) if verdict.passed is False]:
        text = _(
            "Bias check %(numbers)s failed, so the trial's figures do not describe this laboratory and this "
            "uncertainty must not be reported. Find and remove the cause, then repeat the check (ISO 21748 6.2.3)."
        )
        notices.add("bias_check_failed", text, numbers=", ".join(failed))
        return "failed"
    bias_checked = any(verdict.passed for verdict in verdicts)
    if not bias_checked:
        notices.add(
            "bias_unverified", _("No check yet shows that the laboratory's bias is under control (ISO 21748 6.2).")
        )
    if not repeatability_checked:
        text = _("The laboratory's repeatability has not yet been compared with the trial's (ISO 21748 6.3).")
        notices.add("repeatability_unverified", text)
    return "verified" if bias_checked and repeatability_checked else "unverified"
