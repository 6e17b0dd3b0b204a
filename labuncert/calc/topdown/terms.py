"""The terms of equation 14, each as a row of the budget."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from labuncert.calc.coverage import effective_dof
from labuncert.calc.effects import EvaluatedEffect
from labuncert.calc.schema import finite
from labuncert.calc.topdown.bias import NEGLIGIBLE
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.result import BiasVerdict, Term, TermKind
from labuncert.calc.topdown.study import Precision, Trial


def _term(kind: TermKind, amount: float, dof: float | None, divisor: float = 1, **rest: Any) -> Term:
    u = amount / divisor
    fields = {"name": kind, "contribution": u} | rest
    return Term(kind=kind, amount=amount, divisor=divisor, u=u, dof=finite(dof or math.inf), **fields)


def precision_terms(document: TopdownDocument, s_R: float, parts: tuple[float, float] | None) -> list[Term]:
    """Averaging replicates narrows the repeatability term alone (clause 10)."""
    dof, source = document.study.reproducibility_dof, document.study.source
    if parts is None:
        return [_term("reproducibility", s_R, dof, source=source)]
    return [
        _term("between_lab", parts[0], dof, source=source),
        _term("repeatability", parts[1], dof, math.sqrt(document.replicates)),
    ]


def method_bias_term(document: TopdownDocument, trial: Trial, precision: Precision) -> Term | None:
    known = document.method_bias
    # Dividing by 1 + b carries the uncertainty of a relative bias b with the same factor.
    sensitivity = 1 / (1 + known.value) if known and document.relative else 1.0
    if known and known.u is not None:
        u, dof, evaluation = known.u, math.inf, "B"
    elif parts := trial.method_bias_terms(precision):
        u, dof, evaluation = math.hypot(*(u for u, _dof in parts)), effective_dof(parts), "A"
    else:
        return None
    source = known.source if known else None
    return _term(
        "method_bias",
        u,
        dof,
        source=source,
        evaluation=evaluation,
        sensitivity=sensitivity,
        contribution=sensitivity * u,
    )


def check_terms(document: TopdownDocument, verdicts: Sequence[BiasVerdict], growth: Sequence[float]) -> Iterator[Term]:
    """A check that is not precise beside s_R adds its own uncertainty (6.2.1.2)."""
    for number, (check, verdict, factor) in enumerate(zip(document.bias_checks, verdicts, growth, strict=True), 1):
        if verdict.precise_enough is False and verdict.u and verdict.n:
            scatter = (verdict.within_sd or 0) / math.sqrt(verdict.n)
            reference = math.sqrt(max(0.0, (verdict.u - scatter) * (verdict.u + scatter)))
            own_dof = math.inf if getattr(check, "within_sd", None) or verdict.n == 1 else verdict.n - 1
            dof = effective_dof([(scatter, own_dof), (reference, math.inf)])
            yield _term(
                "bias_check",
                verdict.u,
                dof,
                name=f"bias_check_{number}",
                label=check.label,
                source=check.source,
                sensitivity=factor,
                contribution=factor * verdict.u,
            )


def effect_terms(effects: Sequence[EvaluatedEffect], s_R: float) -> Iterator[Term]:
    for number, effect in enumerate(effects, 1):
        row, contribution = effect.source.row(), effect.sensitivity * effect.source.u
        del row["type"], row["component"], row["part"]
        yield Term(
            name=row["label"] or f"effect_{number}",
            kind="effect",
            unit=effect.unit,
            sensitivity=effect.sensitivity,
            contribution=contribution,
            negligible=abs(contribution) < NEGLIGIBLE * s_R,
            **row,
        )


def combine(terms: Sequence[Term]) -> tuple[float, float]:
    """u and its effective dof (equations 14 and 17). The precision terms come from one trial, and count as one."""
    precision = [term for term in terms if term.kind in ("reproducibility", "between_lab", "repeatability")]
    independent = [(math.hypot(*(term.contribution for term in precision)), precision[0].dof or math.inf)]
    independent += [(term.contribution, term.dof or math.inf) for term in terms[len(precision) :]]
    return math.hypot(*(u for u, _dof in independent)), effective_dof(independent)
