"""What has come since a revision was calculated, for its page, its review and the API."""

from pydantic import BaseModel, Field

from labuncert.accounts.models import Laboratory
from labuncert.display.languages import for_the_reader
from labuncert.records.history.changes import EffectOnU
from labuncert.records.models import NewRows, Revision
from labuncert.records.upkeep.weighing import Weight, weigh


class Since(BaseModel):
    """The rows that have come to its sources since a revision was calculated, and that its links take."""

    revision: int
    rows: int = 0
    headline: str | None = Field(None, description="The result as it would be with them.")
    uncertainties: list[EffectOnU] = Field([], description="The ten that they would move most.")
    findings: list[str] = Field([], description="New serious warnings, changed verdicts, and figures gained or lost.")
    out_of_date: bool = Field(False, description="The worker has found that they call for a recalculation.")
    pending: bool = Field(False, description="Further rows have come, which these figures leave out.")
    recalculate_above_percent: float | None = None

    @property
    def is_news(self) -> bool:
        return bool(self.rows or self.findings or self.pending)


def since(revision: Revision, *, afresh: bool = False) -> Since:
    """As the worker last found it. With ``afresh``, rows that it has not yet weighed are weighed now."""
    noted = NewRows.objects.filter(revision=revision).first()
    if noted is None or revision.pk not in (revision.record.latest_id, revision.record.in_force_id):
        return Since(revision=revision.number)
    pending = noted.weighed != noted.sources
    weight = weigh(revision) if pending and afresh else Weight.model_validate(noted.weight)
    return Since(
        revision=revision.number,
        rows=weight.rows,
        headline=str(for_the_reader(weight.headlines)) if weight.headlines else None,
        uncertainties=[EffectOnU(**move._asdict(), change_percent=move.percent) for move in weight.moves],
        findings=weight.findings_in_words(),
        out_of_date=noted.counts,
        pending=pending and not afresh,
        recalculate_above_percent=Laboratory.current().recalculate_above_percent,
    )
