"""Finds the tables of a sheet: side by side, one below the other, turned on their side, or mixed in one list."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from budgets.workbook import words
from budgets.workbook.entries import CONTROL, REFERENCE
from budgets.workbook.roles import Headings, role_of
from labuncert.tables.dates import is_date
from labuncert.tables.grid import Cell, Grid, Merge, cell_text, transposed
from labuncert.tables.headings import is_detail, is_total, likeness, plain
from labuncert.tables.options import FileOptions, Remarks
from labuncert.tables.shape import counts, filled, is_figure, is_word
from labuncert.tables.structure import find_table
from labuncert.tables.table import Column, Table

Row = Sequence[Cell]
_HEAD = 15  # rows in which a row of dates is looked for
_LABELLING = 4  # first columns, in which a row's name may stand


@dataclass
class Part:
    """One table.

    Attributes:
        above: The rows of its title.
        beside: By number, the rows under its headings or below its results that hold none, such as “Certified”.
        of_type: What a column calls its rows, where one list holds several kinds.
    """

    table: Table
    above: list[Row] = field(default_factory=list)
    beside: dict[int, Row] = field(default_factory=dict)
    of_type: str = ""

    @property
    def title(self) -> str:
        lines = (" ".join(cell_text(cell) for _position, cell in filled(row)[:12]) for row in self.above)
        return ", ".join(filter(None, lines))[:1000]


def parts_of(grid: Grid, options: FileOptions, headings: Headings) -> list[Part]:
    grid, title, is_turned = _upright(grid)
    kept = _rows_to_keep(grid, headings)
    options = options.model_copy(update={"transposed": is_turned, "keep_rows": kept})
    found = [part for strip in _strips(grid) for part in _stacked(strip, options, title, headings)]
    if words.purposes_in(grid.sheet or "") - {CONTROL}:  # a control or a blank may be analysed in duplicate too
        return found
    return [typed for part in found for typed in _by_type(part)]


def _upright(grid: Grid) -> tuple[Grid, list[Row], bool]:
    """With dates across, the sheet is turned, and the rows of its title are taken off first."""
    for index, row in enumerate(grid.rows[:_HEAD]):
        cells = [cell for _position, cell in filled(row)]
        dates = sum(map(is_date, cells))
        others = [cell for cell in cells if is_figure(cell) and not is_date(cell)]
        below = [cell for lower in grid.rows[index + 1 : index + 6] for cell in lower]
        if dates and not others and not any(map(is_date, below)) and _heads_figures(grid, index):
            return _turned(grid, index)
        if dates > 1 or (dates and others):
            break
    return grid, [], False


def _heads_figures(grid: Grid, index: int) -> bool:
    """Whether figures stand under this row's dates, as they do not under those of a title."""
    positions = [position for position, cell in filled(grid.rows[index]) if is_date(cell)]
    depth = 5 if len(positions) > 2 else 1
    below = [row[positions[0]] for row in grid.rows[index + 1 : index + 1 + depth] if positions[0] < len(row)]
    return positions[0] > 0 and any(map(is_figure, below))


def _turned(grid: Grid, dates: int) -> tuple[Grid, list[Row], bool]:
    start = dates
    while start and 2 * len(filled(grid.rows[start - 1])) > max(len(filled(grid.rows[dates])), 4):
        start -= 1
    title: list[Row] = list(grid.rows[:start])
    merges = [merge for merge in grid.merges if merge.top >= start]
    return transposed(replace(grid, rows=[[] for _row in title] + grid.rows[start:], merges=merges)), title, True


def _rows_to_keep(grid: Grid, headings: Headings) -> set[int]:
    """Strontium is no repeatability SD, uranium no uncertainty, and each round's assigned value no total."""
    kept = set()
    for position in range(_LABELLING):
        cells = [row[position] if position < len(row) else "" for row in grid.rows]
        texts = {cell for cell in set(cells) if isinstance(cell, str) and cell[:1].isalpha()}
        if not (doubtful := {text for text in texts if is_total(text) or is_detail(text, after_another=True)}):
            continue
        if sum(map(headings.is_surely_analyte, texts - doubtful)) > 1:
            named = set(filter(headings.is_analyte, doubtful))
        else:
            roles = {text: role.key for text in texts if (role := role_of(text)) and cells.count(text) > 1}
            named = set(roles) if {"own", "value", "found"} & set(roles.values()) and len(roles) > 1 else set()
        kept |= {
            number for number, cell in enumerate(cells, 1) if cell in named and _has_figures(grid.rows[number - 1])
        }
    return kept


def _has_figures(row: Row) -> bool:
    return any(map(is_figure, row))


