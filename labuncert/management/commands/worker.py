import argparse
import contextlib
import logging
import os
import signal
import socket
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand, CommandParser
from django.db import Error
from django.utils import timezone

from labuncert.celery import app
from labuncert.models import Worker
from labuncert.operations.intake import Intake
from labuncert.pulse import pulse
from labuncert.webhooks.dispatching import dispatching

SLOTS = 2


class Command(BaseCommand):
    help = "Run a Celery worker. `serve` starts one by itself."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--until-stdin-closes", action="store_true", help=argparse.SUPPRESS)  # for `serve`
        parser.add_argument("--alive-file", type=Path, help="touched while it takes work, for a health check")

    def handle(self, *args: Any, until_stdin_closes: bool, alive_file: Path | None, **options: Any) -> None:
        if until_stdin_closes:
            threading.Thread(target=_stop_with_parent, args=[_take_stdin()], daemon=True).start()
            # Under `serve`, which has no such option as the warning advises.
            warnings.filterwarnings("ignore", "(?s).*superuser privileges", SecurityWarning)
        logging.captureWarnings(True)  # before Celery gives any
        name = f"{socket.gethostname()}:{os.getpid()}"
        intake = Intake(SLOTS)

        def sign() -> None:
            if not intake.is_proven():
                return
            Worker(name=name, heard_at=timezone.now()).save()
            if alive_file:
                alive_file.touch()

        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        try:
            with pulse(sign, at_once=True), contextlib.closing(intake), dispatching():
                app.worker_main(["--quiet", "worker", "--pool=threads", f"--concurrency={SLOTS}", *alone])
        finally:
            with contextlib.suppress(Error):
                Worker.objects.filter(name=name).delete()


def _take_stdin() -> int:
    """On Windows, while one thread reads the standard input, a library or a child that looks at it hangs."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _stop_with_parent(pipe: int) -> None:
    while os.read(pipe, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
