"""Tables for spreadsheets. Text stays text, even where it starts with “=”."""

import codecs
import csv
import datetime
import io
from collections.abc import Iterable, Sequence
from typing import IO

import xlsxwriter

Written = str | float | datetime.date | None
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def write_csv(headings: Sequence[str], rows: Iterable[Sequence[Written]], *, decimal_comma: bool = False) -> bytes:
    written = io.BytesIO()
    write_csv_to(written, headings, rows, decimal_comma=decimal_comma)
    return written.getvalue()


def write_csv_to(
    file: IO[bytes], headings: Sequence[str], rows: Iterable[Sequence[Written]], *, decimal_comma: bool = False
) -> None:
    """As the reader's own spreadsheet opens it: marked as UTF-8, and with semicolons beside decimal commas."""

    def text(cell: Written) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.startswith(_STARTS_A_FORMULA) else cell
        if isinstance(cell, int | float):
            return repr(cell).removesuffix(".0").replace(".", "," if decimal_comma else ".")
        return cell.isoformat() if cell else ""

    writer = csv.writer(codecs.getwriter("utf-8-sig")(file), delimiter=";" if decimal_comma else ",")
    writer.writerow(map(text, headings))
    writer.writerows(map(text, row) for row in rows)


def write_xlsx(headings: Sequence[str], rows: Iterable[Sequence[Written]]) -> bytes:
    written = io.BytesIO()
    write_xlsx_to(written, headings, rows, in_memory=True)
    return written.getvalue()


def write_xlsx_to(
    file: IO[bytes], headings: Sequence[str], rows: Iterable[Sequence[Written]], *, in_memory: bool = False
) -> None:
    """Unless ``in_memory``, each row goes to a temporary file as soon as it is written."""
    with xlsxwriter.Workbook(file, {"in_memory" if in_memory else "constant_memory": True}) as book:
        sheet = book.add_worksheet("labuncert")
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for position, heading in enumerate(headings):
            sheet.write_string(0, position, heading, bold)
            sheet.set_column(position, position, min(max(len(heading) + 2, 12), 45))
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows, 1):
            for position, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(number, position, cell)
                elif isinstance(cell, datetime.date):
                    sheet.write_datetime(number, position, cell, day)
                elif cell is not None:
                    sheet.write_number(number, position, cell)
