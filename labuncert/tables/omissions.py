"""The results that are not numbers, as a record lists them."""

import re

from labuncert.messages import Json, shorten
from labuncert.tables.row_format import NOTES, RowFormat
from labuncert.tables.table import Column, Table

_ON_A_CHART = ("date", "analyst", "sample", "reference", "action", "excluded")
_TWO_READINGS = re.compile(r"(?P<sign>[<>≤≥] ?)(?P<bound>[1-9]\d{0,2},\d{3})")


class Omissions:
    """A chart also needs what places each in time, and on a range chart the other result of its pair."""

    def __init__(self, table: Table, rows: RowFormat) -> None:
        self.table = table
        self.format = rows
        self.entries: list[Json] = []
        self._by_pair: dict[object, Json] = {}

    def add(self, index: int, row: Json, column: Column, pair: object) -> None:
        text = self._as_written(column, index)
        on_a_chart = self.format.chronological
        if on_a_chart and self.format.pair and pair in self._by_pair:
            self._by_pair[pair]["other_text"] = text
            return
        names = [row[key] for key in self.format.named_by if isinstance(row.get(key), str)]
        entry: Json = {"of": shorten(", ".join(names) or f"#{self.table.rows[index]}", 200), "text": text}
        entry |= {key: row[key] for key in ("analyte", "matrix", *NOTES) if isinstance(row.get(key), str)}
        if on_a_chart:
            entry |= {key: row[key] for key in _ON_A_CHART if isinstance(row.get(key), str | float)}
            if partners := [row[key] for key in self.format.pair if isinstance(row.get(key), float)]:
                entry["other"] = partners[0]
        self.entries.append(entry)
        self._by_pair[pair] = entry

    def take_partner(self, pair: object, value: float) -> bool:
        """Whether a lone result is one of a pair whose other is listed here."""
        if self.format.chronological and pair in self._by_pair:
            self._by_pair[pair]["other"] = value
        return pair in self._by_pair

    def _as_written(self, column: Column, index: int) -> str:
        """“<1,250” is read later, without the table that shows what its comma is."""
        text = shorten(str(column.cells[index]) or "—", 200)
        if found := _TWO_READINGS.fullmatch(text):
            (bound,) = self.table.numbers.read([found["bound"]])
            if isinstance(bound, float):
                return text.replace(",", "." if bound < 1000 else "")
        return text
