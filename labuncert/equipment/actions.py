"""Every change to a certificate: checked, made and logged in one transaction."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.attachments.files import store_attachment
from labuncert.audit import trail
from labuncert.calc.documents import read_document
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.records.models import Record
from labuncert.records.upkeep.announcing import announce_withdrawn_certificate
from labuncert.records.upkeep.staleness import evidence_changed
from labuncert.register.certificates import NewCertificate, Withdrawal
from labuncert.register.models import Certificate, Equipment

LARGEST_SCAN = 15_000_000  # bytes


@trail.in_turn()
def add_certificate(*, user: User, details: Any, scan: tuple[str, bytes] | None = None) -> Certificate:
    require_role(user, Role.ANALYST)
    stated = read_document(NewCertificate, details)
    if (item := Equipment.objects.filter(pk=stated.equipment).first()) is None:
        raise refusal(("equipment",), _("There is no item with the id %(id)s in the register."), id=stated.equipment)
    if item.certificates.filter(number=stated.number, issued_on=stated.issued_on, withdrawn="").exists():
        raise refusal(("number",), _("This certificate is entered already. If it is wrong, withdraw it first."))
    figures = stated.model_dump(exclude={"equipment"}) | {"unit": stated.unit or ""}
    certificate = Certificate.objects.create(equipment=item, **figures)
    certificate.refresh_from_db()
    trail.log(user, "certificate.added", item, after=figures)
    if scan:
        attach_scan(user=user, certificate=certificate, name=scan[0], content=scan[1])
    _take_current(
        item, gettext("%(item)s has a new certificate, %(number)s.") % {"item": item, "number": stated.number}
    )
    return certificate


@trail.in_turn()
def attach_scan(*, user: User, certificate: Certificate, name: str, content: bytes) -> None:
    require_role(user, Role.ANALYST)
    if not 0 < len(content) <= LARGEST_SCAN:
        raise refusal(("file",), _("A scan must not be empty, or over %(most)s MB."), most=LARGEST_SCAN // 10**6)
    certificate.scan = store_attachment(user=user, name=name, content=content, reading={})
    if not Certificate.objects.filter(pk=certificate.pk, scan=None).update(
        scan=certificate.scan, updated_at=timezone.now()
    ):
        raise refusal(("file",), _("This certificate has its scan already."))
    after = {"number": certificate.number, "file": certificate.scan.name, "sha256": certificate.scan.sha256}
    trail.log(user, "certificate.scanned", certificate.equipment, after=after)


@trail.in_turn()
def withdraw_certificate(*, user: User, certificate: Certificate, reason: str) -> None:
    require_role(user, Role.ANALYST)
    certificate.withdrawn = read_document(Withdrawal, {"reason": reason}).reason
    item = Equipment.objects.get(pk=certificate.equipment_id)
    if not item.certificates.filter(pk=certificate.pk, withdrawn="").update(
        withdrawn=certificate.withdrawn, updated_at=timezone.now()
    ):
        raise refusal((), _("This certificate is withdrawn already."))
    trail.log(user, "certificate.withdrawn", item, before={"number": certificate.number}, reason=certificate.withdrawn)
    announce_withdrawn_certificate(certificate)
    _take_current(item, gettext("Certificate %(certificate)s has been withdrawn.") % {"certificate": certificate})


def _take_current(item: Equipment, cause: str) -> None:
    if (current := item.certificates.filter(withdrawn="").first()) != item.current:
        item.current = current
        item.save()
        evidence_changed(Record.objects.using_item(item.pk), cause)
