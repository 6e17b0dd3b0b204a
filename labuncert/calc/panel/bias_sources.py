"""Each kind of a row's evidence of bias, as a single-laboratory budget takes it, and which of them counts."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import RootModel

from labuncert.calc.documents import read_document
from labuncert.calc.interlab.history import ADVISED_ROUNDS
from labuncert.calc.interlab.scores import consensus_uncertainty
from labuncert.calc.panel.document import BiasSource
from labuncert.calc.panel.evidence import EvidenceSet, MaterialSet, RecoverySet, RoundSet, ScoredRound
from labuncert.calc.panel.rows import Row, cited, matrices_of
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import Bias
from labuncert.messages import Json, Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _

BIAS_NAMES: dict[BiasSource, str] = {
    "proficiency": _("Proficiency tests"),
    "reference_material": _("Reference materials"),
    "recovery": _("Recoveries"),
    "calibrator": _("The calibrator"),
}
_ORDER = list(BIAS_NAMES)
_AnyBias = RootModel[Bias]


@dataclass(frozen=True)
class Candidate:
    """``notices`` are told only if it is taken. ``is_borrowed``: all of it is of other matrices."""

    source: BiasSource
    bias: Bias
    n: int
    sets: Sequence[EvidenceSet]
    notices: Notices
    is_borrowed: bool = False

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """Too few rounds come last (Nordtest TR 537 6.2), and before them what is of another matrix."""
        return self.source == "proficiency" and self.n < ADVISED_ROUNDS, self.is_borrowed, _ORDER.index(self.source)


def source_name(source: BiasSource) -> Json:
    return {"template": BIAS_NAMES[source], "values": {}}


def candidates_of(row: Row, notices: Notices, scale: float = 1) -> list[Candidate]:
    """The preferred first. ``scale`` takes the calibrator's fraction to the unit of a budget that is absolute."""
    analyte = row.analyte
    found = [
        _candidate(row, "proficiency", [s for s in analyte.proficiency if s.rounds], notices),
        _candidate(row, "reference_material", [s for s in analyte.reference_materials if s.values], notices),
        _candidate(row, "recovery", [s for s in analyte.recoveries if s.values], notices),
    ]
    if row.choices.calibrator_u is not None:
        bias = read_document(_AnyBias, {"type": "calibrator", "u": scale * row.choices.calibrator_u}).root
        found.append(Candidate("calibrator", bias, 0, [], Notices()))
    return sorted(filter(None, found), key=lambda candidate: candidate.rank)


def choose(row: Row, candidates: Sequence[Candidate]) -> Candidate:
    wanted = row.choices.bias
    if wanted and wanted != "first_available":
        for candidate in candidates:
            if candidate.source == wanted:
                return candidate
        text = _("The bias is to come from “%(source)s”, and this row has no such evidence.")
        raise refusal((), text, source=source_name(wanted))
    if row.choices.corrected:  # nobody corrects results by PT rounds
        candidates = [found for found in candidates if found.source in ("reference_material", "recovery")] or candidates
    if not candidates:
        text = _(
            "Nothing shows the bias. Add PT rounds, a reference material or recoveries, or state the calibrator's u."
        )
        raise refusal((), text)
    return candidates[0]


def _candidate(row: Row, source: BiasSource, every: Sequence[EvidenceSet], notices: Notices) -> Candidate | None:
    own = row.own(every)
    sets = own or every
    if not sets:
        return None
    own_notices = Notices()
    try:
        stated, count = _stated(row, sets, own_notices)
        bias = read_document(_AnyBias, {"scope": row.scope_of(sets), "source": cited(sets)} | stated).root
    except Refusal as refused:
        text = _("%(evidence)s cannot be used: %(cause)s")
        notices.add("bias_unusable", text, evidence=source_name(source), cause=refused.problems[0].as_value())
        return None
    if len(matrices := matrices_of(sets)) > 1 and source == "proficiency" and not row.document.pool_matrices:
        text = _(
            "The PT rounds are of the matrices %(names)s, and all are pooled. Choose to pool them if they are alike."
        )
        own_notices.add("matrices_pooled", text, names=quoted(matrices, 12))
    return Candidate(source, bias, count, sets, own_notices, is_borrowed=not own)


def _stated(row: Row, sets: Sequence[EvidenceSet], notices: Notices) -> tuple[Json, int]:
    """The bias as it is written in a document, and the number of its rounds or results."""
    if rounds := [found for stated in sets if isinstance(stated, RoundSet) for found in stated.rounds]:
        usable = rounds_with_uncertainty(rounds, notices)
        return {"type": "proficiency", "rounds": usable}, len(usable)
    treatment = {key: True for key in ("corrected", "leave_out_insignificant") if getattr(row.choices, key)}
    if materials := [stated for stated in sets if isinstance(stated, MaterialSet)]:
        return _of_materials(materials) | treatment, sum(len(stated.values) for stated in materials)
    recoveries = [stated for stated in sets if isinstance(stated, RecoverySet)]
    return _of_recoveries(row, recoveries) | treatment, sum(len(stated.values) for stated in recoveries)


def rounds_with_uncertainty(rounds: Sequence[ScoredRound], notices: Notices) -> list[Json]:
    """Where σ_PT stands in for the participants' SD, the assigned value is taken to be robust (ISO 13528 7.7.3)."""
    usable = []
    estimated = 0
    for found in rounds:
        u = found.assigned_uncertainty()
        if u is None and found.sigma and found.labs:
            u = consensus_uncertainty(found.sigma, found.labs, robust=True)
            estimated += 1
        if u is not None:
            usable.append({"own": found.own, "assigned": found.assigned, "u_assigned": u})
    if not usable:
        raise refusal(
            (), _("No round gives u of the assigned value, or its SD or σ_PT and the number of participants.")
        )
    if estimated:
        text = _("u of the assigned values is not given, and is estimated as 1.25·σ_PT/√p from the p participants.")
        notices.add("u_assigned_estimated", text)
    if lacking := len(rounds) - len(usable):
        text = _("Some PT rounds (%(count)s) give nothing for u of the assigned value, and are left out.")
        notices.add("rounds_left_out", text, count=lacking)
    return usable


def _of_materials(materials: Sequence[MaterialSet]) -> Json:
    stated = [
        {
            "label": found.material,
            "reference": found.reference,
            "u_reference": found.u_reference,
            "results": {"values": found.values, "runs": found.runs},
        }
        for found in materials
    ]
    if len(stated) == 1:
        return {"type": "reference_material"} | stated[0]
    return {"type": "reference_materials", "materials": stated}


def _of_recoveries(row: Row, sets: Sequence[RecoverySet]) -> Json:
    values = [value for found in sets for value in found.values]
    groups = [f"{index} {group}"[:100] for index, found in enumerate(sets) for group in _groups(found)]
    return {
        "type": "recovery",
        "recoveries": {"values": values},
        "groups": groups if len(set(groups)) > 1 else None,
        "u_added": max(found.u_added for found in sets),
        "scope": row.scope_of(sets, [amount for found in sets for amount in found.added]),
    }


def _groups(recoveries: RecoverySet) -> Sequence[str]:
    return recoveries.groups or [""] * len(recoveries.values)
