"""A PostgreSQL and a Redis of the tests' own, on loopback, so that a test may break them."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import psycopg
import pytest


def needed(found, what):
    if not found:
        (pytest.fail if os.environ.get("LABUNCERT_TEST_EVERYTHING") else pytest.skip)(f"{what} is not installed")
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.1)
    raise TimeoutError


@contextlib.contextmanager
def postgresql(durable=False):
    """Yields the URL of an empty database. Its user may create others."""
    initdb = needed(
        shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None), "PostgreSQL"
    )
    owner, port = "nobody" if os.geteuid() == 0 else None, free_port()  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if owner:
            shutil.chown(folder, owner)

        def start(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), "-D", folder, *arguments]
            return subprocess.Popen(command, user=owner, cwd=folder, stdout=subprocess.DEVNULL)

        made = start("initdb", "--username=lab", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")
        assert made.wait() == 0
        url = f"postgres://lab@127.0.0.1:{port}/postgres"
        # Not by pg_ctl, whose server would outlive a test run that is killed.
        options = ["-p", str(port), "-h", "127.0.0.1", "-k", folder, f"--fsync={durable}", "--log_min_messages=panic"]
        with start("postgres", *options) as server:
            try:
                wait_for(lambda: psycopg.pq.PGconn.ping(url.encode()) == psycopg.pq.Ping.OK)
                yield url
            finally:
                server.send_signal(signal.SIGQUIT)


class Redis:
    """It keeps nothing on disk, so a restart loses the queue."""

    def __init__(self):
        self.program, self.port = needed(shutil.which("redis-server"), "Redis"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        self.folder = tempfile.TemporaryDirectory()
        self.start()
        return self

    def __exit__(self, *error):
        self.kill()
        self.folder.cleanup()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder.name]
        self.process = subprocess.Popen([self.program, *options], stdout=subprocess.DEVNULL)
        wait_for(lambda: socket.create_connection(("127.0.0.1", self.port)).close() is None)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Relay:
    """Passes connections on to a port on loopback. It can go quiet on them, as a firewall does: neither end is told."""

    def __init__(self, target):
        self.target, self.listener = target, socket.create_server(("127.0.0.1", 0))
        self.port, self.sockets, self.dropped, self.is_quiet = self.listener.getsockname()[1], [], set(), False

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *error):
        for end in (self.listener, *self.sockets):
            with contextlib.suppress(OSError), end:
                end.shutdown(socket.SHUT_RDWR)

    def go_quiet(self):
        self.is_quiet = True

    def pass_new_connections(self):
        """Those that are open stay silent for ever."""
        self.dropped, self.is_quiet = set(self.sockets), False

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                ends = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.target))
                self.sockets += ends
                for source, sink in (ends, ends[::-1]):
                    threading.Thread(target=self._copy, args=[source, sink], daemon=True).start()

    def _copy(self, source, sink):
        with contextlib.suppress(OSError):
            while True:
                data = source.recv(2**16)
                if not self.is_quiet and source not in self.dropped:
                    sink.sendall(data) if data else sink.shutdown(socket.SHUT_WR)
                if not data:
                    return
