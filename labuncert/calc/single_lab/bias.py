"""The uncertainty from method and laboratory bias (Eurachem 7.7.4 to 7.8, Nordtest TR 537 clause 6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from labuncert.calc.bias_test import BiasTest, judge_bias
from labuncert.calc.coverage import effective_dof
from labuncert.calc.interlab.history import advise_on_rounds
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import (
    Bias,
    Calibrator,
    Correctable,
    Material,
    OneMaterial,
    Proficiency,
    Recovery,
    ReferenceMethod,
    SeveralMaterials,
)
from labuncert.calc.slips import advise_on_share
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import carried, make_term
from labuncert.calc.type_a import Summary, mean, root_mean_square, summarise
from labuncert.messages import Json, located, refusal
from labuncert.messages import gettext_noop as _

_U_ADDED: Json = {"template": _("The relative uncertainty of the amount added"), "values": {}}
_U_CALIBRATOR: Json = {"template": _("The relative uncertainty of the calibrator"), "values": {}}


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
    significant_in: list[int] = field(default_factory=list)
    left_out: bool = False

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
    return bias.once(scale, lambda own: _evaluate(bias, scale, own), notices)


def _evaluate(bias: Bias, scale: Scale, notices: Notices) -> EvaluatedBias:
    match bias:
        case OneMaterial():
            found = _one_material(bias, scale)
        case SeveralMaterials():
            with located("materials"):
                found = _several_materials(bias, scale)
        case Proficiency():
            advise_on_rounds(len(bias.rounds), notices)
            with located("rounds"):
                found = _several([(r.own, r.assigned, r.assigned_uncertainty() or 0) for r in bias.rounds], scale)
        case ReferenceMethod():
            with located("pairs"):
                found = _reference_method(bias, scale)
        case Recovery():
            advise_on_share(bias.u_added, _U_ADDED, notices)
            found = _recovery(bias)
        case Calibrator():
            found = _calibrator(bias, scale, notices)
    found.terms[0].source = bias.source
    return found


def _reference(u: float) -> Term:
    return make_term("reference", u, None, evaluation="B")


def _calibrator(bias: Calibrator, scale: Scale, notices: Notices) -> EvaluatedBias:
    """ISO/TS 20914: no bias has been measured, so there is none to test."""
    if scale.relative:
        advise_on_share(bias.u, _U_CALIBRATOR, notices)
    untested = judge_bias(Summary(0, None, 0), bias.u)
    return EvaluatedBias(scale.relative, 0, bias.u, untested, [make_term("calibrator", bias.u, None, evaluation="B")])


def _may_leave_out(bias: Correctable) -> bool:
    """A bias that results are corrected for has left the budget already."""
    return bias.leave_out_insignificant and not bias.corrected


def _left_out(found: EvaluatedBias, scatter: Term, u_reference: float) -> EvaluatedBias:
    """Only the uncertainty of the bias is counted. Results are not divided by the recovery, and neither is that."""
    return replace(found, terms=[scatter, _reference(u_reference)], u_reference=u_reference, left_out=True)


def _scatter_of_mean(found: Summary) -> Term:
    return make_term("bias_scatter", found.sd or 0, found.n - 1, math.sqrt(found.n))


def _differences(material: Material, scale: Scale) -> tuple[Summary, float]:
    """The results less the reference, and the reference's uncertainty."""
    own, sd, n = material.results.independent()
    with located("reference"):
        divisor = scale.divisor(material.reference)
    with located("results"):
        differences = Summary((own - material.reference) / divisor, sd and sd / scale.divisor(own), n)
    return differences, material.u_reference / divisor


def _one_material(bias: OneMaterial, scale: Scale) -> EvaluatedBias:
    differences, u_reference = _differences(bias, scale)
    found = _one_mean(differences, u_reference, bias.corrected, scale)
    if not _may_leave_out(bias):
        return found
    # Eurachem's guide on precision and recovery data: u(R) = R·√((s/mean)²/n + (u_reference/reference)²).
    recovery = _mean_recovery(differences.mean, scale)
    differences = differences._replace(sd=recovery * (differences.sd or 0))
    found = replace(found, test=judge_bias(differences, recovery * u_reference))
    return found if found.test.significant else _left_out(found, _scatter_of_mean(differences), recovery * u_reference)


def _mean_recovery(mean_bias: float, scale: Scale) -> float:
    """A relative correction divides the result by this, and so too the scatter that it leaves."""
    if not scale.relative:
        return 1.0
    if mean_bias <= -1:
        raise refusal((), _("The mean recovery must be above zero."))
    return 1 + mean_bias


def _reference_method(bias: ReferenceMethod, scale: Scale) -> EvaluatedBias:
    differences = summarise([(own - other) / scale.divisor(other) for own, other in bias.pairs])
    u_reference = bias.u_reference / mean([scale.divisor(other) for _own, other in bias.pairs])
    found = _one_mean(differences, u_reference, bias.corrected, scale)
    if _may_leave_out(bias) and not found.test.significant:
        return _left_out(found, _scatter_of_mean(differences), u_reference)
    if not bias.corrected:
        return found
    scatter = carried(found.terms[0], 1 / _mean_recovery(differences.mean, scale), scale.relative)
    return replace(found, terms=[scatter, *found.terms[1:]])


