"""An installation in a folder of its own, driven through its command line and HTTP."""

import contextlib
import http.client
import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit

import psycopg

from tests.servers import wait_for
from tests.worked import ROOT

PASSWORD = "correct-horse-9"
# With bytecode kept, a process does not compile the whole product again.
_NOT_INHERITED = ("DJANGO_SETTINGS", "PYTHONPATH", "PYTHONDONTWRITE", "DATABASE_URL", "REDIS_URL", "LABUNCERT_")


class Installation:
    def __init__(self, folder, command=(sys.executable, ROOT / "manage.py")):
        self.command, self.folder, self.log = command, folder, folder / "serve.log"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.environment = inherited | {"LABUNCERT_HOME": str(folder / "home")}
        self.server = self.token = self.url = None
        self.tokens, self.headers = {}, {}

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.server:
            self.stop()

    def run(self, *arguments):
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def run_all(self, *commands):
        """The status and output of each."""
        listed = json.dumps([list(map(str, arguments)) for arguments in commands])
        program = [sys.executable, "-m", "tests.system.commands", listed]
        done = subprocess.run(
            program, env=self.environment, cwd=ROOT, stdin=subprocess.DEVNULL, capture_output=True, timeout=120
        )
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(done.stdout)

    def sql(self, statement):
        url = self.environment.get("DATABASE_URL")
        opened = psycopg.connect(url) if url else sqlite3.connect(self.folder / "home/labuncert.sqlite3", timeout=30)
        with contextlib.closing(opened) as database:
            cursor = database.execute(statement)
            rows = cursor.fetchall() if cursor.description else None
            database.commit()
        return rows

    def add_user(self, name="anna", role="admin", password=PASSWORD):
        added, issued = self.run_all(["adduser", name, "--role", role, "--password", password], ["token", name])
        assert added[0] == 0, added
        self.token = issued[1]

    def serve(self):
        with self.log.open("w") as log:
            command = [*self.command, "serve", "--port", "0"]
            self.server = subprocess.Popen(command, env=self.environment, cwd=self.folder, stdout=log, stderr=log)
        self.url = self.said(r"running at (http://127\.0\.0\.1:\d+)/")[1]

    def said(self, pattern):
        def search():
            assert self.server.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text())

        return wait_for(search)

    def stop(self):
        self.server.terminate()
        return self.server.wait(30)

    def worker_pid(self):
        command = ["pgrep", "-P", str(self.server.pid), "-f", "labuncert worker"]
        return int(found) if (found := subprocess.run(command, capture_output=True).stdout) else None

    def crash_worker(self):
        os.kill(self.worker_pid(), signal.SIGKILL)

    def crash_web(self):
        self.server.kill()
        self.server.wait()

    def restart_web(self):
        self.serve()

    def exchange(self, method, path, data, headers):
        with contextlib.closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=60)) as connection:
            with contextlib.suppress(BrokenPipeError, ConnectionResetError):  # it may be refused before it is all sent
                connection.request(method, path, data, self.headers | headers)
            reply = connection.getresponse()
            return reply, reply.read()

    def request(self, path, body=None, method=None, user=None, **headers):
        """The status, and the body as JSON if it is that."""
        token = self.tokens[user] if user else self.token
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"} | headers
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        reply, content = self.exchange(method or ("GET" if data is None else "POST"), path, data, headers)
        return reply.status, json.loads(content) if reply.headers.get_content_type() == "application/json" else content

    def upload(self, path, content):
        head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="data"\r\n\r\n'
        kind = {"Content-Type": "multipart/form-data; boundary=edge"}
        return self.request(path, head + content + b"\r\n--edge--\r\n", **kind)

    def sign_in(self, name, password=PASSWORD, **headers):
        """The reply to the form."""
        key = SimpleCookie(self.exchange("GET", "/accounts/login/", None, {})[0].headers["Set-Cookie"])["csrftoken"]
        form = urlencode({"username": name, "password": password, "csrfmiddlewaretoken": key.value})
        headers |= {"Cookie": f"csrftoken={key.value}", "Content-Type": "application/x-www-form-urlencoded"}
        return self.exchange("POST", "/accounts/login/", form, headers)[0]
