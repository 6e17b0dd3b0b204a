"""Storing a record whose calculation is too long for a request. The job stores it as it finishes, exactly once."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import PermissionDenied

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.calc import KINDS, calculate, effort
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal
from labuncert.records import actions, jobs
from labuncert.records.models import Job, Record


def job_if_long(
    *, user: User, record: Record, changes: dict[str, Any], etags: Collection[str] | None, in_any_case: bool
) -> Job | None:
    """``record`` is not saved yet if it is to be created."""
    require_role(user, Role.ANALYST)
    if KINDS[record.kind].operations is None:
        return None
    if etags is not None and record.etag not in etags:
        raise actions.Overtaken(record)
    document = actions.resolved_document(record, (actions.content_of(record.newest) if record.pk else {}) | changes)
    with located("document"):
        is_long = effort(record.kind, document) > jobs.LONGEST_WAIT
        if not in_any_case and (not is_long or jobs.finished_result(user, record.kind, document)):
            return None
        calculate(record.kind, record.record_kind.preview(document))  # a plain mistake need not wait for the worker
    sequel = {"store": {"record": record.pk, "changes": changes, "etags": etags and list(etags)}}
    return jobs.start_job(user=user, kind=record.kind, document=document, sequel=sequel)


def store(job: Job) -> Record:
    asked = job.sequel["store"]
    try:
        if asked["record"] is None:
            return actions.create_record(user=job.user, kind=job.kind, content=asked["changes"])
        record = Record.objects.get(pk=asked["record"])
        return actions.revise_record(user=job.user, record=record, changes=asked["changes"], etags=asked["etags"])
    except (actions.Overtaken, PermissionDenied) as refused:
        raise refusal((), _("Nothing was stored: %(cause)s"), cause=str(refused)) from None
