"""A renderer, as a program of its own. It has no database, and loads neither the apps nor NumPy, to start fast.

The arguments are the folder of the stylesheets, and the most memory in MB. Standard input gives pickled tasks, and
standard output their progress and outcomes. It ends with its standard input, and so with the process that started it.
"""

import gc
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import django
from django.conf import settings

from labuncert.reports.renderers.failures import NoPdf

Say = Callable[[str, Any], None]


class _Steps(logging.Handler):
    """Passes on WeasyPrint's steps, such as “Step 5 - Creating layout - Page 12”."""

    def __init__(self, say: Say) -> None:
        super().__init__()
        self.say = say

    def emit(self, record: logging.LogRecord) -> None:
        if "Page %d" in record.msg and isinstance(record.args, tuple):
            self.say("page", record.args[0])
        elif "Creating PDF" in record.msg:
            self.say("writing", None)


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        _soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        most = megabytes * 2**20 if hard == resource.RLIM_INFINITY else min(megabytes * 2**20, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (most, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _listen(source: BinaryIO, tasks: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            tasks.put(pickle.load(source))  # noqa: S301 (from the process that started this one)
    except EOFError:
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


def _outcome(task: bytes) -> tuple[str, Any]:
    try:
        function, arguments = pickle.loads(task)  # noqa: S301
        return "made", function(*arguments)
    except MemoryError:
        return "large", None
    except NoPdf as failure:
        return "failure", type(failure)  # it is worded where the user's language is known
    except Exception:
        return "error", traceback.format_exc()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    # On Windows, a library cannot be loaded while a thread reads from standard input itself.
    source = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a library prints must not pass for an answer

    def say(what: str, detail: Any) -> None:
        pickle.dump((what, detail), answers)
        answers.flush()

    tasks = queue.SimpleQueue[Any]()
    threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
    settings.configure(ASSETS=Path(sys.argv[1]), USE_I18N=False)
    django.setup()
    _limit_memory(int(sys.argv[2]))
    steps = logging.getLogger("weasyprint.progress")
    steps.setLevel(logging.INFO)
    steps.addHandler(_Steps(say))
    gc.set_threshold(100_000, 50, 100)  # a layout is many objects that live to its end
    while True:
        say(*_outcome(tasks.get()))
        gc.collect()


if __name__ == "__main__":
    main()
