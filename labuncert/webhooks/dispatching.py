"""The worker's threads that send. Each receiver has its own, beside the queue of jobs, so none waits for another."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error, connection

from labuncert.webhooks import sending

logger = logging.getLogger(__name__)
LOOK_EVERY = 1.0  # seconds
AFTER_A_FAULT = 10.0


@contextmanager
def dispatching() -> Iterator[None]:
    """Sends for as long as the block runs. An attempt that its end cuts short is made again."""
    over = threading.Event()
    thread = threading.Thread(target=_dispatch, args=[over], daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join(1)


def _dispatch(over: threading.Event) -> None:
    senders: dict[int, threading.Thread] = {}
    delay = LOOK_EVERY
    while not over.wait(delay):
        delay = LOOK_EVERY
        senders = {pk: sender for pk, sender in senders.items() if sender.is_alive()}
        try:
            for pk in sending.receivers_with_work() - senders.keys():
                senders[pk] = threading.Thread(target=_send_all, args=[pk, over], daemon=True)
                senders[pk].start()
        except (Error, RuntimeError) as error:  # the latter where no thread can be started
            logger.warning("Webhooks cannot be looked after: %s", error)
            connection.close()
            delay = AFTER_A_FAULT
    connection.close()


def _send_all(webhook_id: int, over: threading.Event) -> None:
    try:
        while not over.is_set() and sending.send_next(webhook_id):
            pass
    except Exception:
        logger.exception("A message of webhook %s could not be sent, and is tried again later.", webhook_id)
        over.wait(AFTER_A_FAULT)
    finally:
        connection.close()
