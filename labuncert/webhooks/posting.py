"""One POST to a receiver: to an address that has been checked, within a time, by no proxy and with no redirect."""

import http.client
import socket
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from labuncert import __version__
from labuncert.webhooks.addresses import Target, is_barred
from labuncert.webhooks.models import Outcome

PATIENCE = 15.0  # seconds, for the whole exchange
MOST_READ = 4096  # bytes of the answer's body; http.client bounds its headers
_HEADERS = {"Content-Type": "application/json", "User-Agent": f"labuncert/{__version__}", "Connection": "close"}


class Answer(NamedTuple):
    outcome: Outcome
    status: int | None = None
    retry_after: float = 0  # seconds


def post(target: Target, body: bytes, headers: Mapping[str, str]) -> Answer:
    try:
        found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    except OSError:
        return Answer(Outcome.UNKNOWN_HOST)
    # Only these are connected to, so the name cannot lead elsewhere after the check.
    addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
    if any(map(is_barred, addresses)):
        return Answer(Outcome.BARRED_ADDRESS)
    deadline = time.monotonic() + PATIENCE
    try:
        with _connected(addresses, target.port) as line, _cut_at(deadline, line):
            return _exchange(line, target, body, headers, deadline)
    except (OSError, http.client.HTTPException) as error:
        return Answer(Outcome.TIMED_OUT if time.monotonic() >= deadline else _outcome_of(error))


def _outcome_of(error: Exception) -> Outcome:
    if isinstance(error, TimeoutError):
        return Outcome.TIMED_OUT
    if isinstance(error, ssl.SSLError):
        return Outcome.TLS_FAILED
    return Outcome.NO_CONNECTION if isinstance(error, OSError) else Outcome.NOT_HTTP


def _connected(addresses: list[str], port: int) -> socket.socket:
    *others, last = addresses
    share = PATIENCE / len(addresses)
    for address in others:
        with suppress(OSError):
            return socket.create_connection((address, port), share)
    return socket.create_connection((last, port), share)


@contextmanager
def _cut_at(deadline: float, line: socket.socket) -> Iterator[None]:
    """A socket's own timeout starts anew with each byte, so it would not end an answer that trickles."""
    line.settimeout(PATIENCE)
    with line.dup() as twin:  # TLS takes the first one over

        def cut() -> None:
            with suppress(OSError):
                twin.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(deadline - time.monotonic(), cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _exchange(line: socket.socket, target: Target, body: bytes, headers: Mapping[str, str], deadline: float) -> Answer:
    with closing(http.client.HTTPConnection(target.host, target.port)) as connection:
        if target.is_secure:
            connection.default_port = http.client.HTTPS_PORT  # which the Host header leaves out
            line = ssl.create_default_context().wrap_socket(line, server_hostname=target.host)
        connection.sock = line
        connection.request("POST", target.path, body, {**_HEADERS, **headers})
        with connection.getresponse() as reply:
            if time.monotonic() >= deadline:  # headers that were cut off read as whole ones
                raise TimeoutError
            with suppress(OSError, ValueError, http.client.HTTPException):  # the status alone counts
                reply.read(MOST_READ)
            outcome = {2: Outcome.ACCEPTED, 3: Outcome.REDIRECTED}.get(reply.status // 100, Outcome.REFUSED)
            return Answer(outcome, reply.status, _seconds(reply.getheader("Retry-After", "")))


def _seconds(retry_after: str) -> float:
    """It is a number of seconds or a date (RFC 9110 10.2.3)."""
    try:
        return (
            int(retry_after) if retry_after.isdigit() else parsedate_to_datetime(retry_after).timestamp() - time.time()
        )
    except (ValueError, OverflowError):
        return 0
