"""A full disk, and a database that is locked or away, give 503 with the cause. Real ones are in the system tests."""

import errno
import shutil
import sqlite3
from datetime import timedelta
from types import SimpleNamespace

import psycopg
import pytest
from django.db import IntegrityError, connection
from django.db.utils import DatabaseErrorWrapper
from django.utils import timezone

from labuncert import outages
from labuncert.audit import trail
from labuncert.models import Worker
from labuncert.operations import readiness
from labuncert.outages import Outage, outage_of
from labuncert.records.jobs import running
from labuncert.records.models import Job
from tests.calc.helpers import budget, given


@pytest.fixture(autouse=True)
def nothing_met(monkeypatch):
    monkeypatch.setattr(outages, "_met", {})


def as_django_raises(error):
    driver = sqlite3 if isinstance(error, sqlite3.Error) else psycopg
    with pytest.raises(Exception) as raised, DatabaseErrorWrapper(SimpleNamespace(Database=driver)):
        raise error
    return raised.value


def of_sqlite(code):
    error = sqlite3.OperationalError()
    error.sqlite_errorcode = code
    return error


@pytest.mark.parametrize(
    ("error", "outage"),
    [
        (psycopg.errors.DiskFull(), Outage.FULL),
        (psycopg.errors.LockNotAvailable(), Outage.LOCKED),
        (psycopg.errors.ReadOnlySqlTransaction(), Outage.UNWRITABLE),
        (psycopg.errors.AdminShutdown(), Outage.DOWN),
        (psycopg.errors.TooManyConnections(), Outage.DOWN),
        (psycopg.errors.ConnectionTimeout(), Outage.DOWN),
        (psycopg.errors.ProgramLimitExceeded(), None),
        (psycopg.errors.UniqueViolation(), None),
        (of_sqlite(sqlite3.SQLITE_BUSY_SNAPSHOT), Outage.LOCKED),
        (of_sqlite(sqlite3.SQLITE_IOERR_WRITE), Outage.UNWRITABLE),
        (of_sqlite(sqlite3.SQLITE_ERROR), None),  # such as a missing table
    ],
)
def test_the_cause_is_found_by_its_code(error, outage):
    assert outage_of(as_django_raises(error)) == outage


def raising(error):
    def fail(*arguments, **named):
        raise error

    return fail


@pytest.fixture
def full_database(db):
    if connection.vendor != "sqlite":
        pytest.skip("The limit on pages is SQLite's")
    with connection.cursor() as cursor:
        (most,) = cursor.execute("PRAGMA max_page_count").fetchone()
    yield lambda: connection.connection.execute("PRAGMA max_page_count = 1")  # which is raised to its present size
    connection.connection.execute(f"PRAGMA max_page_count = {most}")


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "k"}])
def test_a_write_to_a_full_database(api, full_database, headers):
    readings = {"type": "readings", "values": [1 + index / 7 for index in range(20_000)]}
    content = {"title": "Long", "kind": "budget", "document": budget("y = x", given("x", None, None, None, readings))}
    api.raise_request_exception = False
    full_database()
    answer = api.send("post", "budgets/", content, **headers)
    assert (answer.status_code, answer["Retry-After"]) == (503, "30")
    assert "disk is full" in answer.json()["errors"][0]["message"]
    assert outages.lately_without_room() == Outage.FULL


def test_a_disk_with_no_room_explains_a_failed_write(monkeypatch):
    monkeypatch.setattr(outages, "connection", SimpleNamespace(vendor="sqlite", settings_dict={"NAME": "lab"}))
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=4096))
    assert outage_of(as_django_raises(of_sqlite(sqlite3.SQLITE_IOERR_SHMSIZE))) == Outage.FULL


@pytest.mark.parametrize(
    ("error", "status", "told"),
    [(OSError(errno.ENOSPC, "No space"), 503, "диск"), (IntegrityError(), 500, "журнал")],
)
def test_a_page_tells_an_outage_from_a_fault(pages, monkeypatch, error, status, told):
    monkeypatch.setattr("labuncert.site.views.render", raising(error))
    pages.raise_request_exception = False
    page = pages.get("/", headers={"Accept-Language": "ru"})
    assert (page.status_code, told in page.text) == (status, True)


def test_a_session_that_cannot_be_saved_is_no_bad_request(pages, settings, monkeypatch):
    settings.SESSION_SAVE_EVERY_REQUEST = True
    locked = as_django_raises(of_sqlite(sqlite3.SQLITE_BUSY))
    monkeypatch.setattr("django.contrib.sessions.models.Session.save", raising(locked))
    page = pages.get("/")
    assert (page.status_code, "database is locked" in page.text) == (503, True)


def test_a_job_that_meets_an_outage_is_left_to_be_queued_again(analyst, monkeypatch):
    locked = as_django_raises(of_sqlite(sqlite3.SQLITE_BUSY))
    monkeypatch.setattr(running, "calculate", raising(locked))
    with pytest.raises(type(locked)):
        running.run_job(Job.objects.create(user=analyst, document={}).pk)
    assert Job.objects.get().state == "running"


def test_no_request_waits_for_a_lock_for_ever(db):
    on_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout" if on_sqlite else "SHOW lock_timeout")
        assert cursor.fetchone() == ((30_000,) if on_sqlite else ("30s",))


def test_a_writer_at_work_is_no_outage(analyst, monkeypatch, settings):
    monkeypatch.setattr(readiness, "_write_and_take_back", raising(as_django_raises(of_sqlite(sqlite3.SQLITE_BUSY))))
    Worker.objects.create(name="one", heard_at=timezone.now())
    assert readiness._a_worker_is_alive() is True
    settings.JOB_SILENCE = timedelta(0)
    with trail.in_turn():
        assert readiness._a_worker_is_alive() == Outage.LOCKED
