"""Finds the table in a grid: below titles and export details, and above totals and footnotes."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten
from labuncert.tables.dates import is_date
from labuncert.tables.grid import Cell, Grid, cell_text
from labuncert.tables.headings import is_known, is_total, is_unit
from labuncert.tables.number_cells import is_number
from labuncert.tables.options import FileOptions, Remarks
from labuncert.tables.table import Column, Table, kind_of

Row = Sequence[Cell]
_HEAD, _TAIL = 50, 30  # rows in which headings, and totals, are looked for
_STANDS_FOR_A_RESULT = re.compile(
    r"[<>≤≥#~].*|[-–—*?]+|n[./ ]?[da]\.?|nan|-?inf\w*|н[./ ]?[од]\.?|не обн.*|менее.*", re.I
)


class _Shape:
    """What the body of the table shows of its columns."""

    def __init__(self, rows: Sequence[Row]) -> None:
        body = rows[min(len(rows) // 2, _HEAD) :][:300]
        kinds = [kind_of(cells) for cells in zip_longest(*body, fillvalue="")]
        self.used = {position for position, kind in enumerate(kinds) if kind != "empty"}
        self.figures = {position for position, kind in enumerate(kinds) if kind in ("number", "date")}

    def figures_in(self, row: Row) -> int:
        return sum(_is_figure(cell) for position, cell in _filled(row) if position in self.figures)

    def is_data(self, row: Row) -> bool:
        full = 2 * self.figures_in(row) >= max(len(self.figures), 1) and 2 * len(_filled(row)) > len(self.used)
        return full and not self.weight_as_heading(row)

    def weight_as_heading(self, row: Row) -> int:
        """0 for a row that cannot be the headings."""
        cells = _filled(row)
        words = {
            at: str(cell)
            for at, cell in cells
            if not _is_figure(cell) and not _STANDS_FOR_A_RESULT.fullmatch(str(cell))
        }
        known, numbers = sum(map(is_known, words.values())), len(cells) - len(words)
        counting = _counts(row) and (numbers > 2 or known or min(self.used, default=0) not in dict(cells))
        over_figures = len(self.figures & words.keys())
        if len(cells) < min(2, len(self.used)) or not (known or counting or not self.figures or over_figures > numbers):
            return 0
        names_levels = known and len(cells) >= len(self.used) > 2
        return len(words) + known + (numbers if counting or names_levels else 0)


def _filled(row: Row) -> list[tuple[int, Cell]]:
    return [(position, cell) for position, cell in enumerate(row) if cell != ""]


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell)


def _counts(row: Row) -> bool:
    """1, 2, 3 or 1, 2, 1, 2: the numbers of replicates."""
    numbers = [cell_text(cell) for _position, cell in _filled(row) if is_number(cell)]
    pairs = zip(["0", *numbers], numbers, strict=False)
    return "2" in numbers and all(
        now == "1" or (now.isdecimal() and str(int(now) - 1) == before) for before, now in pairs
    )


def find_table(grid: Grid, options: FileOptions, remarks: Remarks) -> Table:
    numbers = [number for number, row in enumerate(grid.rows, 1) if row.count("") < len(row)]
    if not numbers:
        raise refusal(("file",), _("The sheet is empty.") if grid.sheet else _("The file is empty."))
    rows = [grid.rows[number - 1] for number in numbers]
    shape = _Shape(rows)
    if options.header_row and options.header_row not in numbers:
        raise refusal(
            ("header_row",), _("Row %(row)s is empty, so it cannot hold the headings."), row=options.header_row
        )
    if options.header_row is None:
        at = _find_headings(rows, numbers, shape)
    else:
        at = numbers.index(options.header_row) if options.header_row else None
    upper: Row = ()
    headings: Row = ()
    units: Row = ()
    if at is None:
        start = next((i for i, row in enumerate(rows[:_HEAD]) if len(_filled(row)) > 1 or shape.figures_in(row)), 0)
    else:
        if at + 2 < len(rows) and _continues(rows[at], rows[at + 1], shape):
            at += 1
        if at and numbers[at - 1] == numbers[at] - 1 and _spans(rows[at - 1], shape):
            upper = rows[at - 1]
        headings, start = rows[at], at + 1
        if start + 1 < len(rows) and _is_units(rows[start], shape):
            units, start = rows[start], start + 1
        if above := [number for number, row in zip(numbers[:at], rows, strict=False) if shape.is_data(row)]:
            text = _("Row %(row)s holds numbers, but is above the headings and is left out.")
            remarks.add("row_left_out", text, row=above[0])
    kept = _data_rows(rows, numbers, start, headings, shape, remarks)
    if not kept:
        raise refusal(("file",), _("The table has headings, but no rows of data."))
    if grid.separator == "comma" and headings:
        _check_widths([(numbers[index], rows[index]) for index in kept], len(headings))
    return Table(
        columns=_columns([rows[index] for index in kept], upper, headings, units),
        rows=[numbers[index] for index in kept],
        header_row=0 if at is None else numbers[at],
        sheet=grid.sheet,
        sheets=grid.sheets,
        encoding=grid.encoding,
        separator=grid.separator,
        options=options,
        remarks=remarks,
    )


def _find_headings(rows: Sequence[Row], numbers: Sequence[int], shape: _Shape) -> int | None:
    """The likeliest row above the data. Of equals, the first after the last empty row."""
    best, found, data_rows = (0, False, 0), None, 0
    for index, row in enumerate(rows[:_HEAD]):
        data_rows = data_rows + 1 if shape.is_data(row) else 0
        if data_rows > (1 if found is not None or len(shape.used) > 2 else 5):
            break
        rank = shape.weight_as_heading(row), not shape.figures_in(row), numbers[index] - index
        if rank[0] and rank > best:
            best, found = rank, index
    return found


def _continues(row: Row, below: Row, shape: _Shape) -> bool:
    """The row below names the single columns under headings that span several."""
    named, under = dict(_filled(row)), dict(_filled(below))
    is_heading = _counts(below) or not shape.figures_in(below)
    return is_heading and bool((under.keys() - named.keys()) & shape.figures) and not _is_units(below, shape)


def _spans(row: Row, shape: _Shape) -> bool:
    """Headings above the headings, and not a title."""
    return any(position > min(shape.used, default=0) for position, _cell in _filled(row))


def _is_units(row: Row, shape: _Shape) -> bool:
    texts = [str(cell).strip("()[] ") for _position, cell in _filled(row)]
    bracketed = all(str(cell)[0] in "([-–—" for _position, cell in _filled(row))
    if shape.figures_in(row) or any(map(is_number, texts)):
        return False
    over_figures = [str(cell).strip("()[] ") for position, cell in _filled(row) if position in shape.figures]
    return any(map(is_unit, over_figures)) or bracketed


def _data_rows(
    rows: Sequence[Row], numbers: Sequence[int], start: int, headings: Row, shape: _Shape, remarks: Remarks
) -> list[int]:
    end = len(rows)
    while end > max(start + 1, len(rows) - _TAIL) and _is_closing(
        rows[end - 1], numbers[end - 1] - numbers[end - 2] > 1, shape
    ):
        end -= 1
    totals = {
        cell
        for cell in {next(filter(None, row), "") for row in rows[start:end]}
        if isinstance(cell, str) and is_total(cell)
    }
    # A name that most rows have is a name, such as a laboratory called SD.
    marked = [index for index in range(start, end) if next(filter(None, rows[index]), "") in totals] if totals else []
    left_out = {*range(end, len(rows)), *(marked if 2 * len(marked) < end - start else ())}
    for index in sorted(left_out)[: Remarks.MOST_ALIKE]:
        text = _("Row %(row)s (“%(text)s”) is taken as a total or a note, and is left out.")
        remarks.add("row_left_out", text, row=numbers[index], text=shorten(cell_text(_filled(rows[index])[0][1]), 40))
    return [index for index in range(start, end) if index not in left_out and rows[index] != headings]


def _is_closing(row: Row, after_gap: bool, shape: _Shape) -> bool:
    cells = _filled(row)
    if any(isinstance(cell, str) and is_total(cell) for _position, cell in cells[:2]):
        return True
    text = str(cells[0][1])
    is_prose = after_gap or text.startswith(("*", "#")) or text.count(" ") > 2
    return (
        len(cells) == 1 and len(shape.used) > 1 and cells[0][0] <= min(shape.used) and is_prose and not _is_figure(text)
    )


def _check_widths(rows: Sequence[tuple[int, Row]], width: int) -> None:
    """Decimal commas in a comma-separated file push the cells after them into other columns."""
    widths = {len(row) for _number, row in rows}
    for number, row in rows if max(widths) > width else ():
        if len(row) > width and (len(widths) > 1 or any(row[width:])):
            text = _(
                "Row %(row)s has %(cells)s cells, but there are %(width)s headings. "
                "If its numbers have decimal commas, save the file with semicolons, or as xlsx."
            )
            raise refusal(("file",), text, row=number, cells=len(row), width=width)


def _columns(body: Sequence[Row], upper: Row, headings: Row, units: Row) -> list[Column]:
    columns, group = [], ""
    for position, (above, heading, unit, *cells) in enumerate(zip_longest(upper, headings, units, *body, fillvalue="")):
        above, heading = cell_text(above), cell_text(heading)
        group = (above or group) if heading else ""
        if heading or cells.count("") < len(cells):
            unit = cell_text(unit).strip("()[] ")
            columns.append(Column(position, heading or above, group, unit if is_unit(unit) else "", cells))
    return columns