def _strips(grid: Grid) -> Iterator[Grid]:
    """Tables side by side each start with the same heading of dates."""
    starts = [0]
    for row in grid.rows[:_HEAD]:
        dated = [(at, plain(cell)) for at, cell in filled(row) if isinstance(cell, str) and likeness(cell, "date")]
        if len(again := [at for at, heading in dated if heading == dated[0][1]]) > 1:
            first, heading = filled(row)[0]
            shifted = [at - (again[0] - first) for at in again[1:]]
            is_alike = all(row[at] == heading for at in shifted)
            starts += shifted if is_alike else [at for at in again[1:] if row[at - 1] == ""]
            break
    if len(starts) == 1:
        yield grid
        return
    for start, end in zip(starts, [*starts[1:], max(map(len, grid.rows))], strict=True):
        blank: list[Cell] = [""] * start
        merges: list[Merge] = [merge for merge in grid.merges if start <= merge.left < end]
        yield replace(grid, rows=[blank + row[start:end] for row in grid.rows], merges=merges)


def _stacked(grid: Grid, options: FileOptions, title: list[Row], headings: Headings) -> Iterator[Part]:
    largest = _under_analytes(grid, options, headings, find_table(grid, options, Remarks()))
    tables = sorted([largest, *largest.others], key=lambda table: table.first_row)
    tables = [table for table in tables if not _is_of_details(grid, table)] or tables
    end = 0
    for table, following in zip(tables, [*tables[1:], None], strict=True):
        table.remarks[:] = [remark for remark in table.remarks if remark[0] != "table_left_out"]
        above: list[Row] = [row for row in grid.rows[end : table.first_row - 1] if _is_title(row, is_first=not end)]
        end = table.rows[-1]
        read = {*table.rows, *table.heading_rows} - _details_among(table)
        numbers = range(table.first_row, following.first_row if following else len(grid.rows) + 1)
        beside: dict[int, Row] = {number: grid.rows[number - 1] for number in numbers if number not in read}
        yield Part(table, [*title, *above], {number: row for number, row in beside.items() if len(filled(row)) > 1})


def _details_among(table: Table) -> set[int]:
    """The rows that have a word such as “Certified” for their date or their running number."""
    found = set()
    for column in table.columns[:_LABELLING]:
        if column.kind in ("date", "number") or likeness(column.heading, "date"):
            labels = {c for c in set(column.cells) if isinstance(c, str) and c and is_detail(c, after_another=True)}
            found |= {number for number, cell in zip(table.rows, column.cells, strict=True) if cell in labels}
    return found


def _under_analytes(grid: Grid, options: FileOptions, headings: Headings, table: Table) -> Table:
    """A row of figures with “Our result” in it can pass for the headings. Analytes above it belie that."""
    if table.others or not table.header_row:
        return table
    own = grid.rows[table.header_row - 1]
    if any(map(is_figure, own)) and not counts(own):
        for number in range(table.header_row - 1, 0, -1):
            cells = [cell_text(cell) for _position, cell in filled(grid.rows[number - 1])]
            if len(cells) > 1 and not any(map(is_figure, cells)) and any(map(headings.is_surely_analyte, cells)):
                return find_table(grid, options.model_copy(update={"header_row": number}), Remarks())
    return table


def _is_of_details(grid: Grid, table: Table) -> bool:
    """“Certified” and “U”, each with its figure beside it, belong to the table below."""
    rows = [filled(grid.rows[number - 1]) for number in (*table.heading_rows, *table.rows)]
    has_figure = any(is_figure(cell) for _position, cell in rows[0])
    return has_figure and len(rows) < _HEAD and all(len(row) < 5 and is_word(row[0][1]) for row in rows)


def _is_title(row: Row, *, is_first: bool) -> bool:
    """Between two tables stand the statistics of the upper one too."""
    cells = filled(row)
    return bool(cells) and (is_first or not any(is_figure(cell) for _position, cell in cells[1:]))


def _by_type(part: Part) -> list[Part]:
    """An export may list controls, reference materials and blanks together, and say in a column which is which."""
    for column in part.table.columns:
        if column.kind != "text" or not _may_name_types(column):
            continue
        texts = column.with_gaps_filled().texts()
        kinds = {text: _kind_named(text) for text in dict.fromkeys(texts)}
        found = {kind for text, kind in kinds.items() if text}
        has_samples = "" in found and found & {CONTROL, REFERENCE} and not likeness(column.heading, "control")
        if len(found - {""}) > 1 or has_samples:
            rows: dict[str, list[int]] = {}
            for index, text in enumerate(texts):
                rows.setdefault(kinds[text], []).append(index)
            return [_of_rows(part, indices, texts[indices[0]] or "—") for indices in rows.values()]
    return [part]


def _may_name_types(column: Column) -> bool:
    named = any(likeness(column.heading, key) for key in ("control", "material", "sample"))
    return named or column.of_titles or bool(re.search(r"type|kind|name|тип|вид", column.heading, re.IGNORECASE))


def _kind_named(text: str) -> str:
    purposes = words.purposes_in(text)
    return min(purposes - {CONTROL} or purposes, default="")


def _of_rows(part: Part, indices: list[int], name: str) -> Part:
    table = part.table
    columns = [column.with_gaps_filled().with_rows(indices) for column in table.columns]
    own = replace(table, columns=columns, rows=[table.rows[index] for index in indices], remarks=Remarks(table.remarks))
    return replace(part, table=own, of_type=name)
