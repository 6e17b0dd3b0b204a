import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labuncert.calc import calculate
from labuncert.calc.json_text import read_json
from labuncert.messages import Refusal
from labuncert.operations.console import json_for


class Command(BaseCommand):
    help = "Evaluate a JSON document. The result goes to stdout; a refusal goes to stderr, with exit status 1."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind")
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, kind: str, file: Path, **options: Any) -> None:
        try:
            result = calculate(kind, read_json(file.read_bytes()))
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except Refusal as refused:
            self.stderr.write(json_for(self.stderr._out, refused.as_json()))
            sys.exit(1)
        self.stdout.write(json_for(self.stdout._out, result))
