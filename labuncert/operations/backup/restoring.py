"""Rebuilds the schema that a backup was made from, and fills it, all in one transaction."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import Error, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from labuncert.operations.backup.archive import MANIFEST, Manifest, Table, member, row_of
from labuncert.operations.backup.tables import (
    MIGRATIONS_TABLE,
    has_data,
    has_rows,
    own_tables,
    quote,
    unknown_migrations,
)
from labuncert.operations.backup.writing import write_safety_backup
from labuncert.webhooks.actions import pause_restored
from labuncert.webhooks.models import Webhook

BATCH_BYTES = 2**20
# zipfile checks each member's CRC as it is read. Damage to its headers comes as any of these.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError, ValidationError)


def restore(path: Path, *, replace_data: bool) -> Manifest:
    """Leaves the database at the backup's migrations."""
    with _opened(path) as archive:
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
        if unknown := unknown_migrations(MigrationLoader(None), manifest.migrations):
            raise CommandError(
                f"This backup was made by a newer release, {manifest.release}, which has {unknown}. Upgrade first."
            )
        if broken := archive.testzip():
            raise zipfile.BadZipFile(f"{broken} fails its checksum")
        # SQLite can change its schema in a transaction only if its checks were turned off before.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _clear(replace_data)
            try:
                _fill(archive, manifest)
            except Error as error:
                raise CommandError(f"The database refuses this backup, and nothing is changed: {error}") from None
            if Webhook._meta.db_table in manifest.tables:
                pause_restored()
    return manifest


@contextmanager
def emptied() -> Iterator[None]:
    """Backs the data up, and gives a new, empty database, all in one transaction with the block."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        _clear(replace_data=True)
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
        yield


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            yield archive
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0]
        raise CommandError(
            f"{path} is damaged, or is not a backup that this release can read ({cause}). Nothing is changed."
        ) from None


def _clear(replace_data: bool) -> None:
    """Tables are dropped, as the audit trail's cannot be emptied."""
    tables = own_tables()
    on_postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        if tables and on_postgresql:  # so that no write falls between the safety backup and the drop
            cursor.execute(f"LOCK TABLE {', '.join(map(quote, tables))} IN EXCLUSIVE MODE")
        if has_data():
            if not replace_data:
                raise CommandError("The database has data. To back them up and then replace them, add --replace-data.")
            write_safety_backup("before-restore")
        for table in (*tables, MIGRATIONS_TABLE):
            cursor.execute(f"DROP TABLE IF EXISTS {quote(table)}{' CASCADE' if on_postgresql else ''}")


def _fill(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    executor = MigrationExecutor(connection)
    applied = set(manifest.migrations)
    graph = executor.loader.graph
    plan = [
        (migration, False)
        for migration, _backwards in executor.migration_plan(graph.leaf_nodes(), clean_start=True)
        if applied >= set(migration.replaces or [(migration.app_label, migration.name)])
        or (migration.app_label, migration.name) in applied
    ]
    then = executor.migrate(None, plan=plan).apps.get_models(include_auto_created=True)
    by_table = {model._meta.db_table: model for model in then if model._meta.managed and not model._meta.proxy}
    if odd := by_table.keys() ^ manifest.tables.keys():
        raise ValueError(f"its tables do not match its migrations: {', '.join(sorted(odd))}")
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # Django makes a key that it adds immediate for the transaction
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name in filter(has_rows, by_table):  # what migrations put there, such as the audit trail's head
            cursor.execute(f"DELETE FROM {quote(name)}")  # noqa: S608
        for name, model in by_table.items():
            _load(archive, model, manifest.tables[name])
        connection.check_constraints()  # deferred until now, as rows refer to each other
        for statement in connection.ops.sequence_reset_sql(no_style(), list(by_table.values())):
            cursor.execute(statement)
        if connection.vendor == "postgresql":  # or its first plans would take the tables to be empty
            cursor.execute(f"ANALYZE {', '.join(map(quote, by_table))}")


def _load(archive: zipfile.ZipFile, model: type[models.Model], table: Table) -> None:
    name = model._meta.db_table
    by_column = {str(field.column): field for field in model._meta.local_concrete_fields}
    if by_column.keys() != set(table.columns):
        raise ValueError(f"the columns of {name} do not match its migrations")
    fields = [by_column[column] for column in table.columns]
    places = ", ".join(["%s"] * len(by_column))
    rows = 0
    insert = f"INSERT INTO {quote(name)} ({', '.join(map(quote, table.columns))}) VALUES ({places})"  # noqa: S608
    with archive.open(member(name)) as lines, connection.cursor() as cursor:
        while batch := lines.readlines(BATCH_BYTES):
            cursor.executemany(insert, [row_of(line, fields) for line in batch])
            rows += len(batch)
    if rows != table.rows:
        raise ValueError(f"{name} has {rows} rows of {table.rows}")
