"""Parts of a document that keep what has been worked out from them. A budget asks for the same terms many times."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

from labuncert.calc.schema import Document, Notices

Found = TypeVar("Found")


class Remembering(Document):
    @cached_property
    def _remembered(self) -> dict[Hashable, tuple[Any, Notices]]:
        return {}

    def once(self, key: Hashable, work: Callable[[Notices], Found], notices: Notices) -> Found:
        """What ``work`` gives, with its warnings. ``key`` is all else that it depends on. Do not change the answer."""
        if key not in self._remembered:
            own = Notices()
            self._remembered[key] = work(own), own
        found: Found
        found, told = self._remembered[key]
        notices.add_all(told)
        return found
