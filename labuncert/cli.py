"""The ``labuncert`` command."""

import os
import sys

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class

from labuncert import __version__
from labuncert.operations.console import write_any_character


def _own_commands() -> str:
    """Django's own still run, but are no part of the product."""
    django.setup()
    own = {name: app for name, app in sorted(get_commands().items()) if app.startswith("labuncert")}
    lines = [f"  {name:<18} {load_command_class(app, name).help}" for name, app in own.items()]
    return "\n".join(["Usage: labuncert COMMAND [--help]", "", *lines])


def main() -> None:
    write_any_character()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labuncert.settings")
    if sys.argv[1:] in (["--version"], ["version"]):
        sys.stdout.write(f"{__version__}\n")
    elif sys.argv[1:] in ([], ["--help"], ["-h"], ["help"]):
        sys.stdout.write(f"{_own_commands()}\n")
    else:
        execute_from_command_line(["labuncert", *sys.argv[1:]])
