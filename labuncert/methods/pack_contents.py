"""What goes into a method's assessor's pack: which revisions and certificates, and which steps of their review."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Q, QuerySet

from labuncert.audit.models import AuditEntry
from labuncert.messages import Json
from labuncert.records.kinds import reviewed_kinds
from labuncert.records.models import ONCE_APPROVED, Record, Revision
from labuncert.register.models import Certificate, Method

_REVIEW_STEPS = [
    f"record.{step}" for step in ("submitted", "recalled", "approved", "rejected", "superseded", "withdrawn")
]


@dataclass
class Held:
    """A revision in the pack, with those there that took their figures from it."""

    revision: Revision
    used_by: list[Revision] = field(default_factory=list)

    @property
    def anchor(self) -> str:
        return f"{self.revision.record.number}-r{self.revision.number}"

    @property
    def newer(self) -> Revision | None:
        """The revision that a link would take today, if that is another."""
        record = self.revision.record
        return record.in_force if record.in_force_id != self.revision.pk else None


@dataclass
class UsedCertificate:
    """``found`` is as the revisions noted it, and ``certificate`` as it stands today."""

    found: Json
    certificate: Certificate
    used_by: list[Revision] = field(default_factory=list)


@dataclass(frozen=True)
class Contents:
    """No revision stands in two of the lists.

    Attributes:
        budgets: The approved ones.
        evidence: What those and ``others`` rest on, however indirectly, at the revisions that they took.
        charts: The method's, as they stand today.
        others: The method's other approved records.
        left_out: Those of ``others`` for which there was no room.
        drafts: How many of the method's records are not in the pack, as they are not approved and not used.
    """

    budgets: list[Held]
    evidence: list[Held]
    charts: list[Held]
    others: list[Held]
    left_out: list[Revision]
    drafts: int
    certificates: list[UsedCertificate]

    @property
    def everything(self) -> list[Held]:
        return [*self.budgets, *self.evidence, *self.charts, *self.others]


def contents_of(method: Method, most_others: int) -> Contents:
    records = list(Record.objects.filter(method=method).order_by("pk"))
    charts = [record.in_force for record in records if record.collection.holds_charts and record.in_force]
    approved = [record.approved for record in records if record.approved and not record.collection.holds_charts]
    budgets = [revision for revision in approved if revision.record.collection.holds_budgets]
    under_budgets = _with_sources(budgets)
    others = [revision for revision in approved if revision.pk not in under_budgets]
    others, left_out = others[:most_others], others[most_others:]
    held = {chart.pk: Held(chart) for chart in charts} | _with_sources([*budgets, *others])
    certificates = _certificates([entry.revision for entry in held.values()])
    named = {entry.revision.record_id for entry in held.values()} | {revision.record_id for revision in left_out}
    return Contents(
        budgets=[held.pop(revision.pk) for revision in budgets],
        charts=[held.pop(revision.pk) for revision in charts],
        others=[held.pop(revision.pk) for revision in others],
        evidence=sorted(held.values(), key=_place),
        left_out=[revision for revision in left_out if revision.pk not in held],
        drafts=sum(record.pk not in named for record in records),
        certificates=certificates,
    )


def _place(held: Held) -> tuple[int, int, int]:
    return held.revision.record.collection.order, held.revision.record_id, -held.revision.number


def _with_sources(revisions: Iterable[Revision]) -> dict[int, Held]:
    waiting = list(revisions)
    held = {revision.pk: Held(revision) for revision in waiting}
    while waiting:
        user = waiting.pop(0)
        for source in user.sources.select_related("record"):
            if source.pk not in held:
                held[source.pk] = Held(source)
                waiting.append(source)
            held[source.pk].used_by.append(user)
    return held


def _certificates(revisions: list[Revision]) -> list[UsedCertificate]:
    uses = [(revision, found) for revision in revisions for found in revision.evidence.get("certificates", ())]
    today = Certificate.objects.select_related("equipment").in_bulk({found["id"] for _revision, found in uses})
    used: dict[int, UsedCertificate] = {}
    for revision, found in uses:
        entry = used.setdefault(found["id"], UsedCertificate(found | {"through": None}, today[found["id"]]))
        entry.used_by.append(revision)
    return sorted(used.values(), key=lambda entry: (entry.found["item"], entry.found["issued_on"]))


def review_steps(method: Method, contents: Contents) -> QuerySet[AuditEntry]:
    """Of the records in the pack, and of the method's budgets and studies that were ever approved. Newest first."""
    once_approved = Record.objects.filter(method=method, kind__in=reviewed_kinds(), revisions__status__in=ONCE_APPROVED)
    held = {entry.revision.record_id for entry in contents.everything}
    return AuditEntry.objects.filter(
        Q(subject_id__in=held) | Q(subject_id__in=once_approved),
        subject_type="records.record",
        action__in=_REVIEW_STEPS,
    )
