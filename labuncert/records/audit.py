"""Writes the audit trail. Actions call it inside their own transaction."""

from collections.abc import Mapping
from enum import Enum
from typing import Any, Final

from django.db import models
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.models import User
from labuncert.records.models import AuditEntry


class System(Enum):
    CONSOLE = "console"


# Whoever runs a command on the server. It is named, so that a missing user is never mistaken for it.
CONSOLE: Final = System.CONSOLE
Actor = User | System

ACTIONS = {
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


def log(
    actor: Actor, action: str, subject: models.Model, *, before: Any = None, after: Any = None, reason: str = ""
) -> None:
    user = actor if isinstance(actor, User) else None
    AuditEntry.objects.create(
        actor=user,
        actor_name=str(user or ""),
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        subject_name=str(subject),
        before=before,
        after=after,
        reason=reason,
    )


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


def entries_of(subject: models.Model, most: int = 100) -> list[tuple[AuditEntry, Any]]:
    """The newest entries, each with its action in words."""
    entries = AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    return [(entry, ACTIONS.get(entry.action, entry.action)) for entry in entries[:most]]
