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
        """It outlasts a row that is put in or taken out before it, and a move of provisional limits."""
        return self.date, self.analyte, self.lot, self.instrument, self.verdict, *self.values
