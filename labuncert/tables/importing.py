"""From a table and its mapping to a record's rows: all of them, or none."""

import re
import statistics
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Any

from labuncert.messages import Problem, Refusal, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.mapping import ColumnMap, Field, RowFormat, across_names
from labuncert.tables.reading import read_dates
from labuncert.tables.table import Column, Table

Json = dict[str, Any]
MOST_PROBLEMS = 20
_DASHES = ("-", "–", "—")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "+", "да", "истина"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "нет", "ложь", *_DASHES), False
)


@dataclass
class Imported:
    rows: list[Json] = field(default_factory=list)
    origins: list[int] = field(default_factory=list)  # for each row, its index in the table
    omitted: list[Json] = field(default_factory=list)
    unit: str = ""


def import_rows(table: Table, rows: RowFormat, mapped: ColumnMap, *, omit: bool = False, unit: str = "") -> Imported:
    """With ``omit``, a result that is not a number is listed, and not refused. ``unit`` is the record's own."""
    _check_map(table, rows, mapped)
    importer = _Importer(table, rows, mapped, omit)
    importer.run()
    if importer.problems:
        more = [Problem(("file",), _("There are %(count)s more problems."), {"count": importer.untold})]
        raise Refusal(*importer.problems, *(more if importer.untold else ()))
    if not importer.found.rows:
        raise refusal(("file",), _("No row of the table has a result."))
    used = {column.position for columns in mapped.columns.values() for column in columns}
    if idle := [column.name for column in table.columns if column.position not in used and column.kind != "empty"]:
        table.remarks.add("column_left_out", _("These columns are not used: %(names)s."), names=quoted(idle, 12))
    importer.found.unit = _common_unit(rows, mapped, unit)
    return importer.found


def _check_map(table: Table, rows: RowFormat, mapped: ColumnMap) -> None:
    given = {key for key, columns in mapped.columns.items() if columns}
    given |= {rows.across} if mapped.layout == "across" else set()
    given |= set(rows.pair or ()) if rows.repeated in given else set()
    problems = []
    for wanted in rows.by_key.values():
        columns, values = mapped.columns.get(wanted.key, ()), {"field": str(wanted.label)}
        if wanted.required and wanted.default is None and wanted.key not in given:
            text = _("Choose the column for “%(field)s”. The columns are %(names)s.")
            problems.append(
                Problem(("mapping", wanted.key), text, values | {"names": quoted((c.name for c in table.columns), 12)})
            )
        elif len(columns) > 1 and (wanted.key != rows.repeated or mapped.layout == "long"):
            text = _("Several columns are given for “%(field)s”. Choose one, or for results a wide layout.")
            problems.append(Problem(("mapping", wanted.key), text, values))
        elif columns and mapped.layout == "across" and wanted.key == rows.across:
            text = _("In this layout the headings give “%(field)s”, so it has no column of its own.")
            problems.append(Problem(("mapping", wanted.key), text, values))
    if mapped.layout not in rows.layouts:
        problems.append(Problem(("layout",), _("This table cannot have that layout.")))
    if rows.pair and mapped.columns.get(rows.repeated) and any(mapped.columns.get(key) for key in rows.pair):
        problems.append(Problem(("mapping",), _("Give the two results of a pair in one way only.")))
    if problems:
        raise Refusal(*problems)


def _common_unit(rows: RowFormat, mapped: ColumnMap, own: str) -> str:
    """Nothing is converted, so columns in different units cannot stand together."""
    amounts = [column for f in rows.fields if f.type == "amount" for column in mapped.columns.get(f.key, ())]
    listed = [text for column in mapped.columns.get("unit", ()) for text in dict.fromkeys(column.texts()) if text]
    units = listed + [column.unit for column in amounts if column.unit]
    if amounts and "%" in units and "%" not in (amounts[0].unit, own, *listed):
        text = _("“%(name)s” is in percent, and the results may not be. Give it in their unit, or leave it out.")
        raise refusal(("mapping",), text, name=next(column.name for column in amounts if column.unit == "%"))
    if len({unit.casefold().replace(" ", "") for unit in units}) > 1:
        text = _("The figures are in several units: %(units)s. Bring them to one, or leave a column out.")
        raise refusal(("mapping",), text, units=quoted(dict.fromkeys(units)))
    return units[0] if units else ""


def _folded(name: str) -> str:
    return re.sub(r"(?<!\d) | (?!\d)|\.$", "", unicodedata.normalize("NFKC", name).casefold())


