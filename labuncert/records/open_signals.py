"""What a kind of chart says of a result that waits for an action."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class OpenSignal(NamedTuple):
    position: int  # as the route that records an action takes it
    verdict: Literal["signal", "undecided"]
    rules: Sequence[str]
    date: str | None
    values: Sequence[float | str]  # as they were entered: one, or a pair of duplicates
    unit: str | None
    analyte: str | None = None
    material: str | None = None
    lot: str | None = None
    instrument: str | None = None

    @property
    def identity(self) -> tuple[object, ...]:
        """The same for as long as the result is, whichever rules it breaks as provisional limits move."""
        return self.position, self.analyte, self.verdict, *self.values
