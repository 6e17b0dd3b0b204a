"""What the caller says of the PDFs that it is about to ask for, and what it hears of their progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_LAID_OUT = 0.7  # of a PDF's time; the rest is for writing it
_TAGS_ON_A_PAGE = 600


@dataclass
class Watch:
    """``parts`` PDFs are expected. Where there are more, the progress goes on more slowly."""

    progress: Callable[[float], None]
    parts: int
    made: int = 0
    shown: float = 0

    def step(self, what: str, page: Any, tags: int) -> None:
        within = _LAID_OUT if what == "writing" else 0
        if what == "page":
            within = _LAID_OUT * page / (page + 1 + tags / _TAGS_ON_A_PAGE / 2)
        done = (self.made + within) / max(self.parts, self.made + 1)
        self.shown = max(self.shown, done)
        self.progress(self.shown)


watch: ContextVar[Watch | None] = ContextVar("watch", default=None)
is_for_approval: ContextVar[bool] = ContextVar("is_for_approval", default=False)


@contextmanager
def watched(progress: Callable[[float], None], parts: int = 1) -> Iterator[None]:
    """For a job. ``progress`` stops the work by raising an exception."""
    token = watch.set(Watch(progress, parts))
    try:
        yield
    finally:
        watch.reset(token)


@contextmanager
def for_approval() -> Iterator[None]:
    """These PDFs wait for no download."""
    token = is_for_approval.set(True)
    try:
        yield
    finally:
        is_for_approval.reset(token)
