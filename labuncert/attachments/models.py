"""Files in the database. The table belongs to the app ``records``."""

from django.conf import settings
from django.db import models

from labuncert.stored_json import StoredJson


class Attachment(models.Model):
    """A file as it was sent. It is in the database, so that one transaction and one backup hold it with its record."""

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    # For an import: the table that it filled, how its columns were taken, and the reader's remarks.
    reading = StoredJson(default=dict)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        app_label = "records"

    def __str__(self) -> str:
        return self.name
