"""``pt-history``: the laboratory's own results in proficiency tests, round by round (ISO 13528 clause 9)."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from labuncert.calc.distributions import chi_squared_quantile, chi_squared_tail
from labuncert.calc.evidence import (
    MOST_NAMED,
    AnalyteEvidence,
    EvidenceResult,
    Observation,
    WithUncertainty,
    retained,
    rows_field,
)
from labuncert.calc.interlab.scores import Score, Uncertainties, consensus_uncertainty, score, size_of
from labuncert.calc.kinds import calculation
from labuncert.calc.many_tests import beyond_chance
from labuncert.calc.schema import Count, Document, Figures, Flag, Label, NonNegative, Notices, Number, Positive
from labuncert.calc.type_a import root_mean_square
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal

ADVISED_ROUNDS = 6  # Nordtest TR 537 6.2


class RoundResult(Document):
    """The assigned value's uncertainty is `u_assigned`, or follows from the round's `sd` and its number of `labs`."""

    own: Number
    assigned: Number
    u_assigned: NonNegative | None = None
    sd: NonNegative | None = None
    labs: Annotated[Count, Field(ge=2)] | None = None
    robust: Flag = Field(False, description="The assigned value is a median or a robust mean.")

    def assigned_uncertainty(self) -> float | None:
        if self.u_assigned is None and self.sd is not None and self.labs:
            return consensus_uncertainty(self.sd, self.labs, self.robust)
        return self.u_assigned


class PastRound(RoundResult, WithUncertainty, Observation):
    """`u` or `expanded` is the uncertainty that the laboratory reported in this round."""

    round: Label | None = Field(None, description="The scheme and the round's number.")
    sigma: Positive | None = Field(None, description="σ_PT. By default, `sd`.")
    expanded_assigned: NonNegative | None = Field(None, description="At k = 2, in place of `u_assigned`.")

    def assigned_uncertainty(self) -> float | None:
        halved = self.u_assigned is None and self.expanded_assigned is not None
        return (self.expanded_assigned or 0) / 2 if halved else super().assigned_uncertainty()


class Claim(Document):
    """The expanded uncertainty that the laboratory claims. With both parts, they are added in quadrature."""

    expanded: Positive | None = None
    relative_expanded: Annotated[Positive, Field(le=3)] | None = None
    k: Annotated[Positive, Field(ge=1, le=15)] = 2

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.expanded and not self.relative_expanded:
            raise refusal(("expanded",), _("Give the expanded uncertainty that the laboratory claims."))
        return self

    def at(self, value: float) -> tuple[float, float]:
        expanded = math.hypot(self.expanded or 0, (self.relative_expanded or 0) * value)
        return expanded / self.k, expanded


class HistoryDocument(AnalyteEvidence):
    """One laboratory's record in proficiency tests of one method."""

    rows_key: ClassVar[str] = "rounds"

    rounds: list[PastRound] = rows_field()
    claimed: Claim | None = Field(None, description="Serves for each round that has no uncertainty of its own.")


class RoundScore(Score):
    relative_deviation: float | None
    u: float | None
    u_assigned: float | None


class ClaimCheck(Figures):
    """Σζ² against χ² with one degree of freedom for each round."""

    rounds: int
    rms_zeta: float = Field(description="About 1 where the claim fits.")
    chi_squared: float
    critical: list[float] = Field(description="The 5 % and 95 % points.")
    beyond_expanded: int = Field(description="Rounds with |En| over 1.")
    verdict: Literal["fits", "understated", "overstated"]


class AnalyteRecord(Figures):
    """The figures of one analyte's rounds that are not excluded."""

    analyte: str | None
    rounds: int
    rms_bias: float
    relative_rms_bias: float | None
    mean_z: float | None
    unsatisfactory: int
    questionable: int
    claim: ClaimCheck | None


class HistoryResult(EvidenceResult):
    """With several analytes, only the counts are given here, and the other figures in `analytes`."""

    scores: list[RoundScore] = Field(description="One for each round, excluded or not.")
    rounds: int = Field(description="Those that are not excluded. The figures below are of these.")
    rms_bias: float | None
    relative_rms_bias: float | None
    mean_z: float | None
    unsatisfactory: int
    questionable: int
    claim: ClaimCheck | None
    analytes: list[AnalyteRecord] = Field([], description="One for each analyte that is named.")
    understated_analytes: list[str] = Field(
        [], description="Of several analytes, those whose claim fails by more than chance gives in so many checks."
    )


def advise_on_rounds(count: int, notices: Notices) -> None:
    if count < ADVISED_ROUNDS:
        text = _("There are only %(count)s rounds. A bias from proficiency tests needs six or more (Nordtest TR 537).")
        notices.add("few_rounds", text, count=count)


def _score(row: PastRound, claimed: Claim | None) -> RoundScore:
    own = row.uncertainties() or (claimed.at(row.own) if claimed else None)
    u_assigned = row.assigned_uncertainty()
    deviation = row.own - row.assigned
    assigned: Uncertainties = None if u_assigned is None else (u_assigned, row.expanded_assigned or 2 * u_assigned)
    return RoundScore(
        **score(deviation, row.sigma or row.sd, own, assigned),
        relative_deviation=deviation / abs(row.assigned) if row.assigned else None,
        u=own and own[0],
        u_assigned=u_assigned,
    )


