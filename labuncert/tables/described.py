"""Rows such as “Certified” and “U” under the headings, read as a table of their own."""

from dataclasses import replace

from labuncert.messages import Json, Refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.grid import Cell, cell_text
from labuncert.tables.importing import import_rows
from labuncert.tables.mapping import ColumnMap, across_names, guess_map
from labuncert.tables.options import Remarks
from labuncert.tables.row_format import RowFormat
from labuncert.tables.shape import filled
from labuncert.tables.table import Column, Table


def described_rows(table: Table, rows: RowFormat, mapped: ColumnMap, target: RowFormat, unit: str) -> list[Json]:
    """One row of the ``target`` for each material or level that has results. Empty if they say too little."""
    key = mapped.across if mapped.across in target.apart else target.apart[0]
    results = mapped.columns.get(rows.repeated, [])
    if mapped.across:
        names = across_names(results) if mapped.across == key else []
    else:
        own = _names_in(mapped, key)
        names = [own.pop() if own else ""] * len(results) if len(own) < 2 else []
    if not table.details or not names or any(len(_names_in(mapped, other)) > 1 for other in target.apart):
        return []
    columns = [Column(0, str(target.by_key[key].label), "", "", names)] if any(names) else []
    for position, row in enumerate(table.details.values(), 1):
        cells: list[Cell] = [row[column.position] if column.position < len(row) else "" for column in results]
        columns.append(Column(position, cell_text(filled(row)[0][1]), "", "", cells))
    turned = replace(table, columns=columns, rows=list(range(len(names))), remarks=Remarks(), others=[], empty_rows=())
    try:
        found = import_rows(turned, target, guess_map(turned, target, None), unit=unit).rows
    except Refusal:
        text = _("The rows under the headings do not give the reference values plainly, so enter those yourself.")
        table.remarks.add("references_read", text)
        return []
    table.remarks.add("references_read", _("The reference values are taken from the rows under the headings."))
    return [row | _named_throughout(mapped, target) for row in found]


def _named_throughout(mapped: ColumnMap, target: RowFormat) -> Json:
    """The one material of a file whose headings name analytes, or the reverse."""
    return {key: names[0] for key in target.apart if len(names := _names_in(mapped, key)) == 1}


def _names_in(mapped: ColumnMap, key: str) -> list[str]:
    return list({text for column in mapped.columns.get(key, ()) for text in column.texts() if text})
