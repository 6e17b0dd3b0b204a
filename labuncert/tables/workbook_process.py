"""Reads a workbook's cells, as a program of its own: see ``workbook.py``. It imports nothing of labuncert.

Standard input is the file. The arguments are the most cells, and the wanted sheet's name in hexadecimal.
Standard output is (outcome, the sheets' names, the sheet's name, its rows or else its size), marshalled.
"""

import datetime
import gc
import io
import marshal
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

MEMORY = 1500 * 2**20
MOST_SHEETS = 30  # that are read in the search for the one with the data
Sheet = tuple[str, bool, Callable[[], Any]]  # its name, whether it is visible, and what reads it

# calamine gives an error such as #DIV/0!, and a formula that was never calculated, as an empty cell.
_AS_TEXT = [
    (re.compile(rb"""(<(?:\w+:)?c [^>]*?t=["'])e(["'])"""), rb"\1str\2"),
    (re.compile(rb'office:string-value="" calcext:value-type="error"'), b""),
    (
        re.compile(rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f(?: [^>]*)?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'),
        rb'<c \1 t="str"><v>#NOT CALCULATED</v></c>',
    ),
]
_HIDDEN_VALUE = re.compile(rb"""t=["']e["']|value-type="(?:error|percentage)"|<f[ >]""")
# It also gives 5 % as 0.05, which beside a result would pass for an amount.
_ODS_PERCENT = re.compile(
    rb'office:value-type="percentage" office:value="([^"]+)"(?: calcext:value-type="percentage")?'
)
_XLSX_NUMBER = re.compile(rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)</v></c>')


class TooLarge(Exception):
    pass


def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent(fraction: Any) -> str:
    text = f"{100 * float(fraction):.14g}"
    return f"{text}0%" if re.search(r"\.\d{3}$", text) else f"{text}%"  # or its point might seem to group digits


def _percent_styles(styles: bytes) -> set[bytes]:
    root = ElementTree.fromstring(styles)  # noqa: S314 (this process has its caps)
    formats = {"9", "10"} | {
        f.get("numFmtId") for f in root.iterfind("{*}numFmts/*") if _is_percent(f.get("formatCode", ""))
    }
    return {
        b"%d" % index for index, style in enumerate(root.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats
    }


def _as_shown(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    styles = _percent_styles(parts["xl/styles.xml"]) if "xl/styles.xml" in parts else set()
    sheets = [name for name in parts if "sheet" in name.lower() or name == "content.xml"]
    if not (marked := [name for name in sheets if styles or _HIDDEN_VALUE.search(parts[name])]):
        return data

    def xlsx_cell(cell: re.Match[bytes]) -> bytes:
        return b'<c %b t="str"><v>%b</v></c>' % (cell[1], _percent(cell[3]).encode()) if cell[2] in styles else cell[0]

    def ods_cell(cell: re.Match[bytes]) -> bytes:
        return b'office:value-type="string" office:string-value="%b"' % _percent(cell[1]).encode()

    for name in marked:
        for pattern, replacement in _AS_TEXT:
            parts[name] = pattern.sub(replacement, parts[name])
        parts[name] = _XLSX_NUMBER.sub(xlsx_cell, parts[name]) if styles else _ODS_PERCENT.sub(ods_cell, parts[name])
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _plain(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return float(cell) if isinstance(cell, int) else str(cell)


def _zipped_sheets(data: bytes, most_cells: int) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(_as_shown(data)))

    def read(name: str) -> Any:
        sheet = book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (0, 0))
        if height * width > most_cells:
            raise TooLarge(height, width)
        rows = sheet.to_python(skip_empty_area=False)
        return [[cell if type(cell) in (str, float) else _plain(cell) for cell in row] for row in rows]

    for found in book.sheets_metadata:
        if found.typ == SheetTypeEnum.WorkSheet:
            yield found.name, found.visible == SheetVisibleEnum.Visible, lambda name=found.name: read(name)  # type: ignore[misc]


def _xls_sheets(data: bytes, most_cells: int) -> Iterator[Sheet]:
    """xlrd, because it tells an error from an empty cell."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO())

    formats = {key for key, found in book.format_map.items() if _is_percent(found.format_str or "")}
    in_percent = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}

    def plain(cell: Any) -> str | float:
        kind, value = cell.ctype, cell.value
        if kind == xlrd.XL_CELL_NUMBER and cell.xf_index in in_percent:
            return _percent(value)
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_DATE:
            return _plain(xlrd.xldate_as_datetime(value, book.datemode))
        return _plain(bool(value)) if kind == xlrd.XL_CELL_BOOLEAN else value

    def read(sheet: Any) -> Any:
        if sheet.nrows * sheet.ncols > most_cells:
            raise TooLarge(sheet.nrows, sheet.ncols)
        return [list(map(plain, sheet.row(row))) for row in range(sheet.nrows)]

    for sheet in book.sheets():
        yield sheet.name, not sheet.visibility, lambda sheet=sheet: read(sheet)  # type: ignore[misc]


def _has_numbers(rows: Any) -> bool:
    """A table has several rows with numbers in them, and a page of notes has not."""

    def has_number(row: Any) -> bool:
        return any(isinstance(cell, float) or re.fullmatch(r"[-−+]?[0-9 ]+(?:[.,][0-9]+)?%?", cell) for cell in row)

    return sum(map(has_number, rows[:200])) > 1


def read(data: bytes, most_cells: int, wanted: str | None) -> tuple[str, list[str], str, Any]:
    sheets = list((_zipped_sheets if data.startswith(b"PK") else _xls_sheets)(data, most_cells))
    names, first = [name for name, _visible, _rows in sheets], None
    tried = [sheet for sheet in sheets if (sheet[0] == wanted if wanted else sheet[1])]
    for name, _visible, read_rows in tried[:MOST_SHEETS]:
        try:
            rows = read_rows()
        except TooLarge as large:
            return "large", names, name, large.args
        if wanted or _has_numbers(rows):
            return "read", names, name, rows
        first = first or (("read", names, name, rows) if rows else None)
    return first or ("absent" if wanted else "read", names, "", [])


def main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.disable()
    wanted = bytes.fromhex(sys.argv[2]).decode() or None
    sys.stdout.buffer.write(marshal.dumps(read(sys.stdin.buffer.read(), int(sys.argv[1]), wanted)))


if __name__ == "__main__":
    main()
