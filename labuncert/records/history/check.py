"""Checks the audit trail's chain, and what is stored against what the trail says of it."""

from collections.abc import Iterator

from labuncert.audit.models import AuditEntry, AuditHead
from labuncert.audit.trail import chained
from labuncert.records.history.check_files import hash_files
from labuncert.records.history.check_records import RecordCheck
from labuncert.records.history.check_records import revision_digest as revision_digest
from labuncert.records.history.check_register import RegisterCheck


def find_faults() -> Iterator[str]:
    head = AuditHead.objects.first() or AuditHead()
    sequence = 0
    digest = ""
    checks = (RecordCheck(), RegisterCheck())
    # Up to the head as it was read, as others may be writing.
    for entry in AuditEntry.objects.filter(sequence__lte=head.sequence).order_by("sequence").iterator(2000):
        if entry.sequence != sequence + 1:
            yield f"Entries {sequence + 1} to {entry.sequence - 1} have been removed."
        elif chained(entry, digest) != entry.digest:
            yield f"Entry {entry.sequence} has been changed."
        sequence = entry.sequence
        digest = entry.digest
        for check in checks:
            check.read(entry)
    last = AuditEntry.objects.values_list("sequence", flat=True).first() or 0
    if (sequence, digest) != (head.sequence, head.digest) or last > (AuditHead.objects.first() or head).sequence:
        yield f"The trail should end with entry {head.sequence}, but its last entries have been removed or changed."
    files = hash_files()
    found = [fault for check in checks for fault in check.faults(files)]
    changed_since = set(AuditEntry.objects.filter(sequence__gt=head.sequence).values_list("subject_type", "subject_id"))
    yield from (text for subject, text in found if subject not in changed_since)
    yield from (
        f"File {pk}, {file.name}, does not match its stored digest." for pk, file in files.items() if file.differs
    )
