"""Every change to a webhook: checked, made and logged in one transaction. No entry holds a secret."""

from collections.abc import Callable
from datetime import timedelta
from typing import Annotated, Any, Literal

from django.conf import settings
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext
from pydantic import Field

from labuncert.accounts import mail
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc.documents import read_document
from labuncert.calc.schema import Document, Flag, Identifier, Printable
from labuncert.messages import Json, refusal
from labuncert.messages import gettext_noop as _
from labuncert.webhooks import outbox
from labuncert.webhooks.addresses import target_of, without_query
from labuncert.webhooks.models import TEST, Delivery, Event, Pause, State, Webhook
from labuncert.webhooks.signing import new_secret

MOST_WEBHOOKS = 20  # each may have a thread of the worker
OVERLAP = timedelta(days=1)  # for which a replaced secret signs as well

EventName: Any = Literal[tuple(Event.values)]
Name = Annotated[Identifier, Field(max_length=100)]
Address = Annotated[str, Field(strict=True, max_length=500, examples=["https://lims.example.org/hook"]), Printable]
Events = Annotated[list[EventName], Field(min_length=1, max_length=len(Event))]


class NewWebhook(Document):
    name: Name
    url: Address
    events: Events


class WebhookChange(Document):
    """What is left out stays as it is."""

    name: Name = ""
    url: Address = ""
    events: Events = []
    paused: Flag = Field(False, description="Messages wait while it is paused.")


def _afresh(user: User, webhook: Webhook) -> Webhook:
    require_role(user, Role.ADMIN)
    if (found := Webhook.objects.filter(pk=webhook.pk).first()) is None:
        raise Http404
    return found


def _details(webhook: Webhook) -> Json:
    return {"name": webhook.name, "url": webhook.url, "events": webhook.events}


def _logged(details: Json) -> Json:
    return {key: without_query(part) if key == "url" else part for key, part in details.items()}


def _checked(details: Json) -> Json:
    target_of(details["url"])
    return details | {"events": [event for event in Event.values if event in details["events"]]}


@trail.in_turn()
def create_webhook(*, user: User, details: Any) -> Webhook:
    """The caller shows its ``secret``, once."""
    require_role(user, Role.ADMIN)
    stated = _checked(read_document(NewWebhook, details).model_dump())
    if Webhook.objects.count() >= MOST_WEBHOOKS:
        raise refusal((), _("There may be %(most)s webhooks. Remove one first."), most=MOST_WEBHOOKS)
    webhook = Webhook.objects.create(secret=new_secret(), site=settings.SITE_URL, **stated)
    trail.log(user, "webhook.created", webhook, after=_logged(stated))
    return webhook


@trail.in_turn()
def update_webhook(*, user: User, webhook: Webhook, changes: Any) -> Webhook:
    webhook = _afresh(user, webhook)
    asked = read_document(WebhookChange, changes).model_dump(exclude_unset=True)
    paused = asked.pop("paused", webhook.is_paused)
    old = _details(webhook)
    if new := {key: part for key, part in _checked(old | asked).items() if part != old[key]}:
        Webhook.objects.filter(pk=webhook.pk).update(rests_until=timezone.now(), **new)
        webhook.refresh_from_db()
        trail.log(user, "webhook.changed", webhook, before=_logged({key: old[key] for key in new}), after=_logged(new))
    if paused != webhook.is_paused:
        resumed = {"pause": "", "site": settings.SITE_URL, "rests_until": timezone.now()}
        Webhook.objects.filter(pk=webhook.pk).update(**({"pause": Pause.ASKED} if paused else resumed))
        webhook.refresh_from_db()
        trail.log(user, "webhook.paused" if paused else "webhook.resumed", webhook)
    return webhook


@trail.in_turn()
def replace_secret(*, user: User, webhook: Webhook) -> Webhook:
    """The old one signs too for a while, so that the receiver refuses nothing before it has the new one."""
    webhook = _afresh(user, webhook)
    webhook.old_secret = webhook.secret
    webhook.old_secret_until = timezone.now() + OVERLAP
    webhook.secret = new_secret()
    webhook.save(update_fields=["secret", "old_secret", "old_secret_until"])
    trail.log(user, "webhook.secret_replaced", webhook)
    return webhook


@trail.in_turn()
def remove_webhook(*, user: User, webhook: Webhook) -> None:
    """With its log, and what waits."""
    webhook = _afresh(user, webhook)
    trail.log(user, "webhook.removed", webhook, before=_logged(_details(webhook)))
    webhook.delete()


@trail.in_turn()
def send_test(*, user: User, webhook: Webhook) -> Delivery:
    webhook = _afresh(user, webhook)
    (delivery,) = outbox.store([webhook], TEST, [outbox.Message("", {"webhook": webhook.pk, "name": webhook.name})])
    trail.log(user, "webhook.tested", webhook)
    return delivery


@trail.in_turn()
def resend(*, user: User, webhook: Webhook, delivery: Delivery | None = None) -> int:
    """Queues one message again under its own id, or else all that have not arrived. Returns how many."""
    webhook = _afresh(user, webhook)
    undelivered = webhook.deliveries.exclude(state=State.DELIVERED).exclude(event=TEST)
    chosen = webhook.deliveries.filter(pk=delivery.pk) if delivery else undelivered
    now = timezone.now()
    if count := chosen.update(state=State.WAITING, failures=0, due_at=now, queued_at=now):
        Webhook.objects.filter(pk=webhook.pk).update(rests_until=now)
        trail.log(user, "webhook.resent", webhook, after={"messages": delivery.message_id if delivery else count})
    return count


def _tell_administrators(webhook: Webhook, write: Callable[[], object]) -> None:
    def letter() -> mail.Letter:
        subject = gettext("The webhook “%(name)s” is not delivering") % {"name": webhook.name}
        return subject, [(str(write()), webhook.get_absolute_url())]

    mail.tell(User.objects.filter(role=Role.ADMIN), letter)


@trail.in_turn()
def pause_by_itself(webhook: Webhook, why: Pause) -> None:
    if not Webhook.objects.filter(pk=webhook.pk, pause="", url=webhook.url, site=webhook.site).update(pause=why):
        return  # an administrator has seen to it meanwhile
    if why == Pause.MOVED:
        webhook.deliveries.filter(state=State.WAITING).update(state=State.FAILED, due_at=None)
    trail.log(trail.WORKER, "webhook.paused", webhook, reason=str(why.label))
    _tell_administrators(webhook, lambda: why.label)


@trail.in_turn()
def note_failing(webhook: Webhook) -> None:
    """It is told once, until a message arrives again."""
    if Webhook.objects.filter(pk=webhook.pk, is_failing=False).update(is_failing=True):
        trail.log(trail.WORKER, "webhook.failing", webhook)
        _tell_administrators(
            webhook, lambda: gettext("A message was given up after three days. Mend the receiver, then send it again.")
        )


def pause_restored() -> None:
    """Within the transaction of a restore. The original may have sent what waits here, and later news since."""
    Webhook.objects.update(pause=Pause.RESTORED)
    Delivery.objects.filter(state=State.WAITING).update(state=State.FAILED, due_at=None)


@trail.in_turn()
def log_restored() -> list[Webhook]:
    """Once the restored database is up to date. Returns those that the restore has paused."""
    paused = list(Webhook.objects.filter(pause=Pause.RESTORED))
    for webhook in paused:
        trail.log(trail.CONSOLE, "webhook.paused", webhook, reason=str(Pause.RESTORED.label))
    return paused
