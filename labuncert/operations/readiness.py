"""``/readyz``: whether the database, the broker and a worker are there."""

import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import Future, wait
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection, transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from labuncert import outages
from labuncert.audit import trail
from labuncert.audit.models import AuditEntry, AuditHead
from labuncert.celery import app, quick_connection
from labuncert.models import Worker
from labuncert.outages import Outage

logger = logging.getLogger(__name__)
PATIENCE = 2  # seconds
LOCK_PATIENCE = 500  # milliseconds
OK = "ok"
# Another user's transaction does not show when it began, and is taken to be old.
_OLD_LOCKS = """
    SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE datname = current_database() AND relation = %s::regclass AND mode <> 'AccessShareLock'
        AND (xact_start IS NULL OR xact_start < clock_timestamp() - make_interval(secs => %s))
"""


class Probe:
    """Asks in a thread, as a server that hangs never answers; and one at a time, so that threads cannot pile up."""

    def __init__(self, name: str, ask: Callable[[], bool | Outage]) -> None:
        self.name = name
        self.ask = ask
        self.lock = threading.Lock()
        self.answer: Future[bool | Outage | None] | None = None

    def start(self) -> "Future[bool | Outage | None]":
        """The answer is None if the server cannot be reached."""
        with self.lock:
            if self.answer is None or self.answer.done():
                self.answer = Future()
                threading.Thread(target=self._run, args=[self.answer], daemon=True).start()
            return self.answer

    def _run(self, answer: "Future[bool | Outage | None]") -> None:
        try:
            answer.set_result(self.ask())
        except Exception as error:  # each driver has its own
            logger.warning("The %s cannot be reached: %s", self.name, error)
            answer.set_result(None)
        finally:
            connection.close()


def _a_worker_is_alive() -> bool | Outage:
    """Or what keeps the database from being used. No worker can then be heard from."""
    try:
        _write_and_take_back()
    except Error as error:
        outage = outages.outage_of(error) or Outage.DOWN
        if outage != Outage.LOCKED or not _lock_is_new():
            logger.warning("The database cannot be used: %s", error)
            return outage
    if outages.lacks_room() or _postgresql_lacks_room():
        return Outage.FULL
    heard = Worker.objects.filter(heard_at__gt=timezone.now() - settings.JOB_SILENCE)
    return outages.lately_without_room() or heard.exists()


def _write_and_take_back() -> None:
    """A full or locked database can still be read."""
    setting = "SET lock_timeout" if connection.vendor == "postgresql" else "PRAGMA busy_timeout"
    with connection.cursor() as cursor:
        cursor.execute(f"{setting} = {LOCK_PATIENCE}")
    with trail.in_turn():
        Worker.objects.create(name=uuid.uuid4().hex, heard_at=timezone.now()).delete()


def _postgresql_lacks_room() -> bool:
    """Its disk cannot be seen from here, and one row may fit into a file as it is. This needs a new file."""
    if connection.vendor != "postgresql":
        return False
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL work_mem = '64kB'")
            cursor.execute("SELECT count(*) FROM generate_series(1, 10000)")
    except Error as error:
        return outages.outage_of(error) == Outage.FULL
    return False


def _lock_is_new() -> bool:
    """Then it is only that of a writer at work."""
    since = timezone.now() - timedelta(seconds=outages.lasting())
    try:
        if AuditEntry.objects.filter(at__gt=since).exists():
            return True
        if connection.vendor == "sqlite":  # where one lock stops every write, and the worker's pulse is one
            return Worker.objects.filter(heard_at__gt=since).exists()
        with connection.cursor() as cursor:
            cursor.execute(_OLD_LOCKS, [AuditHead._meta.db_table, outages.lasting()])
            return cursor.fetchone() is None
    except Error:
        return False


def _the_queue_answers() -> bool:
    with quick_connection() as broker:
        broker.default_channel.queue_declare(app.conf.task_default_queue)  # type: ignore[no-untyped-call]
    return True


_PROBES = Probe("database", _a_worker_is_alive), Probe("broker", _the_queue_answers)


@login_not_required
@never_cache
@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    """Anyone may ask, so a cause is told in one word, and its details go to the log."""
    answers = [probe.start() for probe in _PROBES]
    wait(answers, PATIENCE)
    found, broker = (answer.result() if answer.done() else None for answer in answers)
    if isinstance(found, bool):
        database, worker = OK, OK if found else "down"
    else:
        database, worker = found or Outage.DOWN, "unknown"
    parts = {"database": database, "broker": OK if broker else "down", "worker": worker}
    if set(parts.values()) == {OK}:
        return JsonResponse({"status": OK, **parts})
    return JsonResponse({"status": "unavailable", **parts}, status=503, headers={"Retry-After": outages.RETRY_AFTER})
