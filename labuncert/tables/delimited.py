"""From CSV, TSV or pasted cells to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.tables import limits
from labuncert.tables.grid import Cell, Grid, check_size
from labuncert.tables.options import SEPARATORS, Remarks

_DECLARED = re.compile(r'"?sep=(.)"?[^\n]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_MARKUP = re.compile(r"\s*(?:<(?:!doctype|html|\?xml|table|head|meta)\b|%PDF-|\{\\rtf|MIME-Version:)", re.IGNORECASE)
_ONE_NUMBER = re.compile(r"[<>≤≥]? ?[-−+]?[0-9][0-9 .]*,[0-9]+(?:[eE][-+]?[0-9]+)? ?%?")
_SAMPLE = 300  # lines
_NO_SEPARATOR = "\x1f"


def read_delimited(text: str, stated: str | None, remarks: Remarks, most_columns: int | None = None) -> Grid:
    if _MARKUP.match(text):
        message = _(
            "This is a web page or a document, whatever its name says. Open it in a spreadsheet and save it as xlsx."
        )
        raise refusal(("file",), message)
    text = _FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n")).rstrip(" \n")
    if declared := _DECLARED.match(text):
        stated = stated or next((name for name, sign in SEPARATORS.items() if sign == declared[1]), None)
        text = text[declared.end() :]
    separator = stated or _find_separator(text, remarks)
    sign = SEPARATORS.get(separator, _NO_SEPARATOR)
    text = text.rstrip(f" \n{sign}") + sign * _closing_signs(text, sign)
    check_size(text.count("\n") + 1 if '"' not in text else 0, 0)
    if text.count(sign) > limits.FILE_CELLS:
        check_size(text.count("\n") + 1, text.count(sign) // (text.count("\n") + 1) + 1, most_columns)
    rows: list[list[Cell]] = []
    try:
        for cells in islice(_split(text, sign), limits.FILE_ROWS + 1):
            rows.append(list(map(str.strip, cells)))
    except csv.Error:
        raise refusal(("file",), _UNCLOSED, row=len(rows) + 1) from None
    check_size(len(rows), max(map(len, rows), default=0), most_columns)
    if '"' in text and len(rows) <= text.count("\n"):
        _check_quotes(rows, sign)
    return Grid(rows, separator=separator)


_UNCLOSED = _("Row %(row)s has a quotation mark that is not closed, so the rows after it cannot be told apart.")


def _closing_signs(text: str, sign: str) -> int:
    """Rows of bare separators below the data are dropped, but the last real row keeps its empty cells."""
    return text[len(text.rstrip(f" \n{sign}")) :].partition("\n")[0].count(sign)


def _split(text: str, sign: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True)


def _check_quotes(rows: list[list[Cell]], sign: str) -> None:
    """An unclosed quotation mark makes one cell of many rows, which would be lost without a word."""
    signs = max(map(len, rows)) - 1
    for number, row in enumerate(rows, 1):
        for cell in row:
            lines = cell.split("\n")[1:] if isinstance(cell, str) else []
            if any(line.count(sign) >= signs and re.search("[0-9]", line) for line in lines):
                raise refusal(("file",), _UNCLOSED, row=number)


def _find_separator(text: str, remarks: Remarks) -> str:
    """The first that gives most rows the same number of cells. The comma is tried last, as numbers have it too."""
    lines = list(islice((line for line in io.StringIO(text[:500_000]) if line.strip()), _SAMPLE))
    shares = {}
    for name, sign in SEPARATORS.items():
        try:
            widths = Counter(len(cells) for cells in _split("".join(lines), sign))
        except csv.Error:
            continue
        parted = sum(count for width, count in widths.items() if width > 1)
        shares[name] = parted / max(len(lines), 1)
    best = max(shares.values(), default=0)
    found = next((name for name, share in shares.items() if share and share >= 0.6 * best), "none")
    if found == "comma" and _is_one_column([line.strip() for line in lines], remarks):
        return "none"
    return found


def _is_one_column(lines: list[str], remarks: Remarks) -> bool:
    """1,5 on each line is one number or two. The heading above tells which."""
    first = next((index for index, line in enumerate(lines) if _ONE_NUMBER.fullmatch(line)), None)
    if first is None or any("," in line and not _ONE_NUMBER.fullmatch(line) for line in lines[first:]):
        return False
    heading = next((line for line in reversed(lines[:first]) if re.search(r"[^\W\d]", line)), "")
    if "," in heading and not heading.startswith('"') and not re.search(r", |,(?:%|\w+/\w)", heading):
        return False
    if not heading or "," in heading:
        text = _("The commas are taken as decimal signs in one column. If they part two columns, choose the separator.")
        remarks.add("separator_assumed", text)
    return True
