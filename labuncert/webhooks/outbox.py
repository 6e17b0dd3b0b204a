"""Messages are stored within the action's transaction, so none is lost, and none tells of a change that was undone."""

import json
import uuid
from collections.abc import Callable, Iterable
from datetime import UTC, timedelta
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from labuncert.accounts.models import Laboratory
from labuncert.messages import Json
from labuncert.webhooks.models import Delivery, Event, Webhook

KEPT_FOR = timedelta(days=30)


class Message(NamedTuple):
    subject: str
    data: Json


def announce(event: Event, write: Callable[[], Iterable[Message]]) -> None:
    """``write`` is called only if some receiver takes this event. A demonstration's invented events go nowhere."""
    receivers = [webhook for webhook in Webhook.objects.only("events") if event in webhook.events]
    if receivers and not Laboratory.current().is_demonstration:
        store(receivers, event, write())


def store(receivers: list[Webhook], event: str, messages: Iterable[Message]) -> list[Delivery]:
    now = timezone.now()
    timestamp = f"{now.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}"
    deliveries = []
    for message in messages:
        body = json.dumps({"type": event, "timestamp": timestamp, "source": settings.SITE_URL, "data": message.data})
        alike = {"message_id": f"msg_{uuid.uuid4().hex}", "event": event, "subject": message.subject, "body": body}
        deliveries += [Delivery(webhook=webhook, due_at=now, created_at=now, **alike) for webhook in receivers]
    return Delivery.objects.bulk_create(deliveries)


def prune_log() -> None:
    """With what has waited that long for a paused receiver."""
    Delivery.objects.filter(queued_at__lt=timezone.now() - KEPT_FOR).delete()
    Webhook.objects.filter(old_secret_until__lt=timezone.now()).update(old_secret="", old_secret_until=None)
