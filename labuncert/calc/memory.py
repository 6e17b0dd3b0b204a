"""What has been worked out once, and is asked for again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from labuncert.calc.schema import Notices

Found = TypeVar("Found")
_MOST_KEPT = 1024


class Memory:
    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Any, Notices]] = {}

    def once(self, key: Hashable, work: Callable[[Notices], Found], notices: Notices) -> Found:
        """What ``work`` gives, with its warnings. ``key`` is all else that it depends on. Do not change the answer."""
        if (kept := self._kept.get(key)) is None:
            own = Notices()
            kept = work(own), own
            if len(self._kept) < _MOST_KEPT:
                self._kept[key] = kept
        found: Found = kept[0]
        notices.repeat(kept[1])
        return found
