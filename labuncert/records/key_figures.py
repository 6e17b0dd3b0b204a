"""The figures of a result that a laboratory acts on, and whether another calculation gives the same."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from labuncert.messages import Json, Value
from labuncert.messages import gettext_noop as _

SAME_WITHIN = 1e-6  # of an uncertainty: above the noise between libraries, and below any digit that is reported
_NOISE = 1e-12  # of the figure itself


class KeyFigure(NamedTuple):
    """``name`` is in symbols, so that it needs no translation. A number may move by ``slack`` and be the same."""

    name: str
    value: float | str | None
    slack: float = 0
    told: str = ""  # of a verdict: the text that says that it has come to be this one

    def agrees_with(self, other: "KeyFigure") -> bool:
        if isinstance(self.value, int | float) and isinstance(other.value, int | float):
            return math.isclose(self.value, other.value, rel_tol=_NOISE, abs_tol=self.slack)
        return self.value == other.value


class Watched(NamedTuple):
    """What of a budget's result new rows may not change unnoticed. Each key starts with the name of a result or a row.

    Attributes:
        uncertainties: Every U that it states, by name and unit.
        verdicts: By name and subject, which is marked for translation.
        serious: The serious warnings of its rows as texts, by name and code.
    """

    uncertainties: Mapping[tuple[str, str], float]
    verdicts: Mapping[tuple[str, str], object]
    serious: Mapping[tuple[str, str], Json] = {}


def _shown(before: KeyFigure, after: KeyFigure) -> list[Value]:
    """With as many digits as tell them apart."""
    values: list[Value] = ["—" if figure.value is None else figure.value for figure in (before, after)]
    for digits in range(4, 16):
        texts: list[Value] = [f"{value:.{digits}g}" if isinstance(value, int | float) else value for value in values]
        if texts[0] != texts[1]:
            break
    return texts


def changed_figures(before: list[KeyFigure], after: list[KeyFigure]) -> Iterator[Json]:
    """Of those that both have, as texts that can be translated."""
    now = {figure.name: figure for figure in after}
    for figure in before:
        if figure.name in now and not figure.agrees_with(now[figure.name]):
            old, new = _shown(figure, now[figure.name])
            template = now[figure.name].told or _("%(name)s was %(before)s, and is now %(after)s.")
            yield {"template": template, "values": {"name": figure.name, "before": old, "after": new}}
