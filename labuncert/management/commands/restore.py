from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from labuncert.operations.backup.restoring import restore
from labuncert.operations.backup.tables import explained
from labuncert.operations.database import migrate, migration_lock
from labuncert.operations.upgrading import recheck
from labuncert.webhooks.actions import log_restored


class Command(BaseCommand):
    help = "Fill the database from a backup, made on SQLite or PostgreSQL by this release or an earlier one."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--replace-data", action="store_true", help="replace the data that are there, after backing them up"
        )

    def handle(self, *args: Any, file: Path, replace_data: bool, **options: Any) -> None:
        with explained(), migration_lock():
            manifest = restore(file, replace_data=replace_data)
            migrate()
        self.stdout.write(f"Restored the backup of {manifest.made_at:%Y-%m-%d %H:%M:%S} UTC.")
        for webhook in log_restored():
            self.stdout.write(f'The webhook "{webhook}" is paused. Resume it only if this is the live installation.')
        recheck(self.stdout)
