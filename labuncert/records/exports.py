"""A record's table as a spreadsheet, and the empty one that serves as a template."""

import datetime
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.utils.translation import gettext

from labuncert.display.numbers import decimal_sign
from labuncert.display.rows import heading_of
from labuncert.records.attachments import download
from labuncert.records.kinds import RecordKind
from labuncert.records.models import Revision
from labuncert.tables.row_format import Field
from labuncert.tables.writing import Written, write_csv, write_xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def spreadsheet(name: str, suffix: str, headings: Sequence[str], rows: Sequence[Sequence[Written]]) -> HttpResponse:
    if suffix == "xlsx":
        return download(write_xlsx(headings, rows), f"{name}.xlsx", XLSX)
    if suffix != "csv":
        raise Http404
    return download(
        write_csv(headings, rows, decimal_comma=decimal_sign() == ","), f"{name}.csv", "text/csv; charset=utf-8"
    )


def _fields(kind: RecordKind, table: str) -> list[Field]:
    if table not in kind.tables:
        raise Http404
    return kind.tables[table].format.stored


def _written(field: Field, row: Mapping[str, Any]) -> Written:
    if (value := row.get(field.key)) is None:
        return None
    if field.type == "flag":
        return gettext("yes") if value else None
    if field.type == "fraction":
        return float(Decimal(repr(value)) * 100)
    return datetime.date.fromisoformat(value) if field.type == "date" else value


def export_table(revision: Revision, table: str, suffix: str) -> HttpResponse:
    fields, document = _fields(revision.record.record_kind, table), revision.document
    headings = [heading_of(field, document.get("unit")) for field in fields]
    rows = [[_written(field, row) for field in fields] for row in document.get(table, ())]
    return spreadsheet(f"{revision.record.number}-r{revision.number}-{table}", suffix, headings, rows)


def export_template(kind: RecordKind, table: str, suffix: str) -> HttpResponse:
    return spreadsheet(f"{kind.name}-{table}", suffix, [heading_of(field, None) for field in _fields(kind, table)], [])
