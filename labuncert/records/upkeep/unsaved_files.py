"""Files that were read for a record which was never saved, and those that jobs have made."""

from datetime import timedelta

from django.utils import timezone

from labuncert.attachments.models import Attachment
from labuncert.records.models import StagedRows

UNSAVED_FOR = timedelta(days=7)  # a file waits this long for its record to be saved
DOWNLOAD = "download"  # in the ``reading`` of a job's file
DOWNLOADS_FOR = timedelta(days=1)  # as long as its job


def delete_unsaved() -> None:
    old = timezone.now() - UNSAVED_FOR
    StagedRows.objects.filter(attachment__created_at__lt=old).only("pk").delete()
    unused = Attachment.objects.filter(revisions=None, reports=None, certificates=None).only("pk")
    unused.filter(created_at__lt=old).delete()
    unused.filter(reading__has_key=DOWNLOAD, created_at__lt=timezone.now() - DOWNLOADS_FOR).delete()
