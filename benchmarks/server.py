"""A real server on the benchmark's own data, and a client that keeps its connection."""

import http.client
import json
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import django.test

from labuncert.accounts.actions import issue_token
from labuncert.accounts.models import User
from labuncert.audit.trail import CONSOLE


@contextmanager
def serving() -> Iterator[int]:
    command = [sys.executable, "manage.py", "serve", "--port", "0", "--settings", "labuncert.settings"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            said = ""
            while "worker is running" not in said and server.poll() is None:
                said += server.stdout.readline()
            yield int(re.search(r"127\.0\.0\.1:(\d+)/", said)[1])
        finally:
            server.terminate()


class Client:
    def __init__(self, port: int, user: User) -> None:
        (browser := django.test.Client()).force_login(user)
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        token = issue_token(actor=CONSOLE, owner=user)
        self.as_program = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.as_browser = {"Cookie": f"sessionid={browser.cookies['sessionid'].value}"}

    def send(self, path: str, body: Any = None) -> bytes:
        headers = self.as_program if path.startswith("/api/") else self.as_browser
        self.connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
        reply = self.connection.getresponse()
        content = reply.read()
        assert reply.status < 300, (path, reply.status, content[:300])
        return content

    def timed(self, path: str, body: Any = None) -> float:
        """Milliseconds."""
        start = time.perf_counter()
        self.send(path, body)
        return 1000 * (time.perf_counter() - start)


class LeanClient:
    """For a load that shares the server's cores. ``http.client`` would take a tenth of them, to parse headers."""

    def __init__(self, port: int, user: User) -> None:
        self.address = ("127.0.0.1", port)
        self.token = issue_token(actor=CONSOLE, owner=user)
        self.connection: socket.socket | None = None

    def post(self, path: str, body: Any) -> bytes:
        content = json.dumps(body)
        self.connection = self.connection or socket.create_connection(self.address, timeout=60)
        self.connection.sendall(
            f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {self.token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\n\r\n{content}".encode()
        )
        received = b""
        while b"\r\n\r\n" not in received:
            received += self._receive()
        head, _gap, answer = received.partition(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200"), received[:1000]
        length = int(re.search(rb"\r\nContent-Length: (\d+)", head)[1])
        while len(answer) < length:
            answer += self._receive()
        if b"\r\nConnection: close" in head:
            self.connection.close()
            self.connection = None
        return answer

    def _receive(self) -> bytes:
        if not (received := self.connection.recv(2**16)):
            raise ConnectionResetError
        return received
