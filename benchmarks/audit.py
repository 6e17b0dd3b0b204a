"""The audit trail's check and its export, with 200 approvals and 10,000 further entries."""

import time
import tracemalloc
from unittest import mock

from django.db import connection
from django.test import RequestFactory
from django.test.utils import CaptureQueriesContext

from benchmarks.timing import case, report
from labuncert.accounts.actions import create_user
from labuncert.accounts.models import User
from labuncert.audit import trail
from labuncert.records.actions import review
from labuncert.records.actions.revising import create_record
from labuncert.records.history.check import find_faults
from labuncert.records.history.views import export
from labuncert.records.models import ONCE_APPROVED, Revision

APPROVALS = 200
ENTRIES = 10_000


def _fill(author: User, approver: User) -> None:
    content = {"title": "Audited", "document": case("gum/4-3-3-mass-standard")}
    with mock.patch.object(review, "report_pdf", lambda revision: str(revision).encode() * 5000):  # not what is timed
        for _ in range(APPROVALS):
            record = create_record(user=author, kind="budget", content=content)
            review.approve_revision(user=approver, record=review.submit_revision(user=author, record=record))
    with trail.in_turn():
        for _ in range(ENTRIES):
            trail.log(author, "user.signed_in", author, after={"address": "127.0.0.1"})


def run() -> None:
    author, approver = (
        create_user(actor=trail.CONSOLE, username=f"audited-{role}", role=role, password=None)
        for role in ("analyst", "qa")
    )
    _fill(author, approver)
    start = time.perf_counter()
    with CaptureQueriesContext(connection) as queries:
        list(find_faults())
    report("check_audit", time.perf_counter() - start, "s")
    approvals = Revision.objects.filter(status__in=ONCE_APPROVED).count()
    report(f"Its queries, for {approvals} approvals", len(queries), "", under=30)
    request = RequestFactory().get("/")
    request.user = approver
    for suffix in ("csv", "xlsx"):
        tracemalloc.start()
        export(request, suffix).close()
        report(f"Peak memory of the export as {suffix}", tracemalloc.get_traced_memory()[1] / 1e6, "MB", under=5)
        tracemalloc.stop()
