"""Every change to a record: checked, made and logged in one transaction. Pages and the API both call these."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext

from labuncert import __version__
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.calc import calculate
from labuncert.calc.validation import read_document
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal, shorten
from labuncert.records import audit
from labuncert.records.content import Content
from labuncert.records.jobs import finished_result
from labuncert.records.models import Record, Revision
from labuncert.register.models import Method


class Overtaken(Exception):
    """Someone else changed the record after this user read it."""

    def __init__(self, record: Record) -> None:
        text = gettext("%(author)s has saved revision %(number)s since you read this record.")
        super().__init__(text % {"author": record.newest.author, "number": record.newest.number})
        self.record = record


def content_of(revision: Revision) -> dict[str, Any]:
    written = {name: getattr(revision, name) for name in ("title", "measurand", "notes", "document")}
    return written | {"method": revision.evidence.get("method", {}).get("id")}


def create_record(*, user: User, kind: str, content: Mapping[str, Any], action: str = "record.created") -> Record:
    require_role(user, Role.ANALYST)
    revision, method = _evaluate(user, Record(kind=kind), content)
    with transaction.atomic():
        record = Record.objects.create(kind=kind)
        _append(record, revision, method, number=1)
        audit.log(user, action, record, after=_logged(revision), reason=revision.reason)
    return record


def revise_record(*, user: User, record: Record, changes: Mapping[str, Any], etags: Collection[str] | None) -> Record:
    """Add a revision, unless nothing differs. ``etags`` are the states that the user may have read."""
    require_role(user, Role.ANALYST)
    while True:
        if etags is not None and record.etag not in etags:
            raise Overtaken(record)
        read, previous = record.etag, record.newest
        # Calculated outside the transaction, so that other writers do not wait for it.
        revision, method = _evaluate(user, record, content_of(previous) | dict(changes))
        with transaction.atomic():
            record = Record.objects.select_for_update().get(pk=record.pk)
            if record.etag != read:
                continue
            if _state(revision) != _state(previous):
                _append(record, revision, method, number=previous.number + 1)
                before, after = _logged(previous), _logged(revision)
                audit.log(user, "record.revised", record, before=before, after=after, reason=revision.reason)
            return record


def copy_record(*, user: User, revision: Revision) -> Record:
    content = content_of(revision) | {
        "title": shorten(gettext("Copy of %(title)s") % {"title": revision.title}, 200),
        "reason": gettext("Copied from %(number)s.") % {"number": revision},
    }
    return create_record(user=user, kind=revision.record.kind, content=content, action="record.copied")


def _evaluate(user: User, record: Record, written: Mapping[str, Any]) -> tuple[Revision, Method | None]:
    content = read_document(Content, written)
    method = Method.objects.filter(pk=content.method).first() if content.method else None
    if content.method and method is None:
        raise refusal(("method",), _("There is no method with the id %(id)s."), id=content.method)
    with located("document"):
        result = finished_result(user, record.kind, content.document) or calculate(record.kind, content.document)
    revision = Revision(
        **content.model_dump(exclude={"method"}),
        evidence={"method": {"id": method.pk, "code": method.code, "name": method.name}} if method else {},
        result=result,
        headline=record.record_kind.headline(result),
        failed=record.record_kind.failed(result),
        engine_version=__version__,
        author=user,
    )
    return revision, method


def _append(record: Record, revision: Revision, method: Method | None, number: int) -> None:
    revision.record, revision.number = record, number
    revision.save()
    record.latest, record.method = revision, method
    record.save()


def _state(revision: Revision) -> tuple[Any, ...]:
    return content_of(revision), revision.evidence, revision.headline, revision.engine_version


def _logged(revision: Revision) -> dict[str, Any]:
    """The revision itself holds the whole document, so the entry names it."""
    return {
        "revision": revision.number,
        "title": revision.title,
        "result": revision.headline,
        "failed": revision.failed,
    }
