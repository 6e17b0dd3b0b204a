import os
import signal
import sys
import threading
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from labuncert.celery import app


class Command(BaseCommand):
    help = "Run a Celery worker. `serve` starts one by itself."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--until-stdin-closes", action="store_true", help="stop when the parent process is gone")

    def handle(self, *args: Any, until_stdin_closes: bool, **options: Any) -> None:
        if until_stdin_closes:
            threading.Thread(target=_stop_with_parent, daemon=True).start()
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--pool=threads", "--concurrency=2", *alone])


def _stop_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
