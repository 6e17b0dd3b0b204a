"""A record's table as a spreadsheet, and the empty one that serves as a template."""

import datetime
import hashlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext

from labuncert.attachments.files import download
from labuncert.display.numbers import decimal_sign
from labuncert.display.rows import heading_of
from labuncert.records.kinds import AnyKind
from labuncert.records.models import Revision
from labuncert.tables.row_format import Field, RowFormat
from labuncert.tables.writing import Written, write_csv, write_csv_to, write_xlsx, write_xlsx_to

MOST_ACROSS = 20
MOST_IN_MEMORY = 2**20  # bytes of a long spreadsheet
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def spreadsheet(name: str, suffix: str, headings: Sequence[str], rows: Sequence[Sequence[Written]]) -> HttpResponse:
    if suffix == "xlsx":
        return download(write_xlsx(headings, rows), f"{name}.xlsx", XLSX)
    if suffix != "csv":
        raise Http404
    return download(
        write_csv(headings, rows, decimal_comma=decimal_sign() == ","), f"{name}.csv", "text/csv; charset=utf-8"
    )


def long_spreadsheet(
    name: str, suffix: str, headings: Sequence[str], rows: Iterable[Sequence[Written]]
) -> HttpResponseBase:
    """For rows without number. They go through a temporary file, so that a slow download holds no cursor open."""
    if suffix not in ("xlsx", "csv"):
        raise Http404
    file = tempfile.TemporaryFile()  # noqa: SIM115  # the response closes it
    if suffix == "xlsx":
        write_xlsx_to(file, headings, rows)
    else:
        write_csv_to(file, headings, rows, decimal_comma=decimal_sign() == ",")
    content_type = XLSX if suffix == "xlsx" else "text/csv; charset=utf-8"
    size = file.tell()
    file.seek(0)
    if size <= MOST_IN_MEMORY:
        with file:
            return download(file.read(), f"{name}.{suffix}", content_type)
    etag = f'"{hashlib.file_digest(file, "sha256").hexdigest()[:32]}"'
    file.seek(0)
    headers = {"Cache-Control": "private, no-cache", "ETag": etag}
    return FileResponse(
        file, as_attachment=True, filename=f"{name}.{suffix}", content_type=content_type, headers=headers
    )


def _format(kind: AnyKind, table: str) -> RowFormat:
    if table not in kind.tables:
        raise Http404
    return kind.tables[table].format


def _written(field: Field, value: Any) -> Written:
    if value is None:
        return None
    if field.type in ("flag", "decision"):
        return gettext("yes") if value else gettext("no")
    if field.type == "fraction":
        return float(Decimal(repr(value)) * 100)
    return datetime.date.fromisoformat(value) if field.type == "date" else value


def _table(
    name: str, suffix: str, rows: RowFormat, entries: Sequence[Mapping[str, Any]], unit: str | None
) -> HttpResponse:
    """A list of results goes across, or down if it is long."""
    fields = [field for field in rows.fields if not field.only_if_used or any(row.get(field.key) for row in entries)]
    rows = replace(rows, fields=fields)
    listed = rows.repeated if rows.several == "list" else ""
    longest = max((len(entry.get(listed) or ()) for entry in entries), default=3)
    across = longest if 1 < longest <= MOST_ACROSS else 1
    headings = [
        heading_of(replace(field, label=f"{field.label} {number}") if number else field, unit)
        for field in rows.stored
        for number in (range(1, across + 1) if field.key == listed and across > 1 else [0])
    ]
    lines = []
    for entry in entries:
        values = entry.get(listed) or [None]
        for start in range(0, len(values), across):
            part = [*values[start : start + across], *[None] * across][:across]
            lines.append(
                [
                    _written(field, value)
                    for field in rows.stored
                    for value in (part if field.key == listed else [entry.get(field.key)])
                ]
            )
    return spreadsheet(name, suffix, headings, lines)


def export_table(revision: Revision, table: str, suffix: str) -> HttpResponse:
    name = f"{revision.record.number}-r{revision.number}-{table}"
    kind = revision.record.record_kind
    document = kind.tabulate(revision.document)
    return _table(name, suffix, _format(kind, table), document.get(table, ()), document.get("unit"))


def tables_as_files(revision: Revision) -> Iterator[tuple[str, bytes]]:
    """The name of each table that has rows, and its workbook."""
    kind = revision.record.record_kind
    document = kind.tabulate(revision.document)
    for table in filter(document.get, kind.tables):
        yield table, export_table(revision, table, "xlsx").content
    if kind.as_spreadsheet:
        yield "rows", kind.as_spreadsheet(revision, "xlsx").content


def export_template(kind: AnyKind, table: str, suffix: str) -> HttpResponse:
    return _table(f"{kind.name}-{table}", suffix, _format(kind, table), [], None)
