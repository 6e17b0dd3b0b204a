"""The worker's queue of records whose evidence has changed."""

import logging
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.messages import Refusal
from labuncert.records import mail
from labuncert.records.actions import recalculate_record
from labuncert.records.jobs import MOST_ATTEMPTS, SILENCE
from labuncert.records.models import JobState, Recalculation, Record

logger = logging.getLogger(__name__)
MOST_TOLD = 50  # records in one message


def _in_order(waiting: dict[int, list[int]]) -> list[int]:
    """Each record after those that it rests on."""
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(waiting, ()))
    edges = Record.objects.filter(
        pk__in=Recalculation.objects.filter(state=JobState.QUEUED).values("record"), latest__sources__isnull=False
    )
    for record, source in edges.values_list("pk", "latest__sources__record"):
        sorter.add(record, source)
    try:
        return [pk for pk in sorter.static_order() if pk in waiting]
    except CycleError:  # each is then refused by its own link
        return list(waiting)


def work_through() -> None:
    """Several workers may run this at once: each claims a record before it starts on it."""
    done: list[Record] = []
    while queued := list(
        Recalculation.objects.filter(state=JobState.QUEUED).order_by("pk").values_list("record", "pk")
    ):
        waiting = defaultdict(list)
        for record, pk in queued:
            waiting[record].append(pk)
        done += filter(None, (_recalculate(record, waiting[record]) for record in _in_order(waiting)))
    if done:
        lines = [(str(record), record.get_absolute_url()) for record in done[:MOST_TOLD]]
        authors = {record.approved.author for record in done[:MOST_TOLD] if record.approved}
        mail.tell(
            [*authors, *mail.reviewers()], _("Recalculated from new evidence: %(count)s") % {"count": len(done)}, lines
        )


def _recalculate(pk: int, tasks: list[int]) -> Record | None:
    ours = Recalculation.objects.filter(pk__in=tasks)
    if not ours.filter(state=JobState.QUEUED).update(
        state=JobState.RUNNING, attempt=F("attempt") + 1, heard_at=timezone.now()
    ):
        return None
    cause, record, state = (
        " ".join(dict.fromkeys(ours.order_by("pk").values_list("cause", flat=True))),
        None,
        JobState.FAILED,
    )
    try:
        record = recalculate_record(record=Record.objects.select_related("latest", "approved").get(pk=pk), cause=cause)
        state = JobState.DONE
        outcome = record.newest.headline if record else _("Left alone: it is up to date, or someone is working on it.")
    except Refusal as refused:
        outcome = " ".join(problem.message(_) for problem in refused.problems)
    except Exception:
        logger.exception("Record %s could not be recalculated.", pk)
        outcome = _("The calculation broke down on the server. The cause is in its log.")
    ours.update(state=state, outcome=outcome, heard_at=timezone.now())
    return record


def has_work() -> bool:
    """After queueing again what a worker took and never finished."""
    silent = Recalculation.objects.filter(state=JobState.RUNNING, heard_at__lt=timezone.now() - SILENCE)
    if silent.exists():
        silent.filter(attempt__gte=MOST_ATTEMPTS).update(
            state=JobState.FAILED, outcome=_("The worker stopped in the middle of it.")
        )
        silent.update(state=JobState.QUEUED)
    return Recalculation.objects.filter(state=JobState.QUEUED).exists()
