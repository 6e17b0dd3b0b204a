"""Keeps a worker running beside the web server."""

import logging
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, close_old_connections
from kombu.exceptions import OperationalError

import labuncert
from labuncert.records.tasks import send_again
from labuncert.tasks import tidy_up

logger = logging.getLogger(__name__)
TIDY_EVERY, RESEND_EVERY = 3600, 10  # seconds


class Supervisor(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.stopping = threading.Event()
        self.lock = threading.Lock()
        self.worker: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        next_tidy = next_resend = 0.0
        while not self.stopping.is_set():
            # Queued before the worker starts, so that only one process creates the SQLite queue's tables.
            if time.monotonic() >= next_tidy:
                next_tidy = time.monotonic() + TIDY_EVERY
                try:
                    tidy_up.delay()
                except OperationalError as error:
                    logger.warning("The job queue cannot be reached: %s", error)
            with self.lock:
                if not self.stopping.is_set() and (self.worker is None or self.worker.poll() is not None):
                    if self.worker:
                        logger.warning(
                            "The worker stopped with status %s, and is started again.", self.worker.returncode
                        )
                    self.worker = _start_worker()
            if time.monotonic() >= next_resend:
                next_resend = time.monotonic() + RESEND_EVERY
                try:
                    close_old_connections()
                    send_again()
                except DatabaseError as error:
                    logger.warning("Jobs cannot be looked after: %s", error)
            self.stopping.wait(2)

    def stop(self) -> None:
        with self.lock:
            self.stopping.set()
        if self.worker:
            self.worker.terminate()
            try:
                self.worker.wait(5)
            except subprocess.TimeoutExpired:
                self.worker.kill()
                self.worker.wait()


def _start_worker() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-m", "labuncert", "worker", "--until-stdin-closes"],
        cwd=Path(labuncert.__file__).parent.parent,  # where a checkout's packages can be imported from
        env=os.environ | {"LABUNCERT_HOME": str(settings.LABUNCERT_HOME)},
        stdin=subprocess.PIPE,
    )
