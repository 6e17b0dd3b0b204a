"""One renderer, as the process that started it sees it."""

import contextlib
import logging
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.conf import settings

import labuncert
from labuncert.reports.renderers.failures import BrokeDown, TooLarge, TooSlow

logger = logging.getLogger(__name__)
LOOK_EVERY = 0.25  # seconds


class Gone(Exception):
    """The renderer has ended, or could not be started."""


class Renderer:
    def __init__(self) -> None:
        arguments = [str(settings.ASSETS), str(settings.PDF_MEGABYTES)]
        try:
            self.process = subprocess.Popen(  # noqa: S603
                [sys.executable, "-m", "labuncert.reports.renderers.program", *arguments],
                cwd=Path(labuncert.__file__).parent.parent,  # where a checkout's packages can be imported from
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
        except OSError as error:
            raise Gone(error) from None
        self.made = 0

    def run(self, task: bytes, on_step: Callable[[str, Any], None]) -> Any:
        """``on_step`` is also called while nothing is heard. After any exception, the renderer is to be stopped."""
        heard = queue.SimpleQueue[tuple[str, Any]]()
        # In a thread, as a pipe has no time limit on Windows.
        threading.Thread(target=self._converse, args=(task, heard), daemon=True).start()
        deadline = time.monotonic() + settings.PDF_SECONDS
        while time.monotonic() < deadline:
            try:
                what, detail = heard.get(timeout=LOOK_EVERY)
            except queue.Empty:
                what, detail = "waiting", None
            match what:
                case "made":
                    self.made += 1
                    return detail
                case "gone":
                    self.stop()
                    raise Gone(f"status {self.process.returncode}")
                case "large":
                    raise TooLarge(settings.PDF_MEGABYTES)
                case "failure":
                    raise detail()
                case "error":
                    logger.error("A PDF could not be made:\n%s", detail)
                    raise BrokeDown
            on_step(what, detail)
        raise TooSlow(settings.PDF_SECONDS)

    def _converse(self, task: bytes, heard: queue.SimpleQueue[tuple[str, Any]]) -> None:
        source: Any = self.process.stdout
        sink: Any = self.process.stdin
        try:
            pickle.dump(task, sink)
            sink.flush()
            what = "page"
            while what in ("page", "writing"):
                what, detail = pickle.load(source)  # noqa: S301 (from our own program)
                heard.put((what, detail))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            heard.put(("gone", None))

    def stop(self) -> None:
        self.process.kill()
        # On Windows, what was killed may be only a launcher. Its renderer ends as the input closes.
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        self.process.wait()
