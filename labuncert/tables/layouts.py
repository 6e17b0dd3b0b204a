"""How a file's columns of results are laid out: one of them, replicates across, or a name in each heading."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.tables.claims import Claim
from labuncert.tables.headings import likeness, names_trial, number_and_stem, split_unit
from labuncert.tables.row_format import Field, Layout, RowFormat
from labuncert.tables.table import Column

Columns = dict[str, list[Column]]
_BEFORE_NUMBER = re.compile(r"(.*?\w)[\s_.\-/]*(?:\d{1,2})")
_AFTER_NUMBER = re.compile(r"(?:(?:trial|rep\w*|попытка|повтор)\s*)?\d{1,2}[\s_.,\-/]*([^\W\d].*)", re.IGNORECASE)


@dataclass(frozen=True)
class ColumnMap:
    layout: Layout
    columns: Columns
    across: str = ""  # the field that the headings give
    guessed: bool = False  # nobody chose the columns
    layout_stated: bool = False
    assumed: bool = False  # no heading names the results
    doubts: Sequence[Claim] = ()  # columns that may be a field, for a person to judge


def positions_in(columns: Columns) -> set[int]:
    return {column.position for group in columns.values() for column in group}


def stem_of(column: Column) -> str | None:
    """“result” of “Result 2”. None for a heading with no number."""
    return number_and_stem(column.heading)[1]


def numbered_alike(columns: Sequence[Column]) -> list[Column]:
    """The columns that are numbered alike, if they are the only such set."""
    counts = Counter(map(stem_of, columns))
    stems = [stem for stem, count in counts.items() if stem is not None and count > 1]
    if len(stems) != 1:
        return []
    return [column for column in columns if stem_of(column) in stems]


def laid_out(rows: RowFormat, columns: Columns, layout: Layout | None, across: str = "") -> ColumnMap:
    """``layout`` and ``across`` are what a person stated, if anything."""
    if across and across not in rows.may_go_across:
        raise refusal(("across",), _("The headings can name one of %(keys)s."), keys=quoted(rows.may_go_across))
    if across and not layout:
        layout = "across"
    results = columns.get(rows.repeated, [])
    open_fields = [key for key in rows.across if key not in columns]
    named = [key for key in open_fields if _all_name(results, rows.by_key[key].meaning or key)]
    named = recognised_fields(rows, columns, results) or named
    is_stated = bool(layout)
    if not layout:
        if len(results) < 2:
            layout = "long"
        elif named or (open_fields and _head_names(rows, columns)):
            layout = "across"
        else:
            layout = "wide"
    if layout != "across":
        return ColumnMap(layout, columns, layout_stated=is_stated)
    likeliest = next(iter([*named, *open_fields, *rows.across]), "")
    return ColumnMap(layout, columns, across or likeliest, layout_stated=is_stated)


def recognised_fields(rows: RowFormat, columns: Columns, results: Sequence[Column]) -> list[str]:
    """Those with no column of their own, whose values the headings of these results surely are."""
    return [key for key in rows.may_go_across if key not in columns and _all_recognised(results, rows.by_key[key])]


def _all_recognised(results: Sequence[Column], field: Field) -> bool:
    """As Cd and Pb are analytes. B and C, or C12 and C13, may be any names."""
    names = set(across_names(results))
    if not field.recognise or len(names) < 2 or not all(map(field.recognise, names)):
        return False
    return not all(re.fullmatch(r"\w ?\d*", name) for name in names)


def _all_name(results: Sequence[Column], meaning: str) -> bool:
    """As “Level 1” and “Level 2” name levels."""
    return bool(results) and all(likeness(column.group or column.heading, meaning) for column in results)


def _is_replicate(column: Column) -> bool:
    return bool(likeness(column.heading, "value")) or names_trial(column.heading)


def _head_names(rows: RowFormat, columns: Columns) -> bool:
    """Whether the headings of the results name things, and do not just count replicates."""
    results = columns[rows.repeated]
    if len({column.group for column in results}) > 1:
        return True
    if all(map(_is_replicate, results)):  # “Reading A1” has a name in it as well
        return across_names(results) != [split_unit(column.name)[0] for column in results]
    if len(numbered_alike(results)) < len(results):
        return True
    if rows.across[0] in columns or "date" in rows.named_by:
        return False
    # 1, 2, 3 are levels if each laboratory has several rows, and replicates if it has one.
    naming = [columns[key][0].texts() for key in rows.named_by if columns.get(key)]
    names = list(zip(*naming, strict=True))
    return len(set(names)) < len(names)


def across_names(results: Sequence[Column]) -> list[str]:
    """The headings that span, unless they count trials; or A from A1 and A2, or from 1A and 2A; or else their own."""
    names = [split_unit(column.name)[0] for column in results]
    if len({column.group for column in results}) > 1:
        if all(names_trial(column.group) and not _is_replicate(column) for column in results):
            return names
        return [split_unit(column.group or column.name)[0] for column in results]
    for form in (_BEFORE_NUMBER, _AFTER_NUMBER):
        stems = [found[1] if (found := form.fullmatch(name)) else "" for name in names]
        if all(stem and stems.count(stem) > 1 for stem in stems) and len(set(stems)) > 1:
            return stems
    return names
