"""The page of the worker's jobs."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labuncert.api.pagination import page_of
from labuncert.records.jobs.running import RUN_WHERE_ASKED
from labuncert.records.models import Job, JobState, Recalculation


@require_safe
def jobs(request: HttpRequest) -> HttpResponse:
    tasks = Recalculation.objects.all()
    counts = dict(tasks.values_list("state").annotate(Count("pk")))
    waiting = counts.get(JobState.QUEUED, 0) + counts.get(JobState.RUNNING, 0)
    oldest = (
        tasks.filter(state__in=(JobState.QUEUED, JobState.RUNNING))
        .order_by("pk")
        .values_list("cause", flat=True)
        .first()
    )
    listed = (
        tasks.select_related("record__latest")
        .defer(*(f"record__latest__{part}" for part in ("stored", "resolved", "result")))
        .order_by("-pk")
    )
    calculations = Job.objects.exclude(kind__in=RUN_WHERE_ASKED).select_related("user")
    context = {
        "waiting": waiting,
        "finished": tasks.filter(cause=oldest, state__in=(JobState.DONE, JobState.FAILED)).count() if oldest else 0,
        "failures": listed.filter(state=JobState.FAILED, record__outdated=True)[:50],
        "page": page_of(request, listed),
        "calculations": calculations.defer("document", "result").order_by("-pk")[:20],
    }
    return render(request, "records/jobs.html", context)
