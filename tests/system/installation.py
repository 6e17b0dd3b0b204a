"""An installation in a folder of its own, driven through its command line and HTTP."""

import contextlib
import json
import os
import re
import subprocess
import time
import urllib.error
import urllib.request

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.1)
    raise TimeoutError


class Installation:
    def __init__(self, command, folder):
        self.command, self.folder, self.log = command, folder, folder / "serve.log"
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("DJANGO_SETTINGS_MODULE", "PYTHONPATH")
        }
        self.environment = inherited | {"LABUNCERT_HOME": str(folder / "home")}
        self.server = self.token = self.url = None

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

    def add_user(self, name="anna", role="admin", password="correct-horse-9"):
        added = self.run("adduser", name, "--role", role, "--password", password)
        assert added.returncode == 0, added.stderr
        self.token = self.run("token", name).stdout.removesuffix("\n")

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

    def request(self, path, body=None, method=None, **headers):
        """The status, and the body as JSON if it is that."""
        headers |= {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        try:
            reply = _DIRECT.open(urllib.request.Request(self.url + path, data, headers, method=method), timeout=60)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            content = reply.read()
        return reply.status, json.loads(content) if reply.headers.get_content_type() == "application/json" else content
