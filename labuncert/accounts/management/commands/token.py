from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labuncert.accounts.actions import issue_token
from labuncert.accounts.models import User
from labuncert.management.database import migrate_if_needed
from labuncert.records.audit import CONSOLE


class Command(BaseCommand):
    help = "Print a new API token for a user. It cannot be shown again."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        migrate_if_needed()
        owner = User.objects.filter(username=User.normalize_username(name), is_active=True).first()
        if owner is None:
            raise CommandError(f"There is no active user “{name}”. Add one with `adduser`.")
        self.stdout.write(issue_token(actor=CONSOLE, owner=owner))
