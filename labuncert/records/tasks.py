from labuncert.celery import app
from labuncert.records import jobs


@app.task  # type: ignore[untyped-decorator]
def run_job(pk: int) -> None:
    jobs.run_job(pk)
