"""A top-down result, held against its target and its limits."""

import math

from labuncert.calc.conformity import Decision, DecisionRule, decide, probability_within
from labuncert.calc.schema import Notices
from labuncert.calc.target import Target, TargetVerdict, meets, shrink
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.result import TopdownResult
from labuncert.calc.topdown.terms import combine
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


def judge_target(document: TopdownDocument, target: Target, result: TopdownResult) -> TargetVerdict:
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


def judge_conformity(
    document: TopdownDocument, rule: DecisionRule, result: TopdownResult, notices: Notices
) -> Decision:
    if result.value is None or result.u is None:
        raise refusal(("value",), _("A decision on conformity needs a value."))
    level = result.value
    if result.log10_value is not None:
        limits = {key: limit for key in ("lower", "upper") if (limit := getattr(rule, key)) is not None}
        if key := next((key for key, limit in limits.items() if limit <= 0), None):
            raise refusal(("conformity", key), _("A limit on a count must be above zero, to have a logarithm."))
        level, rule = (
            result.log10_value,
            rule.model_copy(update={key: math.log10(limit) for key, limit in limits.items()}),
        )
    probability = probability_within(rule.tolerance, level, result.u, result.dof or math.inf)
    decision = decide(rule, level, result.k * result.u, probability, notices)
    if document.log10:
        decision.acceptance = [None if end is None else float(f"{10**end:.12g}") for end in decision.acceptance]
    return decision
