"""The audit trail. Its tables belong to the app ``records``."""

from typing import Self

from django.conf import settings
from django.db import models

from labuncert.stored_json import StoredJson


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def about(self, subject: models.Model) -> Self:
        return self.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)


class AuditEntry(models.Model):
    """Who changed what, when and why. The database refuses to change or delete one: see migration 0003."""

    sequence = models.PositiveBigIntegerField(unique=True)
    digest = models.CharField(max_length=64, help_text="Of this entry, with the digest of the one before.")
    at = models.DateTimeField(db_index=True)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=200, blank=True)
    action = models.CharField(max_length=50, db_index=True)
    subject_type = models.CharField(max_length=50)
    subject_id = models.BigIntegerField()
    subject_name = models.TextField()
    before = StoredJson(null=True)
    after = StoredJson(null=True)
    reason = models.TextField(blank=True)

    objects = AuditQuerySet.as_manager()

    class Meta:
        app_label = "records"
        ordering = ["-sequence"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.action} {self.subject_name}"


class AuditHead(models.Model):
    """The end of the chain. Writers queue on this one row, and it shows when the last entries have been removed."""

    sequence = models.PositiveBigIntegerField(default=0)
    digest = models.CharField(max_length=64, blank=True)

    class Meta:
        app_label = "records"

    def __str__(self) -> str:
        return f"{self.sequence}:{self.digest}"
