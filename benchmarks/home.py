"""The home page with 5,000 budgets of four revisions each, as whole requests through Django."""

import copy
import datetime
import os
import subprocess
import sys

from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from benchmarks.timing import case, medians, report, wide_model
from labuncert.accounts.actions import create_user
from labuncert.accounts.models import User
from labuncert.audit.trail import CONSOLE
from labuncert.records.actions.revising import create_record
from labuncert.records.models import Record, Revision, Status
from labuncert.register.actions import save_method
from tests.servers import postgresql

BUDGETS = 5000
REVISIONS = 4
_AT_ONCE = 100  # budgets
_IN_AN_INSTALLATION_OF_ITS_OWN = """
import django
django.setup()
from labuncert.operations.database import migrate_if_needed
migrate_if_needed()
from benchmarks.home import measure
measure()
"""


def _models(author: User) -> list[Revision]:
    """These go through the actions, and the rest are copies of their rows."""
    documents = [
        ("budget", case("gum/h1-end-gauge")),
        ("budget", case("eurachem/a1-cadmium-standard")),
        ("budget", wide_model(12)),
        ("topdown", case("iso21748/c3-plate-count-shrimp")),
    ]
    return [
        create_record(user=author, kind=kind, content={"title": "Model", "document": document}).latest
        for kind, document in documents
    ]


def _revisions(record: Record, model: Revision, reviewer: User) -> list[Revision]:
    """Most budgets stand approved, and a few have a later revision that is not."""
    last = {0: Status.SUBMITTED, 1: Status.REJECTED, 2: Status.DRAFT}.get(record.pk % 50)
    statuses = [Status.SUPERSEDED] * REVISIONS + [Status.APPROVED] + ([last] if last else [])
    revisions = []
    for number, status in enumerate(statuses[-REVISIONS:], 1):
        revision = copy.copy(model)
        revision.pk = None
        revision.record = record
        revision.number = number
        revision.status = status
        revision.title = f"Budget {record.pk}"
        revision.failed = record.pk % 1000 == 7
        if status not in (Status.SUBMITTED, Status.DRAFT):
            revision.reviewer = reviewer
            revision.reviewed_at = timezone.now() - datetime.timedelta(record.pk % 400 + 365 * (REVISIONS - number))
        revisions.append(revision)
    return revisions


@transaction.atomic
def _fill(author: User, reviewer: User) -> None:
    models = _models(author)
    methods = [save_method(user=author, code=f"SOP-{number}", name=f"Method {number}") for number in range(200)]
    for batch in range(BUDGETS // _AT_ONCE):
        model = models[batch % len(models)]
        records = Record.objects.bulk_create(
            Record(kind=model.record.kind, method=methods[(batch + n) % len(methods)], stale=n == 9)
            for n in range(_AT_ONCE)
        )
        revisions = [revision for record in records for revision in _revisions(record, model, reviewer)]
        for revision in Revision.objects.bulk_create(revisions):
            revision.record.latest = revision
            if revision.status == Status.APPROVED:
                revision.record.approved = revision.record.in_force = revision
        Record.objects.bulk_update(records, ["latest", "approved", "in_force"])


def measure() -> None:
    users = {role: create_user(actor=CONSOLE, username=role, role=role, password=None) for role in ("analyst", "qa")}
    _fill(users["analyst"], users["qa"])
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")  # as its autovacuum would have done
    for user, heading in zip(users.values(), (b"Rejected, for you to mend", b"Awaiting your review"), strict=True):
        client = Client(headers={"Host": "localhost"})
        client.force_login(user)
        assert heading in client.get("/").content
        taken = medians({"home": lambda client=client: client.get("/")}, 9)["home"]
        report(f"{connection.display_name}, as {user.get_role_display()}", taken, under=150)


def run() -> None:
    command = [sys.executable, "-c", _IN_AN_INSTALLATION_OF_ITS_OWN]
    sys.stdout.flush()
    subprocess.run(command, check=True)
    with postgresql() as database:
        subprocess.run(command, env=os.environ | {"LABUNCERT_TEST_DATABASE_URL": database}, check=True)
