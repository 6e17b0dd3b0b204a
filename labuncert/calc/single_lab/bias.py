"""The uncertainty from method and laboratory bias (Eurachem 7.7.4 to 7.8, Nordtest TR 537 clause 6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from labuncert.calc.bias_test import BiasTest, judge_bias
from labuncert.calc.interlab.history import advise_on_rounds
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import (
    Bias,
    OneMaterial,
    Proficiency,
    Recovery,
    ReferenceMethod,
    SeveralMaterials,
)
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import carried, make_term
from labuncert.calc.type_a import Summary, mean, root_mean_square, summarise
from labuncert.messages import located


@dataclass(frozen=True)
class EvaluatedBias:
    """Its figures are fractions if ``relative``, whatever the budget's own scale."""

    relative: bool
    rms: float
    u_reference: float
    test: BiasTest
    terms: Sequence[Term]
    corrected: bool = False
    recovery: BiasTest | None = None

    def carried(self, factor: float) -> "EvaluatedBias":
        """From the relative scale to the absolute one, or back."""
        test = self.test.model_copy(update={"mean": factor * self.test.mean, "u": self.test.u and factor * self.test.u})
        terms = [carried(term, factor, self.relative) for term in self.terms]
        return replace(
            self,
            relative=not self.relative,
            rms=factor * self.rms,
            u_reference=factor * self.u_reference,
            test=test,
            terms=terms,
        )


def evaluate_bias(bias: Bias, scale: Scale, notices: Notices) -> EvaluatedBias:
    match bias:
        case OneMaterial():
            found = _one_material(bias, scale)
        case SeveralMaterials():
            with located("materials"):
                pairs = [(m.results.summary().mean, m.reference, m.u_reference) for m in bias.materials]
                found = _several(pairs, bias.corrected, scale)
        case Proficiency():
            advise_on_rounds(len(bias.rounds), notices)
            with located("rounds"):
                found = _several(
                    [(r.own, r.assigned, r.assigned_uncertainty() or 0) for r in bias.rounds], False, scale
                )
        case ReferenceMethod():
            with located("pairs"):
                differences = summarise([(own - other) / scale.divisor(other) for own, other in bias.pairs])
                u_reference = bias.u_reference / mean([scale.divisor(other) for _own, other in bias.pairs])
            found = _one_mean(differences, u_reference, bias.corrected, scale)
        case Recovery():
            found = _recovery(bias)
    found.terms[0].source = bias.source
    return found


def _reference(u: float) -> Term:
    return make_term("reference", u, None, evaluation="B")


def _one_material(bias: OneMaterial, scale: Scale) -> EvaluatedBias:
    own, sd, n = bias.results.summary()
    with located("reference"):
        divisor = scale.divisor(bias.reference)
    with located("results"):
        differences = Summary((own - bias.reference) / divisor, (sd or 0) / scale.divisor(own), n)
    return _one_mean(differences, bias.u_reference / divisor, bias.corrected, scale)


def _one_mean(differences: Summary, u_reference: float, corrected: bool, scale: Scale) -> EvaluatedBias:
    """u²(bias) = bias² + s²/n + u²(reference). A correction takes the first term away."""
    off, sd, n = differences
    terms = [make_term("bias_scatter", sd or 0, n - 1, math.sqrt(n)), _reference(u_reference)]
    whole = terms if corrected else [make_term("bias", abs(off), None), *terms]
    return EvaluatedBias(scale.relative, abs(off), u_reference, judge_bias(differences, u_reference), whole, corrected)


def _several(results: Sequence[tuple[float, float, float]], corrected: bool, scale: Scale) -> EvaluatedBias:
    """From (own, reference, u of the reference): u²(bias) = RMS² + (mean u of the references)².

    A correction by the mean leaves the scatter between the materials, and the uncertainty of that mean.
    """
    differences = [(own - reference) / scale.divisor(reference) for own, reference, _u in results]
    u_reference = mean([u / scale.divisor(reference) for _own, reference, u in results])
    found, rms = summarise(differences), root_mean_square(differences)
    spread = make_term("bias", rms, found.n)
    if corrected:
        spread = make_term("bias_scatter", found.sd or 0, found.n - 1, math.sqrt(found.n / (found.n + 1)))
    test = judge_bias(found, u_reference / math.sqrt(found.n))  # each reference has an error of its own
    return EvaluatedBias(scale.relative, rms, u_reference, test, [spread, _reference(u_reference)], corrected)


def _recovery(bias: Recovery) -> EvaluatedBias:
    """Eurachem A4.4, and Nordtest TR 537 6.3."""
    found = bias.recoveries.summary()
    recovered, sd, n = found.mean, found.sd or 0, found.n
    test, rms = judge_bias(found, recovered * bias.u_added, 1), math.hypot(recovered - 1, sd * math.sqrt((n - 1) / n))
    spread = (
        make_term("bias_scatter", sd / recovered, n - 1, math.sqrt(n)) if bias.corrected else make_term("bias", rms, n)
    )
    as_bias = test.model_copy(update={"mean": recovered - 1})
    return EvaluatedBias(True, rms, bias.u_added, as_bias, [spread, _reference(bias.u_added)], bias.corrected, test)
