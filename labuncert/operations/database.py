"""Lets any command run on a new or upgraded installation."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from labuncert.operations.backup.tables import explained, has_data, snapshot, unknown_migrations
from labuncert.operations.backup.writing import write_safety_backup

_LOCK_KEY = int.from_bytes(b"labunc")


@contextmanager
def migration_lock() -> Iterator[None]:
    """Held by one process at a time, and freed if that one dies."""
    if connection.vendor == "postgresql":
        # On a connection of its own, which ends with the block whatever has happened to the other.
        with closing(connection.copy()) as holder, holder.cursor() as cursor:
            cursor.execute("SET lock_timeout = 0")  # however long the other's migration takes
            cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK_KEY])
            yield
    else:
        # SQLite's file lock works on every system, which fcntl does not.
        with closing(sqlite3.connect(settings.LABUNCERT_HOME / "migration.lock", timeout=24 * 3600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


def migrate_if_needed() -> None:
    with explained(), migration_lock():
        executor = MigrationExecutor(connection)
        if unknown := unknown_migrations(executor.loader, executor.loader.applied_migrations):
            raise CommandError(
                f"A newer release has migrated this database ({unknown}). "
                "Run that release, or restore the backup that it made first."
            )
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            if has_data():
                with snapshot():
                    write_safety_backup("before-upgrade")
            migrate()
