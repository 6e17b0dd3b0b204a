"""Which of a file's columns is which field of a record."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.tables.headings import likeness, plain, split_unit
from labuncert.tables.table import Column, Table

Layout = Literal["long", "wide", "across"]
_NUMBERED = re.compile(r"(?:\w{0,2} ?)?(?:\d{1,2}|[iv]{1,4})")
_STEM = re.compile(r"(.*?\w)[\s_.\-/]*(?:\d{1,2})")


@dataclass(frozen=True)
class Field:
    """``label`` is text for users, and ``meaning`` a key of ``headings.WORDS``: by default, ``key``.

    An ``amount`` is in the results' unit, and a ``fraction`` is written in percent or not.
    """

    key: str
    label: Any
    type: Literal["name", "text", "date", "amount", "number", "fraction", "flag"] = "name"
    _keywords: KW_ONLY
    meaning: str = ""
    required: bool = False
    default: str | None = None  # for a required name that the file has no column for
    merged: bool = False  # a spreadsheet may write it once for several rows
    rare: bool = False  # an editor may fold it away
    in_percent: str = ""  # the field that takes a column of this one which is in percent

    @property
    def is_numeric(self) -> bool:
        return self.type in ("amount", "number", "fraction")


UNIT = Field("unit", _("Unit"), "text")


@dataclass(frozen=True)
class RowFormat:
    """The rows of a record's table.

    ``repeated`` names the field that may have several columns. Each result then makes a row of its own, or their
    mean makes one, or two of them make the fields ``pair``. ``across`` names a field that their headings may give.
    """

    fields: Sequence[Field]
    _keywords: KW_ONLY
    repeated: str = ""
    averaged: bool = False
    pair: tuple[str, str] | None = None
    across: str = ""
    run: str = ""  # a field that keeps together the results from one row of a wide file
    named_by: Sequence[str] = ()  # the fields that say whose a result is, if it is omitted
    distinct: bool = False  # rows that repeat are taken once

    @property
    def by_key(self) -> dict[str, Field]:
        return {field.key: field for field in (*self.fields, UNIT)}

    @property
    def stored(self) -> list[Field]:
        return [field for field in self.fields if not (self.pair and field.key == self.repeated)]

    @property
    def layouts(self) -> list[Layout]:
        offered: dict[Layout, object] = {"long": True, "wide": self.repeated, "across": self.across}
        return [layout for layout, possible in offered.items() if possible]


@dataclass(frozen=True)
class ColumnMap:
    layout: Layout
    columns: dict[str, list[Column]]


def stated_map(
    table: Table, rows: RowFormat, stated: Mapping[str, Sequence[str | int]], layout: Layout | None
) -> ColumnMap:
    """A column is named by its heading, or by its position from 1."""
    columns: dict[str, list[Column]] = {}
    for key, names in stated.items():
        if key not in rows.by_key:
            text = _("“%(key)s” is not a field of this table. The fields are %(keys)s.")
            raise refusal(("mapping", key), text, key=key, keys=quoted(rows.by_key, 30))
        for name in names:
            found = [column for column in table.columns if _is_named(column, name)]
            if len(found) != 1 or any(found[0] is taken for group in columns.values() for taken in group):
                text = _("%(name)s must name one column, once. The columns are %(names)s.")
                raise refusal(
                    ("mapping", key), text, name=quoted([str(name)]), names=quoted((c.name for c in table.columns), 30)
                )
            columns.setdefault(key, []).append(found[0])
    return ColumnMap(layout or _layout_of(rows, columns), columns)


def _is_named(column: Column, name: str | int) -> bool:
    return name == column.position + 1 if isinstance(name, int) else name.strip().casefold() == column.name.casefold()


def guess_map(table: Table, rows: RowFormat, layout: Layout | None) -> ColumnMap:
    """Where two columns are equally like one field, neither is taken, and the user is asked."""
    liked: dict[str, list[tuple[int, Column]]] = {}
    for column in table.columns:
        scores = {field.key: _score(column, field) for field in rows.by_key.values()}
        key = max(scores, key=lambda key: scores[key])
        if scores[key] and scores[key] >= likeness(column.heading, "derived"):
            liked.setdefault(key, []).append((scores[key], column))
    columns = {}
    for key, rivals in liked.items():
        best = [column for score, column in rivals if score == max(score for score, _column in rivals)]
        if key == rows.repeated:
            columns[key] = _results_among(rivals, best)
        elif len(best) == 1 and not (layout == "across" and key == rows.across):
            columns[key] = best
    if rows.pair and columns.keys() & set(rows.pair):
        columns.pop(rows.repeated, None)
    elif rows.repeated and rows.repeated not in columns:
        columns |= _unnamed_results(table, rows, columns, layout)
    _take_percentages(rows, columns)
    return ColumnMap(layout or _layout_of(rows, columns), columns)


def _score(column: Column, field: Field) -> int:
    score = likeness(column.heading, field.meaning or field.key)
    if len(name := plain(column.heading)) > 1 and name in (plain(str(field.label)), plain(field.key)):
        score = max(score, 1500)
    if field.type == "date" and column.kind == "date":
        return score + 1
    fits = column.kind in ("number", "empty") if field.is_numeric else column.kind != "date"
    # “Level 1” and “Sample 2” head columns of results, not of names.
    heads_results = not field.is_numeric and column.kind == "number" and re.search(r"\d|\b\w$", plain(column.heading))
    return score if (fits or score >= 1000) and not (heads_results and score < 1000) else 0


def _results_among(rivals: Sequence[tuple[int, Column]], best: list[Column]) -> list[Column]:
    """“Replicate” beside “Result” numbers the rows. “Replicate 1” and “Replicate 2” are results."""
    counters = ("replicate", "rep", "repeat", "determination", "measurement", "повтор", "определение", "измерение")

    def is_counter(column: Column) -> bool:
        return (
            set(plain(column.heading).split()) & set(counters) != set()
            and all(text.isdecimal() and int(text) < 100 for text in column.texts()[:200])
            and "1" in column.texts()[:200]
        )

    results = [(score, column) for score, column in rivals if not is_counter(column)]
    best = [column for score, column in results if score == max(score for score, _column in results)] or best
    alike = len({re.sub(r" ?(?:\d+|\b[iv]+)$", "", plain(column.heading)) for column in best}) == 1
    return best if alike else []


def _unnamed_results(
    table: Table, rows: RowFormat, columns: dict[str, list[Column]], layout: Layout | None
) -> dict[str, list[Column]]:
    taken = {column.position for group in columns.values() for column in group}
    free = [c for c in table.columns if c.kind == "number" and c.position not in taken]
    free = [column for column in free if plain(column.heading) or not column.heading]  # not “№” or “#”
    free = [column for column in free if likeness(column.heading, "derived") < 3]
    numbered = all(_NUMBERED.fullmatch(plain(column.heading)) for column in free)
    by_heading = rows.across and rows.across not in columns and all(column.heading for column in free)
    return {rows.repeated: free} if len(free) == 1 or numbered or by_heading or layout in ("wide", "across") else {}


def _take_percentages(rows: RowFormat, columns: dict[str, list[Column]]) -> None:
    main = next((columns[f.key][0] for f in rows.fields if f.type == "amount" and columns.get(f.key)), None)
    for field in rows.fields:
        if field.in_percent and main and main.unit != "%" and [c.unit for c in columns.get(field.key, ())] == ["%"]:
            columns.setdefault(field.in_percent, columns.pop(field.key))


def _layout_of(rows: RowFormat, columns: Mapping[str, Sequence[Column]]) -> Layout:
    results = columns.get(rows.repeated, ())
    if len(results) < 2:
        return "long"
    if not rows.across or rows.across in columns:
        return "wide"
    if len({column.group for column in results}) > 1:
        return "across"
    if all(likeness(column.heading, "value") >= 500 for column in results):
        return "wide"
    if not all(re.fullmatch(r"\d+|[iv]+", plain(column.heading)) for column in results):
        return "across"
    # 1, 2, 3 are levels if each laboratory has several rows, and replicates if it has one.
    names = list(zip(*(columns[key][0].texts() for key in rows.named_by if columns.get(key)), strict=True))
    return "across" if len(set(names)) < len(names) else "wide"


def across_names(results: Sequence[Column]) -> list[str]:
    """From the headings: those that span, or A from A1 and A2, or else each column's own."""
    if len({column.group for column in results}) > 1:
        return [split_unit(column.group or column.name)[0] for column in results]
    names = [split_unit(column.name)[0] for column in results]
    stems = [found[1] if (found := _STEM.fullmatch(name)) else "" for name in names]
    repeated = all(stem and stems.count(stem) > 1 for stem in stems) and len(set(stems)) > 1
    return stems if repeated else names
