"""Shares out renderers. Approvals, short PDFs and long ones have a lane each, and wait only for their own sort."""

import atexit
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings

from labuncert.reports.renderers.failures import BrokeDown, Busy
from labuncert.reports.renderers.process import LOOK_EVERY, Gone, Renderer
from labuncert.reports.renderers.watching import is_for_approval, watch

logger = logging.getLogger(__name__)
LONG_TAGS = 6000  # HTML with more tags or characters takes seconds, and much memory
LONG_CHARACTERS = 2_000_000
MOST_IDLE = 2
MOST_MADE = 50  # by one renderer: Pango's memory only grows
TRIES = 2
LONGEST_WAIT = 60  # seconds that a request waits for its lane. A job waits for as long as it must.


class Lane:
    """``most_requests`` keeps some of the web server's eight threads for all else. A job takes none of those."""

    def __init__(self, at_once: int, most_requests: int) -> None:
        self.places = threading.Semaphore(at_once)
        self.requests = threading.Semaphore(most_requests)

    @contextmanager
    def place_for_a_request(self) -> Iterator[None]:
        if not self.requests.acquire(blocking=False):
            raise Busy
        deadline = time.monotonic() + LONGEST_WAIT

        def give_up_in_time() -> None:
            if time.monotonic() > deadline:
                raise Busy

        try:
            with self.place(give_up_in_time):
                yield
        finally:
            self.requests.release()

    @contextmanager
    def place(self, meanwhile: Callable[[], None]) -> Iterator[None]:
        while not self.places.acquire(timeout=LOOK_EVERY):
            meanwhile()
        try:
            yield
        finally:
            self.places.release()


APPROVALS = Lane(at_once=2, most_requests=8)
SHORT = Lane(at_once=2, most_requests=8)
LONG = Lane(at_once=1, most_requests=4)
_idle: list[Renderer] = []
_choosing = threading.Lock()


def _take() -> Renderer:
    with _choosing:
        while _idle:
            renderer = _idle.pop()
            if renderer.process.poll() is None:
                return renderer
            renderer.stop()
    return Renderer()


def _put_back(renderer: Renderer, was_long: bool) -> None:
    """Only by ending does a process give all its memory back."""
    with _choosing:
        if not was_long and renderer.made < MOST_MADE and len(_idle) < MOST_IDLE:
            _idle.append(renderer)
            return
    renderer.stop()


@atexit.register
def stop_idle_renderers() -> None:
    with _choosing:
        while _idle:
            _idle.pop().stop()


def _run(task: bytes, is_long: bool, on_step: Callable[[str, Any], None]) -> bytes:
    for _try in range(TRIES):
        renderer = None
        try:
            renderer = Renderer() if is_long else _take()
            pdf: bytes = renderer.run(task, on_step)
        except Gone as gone:
            logger.warning("A renderer has ended before its PDF was made: %s", gone)
        except BaseException:
            if renderer:
                renderer.stop()
            raise
        else:
            _put_back(renderer, is_long)
            return pdf
    raise BrokeDown


def in_a_renderer(render: Callable[..., bytes], html: str, *more: Any) -> bytes:
    """Calls ``render(html, *more)`` there. The caller should hold no lock, and be in no transaction."""
    tags = html.count("<")
    watcher = watch.get()

    def on_step(what: str = "waiting", detail: Any = None) -> None:
        if watcher:
            watcher.step(what, detail, tags)

    if settings.PDF_IN_PROCESS:
        pdf = render(html, *more)
    else:
        is_long = tags > LONG_TAGS or len(html) > LONG_CHARACTERS
        lane = APPROVALS if is_for_approval.get() else LONG if is_long else SHORT
        with lane.place(on_step) if watcher else lane.place_for_a_request():
            pdf = _run(pickle.dumps((render, (html, *more))), is_long, on_step)
    if watcher:
        watcher.made += 1
    on_step()
    return pdf
