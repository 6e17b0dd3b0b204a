"""What a sheet holds, whatever its layout: for each analyte, entries of figures with their conditions."""

import re
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from labuncert.messages import Json, Problem
from labuncert.tables.options import Remarks

CONTROL = "control"
DUPLICATES = "duplicates"
REFERENCE = "reference"
PROFICIENCY = "pt"
RECOVERIES = "recoveries"
ANALYTES = "analytes"
LEAVE_OUT = "leave_out"
EVIDENCE = (CONTROL, DUPLICATES, REFERENCE, PROFICIENCY, RECOVERIES)

Figure = float | str  # a text stands for a result that is no number, such as “<0.05”
Figures = dict[str, Figure]
RESULTS = ("value", "first", "second", "own", "found")
PURE_NUMBERS = ("labs", "k", "recovery")
_BOUNDED = re.compile(r"([<>≤≥])(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)")


class About(NamedTuple):
    """The conditions of a result."""

    date: str | None = None
    analyst: str | None = None
    run: str | None = None
    lot: str | None = None
    instrument: str | None = None
    sample: str | None = None
    matrix: str | None = None
    material: str | None = None
    level: str | None = None
    round: str | None = None


@dataclass(slots=True)
class Entry:
    """One analyte's part of a row. Its ``figures`` have the keys of a record's row."""

    row: int
    about: About
    figures: Figures
    excluded: str | None = None


@dataclass(eq=False)
class Series:
    """A sheet's entries under one name and in one unit. ``analyte`` is the method's name, once that is known."""

    name: str
    unit: str
    entries: list[Entry]
    is_column: bool = False  # it is named by a heading, which may as well be that of a temperature
    analyte: str = ""

    def numbers(self) -> list[float]:
        return results_of(self.entries)

    def texts(self) -> list[str]:
        return [text for entry in self.entries for key in RESULTS if isinstance(text := entry.figures.get(key), str)]

    def convert(self, factor: float) -> None:
        for entry in self.entries if factor != 1 else ():
            entry.figures = converted(entry.figures, factor)


@dataclass
class Counts:
    """A row is one analyte's result, pair or round. ``censored`` are those of the file that are no numbers."""

    new: int = 0
    stored: int = 0
    changed: int = 0
    censored: int = 0


@dataclass(eq=False)
class SheetReading:
    """A sheet, or one of its tables. ``purpose`` is None while it is unclear.

    Attributes:
        label: What its name or title says beside its purpose and its analyte: the material, as a rule.
        rest: The words of its name that are not understood, which may be an analyte or a matrix.
        listed: Of a sheet of analytes, each as JSON data.
        notes: By a row's number, its time of day and its sample's id. No row is matched by them.
    """

    name: str
    purpose: str | None = None
    label: str = ""
    rest: str = ""
    title: str = ""
    series: list[Series] = field(default_factory=list)
    listed: list[Json] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    counts: Counts = field(default_factory=Counts)
    why_left_out: Problem | None = None
    notes: dict[int, Json] = field(default_factory=dict)

    def entries(self) -> Iterable[Entry]:
        return (entry for series in self.series for entry in series.entries)


def results_of(entries: Iterable[Entry]) -> list[float]:
    return [number for entry in entries for key in RESULTS if isinstance(number := entry.figures.get(key), float)]


def level_of(numbers: Iterable[float]) -> float | None:
    """The median, if it is above zero."""
    listed = list(numbers)
    median = statistics.median(listed) if listed else 0
    return median if median > 0 else None


def converted(figures: Figures, factor: float) -> Figures:
    return {key: figure if key in PURE_NUMBERS else scaled(figure, factor) for key, figure in figures.items()}


def scaled(figure: Figure, factor: float) -> Figure:
    """Of a text such as “<0.05”, the bound is scaled."""
    if factor == 1:
        return figure
    if not isinstance(figure, str):
        return float(f"{figure * factor:.15g}")
    found = _BOUNDED.fullmatch(figure)
    return f"{found[1]}{float(found[2]) * factor:.15g}" if found else figure