def _check_claim(scores: Sequence[RoundScore]) -> ClaimCheck | None:
    """Eurachem 7.8.3: the deviations over several rounds should be of the size that the claim predicts."""
    if not (zetas := [found.zeta for found in scores if found.zeta is not None]):
        return None
    total = math.fsum(z * z for z in zetas)
    (low, high) = (chi_squared_quantile(p, len(zetas)) for p in (0.05, 0.95))
    return ClaimCheck(
        rounds=len(zetas),
        rms_zeta=root_mean_square(zetas),
        chi_squared=total,
        critical=[low, high],
        beyond_expanded=sum(size_of(found.en or 0) > 1 for found in scores),
        verdict="understated" if total > high else "overstated" if total < low else "fits",
    )


def _record_of(analyte: str | None, scores: Sequence[RoundScore]) -> AnalyteRecord:
    relative = [found.relative_deviation for found in scores if found.relative_deviation is not None]
    z = [found.z for found in scores if found.z is not None]
    return AnalyteRecord(
        analyte=analyte,
        rounds=len(scores),
        rms_bias=root_mean_square([found.deviation for found in scores]),
        relative_rms_bias=root_mean_square(relative) if len(relative) == len(scores) else None,
        mean_z=math.fsum(z) / len(z) if z else None,
        unsatisfactory=sum(found.verdict == "unsatisfactory" for found in scores),
        questionable=sum(found.verdict == "questionable" for found in scores),
        claim=_check_claim(scores),
    )


def _lacking_u_assigned(scores: Sequence[RoundScore]) -> int:
    return sum(found.u is not None and found.u_assigned is None for found in scores)


def _advise_on_one(record: AnalyteRecord, scores: Sequence[RoundScore], notices: Notices) -> None:
    advise_on_rounds(record.rounds, notices)
    if lacking := _lacking_u_assigned(scores):
        text = _(
            "Some rounds (%(count)s) do not give the uncertainty of the assigned value. "
            "They have no ζ or En, and are left out of the check of the claim."
        )
        notices.add("no_u_assigned", text, count=lacking)
    if record.claim and record.claim.verdict == "understated":
        text = _(
            "The results lie further from the assigned values than the claimed uncertainty allows (Eurachem 7.8.3)."
        )
        notices.add("claim_understated", text)


def _understated(records: Sequence[AnalyteRecord]) -> list[str]:
    checks = {record.analyte or "": record.claim for record in records if record.claim}
    failed = beyond_chance([chi_squared_tail(check.chi_squared, check.rounds) for check in checks.values()])
    return [analyte for analyte, fails in zip(checks, failed, strict=True) if fails]


def _advise_on_several(kept: Mapping[str | None, list[RoundScore]], understated: list[str], notices: Notices) -> None:
    """Each warning is given once, with the analytes that it concerns."""
    if few := [analyte or "" for analyte, scores in kept.items() if len(scores) < ADVISED_ROUNDS]:
        text = _(
            "Some analytes (%(count)s) have too few rounds: %(analytes)s. "
            "A bias from proficiency tests needs six or more (Nordtest TR 537)."
        )
        notices.add("few_rounds", text, count=len(few), analytes=quoted(few, MOST_NAMED))
    if lacking := [analyte or "" for analyte, scores in kept.items() if _lacking_u_assigned(scores)]:
        text = _(
            "Some rounds of %(analytes)s do not give the uncertainty of the assigned value. "
            "They have no ζ or En, and are left out of the check of the claim."
        )
        notices.add("no_u_assigned", text, analytes=quoted(lacking, MOST_NAMED))
    if understated:
        text = _(
            "The results for %(analytes)s lie further from the assigned values than the claimed uncertainty allows "
            "(Eurachem 7.8.3)."
        )
        notices.add("claim_understated", text, analytes=quoted(understated, MOST_NAMED))


@calculation("pt-history")
def evaluate_history(document: HistoryDocument) -> HistoryResult:
    notices = document.notices()
    scores = [_score(row, document.claimed) for row in document.rounds]
    rounds = len(retained(document.rounds, "rounds"))
    kept: dict[str | None, list[RoundScore]] = {}
    for row, found in zip(document.rounds, scores, strict=True):
        if not row.excluded:
            kept.setdefault(row.analyte or None, []).append(found)
    records = [_record_of(analyte, own) for analyte, own in kept.items()]
    only = records[0] if len(records) == 1 else None
    understated = [] if only else _understated(records)
    if only:
        _advise_on_one(only, kept[only.analyte], notices)
    else:
        _advise_on_several(kept, understated, notices)
    return HistoryResult(
        scores=scores,
        rounds=rounds,
        rms_bias=only.rms_bias if only else None,
        relative_rms_bias=only.relative_rms_bias if only else None,
        mean_z=only.mean_z if only else None,
        unsatisfactory=sum(record.unsatisfactory for record in records),
        questionable=sum(record.questionable for record in records),
        claim=only.claim if only else None,
        analytes=[record for record in records if record.analyte],
        understated_analytes=understated,
        censored=document.censored(),
        warnings=notices,
    )
