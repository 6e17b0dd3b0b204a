"""Signs of life from work that cannot stop to give them."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error, connection

logger = logging.getLogger(__name__)


def interval() -> float:
    """In seconds. Several signs in a row must be missed before work is taken for dead."""
    return settings.JOB_SILENCE.total_seconds() / 6


@contextmanager
def pulse(sign: Callable[[], object], *, at_once: bool = False) -> Iterator[None]:
    """Call ``sign`` from another thread for as long as the block runs."""
    over = threading.Event()

    def repeat() -> None:
        delay = 0 if at_once else interval()
        while not over.wait(delay):
            delay = interval()
            try:
                sign()
            except (Error, OSError) as error:
                logger.warning("A sign of life could not be stored: %s", error)
            finally:
                connection.close()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join(5)