class _Importer:
    def __init__(self, table: Table, rows: RowFormat, mapped: ColumnMap, omit: bool) -> None:
        self.table, self.format, self.mapped, self.omit = table, rows, mapped, omit
        self.found, self.problems, self.untold = Imported(), list[Problem](), 0
        self.empty: list[int] = []
        self.run_prefix = ""

    def complain(self, index: int, column: Column, refused: Refusal) -> None:
        problem = refused.problems[0]
        asked = problem.path and any(told.path == problem.path for told in self.problems)
        if len(self.problems) >= MOST_PROBLEMS:
            self.untold += 1
        elif not asked or problem.path == ("omit",):  # one answer mends every cell that asks the same
            self.problems.append(self.table.at(index, column, problem))

    def run(self) -> None:
        rows, mapped = self.format, self.mapped
        fields = [f for f in rows.fields if f.key != rows.repeated and mapped.columns.get(f.key)]
        singles = [(f, mapped.columns[f.key][0], self.read(f, mapped.columns[f.key][0])) for f in fields]
        results = [(c, self.read(rows.by_key[rows.repeated], c)) for c in mapped.columns.get(rows.repeated, ())]
        names = across_names([column for column, _cells in results]) if mapped.layout == "across" else []
        if rows.run and results and "date" not in mapped.columns:  # or they would join the runs of another file
            self.run_prefix = f"{zlib.crc32(repr(results[0][1]).encode()) % 16**4:04x}-"
        defaults = {f.key: f.default for f in rows.fields if f.default and not mapped.columns.get(f.key)}
        columns = {f.key: cells for f, _column, cells in singles} | ({rows.repeated: results[0][1]} if results else {})
        is_plain = (
            len(results) < 2
            and not names
            and all({str, float, bool} >= set(map(type, cells)) for cells in columns.values())
        )
        if is_plain:  # no cell is empty or unread, so each row of the file is one of the record
            self.found.rows = [
                dict(zip(columns, cells, strict=True), **defaults) for cells in zip(*columns.values(), strict=True)
            ]
            self.found.origins = list(range(len(self.table.rows)))
        for index in range(0 if is_plain else len(self.table.rows)):
            row = defaults | {f.key: cells[index] for f, _column, cells in singles if cells[index] is not None}
            figures = [cells[index] for _c, cells in results] or [row.get(f.key) for f in fields if f.is_numeric]
            if figures.count(None) == len(figures):
                self.empty.append(index)
            elif self.is_whole(index, row, singles):
                self.add(index, row, results, names)
        if self.empty:
            numbers = ", ".join(str(self.table.rows[index]) for index in self.empty[:30])
            text = _("Rows with no result are left out (%(count)s): %(rows)s.")
            self.table.remarks.add(
                "row_left_out", text, count=len(self.empty), rows=numbers + (", …" if self.empty[30:] else "")
            )
        if rows.pair and results:
            self.pair_up(results[0][0], rows.pair)
        if rows.distinct:
            first = {tuple(row.items()): (row, at) for row, at in zip(self.found.rows, self.found.origins, strict=True)}
            self.found.rows, self.found.origins = (
                [row for row, _at in first.values()],
                [at for _row, at in first.values()],
            )

    def is_whole(self, index: int, row: Json, singles: Sequence[tuple[Field, Column, list[Any]]]) -> bool:
        whole = True
        for wanted, column, cells in singles:
            cell = cells[index]
            if cell is None and wanted.required:
                cell = refusal((), _("The cell is empty."))
            if isinstance(cell, Refusal):
                whole = False
                self.unread(index, row, column, cell, is_result=wanted.is_numeric)
        return whole

    def unread(self, index: int, row: Json, column: Column, refused: Refusal, *, is_result: bool) -> None:
        if not is_result or refused.problems[0].path or not self.format.named_by:
            self.complain(index, column, refused)
        elif self.omit:
            names = [row[key] for key in self.format.named_by if isinstance(row.get(key), str)]
            whose = ", ".join(names) or f"#{self.table.rows[index]}"
            self.found.omitted.append(
                {"of": shorten(whose, 200), "text": shorten(str(column.cells[index]) or "—", 200)}
            )
        else:
            text = _("%(cause)s Mend it, or choose to list such results as left out.")
            self.complain(index, column, refusal(("omit",), text, cause=refused.problems[0].as_value()))

    def add(self, index: int, row: Json, results: Sequence[tuple[Column, list[Any]]], names: Sequence[str]) -> None:
        rows, made = self.format, [] if results else [row]
        if rows.run and len(results) > 1:
            row.setdefault(rows.run, f"{self.run_prefix}{index + 1}")
        for position, (column, cells) in enumerate(results):
            if (cell := cells[index]) is not None:
                one = row | {rows.across: names[position]} if names else row
                if isinstance(cell, Refusal):
                    self.unread(index, one, column, cell, is_result=True)
                else:
                    made.append(one | {rows.repeated: cell})
        if rows.averaged and len(made) > 1:
            mean = sum(Decimal(repr(one[rows.repeated])) for one in made) / len(made)
            made = [made[0] | {rows.repeated: float(mean)}]
            self.table.remarks.add("averaged", _("Each row's replicates are averaged into one result."))
        self.found.rows += made
        self.found.origins += [index] * len(made)

    def pair_up(self, column: Column, pair: tuple[str, str]) -> None:
        """Two results make a pair if they are on one row, or on rows that are alike in all else."""
        pairs: dict[object, tuple[int, Json, list[float]]] = {}
        for index, row in zip(self.found.origins, self.found.rows, strict=True):
            value = row.pop(self.format.repeated)
            pairs.setdefault(tuple(row.items()) if self.mapped.layout == "long" else index, (index, row, []))[2].append(
                value
            )
        self.found.rows, self.found.origins = [], []
        for index, row, values in pairs.values():
            if len(values) == 2:
                self.found.rows.append(row | dict(zip(pair, values, strict=True)))
                self.found.origins.append(index)
            else:
                text = _("A duplicate has two results, but this sample has %(count)s.")
                self.complain(index, column, refusal((), text, count=len(values)))

    def read(self, wanted: Field, column: Column) -> list[Any]:
        """For each row a value, None, or why the cell cannot be read."""
        cells: list[Any]
        if wanted.is_numeric:
            cells = self.table.numbers.read(column.cells, percent=column.in_percent)
            if not wanted.required and wanted.key != self.format.repeated:
                cells = [None if text in _DASHES else cell for cell, text in zip(cells, column.cells, strict=True)]
            cells = self.as_fractions(column, cells) if wanted.type == "fraction" else cells
        elif wanted.type == "date":
            cells = read_dates(self.table, column)
        elif wanted.type == "flag":
            unknown = refusal((), _("Write yes or no."))
            cells = [_FLAGS.get(text.casefold(), unknown) or None if text else None for text in column.texts()]
        else:
            cells = [text or None for text in column.texts()]
            cells = self.one_spelling(column, cells) if wanted.type == "name" else cells
        return list(self.filled_down(column, cells)) if wanted.merged else cells

    def as_fractions(self, column: Column, cells: list[Any]) -> list[Any]:
        """A recovery is near 1 or near 100, and a workbook holds 95 % as 0.95 whatever the heading says."""
        numbers = [abs(cell) for cell in cells if isinstance(cell, float)]
        percent = column.in_percent or statistics.median(numbers or [0]) > 3
        if not column.in_percent and percent != (column.unit == "%") and (percent or column.unit):
            text = (
                _("“%(name)s” is read as percentages.")
                if percent
                else _("“%(name)s” is read as fractions: 1 is 100 %%.")
            )
            self.table.remarks.add("scale_assumed", text, name=column.name)
        return [float(Decimal(repr(cell)) / 100) if percent and isinstance(cell, float) else cell for cell in cells]

    def one_spelling(self, column: Column, names: list[str | None]) -> list[str | None]:
        """“Lab 1”, “LAB 1” and “Lab1” are one laboratory."""
        first: dict[str, str] = {}
        spelling = {name: first.setdefault(_folded(name), name) for name in dict.fromkeys(names) if name}
        if others := [name for name, kept in spelling.items() if name != kept]:
            text = _("In “%(name)s”, names that differ only in letter case or spacing are taken as one: %(names)s.")
            self.table.remarks.add("names_joined", text, name=column.name, names=quoted(others))
        return [name and spelling[name] for name in names] if others else names

    def filled_down(self, column: Column, cells: list[Any]) -> Iterator[Any]:
        """Only where the column is plainly written that way. A stray gap stays a gap."""
        merged = cells[0] is not None and 3 * cells.count(None) >= len(cells)
        if merged := merged and not any(a is not None and a == b for a, b in pairwise(cells)):
            text = _("In “%(name)s”, an empty cell takes the value above it, as under a merged cell.")
            self.table.remarks.add("filled_down", text, name=column.name)
        above = None
        for cell in cells:
            above = above if merged and cell is None else cell
            yield above
