"""A method's stored evidence as items that a workbook's can be compared with, and the changes to its documents."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from budgets.workbook.entries import (
    CONTROL,
    DUPLICATES,
    PROFICIENCY,
    PURE_NUMBERS,
    RECOVERIES,
    REFERENCE,
    About,
    Figure,
    Figures,
    SheetReading,
    converted,
    scaled,
)
from budgets.workbook.naming import Roster
from labuncert.calc.interlab.history import PastRound
from labuncert.calc.schema import Document
from labuncert.calc.units.comparing import result_conversion
from labuncert.calc.validation_data.precision import Duplicate
from labuncert.calc.validation_data.trueness import Run, Spike
from labuncert.messages import Json

OMITTED = "omitted"


class Kind(NamedTuple):
    """How the records of one purpose hold their rows. ``label`` is the condition that says whose a result is."""

    name: str
    table: str
    label: str
    figures: Sequence[str]
    row: type[Document] | None = None


KINDS = {
    CONTROL: Kind("control-runs", "runs", "run", ("value",)),
    DUPLICATES: Kind("duplicates", "results", "sample", ("first", "second"), Duplicate),
    REFERENCE: Kind("reference-runs", "results", "material", ("value",), Run),
    PROFICIENCY: Kind(
        "pt-history",
        "rounds",
        "round",
        ("own", "assigned", "sigma", "sd", "labs", "u_assigned", "expanded_assigned"),
        PastRound,
    ),
    RECOVERIES: Kind("recoveries", "results", "sample", ("recovery", "found", "native", "added"), Spike),
}
PURPOSE_OF_KIND = {kind.name: purpose for purpose, kind in KINDS.items()}


@dataclass(eq=False)
class Book:
    """A record's document, as it is and then as it will be. A new record has no ``pk``.

    Attributes:
        is_in_use: Its latest revision is neither rejected nor withdrawn.
        fed: How many rows each sheet adds to it or corrects in it.
        is_met: Some of the workbook's rows are in it.
    """

    purpose: str
    document: Json
    pk: int | None = None
    number: str = ""
    is_in_use: bool = True
    items: list["Item"] = field(default_factory=list)
    fed: dict[SheetReading, int] = field(default_factory=dict)
    is_met: bool = False
    _own_tables: set[str] = field(default_factory=set)

    @property
    def kind(self) -> Kind:
        return KINDS[self.purpose]

    def table(self, key: str) -> list[Json]:
        """To be changed. The stored document's own list is left as it is."""
        if key not in self._own_tables:
            self.document = self.document | {key: list(self.document.get(key, ()))}
            self._own_tables.add(key)
        rows: list[Json] = self.document[key]
        return rows

    def feed(self, sheet: SheetReading | None) -> None:
        if sheet:
            self.fed[sheet] = self.fed.get(sheet, 0) + 1


@dataclass(slots=True, eq=False)
class Item:
    """One analyte's row, in that analyte's unit: from a ``sheet``, or in a ``book``.

    Attributes:
        figures: For a row that is listed as omitted, its “text” and what it has of “other” and “other_text”.
        place: Its row in the sheet, or its index in the book's table.
        factor: From the book's unit to the analyte's.
        position: In a run, that of its analyte.
        first_entered: Of a control result that has been corrected since.
    """

    analyte: str
    about: About
    figures: Figures
    excluded: str | None
    place: int
    sheet: SheetReading | None = None
    book: Book | None = None
    factor: float = 1.0
    position: int = 0
    first_entered: Figure | None = None

    @property
    def is_omitted(self) -> bool:
        return "text" in self.figures


class Translator:
    """From a record's names and units to the method's."""

    def __init__(self, roster: Roster) -> None:
        self.roster = roster
        self.names = roster.names()
        earlier = [name for name in roster.entries if name not in set(roster.added)] if len(roster.entries) < 50 else []
        self.only = next(iter(earlier or roster.entries)) if len(earlier or roster.entries) == 1 else None
        self._factors: dict[tuple[str, str], float | None] = {}

    def find(self, written: str | None, unit: str | None) -> tuple[str, float] | None:
        found = self.names.find(written) if written else None
        if not (name := found.name if found else None if written else self.only):
            return None
        units = unit or "", self.roster.unit(name)
        if units not in self._factors:
            self._factors[units] = result_conversion(*units) if all(units) else 1.0
        factor = self._factors[units]
        return (name, factor) if factor else None


def read_items(book: Book, translator: Translator) -> None:
    book.items = list(_of_runs(book, translator) if book.purpose == CONTROL else _of_rows(book, translator))


def _about(row: Json) -> About:
    return About(*(row.get(key) or None for key in About._fields))


def _figures(row: Json, keys: Sequence[str]) -> Figures:
    return {key: row[key] if isinstance(row[key], str) else float(row[key]) for key in keys if row.get(key) is not None}


def _of_runs(book: Book, translator: Translator) -> Iterator[Item]:
    found = {
        entry["name"]: translator.find(entry["name"], entry.get("unit")) for entry in book.document.get("analytes", ())
    }
    for index, run in enumerate(book.document.get("runs", ())):
        about = _about(run)
        remarks = {remark["analyte"]: remark for remark in run.get("remarks", ())}
        for position, (written, value) in enumerate(zip(run["analytes"], run["values"], strict=True)):
            if own := found[written]:
                figures = {"value": scaled(value if isinstance(value, str) else float(value), own[1])}
                item = Item(own[0], about, figures, run.get("excluded"), index, None, book, own[1], position)
                if remark := remarks.get(written):
                    item.excluded = remark.get("excluded") or item.excluded
                    first = _figures(remark, ["first_entered"])
                    item.first_entered = converted(first, own[1]).get("first_entered")
                yield item


def _of_rows(book: Book, translator: Translator) -> Iterator[Item]:
    kind = book.kind
    unit = book.document.get("unit")
    for table, keys in ((kind.table, kind.figures), (OMITTED, ("text", "other", "other_text"))):
        for index, row in enumerate(book.document.get(table, ())):
            figures = _figures(row, keys)
            if own := translator.find(row.get("analyte"), unit if figures.keys() - set(PURE_NUMBERS) else None):
                about = _about(row | {"sample": None, kind.label: row.get("sample")} if table == OMITTED else row)
                yield Item(own[0], about, converted(figures, own[1]), row.get("excluded"), index, None, book, own[1])
