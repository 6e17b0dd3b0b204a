import io

import pytest
import xlsxwriter

from labuncert.messages import Refusal
from labuncert.tables.options import FileOptions
from labuncert.tables.reading import column_values, read_table


def table_of(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, FileOptions(**options))


def read(content, **options):
    """The columns by name, and the codes of the remarks."""
    table = table_of(content, **options)
    return {column.name: column_values(table, column) for column in table.columns}, {code for code, _ in table.remarks}


def refusal_in(work, *arguments, **options):
    with pytest.raises(Refusal) as refused:
        work(*arguments, **options)
    error = refused.value.as_json()["errors"][0]
    return error["path"], error["message"]


def workbook(**sheets):
    """Each sheet is its rows, or a function that writes it."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if callable(rows):
                rows(sheet)
            for number, row in enumerate(() if callable(rows) else rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()
