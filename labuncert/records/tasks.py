from django.utils import timezone

from labuncert.celery import app, send
from labuncert.records import jobs, mail, recalculation
from labuncert.records.models import Mail


@app.task  # type: ignore[untyped-decorator]
def run_job(pk: int) -> None:
    jobs.run_job(pk)


@app.task  # type: ignore[untyped-decorator]
def recalculate() -> None:
    recalculation.work_through()


@app.task  # type: ignore[untyped-decorator]
def send_mail() -> None:
    mail.send_waiting()


def send_again() -> None:
    """Work whose message was lost, or whose worker died."""
    jobs.requeue_silent_jobs()
    if recalculation.has_work():
        send(recalculate.name)
    if Mail.objects.filter(due_at__lte=timezone.now()).exists():
        send(send_mail.name)
