"""A row's time of day and its sample's id. They say which result it is, and neither group rows nor keep them apart."""

from collections.abc import Mapping, Sequence

from labuncert.messages import Json, Refusal
from labuncert.tables.claims import claim_of
from labuncert.tables.dates import clock_text, read_time, time_of_day
from labuncert.tables.headings import WHOLE, likeness, plain
from labuncert.tables.row_format import RowFormat
from labuncert.tables.table import Column, Table

_OF_IDS = ("sample id", "sampleid", "lims id", "lims no", "lims number", "шифр пробы", "номер пробы", "id пробы")


def note_columns(table: Table, rows: RowFormat) -> dict[str, list[Column]]:
    """Where one column alone has such a heading."""
    found = {
        "time": [column for column in table.columns if _is_of_times(column)],
        "sample_id": [column for column in table.columns if _is_of_ids(table, rows, column)],
    }
    return {key: columns for key, columns in found.items() if key in rows.by_key and len(columns) == 1}


def _is_of_times(column: Column) -> bool:
    """“Time” may as well head a duration, or the dates."""
    if likeness(column.heading, "time") < WHOLE:
        return False
    times = [_time_or_refusal(text) for text in set(column.texts()) if text]
    return bool(times) and not any(isinstance(time, Refusal) for time in times)


def is_heading_of_ids(heading: str) -> bool:
    return plain(heading) in _OF_IDS


def _is_of_ids(table: Table, rows: RowFormat, column: Column) -> bool:
    """In a table that tells its samples apart, it names them, unless another column does."""
    if not is_heading_of_ids(column.heading):
        return False
    claim = claim_of(column, rows)
    return claim is None or any(
        other is not column and likeness(other.heading, claim.field.meaning or claim.field.key) >= WHOLE
        for other in table.columns
    )


def _time_or_refusal(text: str) -> str | Refusal:
    try:
        return read_time(text)
    except Refusal as refused:
        return Refusal(*refused.problems)


def read_notes(table: Table, rows: RowFormat, columns: Mapping[str, Sequence[Column]]) -> list[Json]:
    """For each row of the table. A time that cannot be read is its refusal. Empty if there are none."""
    found: Json = {}
    if ids := columns.get("sample_id"):
        found["sample_id"] = ids[0].with_merges_filled().texts()
    if times := columns.get("time"):
        found["time"] = [text and _time_or_refusal(text) for text in times[0].with_merges_filled().texts()]
    elif "time" in rows.by_key and (dates := columns.get("date")):
        seconds = {cell: time_of_day(cell) for cell in set(dates[0].cells)}
        if any(seconds.values()):  # a spreadsheet gives midnight for a bare date
            found["time"] = [clock_text(seconds[cell]) for cell in dates[0].cells]
    lines = zip(*found.values(), strict=True)
    return [{key: note for key, note in zip(found, line, strict=True) if note} for line in lines]
