"""A day in the life of a laboratory, in half a minute on each kind of installation. Any fault stops the benchmark."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.laboratory import USERS, Laboratory
from benchmarks.timing import report
from tests.servers import Redis, postgresql, wait_for
from tests.system.installation import PASSWORD, Installation
from tests.system.stack import Stack

SECONDS = 30
QUICK = {"LABUNCERT_JOB_SILENCE_SECONDS": "5"}  # the wait for a dead worker is compressed too


def _add_users(installation: Installation) -> None:
    said = installation.run_all(
        *(["adduser", name, "--role", role, "--password", PASSWORD] for name, role in USERS.items()),
        *(["token", name] for name in USERS),
    )
    installation.tokens = {name: token for name, (_status, token) in zip(USERS, said[len(USERS) :], strict=True)}


@contextmanager
def _under_serve(folder: Path) -> Iterator[Installation]:
    with Installation(folder) as installation:
        installation.environment |= QUICK
        _add_users(installation)
        installation.serve()
        yield installation


@contextmanager
def _under_gunicorn(folder: Path) -> Iterator[Installation]:
    with postgresql(durable=True) as database, Redis() as redis, Stack(folder, database, redis) as stack:
        stack.environment |= QUICK
        assert stack.start("prepare").wait() == 0, stack.output("prepare")
        for service in ("web", "worker", "beat"):
            stack.start(service)
        _add_users(stack)
        yield stack


def _logged_errors(folder: Path) -> Iterator[str]:
    """Each with the end of its traceback. ``/readyz`` rightly answers 503 until the worker has started."""
    for log in folder.glob("*.log"):
        for entry in re.split(r"\n(?=\{|\d{4}-)", log.read_text()):
            heading = entry[:300]
            if re.search(r' ERROR |"level": "ERROR"', heading) and "Service Unavailable: /readyz" not in heading:
                yield f"{log.name}: {heading} … {entry[300:][-1500:]}"


def _live_a_day(installation: Installation) -> list[str]:
    """Gives the faults."""
    wait_for(lambda: installation.request("/readyz")[0] == 200, 120)
    laboratory = Laboratory(installation)
    length = laboratory.work(SECONDS)
    faults = laboratory.faults()
    audit = installation.run("check_audit")
    if audit.returncode:
        faults.append(f"check_audit: {audit.stdout}{audit.stderr}")
    report("Length of the day", length, "s")
    for name, count in laboratory.counts().items():
        report(name, count, "")
    for name, milliseconds in laboratory.desk.slowest().items():
        report(f"Slowest: {name}", milliseconds)
    return faults + list(_logged_errors(installation.folder))


def run() -> None:
    for title, start in (
        ("serve, with SQLite", _under_serve),
        ("gunicorn, with PostgreSQL and Redis", _under_gunicorn),
    ):
        print(f" {title}")
        with tempfile.TemporaryDirectory() as folder, start(Path(folder)) as installation:
            faults = _live_a_day(installation)
        if faults:
            raise SystemExit("\n".join([f"FAILED under {title}, with {len(faults)} faults:", *faults[:20]]))
        print("  Nothing answered 500, no acknowledged row was lost or doubled, and the audit trail is intact.")
