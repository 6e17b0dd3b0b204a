"""The order of results within a day."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Timed(Protocol):
    @property
    def date(self) -> str | None: ...

    @property
    def time(self) -> str | None: ...


def by_time_of_day(entries: Sequence[T], row_of: Callable[[T], Timed]) -> list[T]:
    """Those of one date that state a time change places among themselves. Every other entry keeps its own."""
    days: dict[str, list[tuple[str, int]]] = {}
    for place, row in enumerate(map(row_of, entries)):
        if row.time and row.date:
            days.setdefault(row.date, []).append((f"{row.time}:00"[:8], place))
    ordered = list(entries)
    for timed in days.values():
        for (_time, place), (_its_time, source) in zip(timed, sorted(timed), strict=True):
            ordered[place] = entries[source]
    return ordered
