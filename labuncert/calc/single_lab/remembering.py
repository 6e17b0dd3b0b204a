"""Parts of a document that keep what has been worked out from them. A budget asks for the same terms many times."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TypeVar

from labuncert.calc.memory import Memory
from labuncert.calc.schema import Document, Notices

Found = TypeVar("Found")


class Remembering(Document):
    @cached_property
    def _memory(self) -> Memory:
        return Memory()

    def once(self, key: Hashable, work: Callable[[Notices], Found], notices: Notices) -> Found:
        return self._memory.once(key, work, notices)
