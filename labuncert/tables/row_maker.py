"""Makes a record's rows from a table's cells, and gathers the complaints about those that cannot be read."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from labuncert.messages import Json, Problem, Refusal, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.cells import read_cells, read_names
from labuncert.tables.mapping import ColumnMap, across_names
from labuncert.tables.notes import read_notes
from labuncert.tables.omissions import Omissions
from labuncert.tables.reading import read_times
from labuncert.tables.row_format import NOTES, Field, RowFormat
from labuncert.tables.table import Column, Table

MOST_PROBLEMS = 20


@dataclass
class Imported:
    rows: list[Json] = field(default_factory=list)
    origins: list[int] = field(default_factory=list)  # for each row, its index in the table
    omitted: list[Json] = field(default_factory=list)
    unit: str = ""


class RowMaker:
    def __init__(self, table: Table, rows: RowFormat, mapped: ColumnMap, omit: bool) -> None:
        self.table = table
        self.format = rows
        self.mapped = mapped
        self.omit = omit
        self.found = Imported()
        self.problems = list[Problem]()
        self.untold = 0
        self.empty: list[int] = []
        self.omissions = Omissions(table, rows)
        self.run_prefix = ""
        self.is_plain = False
        self.notes = read_notes(table, rows, mapped.columns)

    def complain(self, index: int, column: Column, refused: Refusal) -> None:
        problem = refused.problems[0]
        asked = problem.path and any(told.path == problem.path for told in self.problems)
        if len(self.problems) >= MOST_PROBLEMS:
            self.untold += 1
        elif not asked or problem.path == ("omit",):  # one answer mends every cell that asks the same
            self.problems.append(self.table.at(index, column, problem))

    def read(self) -> None:
        """Makes a row of each result."""
        rows = self.format
        mapped = self.mapped
        fields = [f for f in rows.fields if f.key not in (rows.repeated, *NOTES) and mapped.columns.get(f.key)]
        singles = [(f, mapped.columns[f.key][0], read_names(self.table, f, mapped.columns[f.key])) for f in fields]
        results = [
            (c, read_cells(self.table, rows.by_key[rows.repeated], c, is_result=True))
            for c in mapped.columns.get(rows.repeated, ())
        ]
        names = across_names([column for column, _cells in results]) if mapped.layout == "across" else []
        if rows.run and results and not names and "date" not in mapped.columns:
            # Without a prefix they would join the runs of another file.
            self.run_prefix = f"{zlib.crc32(repr(results[0][1]).encode()) % 16**4:04x}-"
        defaults = {f.key: f.default for f in rows.fields if f.default and not mapped.columns.get(f.key)}
        columns = {f.key: cells for f, _column, cells in singles} | ({rows.repeated: results[0][1]} if results else {})
        self.is_plain = is_plain = (
            len(results) < 2
            and not names
            and not any(f.type == "decision" for f in rows.fields)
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
            has_result = figures.count(None) < len(figures)
            if not has_result and not (rows.instead and rows.instead[0] in row):
                self.empty.append(index)
            elif self.is_whole(index, row, singles):
                self.add(index, row, results if has_result else [], names)
        if self.empty:
            numbers = ", ".join(str(self.table.rows[index]) for index in self.empty[:30])
            text = _("Rows with no result are left out (%(count)s): %(rows)s.")
            self.table.remarks.add(
                "row_left_out", text, count=len(self.empty), rows=numbers + (", …" if self.empty[30:] else "")
            )

    def finish(self) -> None:
        """Brings the rows to the table's own shape and order, unless a cell could not be read."""
        rows = self.format
        if rows.pair and (results := self.mapped.columns.get(rows.repeated)):
            self.pair_up(results[0], rows.pair)
        elif rows.several == "list":
            self.gather()
        if rows.chronological:
            self.put_in_order()
        if self.notes:
            self.found.rows = [
                row | self.notes_of(at) for row, at in zip(self.found.rows, self.found.origins, strict=True)
            ]
        if rows.distinct:
            first = {tuple(row.items()): (row, at) for row, at in zip(self.found.rows, self.found.origins, strict=True)}
            self.found.rows = [row for row, _at in first.values()]
            self.found.origins = [at for _row, at in first.values()]
        self.found.omitted = self.omissions.entries
        if self.problems:
            more = [Problem(("file",), _("There are %(count)s more problems."), {"count": self.untold})]
            raise Refusal(*self.problems, *(more if self.untold else ()))
        if not self.found.rows and not (self.found.omitted and rows.chronological):
            raise refusal(("file",), _("No row of the table has a result."))

    def notes_of(self, index: int) -> Json:
        """They are added last, so that two results of a pair may have different times."""
        notes = self.notes[index] if self.notes else {}
        if isinstance(notes.get("time"), Refusal):
            self.complain(index, self.mapped.columns["time"][0], notes.pop("time"))
        return notes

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
        if not is_result or refused.problems[0].path or not self.format.omits:
            self.complain(index, column, refused)
        elif self.omit:
            self.omissions.add(index, row | self.notes_of(index), column, self.pair_key(index, row))
        else:
            text = _("%(cause)s Mend it, or choose to list such results as left out.")
            self.complain(index, column, refusal(("omit",), text, cause=refused.problems[0].as_value()))

    def pair_key(self, index: int, row: Json) -> object:
        """Two results make a pair if they are on one row, or on rows that are alike in all else."""
        is_down = self.mapped.layout == "long" and self.mapped.columns.get(self.format.repeated)
        return tuple(row.items()) if is_down else index

    def add(self, index: int, row: Json, results: Sequence[tuple[Column, list[Any]]], names: Sequence[str]) -> None:
        rows = self.format
        made = [] if results else [row]
        if rows.run and len(results) > 1 and not names:
            row.setdefault(rows.run, f"{self.run_prefix}{index + 1}")
        for position, (column, cells) in enumerate(results):
            if (cell := cells[index]) is not None:
                one = row | {self.mapped.across: names[position]} if names else row
                if isinstance(cell, Refusal):
                    self.unread(index, one, column, cell, is_result=True)
                else:
                    made.append(one | {rows.repeated: cell})
        if rows.several == "mean" and len(made) > 1:
            mean = sum(Decimal(repr(one[rows.repeated])) for one in made) / len(made)
            made = [made[0] | {rows.repeated: float(mean)}]
            self.table.remarks.add("averaged", _("Each row's replicates are averaged into one result."))
        self.found.rows += made
        self.found.origins += [index] * len(made)

    def pair_up(self, column: Column, pair: Sequence[str]) -> None:
        pairs: dict[object, tuple[int, Json, list[float]]] = {}
        for index, row in zip(self.found.origins, self.found.rows, strict=True):
            value = row.pop(self.format.repeated)
            pairs.setdefault(self.pair_key(index, row), (index, row, []))[2].append(value)
        self.found.rows = []
        self.found.origins = []
        for key, (index, row, values) in pairs.items():
            if len(values) == 2:
                self.found.rows.append(row | dict(zip(pair, values, strict=True)))
                self.found.origins.append(index)
            elif len(values) > 1 or not self.omissions.take_partner(key, values[0]):
                text = _("A duplicate has two results, but this sample has %(count)s.")
                self.complain(index, column, refusal((), text, count=len(values)))

    def gather(self) -> None:
        """Results that are alike in all else make one list."""
        key = self.format.repeated
        lists = dict[object, tuple[int, Json]]()
        for index, row in zip(self.found.origins, self.found.rows, strict=True):
            value = row.pop(key)
            lists.setdefault(tuple(row.items()), (index, row | {key: []}))[1][key].extend(
                value if isinstance(value, list) else [value]
            )
        self.found.origins = [index for index, _row in lists.values()]
        self.found.rows = [row for _index, row in lists.values()]

    def put_in_order(self) -> None:
        dates = [str(row.get("date") or "") for row in self.found.rows]
        if not dates or not all(dates):
            return
        times = read_times(self.table, self.mapped.columns["date"][0])
        own = [times[index] for index in self.found.origins]
        untimed = {date for date, time in zip(dates, own, strict=True) if time is None}
        moments = [(date, 0.0 if date in untimed else time or 0.0) for date, time in zip(dates, own, strict=True)]
        if moments != sorted(moments):
            order = list(range(len(moments)))[:: -1 if moments == sorted(moments, reverse=True) else 1]
            order.sort(key=moments.__getitem__)
            self.found.rows, self.found.origins = (
                [self.found.rows[i] for i in order],
                [self.found.origins[i] for i in order],
            )
            self.table.remarks.add("rows_sorted", _("The rows are put in order of date and time."))
