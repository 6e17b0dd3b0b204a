"""The services of docker-compose.yml without their containers: the same commands, with the tests' own addresses."""

import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import yaml

from tests.servers import free_port, wait_for
from tests.system.installation import Installation
from tests.worked import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SITE, DATABASE_PASSWORD = "https://lab.example.org", "of-the-database-7"


class Stack(Installation):
    def __init__(self, folder, database_url, redis):
        super().__init__(folder)
        self.redis, self.processes, address = redis, [], f"127.0.0.1:{free_port()}"
        self.url, self.headers = f"http://{address}", {"X-Forwarded-Proto": "https"}
        self.addresses = {
            "0.0.0.0:8000": address,
            "127.0.0.1:8000": address,
            "5432": str(urlsplit(database_url).port),
            "6379": str(redis.port),
        }
        # What pip installs in the image.
        (script := folder / "labuncert").write_text(f"#!{sys.executable}\nfrom labuncert.cli import main\nmain()\n")
        script.chmod(0o755)
        stated = {name: value for name, value in SERVICES["web"]["environment"].items() if value}
        self.environment |= stated | {
            "PATH": os.pathsep.join([str(folder), str(Path(sys.executable).parent), os.environ["PATH"]]),
            "PYTHONPATH": str(ROOT),
            "DATABASE_URL": database_url,
            "PGPASSWORD": DATABASE_PASSWORD,
            "REDIS_URL": redis.url,
            "LABUNCERT_URL": SITE,
        }

    def __exit__(self, *error):
        for service in ("web", "worker", "beat"):
            self.kill(service)

    def _local(self, words):
        """In one pass, as a free port may itself contain 5432."""
        pattern = re.compile("|".join(map(re.escape, self.addresses)))
        return [pattern.sub(lambda found: self.addresses[found[0]], word) for word in words]

    def start(self, service):
        command = self._local(SERVICES[service]["command"])
        with (self.folder / f"{service}.log").open("a") as log:
            process = subprocess.Popen(command, env=self.environment, cwd=self.folder, stdout=log, stderr=log)
        self.processes.append((service, process))
        return process

    def kill(self, service):
        for name, process in self.processes:
            if name == service and process.poll() is None:
                children = subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True).stdout.split()
                for pid in (process.pid, *map(int, children)):
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
                process.wait()

    def output(self, service):
        return (self.folder / f"{service}.log").read_text()

    def is_healthy(self, service):
        form, *words = self._local(SERVICES[service]["healthcheck"]["test"])
        command = ["sh", "-c", *words] if form == "CMD-SHELL" else words
        return subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True).returncode == 0

    def crash_worker(self):
        self.kill("worker")
        self.start("worker")

    def crash_web(self):
        self.kill("web")

    def restart_web(self):
        self.start("web")
        wait_for(lambda: self.request("/healthz")[0] == 200)
