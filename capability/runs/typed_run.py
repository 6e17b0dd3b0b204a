"""A run as it is typed into a box for each analyte, or pasted from a spreadsheet."""

import re
from collections.abc import Mapping, Sequence

from capability.runs.answers import NewRun
from capability.runs.converting import Column, converted, require_one_reading
from capability.runs.materials import analytes_of, stored_columns
from labuncert.calc.analytes import AnalyteNames, folded
from labuncert.calc.censoring import read_censored
from labuncert.calc.schema import ID_PATTERN
from labuncert.display.numbers import decimal_sign
from labuncert.messages import Refusal, located, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.records.models import Record
from labuncert.tables.dates import read_date, read_time
from labuncert.tables.numbers import read_decimal

_WITH_UNIT = re.compile(r"(?P<name>.+)(?:, (?P<after>[^,]+)|[(\[](?P<within>[^()\[\]]+)[)\]])")


def boxes_of(record: Record) -> list[Column]:
    """The method's analytes and any others that the record has, each in the unit of its chart."""
    boxes = {analyte.name: Column(analyte.name, analyte.unit) for analyte in analytes_of(record)}
    return list((boxes | {name: Column(name, column.unit) for name, column in stored_columns(record).items()}).values())


def read_number(typed: str) -> float:
    return float(read_decimal(typed, decimal_comma=decimal_sign() == ","))


def read_whole(typed: str) -> int | str:
    """Other text is passed on, for the document to refuse in its own words."""
    return int(typed) if re.fullmatch(ID_PATTERN, typed.strip()) else typed


def read_result(typed: str) -> float | str:
    """A number, or the text of a censored result."""
    censored = read_censored(typed)
    if not censored:
        return read_number(typed)
    if censored.is_ambiguous and decimal_sign() == ",":
        return typed.strip().replace(",", ".")
    require_one_reading(typed)
    return typed.strip()


def read_day(typed: str) -> str | None:
    try:
        return read_date(typed, None) if typed.strip() else None
    except Refusal:
        raise refusal((), _("Write the date as 2026-01-31 or 31.01.2026.")) from None


def read_clock(typed: str) -> str | None:
    return read_time(typed) if typed.strip() else None


def read_run(record: Record, boxes: Sequence[Column], typed: Mapping[str, str], pasted: str) -> NewRun:
    """``typed`` is by the names of the ``boxes``. An empty box or cell is an analyte that was not measured."""
    cells = [(box, box.unit, typed[box.name]) for box in boxes if typed.get(box.name, "").strip()]
    if pasted.strip():
        cells += [cell for cell in _pasted_cells(record, boxes, pasted) if cell[2].strip()]
    new = NewRun({}, {})
    for box, unit, text in cells:
        if box.name in new.values:
            raise refusal((), _("“%(name)s” has two results. Enter replicates as further runs."), name=box.name)
        with located(box.name, subject=box.name):
            new.values[box.name] = converted(read_result(text), unit, box)
        new.units[box.name] = box.unit
    if not new.values:
        raise refusal((), _("Type or paste at least one result."))
    return new


def _pasted_cells(record: Record, boxes: Sequence[Column], pasted: str) -> list[tuple[Column, str | None, str]]:
    """Each one's analyte, unit and text. It is a row or a column, with or without its headings."""
    separator = "\t" if "\t" in pasted else ";"
    lines = [line.split(separator) for line in pasted.replace("\r\n", "\n").removesuffix("\n").split("\n")]
    headings = _Headings(record, boxes)
    is_column = all(len(line) == 1 for line in lines) and headings.find(lines[0][0]) is None
    has_names_down = all(len(line) == 2 and headings.find(line[0]) for line in lines)
    if is_column or has_names_down:
        lines = [list(cells) for cells in zip(*lines, strict=True)]
    if len(lines) == 1:
        if len(lines[0]) != len(boxes):
            text = _("There are %(cells)s cells for %(analytes)s analytes. Paste them with their headings.")
            raise refusal((), text, cells=len(lines[0]), analytes=len(boxes))
        return [(box, box.unit, cell) for box, cell in zip(boxes, lines[0], strict=True)]
    if len(lines) > 2 or len(lines[0]) != len(lines[1]):
        raise refusal((), _("Paste one run: a row of results, with or without the analytes' names above it."))
    return [(*headings.require(heading), cell) for heading, cell in zip(*lines, strict=True)]


class _Headings:
    """Finds the analyte and the unit of a heading, such as “111Cd”, “Cd, µg/L” or “Cd (µg/L)”."""

    def __init__(self, record: Record, boxes: Sequence[Column]) -> None:
        self._boxes = {box.name: box for box in boxes}
        analytes = analytes_of(record)
        self._names = AnalyteNames(analytes)
        spellings = [text for analyte in analytes for text in analyte.spellings]
        self._spellings = {folded(text) for text in (*self._boxes, *spellings)}

    def _box(self, name: str) -> Column | None:
        analyte = self._names.find(name.strip())
        return self._boxes.get(analyte.name if analyte else name.strip())

    def find(self, heading: str) -> tuple[Column, str | None] | None:
        parts = _WITH_UNIT.fullmatch(heading.strip())
        if folded(heading) not in self._spellings and parts and (box := self._box(parts["name"])):
            return box, (parts["after"] or parts["within"]).strip()
        box = self._box(heading)
        return (box, box.unit) if box else None

    def require(self, heading: str) -> tuple[Column, str | None]:
        if found := self.find(heading):
            return found
        text = _("“%(name)s” is not one of this method's analytes, or could be either of two.")
        raise refusal((), text, name=shorten(heading))
