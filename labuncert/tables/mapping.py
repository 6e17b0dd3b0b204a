"""Which of a file's columns is which field of a record. A guess that could misread the file is left to the user."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.tables.claims import Claim, claim_of, is_of_units
from labuncert.tables.heading_words import changers, words_of
from labuncert.tables.layouts import ColumnMap as ColumnMap
from labuncert.tables.layouts import Columns as Columns
from labuncert.tables.layouts import across_names as across_names
from labuncert.tables.layouts import laid_out, positions_in
from labuncert.tables.notes import note_columns
from labuncert.tables.result_columns import free_columns, is_nominal, likeliest, results_among, unnamed_results
from labuncert.tables.row_format import Field, Layout, RowFormat
from labuncert.tables.table import Column, Table


def stated_map(
    table: Table, rows: RowFormat, stated: Mapping[str, Sequence[str | int]], layout: Layout | None, across: str = ""
) -> ColumnMap:
    """A column is named by its heading, or by its position from 1."""
    columns: Columns = {}
    for key, names in stated.items():
        if key not in rows.by_key:
            text = _("“%(key)s” is not a field of this table. The fields are %(keys)s.")
            raise refusal(("mapping", key), text, key=key, keys=quoted(rows.by_key, 30))
        for name in names:
            found = [column for column in table.columns if _is_named(column, name)]
            if len(found) != 1 or found[0].position in positions_in(columns):
                text = _("%(name)s must name one column, once. The columns are %(names)s.")
                known = quoted((column.name for column in table.columns), 30)
                raise refusal(("mapping", key), text, name=quoted([str(name)]), names=known)
            columns.setdefault(key, []).append(found[0])
    if rows.repeated and rows.repeated not in columns and layout in ("wide", "across"):
        columns |= unnamed_results(table, rows, columns, layout)
    return laid_out(rows, columns, layout, across)


def _is_named(column: Column, name: str | int) -> bool:
    if isinstance(name, int):
        return name == column.number
    return name.strip().casefold() == column.name.casefold()


def guess_map(table: Table, rows: RowFormat, layout: Layout | None, across: str = "") -> ColumnMap:
    """Where two columns are equally like one field, neither is taken."""
    notes = note_columns(table, rows)
    noted = positions_in(notes)
    claims = [claim for column in table.columns if column.position not in noted and (claim := claim_of(column, rows))]
    if across and not layout:
        layout = "across"
    columns = _surely_named(claims, rows) | notes
    assumed = False
    if columns.keys() & set(rows.pair):
        results = columns.pop(rows.repeated, [])
        if len(results) == 1:  # “Result” beside “Duplicate”
            columns.setdefault(rows.pair[0], results)
    elif columns.keys() & set(rows.instead) and rows.repeated not in columns:
        claims += _claims_for_the_rest(table, rows, claims, columns)
    elif rows.repeated and (rows.repeated not in columns or is_nominal(table, rows, columns)):
        unnamed = unnamed_results(table, rows, columns, layout)
        columns.pop(rows.repeated, None)
        columns |= unnamed
        assumed = bool(unnamed)
    doubts = _settle_doubts(table, rows, claims, columns)
    _add_units(table, rows, columns)
    _remark_on_lots(table, columns)
    mapped = laid_out(rows, columns, layout, across)
    if not table.header_row and not layout and mapped.layout == "across":  # no heading says what the columns are
        del columns[rows.repeated]
        mapped = laid_out(rows, columns, None)
    return replace(mapped, guessed=True, assumed=assumed, doubts=doubts)


def _surely_named(claims: Sequence[Claim], rows: RowFormat) -> Columns:
    by_field = defaultdict(list)
    for claim in claims:
        if claim.is_sure:
            by_field[claim.field.key].append(claim)
    columns = {}
    for key, rivals in by_field.items():
        if key == "run":  # “Day” and “Run” name a run together
            columns[key] = [claim.column for claim in rivals]
        elif key == rows.repeated:
            if results := results_among(rivals):
                columns[key] = results
        elif len(best := likeliest(rivals)) == 1:
            columns[key] = best
    for field in rows.fields:
        if field.key not in columns and len(columns.get(field.or_else, ())) == 1:
            columns[field.key] = columns.pop(field.or_else)
    return columns


def _claims_for_the_rest(table: Table, rows: RowFormat, claims: Sequence[Claim], columns: Columns) -> list[Claim]:
    """Beside “Added” and “Found”, another column of figures may be the content before the addition."""
    lacking = [rows.by_key[key] for key in rows.instead if key not in columns]
    if not lacking:
        return []
    rival = lacking[1] if len(lacking) > 1 else None
    claimed = {claim.column.position for claim in claims if claim.field in lacking}
    return [
        Claim(column, lacking[0], 1, words_of(column.name), rival)
        for column in free_columns(table, rows, columns)
        if column.position not in claimed
    ]


def _filled_fields(rows: RowFormat, columns: Columns) -> set[str]:
    """Those that have a column, and those that others stand for."""
    filled = set(columns)
    if rows.repeated in filled:
        filled.update(rows.pair)
    if any(keys and filled.issuperset(keys) for keys in (rows.pair, rows.instead)):
        filled.add(rows.repeated)
    return filled


def _needs_judging(field: Field) -> bool:
    """A wrong column would change a figure, or the table cannot do without one."""
    is_needed = field.required and field.default is None
    return field.is_numeric or bool(field.states) or field.type == "decision" or is_needed


def _settle_doubts(table: Table, rows: RowFormat, claims: Sequence[Claim], columns: Columns) -> list[Claim]:
    """The claims that a person must judge. A name that can only keep rows apart is taken, with a remark."""
    used = positions_in(columns)
    filled = _filled_fields(rows, columns)
    unsure = [
        claim
        for claim in claims
        if not claim.is_sure and claim.column.position not in used and claim.field.key not in filled
    ]
    harmless = [claim for claim in unsure if not changers(claim.left)]
    doubts = []
    for claim in unsure:
        field = claim.field
        column = claim.column
        if field.key == rows.repeated and changers(claim.left):
            continue  # it is surely something else
        if _needs_judging(field):
            doubts.append(claim)
        elif not changers(claim.left) and sum(other.field is field for other in harmless) == 1:
            columns[field.key] = [column]
            if claim.score > 1 or field.type != "date":
                text = _("“%(name)s” is taken as “%(field)s”.")
                table.remarks.add("columns_assumed", text, name=column.name, field=str(field.label))
    return doubts


def _remark_on_lots(table: Table, columns: Columns) -> None:
    """A bare “Lot” may be a reagent's, whose shifts a budget must not leave out."""
    for column in columns.get("lot", ()):
        if len(words_of(column.heading)) == 1 and len(set(column.texts()) - {""}) > 1:
            text = _(
                "“%(name)s” is taken as the lot of the control material, so a budget leaves out the shifts between "
                "lots. If it is a reagent's or a calibrator's lot, do not use that column."
            )
            table.remarks.add("columns_assumed", text, name=column.name)


def _add_units(table: Table, rows: RowFormat, columns: Columns) -> None:
    """A column of units to the right of the results is theirs, whatever it is called."""
    if "unit" in columns:
        return
    used = positions_in(columns)
    amounts = positions_in({key: group for key, group in columns.items() if rows.by_key[key].type == "amount"})
    for column in table.columns:
        if column.position not in used and column.position - 1 in amounts and is_of_units(column):
            columns["unit"] = [column]
            return
