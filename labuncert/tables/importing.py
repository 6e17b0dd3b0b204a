"""From a table and its mapping to a record's rows: all of them, or none."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from labuncert.messages import Problem, Refusal, quoted
from labuncert.messages import gettext_noop as _
from labuncert.tables.checking import problems_of
from labuncert.tables.doubts import refuse_doubts
from labuncert.tables.mapping import ColumnMap
from labuncert.tables.options import ColumnChoices
from labuncert.tables.rivals import question_on_tables
from labuncert.tables.row_format import RowFormat
from labuncert.tables.row_maker import MOST_PROBLEMS as MOST_PROBLEMS
from labuncert.tables.row_maker import Imported as Imported
from labuncert.tables.row_maker import RowMaker
from labuncert.tables.scales import find_scales
from labuncert.tables.signs import with_signs
from labuncert.tables.table import Column, Table
from labuncert.tables.uncertainties import convert_relative, take_coverage_factor, take_spreads
from labuncert.tables.unlike_columns import questions_on_columns
from labuncert.tables.unlike_rows import Results, questions_on_rows


def import_rows(
    table: Table,
    rows: RowFormat,
    mapped: ColumnMap,
    *,
    omit: bool = False,
    unit: str = "",
    choices: ColumnChoices | None = None,
) -> Imported:
    """With ``omit``, a result that is not a number is listed, and not refused. ``unit`` is the record's own."""
    choices = choices or ColumnChoices()
    pooled = {table.column(name, ("pool",)).number for name in choices.pool or ()}
    stated_scales = {table.column(name, ("scale",)).number: scale for name, scale in (choices.scale or {}).items()}
    _refuse(question_on_tables(table, rows))
    _refuse(problems_of(table, rows, mapped))
    mapped, idle = _with_signs(table, rows, mapped)
    refuse_doubts(rows, mapped, [column for column in idle if column.number not in pooled])
    _remark_on_columns(table, mapped, idle, pooled)
    scales = find_scales(rows, mapped, unit, stated_scales)
    maker = RowMaker(table, rows, mapped, omit)
    maker.read()
    found = maker.found
    # Before any cell is complained of: its advice is of no use while the table itself is misread.
    _refuse(questions_on_columns(table, rows, mapped, pooled))
    # Ids that come back may name different materials, so they are asked about as if they were not used.
    idle += mapped.columns.get("sample_id", ())
    if idle or table.empty_rows or not maker.is_plain:
        _refuse(questions_on_rows(table, Results(rows, mapped, found.rows, found.origins), idle, pooled))
    convert_relative(table, mapped, scales, found.rows)
    take_spreads(table, rows, mapped, found.rows, found.origins)
    take_coverage_factor(rows, mapped, found.rows)
    maker.finish()
    found.unit = scales.unit
    return found


def _refuse(problems: Iterable[Problem]) -> None:
    if listed := list(problems):
        raise Refusal(*listed)


def _with_signs(table: Table, rows: RowFormat, mapped: ColumnMap) -> tuple[ColumnMap, list[Column]]:
    """The mapping with each “<” put into its result's cell, and the columns that are then still not used."""
    used = {column.position for columns in mapped.columns.values() for column in columns}
    idle = [column for column in table.columns if column.position not in used and column.kind != "empty"]
    measured = [rows.repeated, *rows.pair, *rows.instead[:2], *([] if rows.repeated else rows.required_amounts)]
    results = sorted((c for key in measured for c in mapped.columns.get(key, ())), key=lambda column: column.position)
    changed = with_signs(table, results, idle)
    columns = {key: [changed.get(c.position) or c for c in group] for key, group in mapped.columns.items()}
    return replace(mapped, columns=columns), [column for column in idle if column.position not in changed]


def _remark_on_columns(table: Table, mapped: ColumnMap, idle: Sequence[Column], pooled: Collection[int]) -> None:
    if idle:
        text = _("These columns are not used: %(names)s.")
        table.remarks.add("column_left_out", text, names=quoted((column.name for column in idle), 12))
    if names := [column.name for column in table.columns if column.number in pooled]:
        table.remarks.add(
            "groups_pooled", _("Results are pooled over %(names)s, as was chosen."), names=quoted(names, 12)
        )
    if hidden := [column.name for columns in mapped.columns.values() for column in columns if column.hidden]:
        table.remarks.add(
            "hidden_rows", _("These columns are hidden in the workbook, and are read: %(names)s."), names=quoted(hidden)
        )
