"""The evidence that a user has put under a revision since the last approval."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext

from labuncert.accounts.models import User
from labuncert.audit.models import AuditEntry
from labuncert.records.models import Revision
from labuncert.records.two_people.writers import writers_of
from labuncert.register.models import Equipment, Method


def evidence_entered_by(user: User, revision: Revision) -> list[str]:
    """Certificates, linked records at any depth, and the method's analytes, by name."""
    return list(dict.fromkeys(_entered(user, revision, revision.approved_before(), set())))


def _entered(user: User, revision: Revision, approved: Revision | None, seen: set[int]) -> Iterator[str]:
    yield from _certificates(user, revision, approved)
    yield from _analytes(user, revision, approved)
    taken = {source.record_id: source for source in approved.sources.defer("result")} if approved else {}
    for source in revision.sources.exclude(pk__in=seen).select_related("record").defer("result"):
        seen.add(source.pk)
        before = taken.get(source.record_id)
        if source == before or source.approval:
            continue
        if user.pk in writers_of(source, after=before.number if before else 0):
            yield str(source)
        yield from _entered(user, source, before, seen)


def _certificates(user: User, revision: Revision, approved: Revision | None) -> Iterator[str]:
    """To withdraw a certificate is to choose the one before it."""
    taken = {found["id"] for found in approved.evidence.get("certificates", ())} if approved else set()
    for found in revision.evidence.get("certificates", ()):
        if found["id"] in taken:
            continue
        own = AuditEntry.objects.about(Equipment(pk=found["equipment"])).filter(actor=user)
        added = own.filter(action="certificate.added").values_list("after", flat=True)
        withdrawals = own.filter(action="certificate.withdrawn", at__lte=revision.created_at)
        if approved:
            withdrawals = withdrawals.filter(at__gt=approved.created_at)
        is_own = any((entry["number"], entry["issued_on"]) == (found["number"], found["issued_on"]) for entry in added)
        if is_own or withdrawals.exists():
            yield gettext("certificate %(number)s") % {"number": found["number"]}


def _analytes(user: User, revision: Revision, approved: Revision | None) -> Iterator[str]:
    if "analytes_version" not in revision.evidence:
        return
    is_same_method = approved is not None and approved.method_id == revision.method_id
    taken = approved.evidence.get("analytes_version", 0) if approved and is_same_method else 0
    versions: QuerySet[AuditEntry] = AuditEntry.objects.about(Method(pk=revision.method_id))
    editors = versions.filter(after__has_key="analytes").order_by("sequence").values_list("actor", flat=True)
    if user.pk in list(editors)[taken : revision.evidence["analytes_version"]]:
        yield gettext("the analytes of %(code)s") % {"code": revision.evidence["method"]["code"]}