def _one_mean(differences: Summary, u_reference: float, corrected: bool, scale: Scale) -> EvaluatedBias:
    """u²(bias) = bias² + s²/n + u²(reference). A correction takes the first term away."""
    off = differences.mean
    terms = [_scatter_of_mean(differences), _reference(u_reference)]
    whole = terms if corrected else [make_term("bias", abs(off), None), *terms]
    return EvaluatedBias(scale.relative, abs(off), u_reference, judge_bias(differences, u_reference), whole, corrected)


def _several(results: Sequence[tuple[float, float, float]], scale: Scale) -> EvaluatedBias:
    """From (own, reference, u of the reference): u²(bias) = RMS² + (mean u of the references)²."""
    differences = [(own - reference) / scale.divisor(reference) for own, reference, _u in results]
    u_reference = mean([u / scale.divisor(reference) for _own, reference, u in results])
    found = summarise(differences)
    rms = root_mean_square(differences)
    test = judge_bias(found, u_reference / math.sqrt(found.n))  # each reference has an error of its own
    terms = [make_term("bias", rms, found.n), _reference(u_reference)]
    return EvaluatedBias(scale.relative, rms, u_reference, test, terms)


def _several_materials(bias: SeveralMaterials, scale: Scale) -> EvaluatedBias:
    found = _several([(m.results.independent().mean, m.reference, m.u_reference) for m in bias.materials], scale)
    each = []
    recoveries = []
    for index, material in enumerate(bias.materials):
        with located(index):
            each.append(_differences(material, scale))
        own, sd, n = material.results.independent()
        divisor = scale.divisor(material.reference)
        recoveries.append(Summary((own - material.reference) / divisor, sd and sd / divisor, n))
    confidence = 1 - 0.05 / len(each)  # so that the materials together give 5 % of false alarms
    significant_in = [
        index for index, material in enumerate(each) if judge_bias(*material, confidence=confidence).significant
    ]
    test = found.test.model_copy(update={"significant": found.test.significant or bool(significant_in)})
    found = replace(found, test=test, significant_in=significant_in)
    # Biases of opposite signs cancel in the mean, so each material must have passed a test of its own.
    if _may_leave_out(bias) and not test.significant and all(material.n > 1 for material in recoveries):
        between = _scatter_of_mean(summarise([material.mean for material in recoveries]))
        scatter = max(between, _own_scatter(recoveries, 1), key=lambda term: term.u)
        return _left_out(found, scatter, found.u_reference)
    if not bias.corrected:
        return found
    scatter = _left_by_correction(recoveries, _mean_recovery(found.test.mean, scale))
    return replace(found, terms=[scatter, *found.terms[1:]], corrected=True)


def _left_by_correction(materials: Sequence[Summary], recovery: float) -> Term:
    """A correction by the mean leaves the scatter between the materials, and the uncertainty of that mean.

    Noisy means may agree by chance, so it is never less than their own scatter gives: √Σu²(Rᵢ)/N.
    """
    between = summarise([material.mean for material in materials])
    count = len(materials)
    term = make_term("bias_scatter", (between.sd or 0) / recovery, count - 1, math.sqrt(count / (count + 1)))
    return max(term, _own_scatter(materials, recovery), key=lambda found: found.u)


def _own_scatter(materials: Sequence[Summary], recovery: float) -> Term:
    """What the scatter of each material's results leaves in the mean of them all."""
    own = [(sd / math.sqrt(n) / recovery, n - 1) for _mean, sd, n in materials if sd and n > 1]
    return make_term("bias_scatter", math.hypot(*(u for u, _dof in own)), effective_dof(own), len(materials))


def _recovery(bias: Recovery) -> EvaluatedBias:
    """Eurachem A4.4, and Nordtest TR 537 6.3."""
    found = bias.recoveries.summary()
    recovered = found.mean
    sd = found.sd or 0
    n = found.n
    test = judge_bias(found, recovered * bias.u_added, 1)
    rms = math.hypot(recovered - 1, sd * math.sqrt((n - 1) / n))
    # Matrices or levels whose recoveries differ count as so many materials, and not as so many results.
    groups = bias.by_groups.groups if bias.by_groups and bias.by_groups.significant else []
    if not bias.corrected:
        spread = make_term("bias", rms, len(groups) or n)
    elif groups:
        spread = _left_by_correction([Summary(group.mean, group.sd, group.n) for group in groups], recovered)
    else:
        spread = make_term("bias_scatter", sd / recovered, n - 1, math.sqrt(n))
    as_bias = test.model_copy(update={"mean": recovered - 1})
    whole = EvaluatedBias(True, rms, bias.u_added, as_bias, [spread, _reference(bias.u_added)], bias.corrected, test)
    if _may_leave_out(bias) and not test.significant and not groups:
        return _left_out(whole, _scatter_of_mean(found), recovered * bias.u_added)
    return whole
