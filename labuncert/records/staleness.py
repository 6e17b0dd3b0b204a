"""Which revision of a record is in force, and whose evidence has changed. Called within an action's transaction."""

import datetime

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from labuncert.celery import send
from labuncert.records.models import Recalculation, Record, RecordQuerySet, Revision, Status

MOST_STEPS = 20  # more than budgets can be nested
_SOURCES, _CERTIFICATES = Revision.sources.through.objects, Revision.certificates.through.objects


def _has_moved_on(side: str) -> Q:
    sources = _SOURCES.filter(from_revision=OuterRef(side))
    certificates = _CERTIFICATES.filter(revision=OuterRef(side))
    return Q(Exists(sources.exclude(to_revision__record__current=F("to_revision")))) | Q(
        Exists(certificates.exclude(certificate__equipment__current=F("certificate")))
    )


def settle(record: Record, cause: str) -> None:
    """Save a record after its revisions have changed, and tell those that rest on it."""
    latest, before = record.newest, record.current_id
    usable = None if latest.status == Status.WITHDRAWN else latest
    prefers_approved = record.collection.linked_when_approved or latest.status == Status.REJECTED
    record.current = record.approved if record.approved and prefers_approved else usable
    if (
        not record.approved
        and record.collection.linked_when_approved
        and record.revisions.filter(status=Status.WITHDRAWN).exists()
    ):
        record.current = None  # a draft does not come into force because the approved revision was withdrawn
    ends = [found["valid_until"] for found in record.in_force.evidence.get("certificates", ()) if found["valid_until"]]
    record.expires_on = datetime.date.fromisoformat(min(ends)) if ends else None
    record.save()
    own = Record.objects.filter(pk=record.pk)
    if (
        any(key in revision.evidence for revision in (latest, record.in_force) for key in ("links", "certificates"))
        or record.stale
        or record.outdated
    ):
        evidence_changed(own, cause)  # a source may have moved on while this revision was being calculated
        record.refresh_from_db(fields=["stale", "outdated"])
    if before not in (None, record.current_id) or (before is None and latest.number > 1):
        evidence_changed(resting_on(own), cause)


def resting_on(sources: QuerySet[Record]) -> QuerySet[Record]:
    users = _SOURCES.filter(to_revision__record__in=sources).values("from_revision")
    return Record.objects.filter(Q(latest__in=users) | Q(current__in=users))


def using(equipment: int) -> RecordQuerySet:
    users = _CERTIFICATES.filter(certificate__equipment=equipment).values("revision")
    return Record.objects.filter(Q(latest__in=users) | Q(current__in=users))


def evidence_changed(records: QuerySet[Record], cause: str) -> None:
    """Mark these records, and those that rest on them in turn, and queue what the worker may recalculate."""
    on_a_stale_one = Exists(_SOURCES.filter(from_revision=OuterRef("current"), to_revision__record__stale=True))
    for _depth in range(MOST_STEPS):
        states = records.annotate(
            is_stale=_has_moved_on("current") | Q(on_a_stale_one), is_outdated=_has_moved_on("latest")
        )
        rows = list(states.values_list("pk", "stale", "is_stale", "is_outdated", "latest__status", "latest__author"))
        for flags in {(row[2], row[3]) for row in rows}:
            Record.objects.filter(pk__in=[row[0] for row in rows if row[2:4] == flags]).update(
                stale=flags[0], outdated=flags[1]
            )
        if queued := [
            pk for pk, _was, _stale, outdated, status, author in rows if outdated and is_the_workers(status, author)
        ]:
            Recalculation.objects.bulk_create(Recalculation(record_id=pk, cause=cause) for pk in queued)
            transaction.on_commit(lambda: send("labuncert.records.tasks.recalculate"))
        if not (changed := [pk for pk, was, stale, *_rest in rows if was != stale]):
            return
        records = resting_on(Record.objects.filter(pk__in=changed))


def is_the_workers(status: str, author: int | None) -> bool:
    """The worker follows an approved revision, or its own draft. It never follows anyone else's."""
    return status == Status.APPROVED or (status == Status.DRAFT and author is None)
