"""Reads a workbook's sheet, as a program of its own: see ``workbook.py``. It imports only the readers, to start fast.

Standard input is the file. The arguments are the most cells, and the wanted sheet's name in hexadecimal.
In place of that name may stand ``EVERY_SHEET`` and the most sheets. Standard output is what is read, marshalled.
"""

import gc
import io
import marshal
import re
import sys
import zipfile
from typing import Any

from labuncert.tables.workbook_ods import is_ods, ods_sheets
from labuncert.tables.workbook_sheet import EVERY_SHEET, NOT_CALCULATED, Content, Sheet, TooLarge, Unreadable
from labuncert.tables.workbook_xlsx import xlsx_sheets

MEMORY = 1500 * 2**20
MOST_SHEETS = 30  # that are read in the search for the one with the data
_RESULT = re.compile(
    r"[<>≤≥]?[-−+]?[0-9 ]+(?:[.,][0-9]+)?%?"
    r"|-?[0-9]+(?:\.[0-9]+)? ?[^\W\d]\S{0,9}"  # with a unit
    f"|{NOT_CALCULATED}"
)


def _sheets(data: bytes, most_cells: int) -> list[Sheet]:
    if not data.startswith(b"PK"):
        from labuncert.tables.workbook_xls import xls_sheets  # xlrd is slow to import

        return list(xls_sheets(data, most_cells))
    archive = zipfile.ZipFile(io.BytesIO(data))
    return list((ods_sheets if is_ods(archive) else xlsx_sheets)(archive, most_cells))


def _has_numbers(rows: list[list[str | float]]) -> bool:
    """A table has several rows with numbers in them, and a page of notes has not."""

    def has_number(row: list[str | float]) -> bool:
        return any(isinstance(cell, float) or _RESULT.fullmatch(cell) for cell in row)

    return sum(map(has_number, rows[:200])) > 1


def read_sheet(data: bytes, most_cells: int, wanted: str | None) -> tuple[str, list[str], str, Any]:
    """The outcome, the sheets' names, the sheet's name, and its ``Content``, or its size if it is too large.

    The outcome is “read”, “absent”, “large”, “binary” or “protected”.
    """
    nothing = Content([], [], set(), set(), set())
    try:
        sheets = _sheets(data, most_cells)
    except Unreadable as unreadable:
        return unreadable.args[0], [], "", nothing
    names = [name for name, _visible, _read in sheets]
    first = None
    tried = [sheet for sheet in sheets if (sheet[0] == wanted if wanted else sheet[1])]
    for name, _visible, read_content in tried[:MOST_SHEETS]:
        try:
            content = read_content()
        except TooLarge as large:
            return "large", names, name, large.args
        if wanted or _has_numbers(content.rows):
            return "read", names, name, content
        first = first or (("read", names, name, content) if content.rows else None)
    return first or ("absent" if wanted else "read", names, "", nothing)


def read(data: bytes, most_cells: int, wanted: str | None) -> tuple[str, list[str], str, Any]:
    """As ``read_sheet``, with only the rows of the content."""
    outcome, names, name, found = read_sheet(data, most_cells, wanted)
    return outcome, names, name, found if outcome == "large" else found.rows


def read_sheets(data: bytes, most_cells: int, most_sheets: int) -> tuple[str, list[str], str, Any]:
    """As ``read_sheet``, with a pair for each sheet: whether it is visible, and its content. Too many are “many”."""
    try:
        sheets = _sheets(data, most_cells)
    except Unreadable as unreadable:
        return unreadable.args[0], [], "", ()
    names = [name for name, _visible, _read in sheets]
    if len(sheets) > most_sheets:
        return "many", names, "", ()
    contents = []
    cells = 0
    for name, visible, read_content in sheets:
        try:
            content = read_content()
        except TooLarge:
            return "large", names, name, ()
        cells += sum(map(len, content.rows))
        if cells > most_cells:
            return "large", names, name, ()
        contents.append((visible, tuple(content)))
    return "read", names, "", contents


def main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.disable()
    data = sys.stdin.buffer.read()
    most_cells = int(sys.argv[1])
    if sys.argv[2] == EVERY_SHEET:
        outcome, names, name, found = read_sheets(data, most_cells, int(sys.argv[3]))
    else:
        outcome, names, name, found = read_sheet(data, most_cells, bytes.fromhex(sys.argv[2]).decode() or None)
    sys.stdout.buffer.write(marshal.dumps((outcome, names, name, tuple(found))))


if __name__ == "__main__":
    main()
