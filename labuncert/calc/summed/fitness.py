"""A summed result, held against its target and its limits, and across its range."""

import math
from collections.abc import Callable
from typing import TypeVar

from labuncert.calc.conformity import Decision, DecisionRule, decide, probability_within
from labuncert.calc.memory import Memory
from labuncert.calc.rounding import advise_on_digits
from labuncert.calc.schema import Notices
from labuncert.calc.summed.acceptance import boundaries
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.summed.survey import Survey
from labuncert.calc.summed.terms import combine
from labuncert.calc.target import Target, TargetVerdict, advise_on_target, meets, shrink
from labuncert.calc.working_range import Span, WorkingRange, fit_range
from labuncert.messages import Refusal, refusal
from labuncert.messages import gettext_noop as _

Stated = TypeVar("Stated", bound=SummedDocument)
Found = TypeVar("Found", bound=SummedResult)

_OF_CERTIFICATES = {"other_point", "unsuited_point"}


def evaluate_with_uses(
    document: Stated,
    evaluate: Callable[[Stated, Notices], Found],
    survey: Callable[[Stated], Survey] | None = None,
    memory: Memory | None = None,
) -> Found:
    """``memory`` is that of one budget, at any of its values."""
    notices = Notices()
    result = evaluate(document, notices)
    if survey:
        surveyed = survey(document)
        surveyed.warn(document.value, notices)
        surveyed.warn_of_working_range(notices)
        result.scope = surveyed.scope
        result.weak_borders = surveyed.weak_borders
    if document.target:
        result.target = _judge_target(document, document.target, result)
        advise_on_target(document.target, notices)
    if document.conformity and result.reportable:
        result.conformity = _judge_conformity(
            document, document.conformity, result, evaluate, notices, memory or Memory()
        )
    if document.working_range:
        result.working_range = _across_range(document, document.working_range, evaluate, notices)
    advise_on_digits(document.rounding, notices)
    result.warnings = notices
    return result


def _judge_target(document: SummedDocument, target: Target, result: SummedResult) -> TargetVerdict:
    own = result.expanded if target.expanded else result.relative_expanded
    if own is None:
        key = "expanded" if target.expanded else "relative_expanded"
        raise refusal(("target", key), _("To compare U with this target, the budget needs a value other than zero."))
    attained = result.expanded or own
    limit = (target.expanded or target.relative_expanded or 0) * attained / own
    verdict = TargetVerdict(limit=limit, attained=attained, met=meets(attained, limit))
    if not verdict.met:
        terms = result.contributions
        largest = max(range(len(terms)), key=lambda index: abs(terms[index].contribution))
        size = attained / result.k / combine(terms)[0]  # from the budget's scale to that of U

        def expanded(factor: float) -> float:
            reduced = terms[largest].model_copy(update={"contribution": factor * terms[largest].contribution})
            u, dof = combine([*terms[:largest], reduced, *terms[largest + 1 :]])
            return document.coverage.factor(dof) * u * size

        verdict.largest = shrink(terms[largest].name, [largest], terms[largest].u, limit, expanded)
    return verdict


def _judge_conformity(
    document: Stated,
    rule: DecisionRule,
    result: SummedResult,
    evaluate: Callable[[Stated, Notices], SummedResult],
    notices: Notices,
    memory: Memory,
) -> Decision:
    if result.value is None or result.u is None:
        raise refusal(("value",), _("A decision on conformity needs a value."))
    level = result.value
    if result.log10_value is not None:
        limits = {key: limit for key in ("lower", "upper") if (limit := getattr(rule, key)) is not None}
        if key := next((key for key, limit in limits.items() if limit <= 0), None):
            raise refusal(("conformity", key), _("A limit on a count must be above zero, to have a logarithm."))
        level = result.log10_value
        rule = rule.model_copy(update={key: math.log10(limit) for key, limit in limits.items()})
    probability = probability_within(rule.tolerance, level, result.u, result.dof or math.inf)
    turns = memory.once("boundaries", lambda _own: boundaries(document, rule, evaluate), notices)
    decision = decide(rule, level, result.k * result.u, probability, notices, turns)
    if document.scale.log10:
        decision.acceptance = [None if end is None else float(f"{10**end:.12g}") for end in decision.acceptance]
    return decision


def _across_range(
    document: Stated, span: Span, evaluate: Callable[[Stated, Notices], SummedResult], notices: Notices
) -> WorkingRange:
    if document.scale.log10:
        raise refusal(("working_range", "low"), _("The fit with s₀ and s₁ does not apply to logarithms of counts."))
    points: list[tuple[float, float, float, float]] = []
    for level in span.levels:
        try:
            found = evaluate(document.at_value(level), own := Notices())
        except Refusal as refused:
            text = _("The budget cannot be evaluated at %(level)s: %(cause)s")
            raise refusal(
                ("working_range", "low" if not points else "high"),
                text,
                level=level,
                cause=refused.problems[0].as_value(),
            ) from None
        told = {notice.code for notice in notices}
        notices.add_all(notice for notice in own if notice.code in _OF_CERTIFICATES - told)
        points.append((level, found.value or 0, found.u or 0, found.expanded or 0))
    return fit_range(document.name or "y", points, notices)
