"""``gunicorn --config python:labuncert.gunicorn_config``. Run ``labuncert prepare`` first."""

import gc
import os
from importlib import import_module
from pathlib import Path
from typing import Any

from gunicorn.glogging import Logger  # type: ignore[import-untyped]

from labuncert.operations import logs

os.environ.setdefault("LABUNCERT_LOG_FORMAT", "json")

wsgi_app = "labuncert.wsgi:application"
bind = "127.0.0.1:8000"
workers = 2
# A sync worker closes each connection, and one PDF would hold up half of all requests.
worker_class = "gthread"
threads = 8
keepalive = 75  # longer than a proxy's usual minute, so that the proxy is the one to close
timeout = 120  # of a whole process that is silent, not of one request
graceful_timeout = 25
preload_app = True
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None  # noqa: S108 (a container's disk can stall)
control_socket_disable = True
# Whether a proxy is believed is decided in one place, the settings.
forwarded_allow_ips = ""
logconfig_dict = logs.configuration()


class _WithoutAccessLog(Logger):  # type: ignore[misc]
    def access(self, *request: object) -> None:
        """The application logs each request. gunicorn would put a line together, only for it to be dropped."""


logger_class = _WithoutAccessLog


def when_ready(server: object) -> None:
    """Import the views before the fork, so that workers share the memory and answer their first request at once."""
    import_module("labuncert.urls")
    gc.freeze()  # or each full collection would stop a worker to walk through all that
    gc.set_threshold(20_000)  # a request's objects are then gone before a collection looks at them


def pre_request(worker: Any, request: Any) -> None:
    """Kept connections can all fall to one worker while the other idles. Closing one now and then evens them out."""
    if worker.nr % 20 == 19:
        request.force_close()
