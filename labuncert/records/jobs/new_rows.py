"""The worker's queue of revisions whose sources have gained rows. It weighs all that have come at once."""

from django.conf import settings
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from labuncert.accounts.models import Laboratory
from labuncert.audit import trail
from labuncert.display.numbers import figure
from labuncert.pulse import pulse
from labuncert.records.jobs.running import MOST_ATTEMPTS
from labuncert.records.models import NewRows, Record, Revision
from labuncert.records.upkeep.reminders import due_for_review
from labuncert.records.upkeep.staleness import evidence_changed
from labuncert.records.upkeep.weighing import Weight, broken_down, weigh


def waiting() -> QuerySet[NewRows]:
    """Also those that were let pass under another share than today's. None that a worker has in hand."""
    other_share = Q(counts=False) & ~Q(percent=Laboratory.current().recalculate_above_percent)
    free = Q(heard_at=None) | Q(heard_at__lt=timezone.now() - settings.JOB_SILENCE)
    return NewRows.objects.filter(~Q(weighed=F("sources")) | other_share, free)


def weigh_waiting() -> None:
    """One round. Rows that come meanwhile wait for the next, so that a busy LIMS cannot keep the worker to itself."""
    for pk in list(waiting().order_by("pk").values_list("pk", flat=True)):
        if task := _claim(pk):
            ours = NewRows.objects.filter(pk=pk)
            revision = Revision.objects.select_related("record").get(pk=task.revision_id)
            with pulse(lambda ours=ours: ours.update(heard_at=timezone.now())):  # type: ignore[misc]
                weight = weigh(revision) if task.attempt < MOST_ATTEMPTS else broken_down()
            _note(task, revision, weight)


@trail.in_turn()
def _claim(pk: int) -> NewRows | None:
    """That of a revision which is neither the latest nor in force is dropped."""
    counting = Q(revision__record__latest=F("revision")) | Q(revision__record__in_force=F("revision"))
    task = waiting().filter(counting, pk=pk).first()
    if task is None:
        waiting().filter(pk=pk).delete()
        return None
    NewRows.objects.filter(pk=pk).update(heard_at=timezone.now(), attempt=F("attempt") + 1)
    return task


@trail.in_turn()
def _note(task: NewRows, revision: Revision, weight: Weight) -> None:
    """Once they count, they go on counting: a budget must not turn out of date and back with each row."""
    percent = Laboratory.current().recalculate_above_percent
    cause = "" if task.counts else _why_they_count(revision, weight, percent)
    noted = NewRows.objects.filter(pk=task.pk).update(
        weighed=task.sources,
        weight=weight.model_dump(),
        percent=percent,
        counts=task.counts or bool(cause),
        heard_at=None,
        attempt=0,
    )
    if noted and cause:
        evidence_changed(Record.objects.filter(pk=revision.record_id), cause)


def _why_they_count(revision: Revision, weight: Weight, percent: float | None) -> str:
    """Empty where they can wait."""
    told = weight.findings_in_words()
    if percent is None:
        told.append(gettext("The laboratory recalculates after every change."))
    elif weight.exceeds(percent):
        told.append(gettext("U moves by %(percent)s %%.") % {"percent": figure(abs(weight.moves[0].percent))})
    elif weight.rows and due_for_review().filter(approved=revision).exists():
        told.append(gettext("Periodic review."))
    return " ".join([gettext("New rows: %(count)s.") % {"count": weight.rows}, *told]) if told else ""
