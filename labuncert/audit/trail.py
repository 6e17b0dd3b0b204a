"""Writes the audit trail. Actions call it inside their own transaction."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC
from enum import Enum
from typing import Any, Final

from django.contrib.auth.base_user import AbstractBaseUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.utils import timezone

from labuncert.audit.models import AuditEntry, AuditHead


class System(Enum):
    CONSOLE = "console"
    WORKER = "worker"
    VISITOR = "visitor"  # someone who is not signed in


# Whoever runs a command on the server. It is named, so that a missing user is never mistaken for it.
CONSOLE: Final = System.CONSOLE
WORKER: Final = System.WORKER
Actor = AbstractBaseUser | System
before_turn: ContextVar[Callable[[], None] | None] = ContextVar("before_turn", default=None)  # see ``kept_turn``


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
    if take_and_keep := before_turn.get():
        take_and_keep()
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
        actor_id=None if isinstance(actor, System) else actor.pk,
        actor_name=actor.value if isinstance(actor, System) else str(actor)[:200],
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
