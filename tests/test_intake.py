"""A worker's pulse needs a task that it has taken, unless it has no room for one."""

from datetime import timedelta

import pytest
from celery import signals

from labuncert.operations import intake


@pytest.fixture
def sent(monkeypatch, settings):
    """A queue that takes messages, and delivers none."""
    settings.JOB_SILENCE = timedelta(0)
    monkeypatch.setattr(intake, "send", (sent := []).append)
    return sent


def tell(signal, task_id):
    signal.send(sender=intake.nothing, task_id=task_id, task=intake.nothing, args=(), kwargs={})


def test_long_jobs_excuse_a_worker_only_while_they_fill_it(sent, db):
    worker = intake.Intake(slots=2)
    assert (worker.is_proven(), sent) == (False, [intake.nothing.name])
    tell(signals.task_prerun, "first")
    assert [worker.is_proven() for _ in range(2)] == [True, False]
    tell(signals.task_prerun, "second")
    assert [worker.is_proven() for _ in range(3)] == [True] * 3
    tell(signals.task_postrun, "first")
    assert [worker.is_proven() for _ in range(2)][-1] is False
