"""Sends what is due to one receiver. No transaction is open while it waits for an answer."""

import logging
import random
from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from labuncert.audit import trail
from labuncert.webhooks import actions
from labuncert.webhooks.addresses import target_of
from labuncert.webhooks.models import TEST, Delivery, Outcome, Pause, State, Webhook
from labuncert.webhooks.posting import Answer, post
from labuncert.webhooks.signing import signed_headers

logger = logging.getLogger(__name__)
_HOUR = 3600
# In seconds, after each failure: the schedule of Standard Webhooks 1.0.0, “Deliverability and reliability”.
DELAYS = (5, 300, 1800, 2 * _HOUR, 5 * _HOUR, 10 * _HOUR, 14 * _HOUR, 20 * _HOUR, 24 * _HOUR)
JITTER = 0.1  # of a delay
REST = 5  # seconds without any message, for a receiver that is down or overloaded
LONGEST_REST = _HOUR
TAKEN_FOR = timedelta(seconds=60)  # well over one attempt
ATTEMPTS_KEPT = 20
_OVERLOADED = (429, 502, 503, 504)
_GONE = 410


def due() -> QuerySet[Delivery]:
    """A test goes even to a receiver that is paused or resting."""
    now = timezone.now()
    is_ready = Q(webhook__pause="", webhook__rests_until__lte=now)
    return Delivery.objects.filter(is_ready | Q(event=TEST), due_at__lte=now, webhook__taken_until__lte=now)


def receivers_with_work() -> set[int]:
    return set(due().order_by().values_list("webhook", flat=True).distinct())


def send_next(webhook_id: int) -> bool:
    """Makes one attempt, at the oldest message that is due. False if there is none, or another sender has them."""
    delivery = due().filter(webhook=webhook_id).select_related("webhook").order_by("pk").first()
    if delivery is None:
        return False
    webhook = delivery.webhook
    if webhook.site != settings.SITE_URL and delivery.event != TEST:
        actions.pause_by_itself(webhook, Pause.MOVED)
        return True
    as_read = Webhook.objects.filter(pk=webhook.pk, taken_until=webhook.taken_until)
    if not as_read.update(taken_until=timezone.now() + TAKEN_FOR):
        return False
    body = delivery.body.encode()
    headers = signed_headers(webhook.signing_secrets, delivery.message_id, int(timezone.now().timestamp()), body)
    answer = post(target_of(webhook.url), body, headers)
    _note(delivery, answer)
    _heed(delivery, answer)
    return True


@trail.in_turn()  # or it could deadlock with an administrator's action
def _note(delivery: Delivery, answer: Answer) -> None:
    """Logs the attempt, and settles when the next one is."""
    now = timezone.now()
    attempt = {"at": now.isoformat(), "outcome": answer.outcome.value, "status": answer.status}
    asked_for = min(answer.retry_after, LONGEST_REST)
    receiver: dict[str, object] = {"taken_until": now}
    delivery.due_at = None
    if answer.outcome == Outcome.ACCEPTED:
        delivery.state = State.DELIVERED
        receiver |= {"is_failing": False, "rests_until": now}
    elif delivery.event == TEST or delivery.failures >= len(DELAYS):
        delivery.state = State.FAILED
    else:
        delay = DELAYS[delivery.failures] * random.uniform(1, 1 + JITTER)  # noqa: S311
        delivery.due_at = now + timedelta(seconds=max(delay, asked_for))
    if answer.status is None or answer.status in _OVERLOADED:
        receiver["rests_until"] = now + timedelta(seconds=max(REST, asked_for))
    Webhook.objects.filter(pk=delivery.webhook_id).update(**receiver)
    # Not `save`, which would bring back a message whose webhook was removed meanwhile.
    Delivery.objects.filter(pk=delivery.pk).update(
        state=delivery.state,
        due_at=delivery.due_at,
        failures=delivery.failures + (answer.outcome != Outcome.ACCEPTED),
        attempts=[*delivery.attempts, attempt][-ATTEMPTS_KEPT:],
    )


def _heed(delivery: Delivery, answer: Answer) -> None:
    """What a failure means for the receiver as a whole. That of a test means nothing."""
    if answer.outcome == Outcome.ACCEPTED or delivery.event == TEST:
        return
    logger.warning("Webhook %s did not take %s: %s", delivery.webhook_id, delivery, answer.status or answer.outcome)
    if answer.status == _GONE:
        actions.pause_by_itself(delivery.webhook, Pause.GONE)
    elif delivery.state == State.FAILED:
        actions.note_failing(delivery.webhook)
