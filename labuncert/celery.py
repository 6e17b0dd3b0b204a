"""The Celery app. It queues in Redis where REDIS_URL is set, and otherwise in a SQLite file of its own."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from celery import Celery, signals
from django.conf import settings
from kombu import Connection
from kombu.transport.sqlalchemy import Transport

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labuncert.settings")

PATIENCE = 0.5  # seconds

# As a transport option this would be handed on to SQLAlchemy, which refuses it.
Transport.polling_interval = 0.1
# Celery acknowledges messages and sees a SIGTERM only between two waits, and asks for waits of two seconds.
_drain_events: Callable[..., None] = Transport.drain_events


def _drain_briefly(transport: Transport, connection: object, timeout: float | None = None) -> None:
    _drain_events(transport, connection, timeout and Transport.polling_interval)


Transport.drain_events = _drain_briefly  # type: ignore[method-assign, assignment]

app = Celery("labuncert")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.setup_logging.connect  # type: ignore[untyped-decorator]
def _keep_our_logging(**arguments: object) -> None:
    """Celery sets up its own unless this signal has a receiver."""


@contextmanager
def quick_connection() -> Iterator[Connection]:
    """One that gives up at once. A pooled one would try for seconds, while a user waits."""
    waits = {"socket_connect_timeout": PATIENCE, "socket_timeout": PATIENCE} if settings.REDIS_URL else {}
    with app.connection_for_write(transport_options={"max_retries": 0, **waits}) as connection:
        channel = connection.default_channel
        try:
            yield connection
        finally:
            if not settings.REDIS_URL:  # kombu leaves it open, and SQLAlchemy's pool would run dry
                channel.session.close()


def send(task: str, *arguments: object) -> bool:
    """Whether it was queued. A task's work is in a table, and is picked up later if its message is lost."""
    try:
        with quick_connection() as connection:
            app.send_task(task, arguments, connection=connection, retry=False)
    except Exception as error:  # each transport has its own, and none may fail a change that is already stored
        logging.getLogger(__name__).warning("%s waits, because the queue cannot be reached: %s", task, error)
        return False
    return True
