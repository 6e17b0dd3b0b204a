"""Request bodies under gunicorn, which leaves them on the socket. waitress has read each before Django sees it."""

import io
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.http import HttpRequest

BLOCK = 2**16  # bytes. gunicorn itself discards this much of a body that is left unread
READING_SECONDS = 120
DISCARDING_SECONDS = 30


def most_received() -> int:
    """The bytes after which a server hangs up. It is above our limit, so that the refusal which users see is ours."""
    return 6 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def read_chunks(request: HttpRequest, most: int) -> int | None:
    """Gives the request its body and its length, without which Django takes it for empty. None if it is broken off.

    No more than one byte over ``most`` is read.
    """
    try:
        with _for_at_most(request, READING_SECONDS):
            body = request.META["wsgi.input"].read(most + 1)
    except Exception:  # the server has one of its own for each flaw in a chunk
        return None
    request.META["CONTENT_LENGTH"] = str(len(body))
    request._stream = io.BytesIO(body)
    return len(body)


def discard_rest(request: HttpRequest) -> None:
    """Most clients read no answer until they have sent everything, and would see only a broken pipe."""
    if "gunicorn.socket" not in request.META:
        return
    with suppress(Exception), _for_at_most(request, DISCARDING_SECONDS):  # the answer stands, whatever the rest is
        for _block in range(most_received() // BLOCK):
            if not request.META["wsgi.input"].read(BLOCK):
                break


@contextmanager
def _for_at_most(request: HttpRequest, seconds: float) -> Iterator[None]:
    """Then the body ends. A timeout on the socket would begin again with each byte."""

    def stop_reading() -> None:
        with suppress(KeyError, OSError):
            request.META["gunicorn.socket"].shutdown(socket.SHUT_RD)

    timer = threading.Timer(seconds, stop_reading)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
