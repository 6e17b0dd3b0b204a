"""From an xlsx, xls or ods file to a grid.

The libraries run in a process of their own, with a cap on memory and time: one stray cell in a sheet's far corner
makes calamine ask for gigabytes, and if it cannot have them it ends the process that it is in.
"""

import io
import marshal
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.tables import limits
from labuncert.tables.decoding import tidy
from labuncert.tables.grid import Grid, check_size

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = _(
    "The file cannot be read as a workbook. It may be damaged, or of another kind. Save it again as xlsx or CSV."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    if data.startswith(_ZIP):
        _check_unpacked_size(data)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise refusal(("file",), _("The workbook is protected by a password. Save a copy without it."))
    wanted = (sheet or "")[:200].encode(errors="replace").hex()
    command = [
        sys.executable,
        "-P",
        str(Path(__file__).with_name("workbook_process.py")),
        str(limits.FILE_CELLS),
        wanted,
    ]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS)  # noqa: S603
    except subprocess.TimeoutExpired:
        text = _("The workbook takes over %(most)s seconds to read. Save the one sheet that you need.")
        raise refusal(("file",), text, most=limits.WORKBOOK_SECONDS) from None
    if done.returncode and re.search(rb"memory allocation|MemoryError|Cell limit", done.stderr):
        text = _("The sheet reaches past the limit of %(most)s cells. Look for a stray cell far from the table.")
        raise refusal(("file",), text, most=limits.FILE_CELLS)
    if done.returncode:
        raise refusal(("file",), _DAMAGED)
    outcome, names, name, rows = marshal.loads(done.stdout)  # noqa: S302 (our own program's output)
    if outcome == "absent":
        text = _("There is no sheet %(sheet)s. The sheets are %(sheets)s.")
        raise refusal(("sheet",), text, sheet=quoted([sheet or ""]), sheets=quoted(names))
    check_size(*(rows if outcome == "large" else (len(rows), max(map(len, rows), default=0))))
    texts = {cell: tidy(cell).strip() for cell in {cell for row in rows for cell in row if isinstance(cell, str)}}
    return Grid([[texts.get(cell, cell) for cell in row] for row in rows], sheet=name, sheets=names)


def _check_unpacked_size(data: bytes) -> None:
    """By the sizes that the archive declares. Python unpacks no more than these, and fails if they are false."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise refusal(("file",), _DAMAGED) from None
    if size > limits.UNPACKED_BYTES:
        text = _("Unpacked, the workbook is %(size)s MB, and the limit is %(most)s MB.")
        raise refusal(("file",), text, size=-(-size // 10**6), most=limits.UNPACKED_BYTES // 10**6)
