"""Whether the lots of a control material, or the instruments that ran it, differ by more than chance."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from labuncert.calc.distributions import f_quantile
from labuncert.calc.gross_errors import FALSE_ALARMS, reading_step
from labuncert.calc.type_a import deviations, mean
from labuncert.messages import Json, quoted
from labuncert.messages import gettext_noop as _

LEAST_SHIFT = 0.5  # standard deviations: a long series shows smaller ones, which hardly move a limit or an SD
_DIFFER = {"lot": _("the lots %(names)s"), "instrument": _("the instruments %(names)s")}


class OfLot(Protocol):
    @property
    def date(self) -> str | None: ...

    @property
    def value(self) -> float: ...

    @property
    def lot(self) -> str | None: ...

    @property
    def instrument(self) -> str | None: ...


class _Part(NamedTuple):
    """The results of one lot or instrument, with each day's as one."""

    name: str
    values: list[float]


def _parts(rows: Sequence[OfLot], key: str) -> list[_Part]:
    days: dict[str, dict[str | int, list[float]]] = {}
    for index, row in enumerate(rows):
        if name := getattr(row, key):
            days.setdefault(name, {}).setdefault(row.date or index, []).append(row.value)
    return [_Part(name, [mean(day) for day in own.values()]) for name, own in days.items()]


def _differ(parts: Sequence[_Part], rarer: int) -> bool:
    """A one-way analysis of variance."""
    values = [value for part in parts for value in part.values]
    dof = len(values) - len(parts)
    if len(parts) < 2 or dof < 1:
        return False
    within = math.hypot(*(off for part in parts for off in deviations(part.values))) / math.sqrt(dof)
    within = max(within, reading_step(values) / math.sqrt(12))
    means = [mean(part.values) for part in parts]
    centre = mean(values)
    between = math.hypot(
        *((own - centre) * math.sqrt(len(part.values)) for own, part in zip(means, parts, strict=True))
    )
    critical = f_quantile(1 - FALSE_ALARMS / rarer, len(parts) - 1, dof)
    return between > within * math.sqrt(critical * (len(parts) - 1)) and max(means) - min(means) > LEAST_SHIFT * within


def unlike_lots(rows: Sequence[OfLot], rarer: int = 1) -> Iterator[Json]:
    """The lots if they differ, and the instruments if they do, each as a value for a warning."""
    for key, template in _DIFFER.items():
        parts = _parts(rows, key)
        if _differ(parts, rarer):
            yield {"template": template, "values": {"names": quoted(part.name for part in parts)}}
