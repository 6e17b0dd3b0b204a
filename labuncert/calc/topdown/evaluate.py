"""The steps of ISO 21748 5.1, from a document to its result."""

import math
from collections.abc import Sequence
from typing import Any, Literal

from labuncert.calc.coverage import FEW_DOF, advise_on_dof, advise_on_shape, describe_coverage, effective_dof
from labuncert.calc.effects import evaluate_effects
from labuncert.calc.rounding import round_pair, round_uncertainty, significant
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices, finite
from labuncert.calc.sources import ratio, share
from labuncert.calc.statements import format_factor, statement, with_unit
from labuncert.calc.topdown.checks import run_checks
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.fitness import judge_conformity, judge_target
from labuncert.calc.topdown.result import BiasVerdict, Term, TopdownResult
from labuncert.calc.topdown.study import Trial
from labuncert.calc.topdown.terms import check_terms, combine, effect_terms, method_bias_term, precision_terms
from labuncert.calc.working_range import Span, WorkingRange, fit_range
from labuncert.messages import Refusal, located, refusal
from labuncert.messages import gettext_noop as _


def evaluate_topdown(document: TopdownDocument) -> TopdownResult:
    notices = Notices()
    result = _evaluate(document, notices)
    if document.target:
        result.target = judge_target(document, document.target, result)
    if document.conformity and result.status != "failed":
        result.conformity = judge_conformity(document, document.conformity, result, notices)
    if document.working_range:
        result.working_range = _across_range(document, document.working_range, notices)
    result.warnings = notices
    return result


def _across_range(document: TopdownDocument, span: Span, notices: Notices) -> WorkingRange:
    if document.log10:
        raise refusal(("working_range", "low"), _("The fit with s₀ and s₁ does not apply to logarithms of counts."))
    points: list[tuple[float, float, float, float]] = []
    for level in span.levels:
        own = Notices()
        try:
            found = _evaluate(document.model_copy(update={"value": level}), own)
        except Refusal as refused:
            text = _("The budget cannot be evaluated at %(level)s: %(cause)s")
            raise refusal(
                ("working_range", "low" if not points else "high"),
                text,
                level=level,
                cause=refused.problems[0].as_value(),
            ) from None
        if not any(notice.code == "extrapolation" for notice in notices):
            notices.extend(notice for notice in own if notice.code == "extrapolation")
        points.append((level, found.value or 0, found.u or 0, found.expanded or 0))
    return fit_range(document.name or "y", points, notices)


def _evaluate(document: TopdownDocument, notices: Notices) -> TopdownResult:
    scale = Scale(document.relative, document.log10, document.unit or None)
    with located("value"):
        value = _corrected_value(document, scale)
    trial = Trial(document.study, notices)
    # The trial's precision belongs to the level that the method reads, before any correction.
    precision = trial.at(document.value, ("value",))
    verdicts, growth, repeatability, adjusted = run_checks(document, trial, precision, scale, notices)
    study_parts = precision.parts() if precision.repeatability_sd or document.replicates > 1 else None
    parts = adjusted or study_parts

    s_R = precision.reproducibility_sd
    own_terms, method_bias = precision_terms(document, s_R, parts), method_bias_term(document, trial, precision)
    further = [
        *([method_bias] if method_bias else []),
        *check_terms(document, verdicts, growth),
        *effect_terms(evaluate_effects(document.effects, scale, value, notices), s_R),
    ]
    combined, dof = combine(own_terms + further)
    for term in own_terms + further:
        term.share = share(term.contribution, combined)

    k, name = document.coverage.factor(dof), document.name or "y"
    status = _status(verdicts, repeatability is not None, notices)
    advise_on_dof(document.coverage, dof, name, notices)
    if repeatability and repeatability.used:
        _advise_on_own_dof(own_terms[1], combined, repeatability.dof, dof, notices)
    rectangular = [(term.share or 0, term.name) for term in further if term.distribution == "rectangular"]
    advise_on_shape(document.coverage, name, *max(rectangular, default=(0, "")), notices)
    if document.relative and s_R > 1:
        text = _("The relative s_R is %(percent)s %%. Check that a percentage was not given where a fraction is meant.")
        notices.add("large_fraction", text, percent=100 * s_R)
    return TopdownResult(
        **_reported(document, scale, value, combined, k),
        reproducibility_sd=s_R,
        repeatability_sd=precision.repeatability_sd,
        between_lab_sd=study_parts[0] if study_parts else None,
        level_models=trial.level_models(),
        adjusted_reproducibility_sd=math.hypot(*adjusted) if adjusted else s_R,
        u_method_bias=method_bias.u if method_bias else 0.0,
        bias_checks=verdicts,
        repeatability=repeatability,
        status=status,
        dof=finite(dof),
        k=k,
        coverage=describe_coverage(document.coverage, dof),
        contributions=own_terms + further,
        warnings=notices,
    )


def _advise_on_own_dof(term: Term, combined: float, own_dof: float, dof: float, notices: Notices) -> None:
    """The precision terms carry the trial's degrees of freedom, even where the laboratory's own SD is one of them."""
    rest = math.sqrt(max((combined - term.contribution) * (combined + term.contribution), 0))
    if (fewer := effective_dof([(term.contribution, own_dof), (rest, math.inf)])) <= FEW_DOF < dof:
        text = _(
            "The laboratory's own repeatability dominates, and rests on few results: it leaves ν_eff at about %(dof)s. "
            "State that as the degrees of freedom of s_R, and use a coverage probability (ISO 21748 12.2.3)."
        )
        notices.add("few_degrees_of_freedom", text, dof=round(fewer, 1))


def _corrected_value(document: TopdownDocument, scale: Scale) -> float | None:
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


def _reported(
    document: TopdownDocument, scale: Scale, value: float | None, combined: float, k: float
) -> dict[str, Any]:
    """The uncertainty in the value's unit, and its statement (clause 12)."""
    figures: dict[str, Any] = {
        "value": value,
        "unit": scale.unit,
        "log10_value": None,
        "rounded": None,
        "interval": None,
    }
    if value is None:
        u, relative_u = (None, combined) if scale.relative else (combined, None)
        amount = f"{round_uncertainty(k * combined * (100 if scale.relative else 1), document.rounding):f}"
        symbol, unit = ("U_rel", "%") if scale.relative else ("U", None if scale.log10 else scale.unit)
        text = f"{symbol}{'(log₁₀)' if scale.log10 else ''} = {with_unit(amount, unit)}, k = {format_factor(k)}"
    else:
        level = scale.transform(value)
        u = combined * scale.divisor(level)
        relative_u = combined if scale.relative else ratio(u, level)
        figures["rounded"] = rounded = round_pair(level, k * u, document.rounding)
        figures["interval"] = ends = [level - k * u, level + k * u]
        text = statement(document.name or "", rounded, scale.unit, k)
        if scale.log10:
            figures |= {"log10_value": level, "interval": [10**end for end in ends]}
            low, count, high = (_count(number) for number in (10 ** ends[0], value, 10 ** ends[1]))
            counts = f"{with_unit(count, scale.unit)} [{with_unit(f'{low}; {high}]', scale.unit)}"
            text = f"{document.name + ' = ' if document.name else ''}{counts}, {statement('log₁₀', rounded, None, k)}"
    return figures | {
        "u": u,
        "relative_u": relative_u,
        "expanded": None if u is None else k * u,
        "relative_expanded": None if relative_u is None else k * relative_u,
        "statement": text,
    }


def _count(number: float) -> str:
    text = significant(number, 3)
    return text.rstrip("0").rstrip(".") if "." in text else text
