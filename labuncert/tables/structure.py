"""Finds the table in a grid: below titles and export details, and above totals and footnotes."""

from collections.abc import Sequence
from itertools import zip_longest

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.tables.body import data_rows
from labuncert.tables.grid import Grid, cell_text
from labuncert.tables.headings import is_unit
from labuncert.tables.number_cells import is_number
from labuncert.tables.options import FileOptions, Remarks
from labuncert.tables.shape import Row, Shape, counts, filled
from labuncert.tables.table import Column, Table

_HEAD = 50  # rows in which the headings are looked for


def find_table(grid: Grid, options: FileOptions, remarks: Remarks) -> Table:
    numbers = [number for number, row in enumerate(grid.rows, 1) if row.count("") < len(row)]
    if not numbers:
        raise refusal(("file",), _("The sheet is empty.") if grid.sheet else _("The file is empty."))
    rows = [grid.rows[number - 1] for number in numbers]
    shape = Shape(rows)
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
        start = next((i for i, row in enumerate(rows[:_HEAD]) if len(filled(row)) > 1 or shape.figures_in(row)), 0)
    else:
        if at + 2 < len(rows) and _continues(rows[at], rows[at + 1], shape):
            at += 1
        if at and numbers[at - 1] == numbers[at] - 1 and _spans(rows[at - 1], shape):
            upper = rows[at - 1]
        headings, start = rows[at], at + 1
        if start + 1 < len(rows) and _is_units(rows[start], headings, shape):
            units, start = rows[start], start + 1
        if above := [number for number, row in zip(numbers[:at], rows, strict=False) if shape.is_data(row)]:
            text = _("Row %(row)s holds numbers, but is above the headings and is left out.")
            remarks.add("row_left_out", text, row=above[0])
    kept = data_rows(rows, numbers, start, upper, headings, shape, remarks)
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


def _find_headings(rows: Sequence[Row], numbers: Sequence[int], shape: Shape) -> int | None:
    """The likeliest row above the data. Of equals, the first after the last empty row."""
    best, found, run = (0, False, 0), None, 0
    for index, row in enumerate(rows[:_HEAD]):
        run = run + 1 if shape.is_data(row) else 0
        if run > (1 if found is not None or len(shape.used) > 2 else 5):
            break
        rank = shape.weight_as_heading(row), not shape.figures_in(row), numbers[index] - index
        if rank[0] and rank > best:
            best, found = rank, index
    return found


def _continues(row: Row, below: Row, shape: Shape) -> bool:
    """The row below names the single columns under headings that span several."""
    named, under = dict(filled(row)), dict(filled(below))
    is_heading = counts(below) or not shape.figures_in(below)
    return is_heading and bool((under.keys() - named.keys()) & shape.figures) and not _is_units(below, row, shape)


def _spans(row: Row, shape: Shape) -> bool:
    """Headings above the headings, and not a title."""
    return any(position > min(shape.used, default=0) for position, _cell in filled(row))


def _is_units(row: Row, above: Row, shape: Shape) -> bool:
    texts = [str(cell).strip("()[] ") for _position, cell in filled(row)]
    bracketed = all(str(cell)[0] in "([-–—" for _position, cell in filled(row))
    if shape.figures_in(row) or any(map(is_number, texts)):
        return False
    over_figures = [str(cell).strip("()[] ") for position, cell in filled(row) if position in shape.figures]
    if over_figures and all(len(text) == 1 and text.isupper() for text in over_figures if is_unit(text)):
        # A is the ampere, but it is an operator beside B, or under a heading that spans.
        spanned = (dict(filled(row)).keys() - dict(filled(above)).keys()) & shape.figures
        letters = [text for text in over_figures if len(text) == 1 and text.isupper()]
        if not bracketed and ((spanned and len(set(over_figures)) > 1) or not all(map(is_unit, letters))):
            return False
    return any(map(is_unit, over_figures)) or bracketed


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
