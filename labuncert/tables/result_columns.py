"""Which columns hold the results: among several that are headed so, or by elimination where none is."""

import re
from collections.abc import Sequence

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted
from labuncert.tables.claims import Claim, can_hold, claim_of, group_changers, is_running_number
from labuncert.tables.grid import cell_text
from labuncert.tables.heading_words import changers, is_mean, words_of
from labuncert.tables.headings import WHOLE, is_numbered, is_summary, likeness, plain, split_unit
from labuncert.tables.layouts import Columns, across_names, numbered_alike, positions_in, recognised_fields, stem_of
from labuncert.tables.row_format import Field, Layout, RowFormat
from labuncert.tables.signs import is_undetected
from labuncert.tables.table import Column, Table

_OF_A_LEVEL = re.compile(r"\b(?:conc\w*|content|концентрация|содержание|массовая доля)\b")
_OF_A_LEVEL_ALONE = re.compile(r"conc\w*|концентрация")
_SHORT = 3  # characters in a heading that can only be a name, such as A or Cu


def likeliest(claims: Sequence[Claim]) -> list[Column]:
    best = max((claim.score for claim in claims), default=0)
    return [claim.column for claim in claims if claim.score == best]


def results_among(claims: Sequence[Claim]) -> list[Column]:
    """Beside “Result 1” and “Result 2”, “Result” is their mean. Beside “Result”, “Replicate” numbers the rows."""
    claims = [claim for claim in claims if not _counts_rows(claim.column)]
    best = numbered_alike([claim.column for claim in claims]) or likeliest(claims)
    stems = {plain(column.heading) if stem_of(column) is None else stem_of(column) for column in best}
    return best if len(stems) == 1 else []


def _counts_rows(column: Column) -> bool:
    is_a_sign = bool(column.heading) and not plain(column.heading)  # such as #
    if not is_a_sign and likeness(column.heading, "counter") < WHOLE:
        return False
    texts = column.first_texts()
    return "1" in texts and all(text.isdecimal() for text in texts if text)


def is_nominal(table: Table, rows: RowFormat, columns: Columns) -> bool:
    """“Concentration” with the same few figures again and again is the level, if other columns vary more."""
    first, *more = columns[rows.repeated]
    if more or not rows.by_key[rows.repeated].is_numeric or not _OF_A_LEVEL.search(plain(first.heading)):
        return False
    distinct = len(set(first.cells))
    free = free_columns(table, rows, columns)
    replicates = numbered_alike(free)
    if not replicates:
        return _repeats(first) and any(len(set(column.cells)) > 1.5 * distinct for column in free)
    vary_more = len({cell for column in replicates for cell in column.cells}) > distinct
    return vary_more and (_repeats(first) or _is_rounder(first, replicates))


def _repeats(column: Column) -> bool:
    return 2 * len(set(column.cells)) <= len(column.cells)


def _is_rounder(column: Column, others: Sequence[Column]) -> bool:
    """As 5 is beside 4.98 and 5.03."""
    return all(
        len(cell_text(cell)) < max(len(cell_text(other.cells[index])) for other in others)
        for index, cell in enumerate(column.cells[:50])
    )


def free_columns(table: Table, rows: RowFormat, columns: Columns) -> list[Column]:
    """Columns that could hold results, and whose headings do not say that they hold something else."""
    taken = positions_in(columns)
    field = rows.by_key[rows.repeated]
    fitting = [column for column in table.columns if column.position not in taken and can_hold(column, field)]
    free = [column for column in fitting if not _is_something_else(column, field)]
    if not free and rows.several == "mean":  # a participant's or a run's mean is its result
        means = [column for column in fitting if is_mean(column.heading)]
        return [column for column in means if not changers(words_of(column.heading), means=False)]
    # Beside numbered trials R is their range. Beside P and Q it is a name.
    no_summaries = [column for column in free if not is_summary(column.heading)]
    trials = [column for column in no_summaries if stem_of(column) is not None]
    return no_summaries if len(trials) > 1 else free


def _is_something_else(column: Column, field: Field) -> bool:
    name = plain(column.heading)
    words = words_of(column.heading)
    if _counts_rows(column) or is_running_number(column) or (column.heading and not name):
        return True
    others = ["derived", "reference", "assigned"]
    if field.type == "decision":
        others.append("code")
    if any(likeness(column.heading, other) >= 3 for other in others) or group_changers(column):
        return True
    # A letter alone, or with a number, may be a name.
    is_name = len(name) <= _SHORT and sum(not word.isdecimal() for word in words) == 1
    if changers(words) and not is_name:
        return True
    return bool(_OF_A_LEVEL_ALONE.fullmatch(name)) and _repeats(column)


def unnamed_results(table: Table, rows: RowFormat, columns: Columns, layout: Layout | None) -> Columns:
    """The results by elimination, or none. ``layout`` is what a person stated."""
    free = free_columns(table, rows, columns)
    if not layout and not _may_be_assumed(table, rows, columns, free):
        return {}
    names = [split_unit(column.heading)[0] for column in free]
    has_open_field = bool(set(rows.across) - columns.keys())
    takes_all = len(free) == 1 or layout == "across" or (has_open_field and _are_names(free, names, rows))
    if not takes_all and not recognised_fields(rows, columns, free):
        if replicates := numbered_alike(free):
            free = replicates
        elif layout != "wide" and any(names):
            return {}
    if not free:
        return {}
    if not layout and (any(map(plain, names)) or len(table.columns) > 1):
        text = _("No heading names the results. They are taken to be in %(names)s.")
        table.remarks.add("columns_assumed", text, names=quoted((column.name for column in free), 12))
    return {rows.repeated: free}


def _may_be_assumed(table: Table, rows: RowFormat, columns: Columns, free: Sequence[Column]) -> bool:
    """Not if a free column may be another figure of the record, or the results may be a column of “n.d.”."""
    for column in free:
        claim = claim_of(column, rows)
        if claim and claim.field.key in rows.instead:
            return False
    taken = positions_in(columns)
    words = [column for column in table.columns if column.position not in taken and column.kind == "text"]
    if len(free) == 1 and any(all(map(is_undetected, column.first_texts())) for column in words):
        return False
    return _alike_under_groups(table, free)


def _are_names(free: Sequence[Column], names: list[str], rows: RowFormat) -> bool:
    if len({column.group for column in free}) > 1 or across_names(free) != names:
        return True
    meanings = [rows.by_key[key].meaning or key for key in rows.across]
    return all(0 < len(name) <= _SHORT or any(likeness(name, meaning) for meaning in meanings) for name in names)


def _alike_under_groups(table: Table, free: Sequence[Column]) -> bool:
    """Under headings that span, 1 and 2 are results, and so is a word alone. “Conc.” and “Area” are two things."""
    groups = {column.group for column in free} - {""}
    beneath = [column for column in table.columns if column.group in groups and column.kind == "number"]
    own = {plain(column.heading) for column in beneath if not is_summary(column.heading)}
    return len(groups) < 2 or len(own) == 1 or all(len(name) <= _SHORT or is_numbered(name) for name in own)
