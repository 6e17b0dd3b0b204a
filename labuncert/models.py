from django.db import models


class Worker(models.Model):
    """A worker process, and its last sign of life. Celery's own ping does not work over the SQLite queue."""

    name = models.CharField(max_length=300, primary_key=True)
    heard_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
