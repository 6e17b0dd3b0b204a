"""The Celery app. It queues in Redis where REDIS_URL is set, and otherwise in a SQLite file of its own."""

import logging
import os

from celery import Celery
from kombu.exceptions import OperationalError
from kombu.transport.sqlalchemy import Transport

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labuncert.settings")

# As a transport option this would be handed on to SQLAlchemy, which refuses it.
Transport.polling_interval = 0.1

app = Celery("labuncert")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def send(task: str, *arguments: object) -> None:
    """A task's work is in a table, and is picked up later if its message is lost."""
    try:
        app.send_task(task, arguments, retry=False)
    except OperationalError as error:
        logging.getLogger(__name__).warning("%s waits, because the queue cannot be reached: %s", task, error)
