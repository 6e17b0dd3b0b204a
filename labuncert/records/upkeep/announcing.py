"""What the webhooks say of records. Each function is called within the action's transaction."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse

from labuncert.messages import Json
from labuncert.records.models import Record, Revision
from labuncert.records.open_signals import OpenSignal
from labuncert.register.models import Certificate, Method
from labuncert.webhooks.models import Event
from labuncert.webhooks.outbox import Message, announce

MOST_LISTED = 50  # signals or records in one message, which is to stay small
_HEAVY = ("stored", "resolved", "result")


def _described(record: Record, revision: Revision, codes: dict[int, str]) -> Json:
    """The method is the revision's, under today's code."""
    return {
        "record": record.pk,
        "number": record.number,
        "kind": record.kind,
        "revision": revision.number,
        "title": revision.title,
        "headline": revision.headlines[settings.LANGUAGE_CODE],
        "method": revision.method_id,
        "method_code": codes.get(revision.method_id or 0),
        "url": reverse(f"api-{record.collection.slug}-detail", args=[record.pk]),
    }


def _codes(revision: Revision | None = None) -> dict[int, str]:
    methods = Method.objects.filter(pk=revision.method_id or 0) if revision else Method.objects.all()
    return dict(methods.values_list("pk", "code"))


def _message(record: Record, revision: Revision, **more: object) -> Message:
    return Message(f"{record.number}/{revision.number}", _described(record, revision, _codes(revision)) | more)


def _approved_of(records: QuerySet[Record]) -> QuerySet[Revision]:
    approved = Revision.objects.filter(pk__in=records.values("approved"))
    return approved.select_related("record").defer(*_HEAVY).order_by("record")


def announce_approval(record: Record, revision: Revision) -> None:
    """Once the record is settled. It is stale at once if enough rows have come since the revision was submitted."""
    announce(Event.APPROVED, lambda: [_message(record, revision, comment=revision.comment, stale=record.stale)])


def announce_withdrawal(record: Record, revision: Revision, reason: str) -> None:
    announce(Event.WITHDRAWN, lambda: [_message(record, revision, reason=reason)])


def announce_staleness(turned: Collection[int], cause: str) -> None:
    """Of those of these records that are now stale, and have an approved revision."""

    def messages() -> Iterator[Message]:
        codes = _codes()
        for revision in _approved_of(Record.objects.filter(pk__in=turned, stale=True)):
            yield Message(str(revision), _described(revision.record, revision, codes) | {"cause": cause})

    announce(Event.STALE, messages)


def announce_withdrawn_certificate(certificate: Certificate) -> None:
    """With the approved revisions that rest on it, directly or through other records."""

    def messages() -> Iterator[Message]:
        users = edge = set(certificate.revisions.values_list("pk", flat=True))
        while edge := set(Revision.objects.filter(sources__in=edge).values_list("pk", flat=True)) - users:
            users = users | edge
        resting = _approved_of(Record.objects.filter(approved__in=users))
        codes = _codes()
        data = {
            "certificate": certificate.pk,
            "number": certificate.number,
            "equipment": certificate.equipment_id,
            "equipment_code": certificate.equipment.code,
            "reason": certificate.withdrawn,
            "count": resting.count(),
            "records": [_described(revision.record, revision, codes) for revision in resting[:MOST_LISTED]],
        }
        yield Message(str(certificate), data)

    announce(Event.CERTIFICATE_WITHDRAWN, messages)


def _further(signals: Iterable[OpenSignal], earlier: Iterable[OpenSignal]) -> Iterator[OpenSignal]:
    """Of equal results of one day, the last are the new ones."""
    told = Counter(signal.identity for signal in earlier)
    for signal in signals:
        told[signal.identity] -= 1
        if told[signal.identity] < 0:
            yield signal


def announce_signals(record: Record, revision: Revision, previous: Revision | None) -> None:
    """Of the results that wait for an action in a new revision, and did not in the one before."""
    open_signals = record.record_kind.open_signals
    if open_signals is None:
        return

    def messages() -> Iterator[Message]:
        signals = open_signals(revision.document, revision.result_model)
        if signals and previous:
            signals = list(_further(signals, open_signals(previous.document, previous.result_model)))
        if signals:
            newest = [signal._asdict() for signal in signals[-MOST_LISTED:]]
            yield _message(record, revision, count=len(signals), signals=newest)

    announce(Event.SIGNAL, messages)
