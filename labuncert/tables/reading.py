"""The one way in: any file or pasted text to a table, and that to columns of values."""

from labuncert.messages import Refusal, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables import limits
from labuncert.tables.dates import is_serial, order_shown_by, read_date, time_of_day
from labuncert.tables.decoding import decode
from labuncert.tables.delimited import read_delimited
from labuncert.tables.grid import Grid, check_size, transposed
from labuncert.tables.headings import WHOLE, likeness
from labuncert.tables.options import FileOptions, Remarks
from labuncert.tables.structure import find_table
from labuncert.tables.table import Column, Table
from labuncert.tables.workbook import is_workbook, read_every_sheet, read_workbook

Values = list[str | float | None]
_CONTROLS = bytes(range(1, 9))


def read_table(data: bytes, options: FileOptions) -> Table:
    grid, remarks = read_grid(data, options)
    return find_table(grid, options, remarks)


def read_grid(data: bytes, options: FileOptions) -> tuple[Grid, Remarks]:
    """The file's own bytes say what it is. Its name is not asked."""
    check_bytes(data)
    remarks = Remarks()
    if is_workbook(data):
        grid = read_workbook(data, options.sheet)
        if len(grid.sheets) > 1 and not options.sheet:
            text = _("The workbook has %(count)s sheets, and only “%(sheet)s” is read.")
            remarks.add("sheet_assumed", text, count=len(grid.sheets), sheet=grid.sheet or "")
    else:
        grid = _read_text(data, options, remarks)
    if options.transposed:
        check_size(max(map(len, grid.rows), default=0), len(grid.rows))
        grid = transposed(grid)
    return grid, remarks


def read_grids(data: bytes) -> tuple[list[Grid], Remarks]:
    """Every sheet of a method's workbook, or the one table of a text file."""
    check_bytes(data)
    remarks = Remarks()
    if is_workbook(data):
        return read_every_sheet(data), remarks
    return [_read_text(data, FileOptions(), remarks, limits.METHOD_COLUMNS)], remarks


def check_bytes(data: bytes) -> None:
    if len(data) > limits.FILE_BYTES:
        raise refusal(("file",), _("The file is over the limit of %(most)s MB."), most=limits.FILE_BYTES // 10**6)


def _read_text(data: bytes, options: FileOptions, remarks: Remarks, most_columns: int | None = None) -> Grid:
    start = data[:4000]
    if len(set(start) & set(_CONTROLS)) > 5 and b"\xff\xfe" not in start[:2] and b"\xfe\xff" not in start[:2]:
        raise refusal(("file",), _("This is not a table. Send a CSV, TSV, xlsx, xls or ods file."))
    text, encoding = decode(data, options.encoding, remarks)
    grid = read_delimited(text, options.separator, remarks, most_columns)
    grid.encoding = encoding
    return grid


def column_values(table: Table, column: Column) -> Values:
    """Numbers as numbers, and dates in ISO form. A cell that is neither stays text, and is remarked on."""
    texts = column.texts()
    read: list[float | str | Refusal | None] = [text or None for text in texts]
    if column.kind == "date":
        read = list(read_dates(table, column, with_time=True))
    elif column.kind == "number" and not _is_codes(texts):
        read = list(table.numbers.read(column.cells, percent=column.in_percent))
    unread = [(index, found) for index, found in enumerate(read) if isinstance(found, Refusal)]
    if doubtful := next(((index, found) for index, found in unread if found.problems[0].path == ("decimal",)), None):
        raise Refusal(table.at(doubtful[0], column, doubtful[1].problems[0]))
    for index, found in unread[: Remarks.MOST_ALIKE]:
        table.remarks.append(("kept_as_text", table.at(index, column, found.problems[0])))
    if more := len(unread[Remarks.MOST_ALIKE :]):
        text = _("%(count)s more cells of “%(heading)s” are kept as text.")
        table.remarks.add("kept_as_text", text, count=more, heading=column.name)
    return [text if isinstance(found, Refusal) else found for text, found in zip(texts, read, strict=True)]


def _is_codes(texts: list[str]) -> bool:
    """007 and a 20-digit sample number are names, which a number would change."""
    return all(text.isdecimal() for text in texts if text) and any(
        len(text) > 15 or (len(text) > 1 and text[0] == "0") for text in texts
    )


def read_dates(table: Table, column: Column, *, with_time: bool = False) -> list[str | Refusal | None]:
    if any(map(is_serial, column.cells[:100])):
        text = _("The numbers in “%(name)s” are read as a spreadsheet's dates.")
        table.remarks.add("dates_assumed", text, name=column.name)
    distinct = set(column.cells) - {""}
    order = table.options.date_order or order_shown_by(distinct)
    known: dict[object, str | Refusal | None] = {"": None}
    for cell in distinct:
        try:
            known[cell] = read_date(cell, order, with_time=with_time)
        except Refusal as refused:
            known[cell] = Refusal(*refused.problems)
    return [known[cell] for cell in column.cells]


def read_times(table: Table, dates: Column) -> list[float | None]:
    """Each row's time of day: from a column of times if there is one, or else from that of the dates."""
    clocks = [c for c in table.columns if likeness(c.heading, "time") >= WHOLE and any(":" in t for t in c.texts())]
    cells = (clocks[0] if len(clocks) == 1 else dates).cells
    known = {cell: time_of_day(cell) for cell in set(cells)}
    return [known[cell] for cell in cells]
