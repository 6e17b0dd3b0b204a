from typing import Any

from django.core.management.base import BaseCommand, CommandError

from labuncert.audit.models import AuditHead
from labuncert.operations.database import migrate_if_needed
from labuncert.records.history.check import find_faults


class Command(BaseCommand):
    help = "Check the audit trail, and the stored data against it. Exits with 1 if anything was tampered with."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate_if_needed()
        head = AuditHead.objects.first() or AuditHead()
        if faults := list(find_faults()):
            raise CommandError("\n".join(["The audit trail is not intact.", *faults]))
        self.stdout.write(
            f"The audit trail is intact. Its last entry is {head.sequence}, with the digest {head.digest}."
        )
