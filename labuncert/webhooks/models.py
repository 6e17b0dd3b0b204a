"""The receivers, and the messages to each: those that wait, and the log of the others."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labuncert.stored_json import StoredJson

TEST = "webhook.test"


class Event(models.TextChoices):
    APPROVED = "record.approved", _("A revision is approved")
    WITHDRAWN = "record.withdrawn", _("An approval is withdrawn")
    STALE = "record.stale", _("An approved record is out of date")
    CERTIFICATE_WITHDRAWN = "certificate.withdrawn", _("A certificate is withdrawn")
    SIGNAL = "chart.signal", _("A control chart signals")


class Pause(models.TextChoices):
    ASKED = "asked", _("An administrator has paused it.")
    GONE = "gone", _("The receiver answered 410: it wants no more messages.")
    RESTORED = (
        "restored",
        _("The database was restored from a backup. Resume it only if this is the live installation."),
    )
    MOVED = "moved", _("The address of labuncert has changed. Resume it only if this is the live installation.")


class State(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    DELIVERED = "delivered", _("Delivered")
    FAILED = "failed", _("Not delivered")


class Outcome(models.TextChoices):
    ACCEPTED = "accepted", _("Accepted.")
    REFUSED = "refused", _("The receiver did not accept it.")
    REDIRECTED = "redirected", _("A redirect, which is not followed. Enter the final address.")
    TIMED_OUT = "timed_out", _("No answer in time.")
    NO_CONNECTION = "no_connection", _("No connection. Check the address, and that the receiver runs.")
    UNKNOWN_HOST = "unknown_host", _("The host's name is not known.")
    BARRED_ADDRESS = "barred_address", _("The host has a link-local or special address, so nothing was sent.")
    TLS_FAILED = "tls_failed", _("The receiver's TLS certificate is not trusted, or it does not speak HTTPS.")
    NOT_HTTP = "not_http", _("The answer is not HTTP.")


class Webhook(models.Model):
    """A receiver, and the events that it is told of."""

    name = models.CharField(max_length=100)
    url = models.CharField(max_length=500)
    events = StoredJson()
    # Signing needs the secret itself, so it cannot be kept as a digest.
    secret = models.CharField(max_length=100)
    old_secret = models.CharField(max_length=100, blank=True)
    old_secret_until = models.DateTimeField(null=True)
    pause = models.CharField(max_length=10, choices=Pause, blank=True, help_text="Why it is paused, if it is.")
    site = models.TextField(help_text="The address of the installation that may send. A copy has another.")
    taken_until = models.DateTimeField(default=timezone.now, help_text="A sender has it, or has died with it.")
    rests_until = models.DateTimeField(default=timezone.now, help_text="It is down, or has asked for a rest.")
    is_failing = models.BooleanField(default=False, help_text="A message was given up, and none has arrived since.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("webhook", args=[self.pk])

    @property
    def is_paused(self) -> bool:
        return bool(self.pause)

    @property
    def event_labels(self) -> list[str]:
        return [str(event.label) for event in Event if event in self.events]

    @property
    def signing_secrets(self) -> list[str]:
        overlaps = self.old_secret_until is not None and timezone.now() < self.old_secret_until
        return [self.secret, self.old_secret] if overlaps else [self.secret]


class Delivery(models.Model):
    """One message to one receiver. It is stored with the change that it tells of."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    message_id = models.CharField(max_length=40, help_text="The same at every attempt.")
    event = models.CharField(max_length=40)
    subject = models.TextField(blank=True, help_text="What it is about, for the log.")
    body = models.TextField(help_text="Exactly as it is signed and sent.")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    failures = models.PositiveSmallIntegerField(default=0, help_text="Since it was queued, or queued again.")
    attempts = StoredJson(default=list, help_text="The latest ones, each with `at`, `outcome` and `status`.")
    due_at = models.DateTimeField(null=True, db_index=True, help_text="Null unless it waits.")
    created_at = models.DateTimeField(default=timezone.now)
    queued_at = models.DateTimeField(default=timezone.now, db_index=True, help_text="Later if it was sent again.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.message_id

    @property
    def event_label(self) -> str:
        return str(_("Test message") if self.event == TEST else Event(self.event).label)

    @property
    def last_attempt(self) -> dict[str, Any] | None:
        """With its outcome in words."""
        if not self.attempts:
            return None
        return {**self.attempts[-1], "words": Outcome(self.attempts[-1]["outcome"]).label}
