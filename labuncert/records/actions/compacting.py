"""Keeps the cost of a revision that only adds or changes rows constant, however long its tables are.

Its document is stored as those rows. Its result is stored whole, and that of the draft before it as a difference.
"""

from labuncert.records.kinds import AnyKind
from labuncert.records.models import Revision, Status
from labuncert.records.storage.rows import changed_rows
from labuncert.records.storage.thinned import STRIDE, thinned

# Of each column that is thinned, the keys that queries look into.
_SEARCHED = {"result": ("sd", "runs"), "evidence": ("method", "analytes_version")}


def lists_of(kind: AnyKind) -> set[str]:
    """The keys of a document's lists of rows."""
    keys = {*kind.tables, *kind.growing}
    return keys | {"omitted"} if keys else keys


def keep_only_rows(revision: Revision, previous: Revision) -> None:
    """Every ``STRIDE`` revisions, one gathers all the rows since the last that did, so that few have to be read."""
    tables = lists_of(previous.record.record_kind)
    changes = changed_rows(previous.document, revision.document, tables) if tables else None
    if changes is None:
        return
    start = previous.last_gathering()
    if gathers := previous.number + 1 - start >= STRIDE:
        earlier = previous.record.revisions.defer("result").get(number=start)
        changes = changed_rows(earlier.document, revision.document, tables)
    if changes is not None:
        revision.whole_at = previous.whole_at or previous.number
        revision.gathers = gathers
        revision.stored = changes


def thin_earlier(revision: Revision, previous: Revision) -> None:
    """Before ``revision`` is saved, so that it can take the room that is freed."""
    if not lists_of(previous.record.record_kind):
        return
    number = previous.number + 1
    if previous.number % STRIDE:
        _thin(previous, revision, number)
    if number % STRIDE == 0 and number > STRIDE:
        _thin(previous.record.revisions.defer("stored").get(number=number - STRIDE), revision, number)


def _thin(earlier: Revision, later: Revision, number: int) -> None:
    """One that has been reviewed stays as it was signed."""
    if earlier.reviewed_at or earlier.status not in (Status.DRAFT, Status.SUBMITTED):
        return
    columns = {
        column: thinned(getattr(earlier, column), getattr(later, column), number, searched)
        for column, searched in _SEARCHED.items()
    }
    Revision.objects.filter(pk=earlier.pk).update(**columns)
    # Its evidence still lists them, and the later revision keeps them from being deleted.
    kept = [file["id"] for file in later.evidence.get("attachments", ())]
    if kept and not earlier.dependants.exists():
        earlier.attachments.remove(*kept)
