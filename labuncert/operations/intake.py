"""Whether a worker really takes work from the queue. That its process runs does not show it."""

import threading

from celery import signals

from labuncert.celery import app, send
from labuncert.pulse import interval


@app.task  # type: ignore[untyped-decorator]
def nothing() -> None:
    """For an idle worker to take, by the same way as any job."""


class Intake:
    """Watches the tasks of this process, which runs ``slots`` of them at a time."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self.running: set[str] = set()
        self.stirred = threading.Event()
        signals.task_prerun.connect(self._began)
        signals.task_postrun.connect(self._ended)

    def _began(self, task_id: str, **told: object) -> None:
        self.running.add(task_id)
        self.stirred.set()

    def _ended(self, task_id: str, **told: object) -> None:
        self.running.discard(task_id)

    def is_proven(self) -> bool:
        """It has taken a task since it was last asked, takes one now, or has no room for one."""
        if len(self.running) >= self.slots:
            return True
        if not self.stirred.is_set():
            send(nothing.name)
        if taken := self.stirred.wait(interval()):
            self.stirred.clear()
        return taken

    def close(self) -> None:
        """Ends a wait for a task that will not be taken now."""
        self.stirred.set()
