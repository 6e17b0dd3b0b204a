"""Writes the audit trail. Actions call it inside their own transaction."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from enum import Enum
from typing import Any, Final

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.models import User
from labuncert.records.models import AuditEntry, AuditHead


class System(Enum):
    CONSOLE = "console"
    WORKER = "worker"
    VISITOR = "visitor"  # someone who is not signed in


# Whoever runs a command on the server. It is named, so that a missing user is never mistaken for it.
CONSOLE: Final = System.CONSOLE
WORKER: Final = System.WORKER
Actor = User | System

SYSTEM_NAMES = {"console": _("Server console"), "worker": _("labuncert"), "visitor": _("Not signed in")}
ACTIONS = {
    "certificate.added": _("Certificate added"),
    "certificate.expired": _("Certificate has expired"),
    "certificate.expiring": _("Certificate expires soon"),
    "certificate.scanned": _("Scan attached"),
    "certificate.withdrawn": _("Certificate withdrawn"),
    "equipment.changed": _("Item changed"),
    "equipment.created": _("Item created"),
    "record.approved": _("Approved"),
    "record.recalculated": _("Recalculated"),
    "record.recalled": _("Taken back from review"),
    "record.rejected": _("Rejected"),
    "record.review_due": _("Due for review"),
    "record.submitted": _("Submitted"),
    "record.superseded": _("Superseded"),
    "record.withdrawn": _("Withdrawn"),
    "user.changed": _("User changed"),
    "user.password_changed": _("Password changed"),
    "user.password_link": _("Link to set a password issued"),
    "user.password_refused": _("Wrong password"),
    "user.signed_in": _("Signed in"),
    "user.signed_out": _("Signed out"),
    "laboratory.changed": _("Laboratory details changed"),
    "method.changed": _("Method changed"),
    "method.created": _("Method created"),
    "record.copied": _("Created as a copy"),
    "record.created": _("Created"),
    "record.revised": _("Revised"),
    "token.issued": _("Token issued"),
    "token.revoked": _("Token revoked"),
    "user.created": _("User added"),
}


def digest_of(content: Any) -> str:
    """The same on every database: PostgreSQL reorders keys, and gives 1e22 back as a whole number."""
    plain = json.loads(json.dumps(content), parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def chained(entry: AuditEntry, previous: str) -> str:
    named = (
        "sequence",
        "actor_id",
        "actor_name",
        "action",
        "subject_type",
        "subject_id",
        "subject_name",
        "before",
        "after",
        "reason",
    )
    return digest_of([previous, entry.at.astimezone(UTC).isoformat(), *(getattr(entry, name) for name in named)])


@contextmanager
def in_turn() -> Iterator[None]:
    """An action's transaction. Writers queue at its start on PostgreSQL, as they do on SQLite.

    They would queue for the chain in any case. Doing so first rules out deadlocks, and lets each see all earlier ones.
    """
    with transaction.atomic():
        if connection.features.has_select_for_update:
            AuditHead.objects.select_for_update().get()
        yield


@transaction.atomic(savepoint=False)
def log(
    actor: Actor, action: str, subject: models.Model, *, before: Any = None, after: Any = None, reason: str = ""
) -> None:
    head = AuditHead.objects.select_for_update().get()
    before, after = json.loads(json.dumps([before, after], cls=DjangoJSONEncoder))
    entry = AuditEntry(
        sequence=head.sequence + 1,
        at=timezone.now(),
        actor=actor if isinstance(actor, User) else None,
        actor_name=str(actor)[:200] if isinstance(actor, User) else actor.value,
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk or 0,
        subject_name=str(subject),
        before=before,
        after=after,
        reason=reason,
    )
    head.sequence, head.digest = entry.sequence, chained(entry, head.digest)
    entry.digest = head.digest
    entry.save()
    head.save()


def change(actor: Actor, action: str, subject: models.Model, details: Mapping[str, Any]) -> None:
    """Set fields, validate, save and log what differs. If nothing differs, nothing is written."""
    adding = subject._state.adding
    after = {name: value for name, value in details.items() if adding or getattr(subject, name) != value}
    before = None if adding else {name: getattr(subject, name) for name in after}
    for name, value in after.items():
        setattr(subject, name, value)
    if after:
        subject.full_clean()
        subject.save()
        log(actor, action, subject, before=before, after=after)


@dataclass(frozen=True)
class Told:
    """An entry in words."""

    entry: AuditEntry

    @property
    def who(self) -> str:
        return str(self.entry.actor_name if self.entry.actor_id else SYSTEM_NAMES.get(self.entry.actor_name, ""))

    @property
    def what(self) -> str:
        return str(ACTIONS.get(self.entry.action, self.entry.action))

    @property
    def before(self) -> str:
        return _in_words(self.entry.before)

    @property
    def after(self) -> str:
        return _in_words(self.entry.after)


def _in_words(state: Any) -> str:
    shown = {
        key: part
        for key, part in (state or {}).items()
        if part not in (None, "", []) and key not in ("digest", "failed")
    }
    return "; ".join(
        f"{key.replace('_', ' ')}: {', '.join(map(str, part)) if isinstance(part, list) else part}"
        for key, part in shown.items()
    )


def entries_of(subject: models.Model, most: int = 100) -> list[Told]:
    """The newest."""
    return [
        Told(entry)
        for entry in AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)[:most]
    ]
