"""Which of a file's columns is which field of a record. A guess that could misread the file is left to the user."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.tables.answers import tells_action
from labuncert.tables.headings import (
    DECISIONS,
    MEANINGS,
    NUMBERED,
    WHOLE,
    is_summary,
    likeness,
    names_trial,
    number_and_stem,
    plain,
    split_unit,
)
from labuncert.tables.row_format import Field, Layout, RowFormat
from labuncert.tables.table import Column, Table

Columns = dict[str, list[Column]]
_STEM = re.compile(r"(.*?\w)[\s_.\-/]*(?:\d{1,2})")
_AFTER_NUMBER = re.compile(r"(?:(?:trial|rep\w*|попытка|повтор)\s*)?\d{1,2}[\s_.,\-/]*([^\W\d].*)", re.IGNORECASE)
_SHORT = 3  # characters in a heading that can only be a name, such as A or Cu


@dataclass(frozen=True)
class ColumnMap:
    layout: Layout
    columns: Columns
    across: str = ""  # the field that the headings give
    guessed: bool = False  # nobody chose the columns
    layout_stated: bool = False


def stated_map(
    table: Table, rows: RowFormat, stated: Mapping[str, Sequence[str | int]], layout: Layout | None
) -> ColumnMap:
    """A column is named by its heading, or by its position from 1."""
    columns: dict[str, list[Column]] = {}
    for key, names in stated.items():
        if key not in rows.by_key:
            text = _("“%(key)s” is not a field of this table. The fields are %(keys)s.")
            raise refusal(("mapping", key), text, key=key, keys=quoted(rows.by_key, 30))
        for name in names:
            found = [column for column in table.columns if _is_named(column, name)]
            if len(found) != 1 or any(found[0] is taken for group in columns.values() for taken in group):
                text = _("%(name)s must name one column, once. The columns are %(names)s.")
                raise refusal(
                    ("mapping", key), text, name=quoted([str(name)]), names=quoted((c.name for c in table.columns), 30)
                )
            columns.setdefault(key, []).append(found[0])
    if rows.repeated and rows.repeated not in columns and layout in ("wide", "across"):
        columns |= _unnamed_results(table, rows, columns, layout)
    return _laid_out(rows, columns, layout)


def _is_named(column: Column, name: str | int) -> bool:
    return name == column.position + 1 if isinstance(name, int) else name.strip().casefold() == column.name.casefold()


def guess_map(table: Table, rows: RowFormat, layout: Layout | None) -> ColumnMap:
    """Where two columns are equally like one field, neither is taken."""
    liked: dict[str, list[tuple[int, Column]]] = {}
    for column in table.columns:
        scores = {
            field.key: _score(column, field) if _may_be(column, field, rows) else 0 for field in rows.by_key.values()
        }
        key = max(scores, key=lambda key: scores[key])
        # “Certified value” has the word “value”, but is known to mean something else.
        if scores[key] and (
            scores[key] >= NUMBERED or scores[key] >= max(likeness(column.heading, meaning) for meaning in MEANINGS)
        ):
            liked.setdefault(key, []).append((scores[key], column))
    columns = {}
    for key, rivals in liked.items():
        best = _results_among(rivals) if key == rows.repeated else _best(rivals)
        if len(best) == 1 or (best and key == rows.repeated):
            columns[key] = best
    for field in rows.fields:
        if field.key not in columns and len(columns.get(field.or_else, ())) == 1:
            columns[field.key] = columns.pop(field.or_else)
    if columns.keys() & set(rows.pair):
        if len(results := columns.pop(rows.repeated, [])) == 1:  # “Result” beside “Duplicate”
            columns.setdefault(rows.pair[0], results)
    elif columns.keys() & set(rows.instead) and rows.repeated not in columns:
        if len(columns.keys() & set(rows.instead)) < len(rows.instead) and _free(table, rows, columns):
            columns = {key: found for key, found in columns.items() if key not in rows.instead}
    elif rows.repeated and rows.repeated not in columns:
        columns |= _unnamed_results(table, rows, columns, layout)
    return replace(_laid_out(rows, columns, layout), guessed=True)


def _may_be(column: Column, field: Field, rows: RowFormat) -> bool:
    """What a heading's words suggest, its other words or its cells may rule out."""
    name = plain(column.heading)
    if name == plain(str(field.label)):
        return True
    if field.states == "action":  # not “Action needed”, nor “Action” over the figures of that limit
        is_figures = column.kind == "number" and not any(map(tells_action, column.texts()))
        return likeness(column.heading, "action") >= WHOLE and not is_figures
    if field.states == "reason":
        return not re.search(r"\b(?:not|non|не)\b", name)
    # AIAG's “Reference” is the right decision, as 0 or 1.
    decisions = next((other for other in rows.fields if other.type == "decision"), None)
    return not (field.is_numeric and decisions and _can_hold(column, decisions))


def _score(column: Column, field: Field) -> int:
    score = likeness(column.heading, field.meaning or field.key)
    if len(name := plain(column.heading)) > 1 and name in (plain(str(field.label)), plain(field.key)):
        score = max(score, WHOLE + 1)
    if field.type == "date" and column.kind == "date":
        return score + 1
    if score >= WHOLE:
        return score
    if field.is_numeric or field.type == "decision":
        return score if _can_hold(column, field) or column.kind == "empty" else 0
    # “Level 1” and “Sample result” head columns of results, not of names.
    heads_results = column.kind == "number" and (
        re.search(r"\d|\b\w$", name) or not all(map(str.isdecimal, filter(None, column.texts()[:200])))
    )
    return 0 if heads_results or column.kind == "date" else score


def _can_hold(column: Column, field: Field) -> bool:
    if field.type == "decision":
        return column.kind != "empty" and all(
            text.casefold() in DECISIONS or set(text) <= set("+-−–— ") for text in column.texts()[:200]
        )
    return column.kind == "number"


def _best(rivals: Sequence[tuple[int, Column]]) -> list[Column]:
    return [column for score, column in rivals if score == max(score for score, _column in rivals)]


def _stem(column: Column) -> str | None:
    """“result” of “Result 2”. None for a heading with no number."""
    return number_and_stem(column.heading)[1]


def _numbered(columns: Sequence[Column]) -> list[Column]:
    """The columns that are numbered alike, if they are the only such set."""
    stems = [stem for stem, count in Counter(map(_stem, columns)).items() if stem is not None and count > 1]
    return [column for column in columns if _stem(column) in stems] if len(stems) == 1 else []


def _counts_rows(column: Column) -> bool:
    texts = column.texts()[:200]
    named = (column.heading and not plain(column.heading)) or likeness(column.heading, "counter") >= WHOLE
    return bool(named) and "1" in texts and all(text.isdecimal() for text in texts if text)


def _results_among(rivals: Sequence[tuple[int, Column]]) -> list[Column]:
    """Beside “Result 1” and “Result 2”, “Result” is their mean. Beside “Result”, “Replicate” numbers the rows."""
    results = [(score, column) for score, column in rivals if not _counts_rows(column)]
    best = _numbered([column for _score, column in results]) or _best(results)
    return (
        best
        if len({_stem(column) if _stem(column) is not None else plain(column.heading) for column in best}) == 1
        else []
    )


def _free(table: Table, rows: RowFormat, columns: Columns) -> list[Column]:
    """Columns that could hold results, and whose headings do not say that they hold something else."""
    taken, field = {column.position for group in columns.values() for column in group}, rows.by_key[rows.repeated]
    others = ("derived", "reference", "assigned", *(["code"] if field.type == "decision" else []))
    free = [
        column
        for column in table.columns
        if column.position not in taken and _can_hold(column, field) and not _counts_rows(column)
        if (plain(column.heading) or not column.heading)
        and max(likeness(column.heading, other) for other in others) < 3
    ]
    # Beside numbered trials R is their range. Beside P and Q it is a name.
    trials = [column for column in free if _stem(column) is not None and not is_summary(column.heading)]
    return [column for column in free if len(trials) < 2 or not is_summary(column.heading)]


def _unnamed_results(table: Table, rows: RowFormat, columns: Columns, layout: Layout | None) -> Columns:
    free = _free(table, rows, columns)
    names = [split_unit(column.heading)[0] for column in free]
    are_names = (
        len({column.group for column in free}) > 1
        or across_names(free) != names
        or all(
            0 < len(name) <= _SHORT or any(likeness(name, rows.by_key[key].meaning or key) for key in rows.across)
            for name in names
        )
    )
    if not (len(free) == 1 or layout == "across" or (are_names and set(rows.across) - columns.keys())):
        free = _numbered(free) or (free if layout == "wide" or not any(names) else [])
    if free and not layout and any(map(plain, names)):
        text = _("No heading names the results. They are taken to be in %(names)s.")
        table.remarks.add("columns_assumed", text, names=quoted((column.name for column in free), 12))
    return {rows.repeated: free} if free else {}


def _laid_out(rows: RowFormat, columns: Columns, layout: Layout | None) -> ColumnMap:
    results, open_fields = columns.get(rows.repeated, []), [key for key in rows.across if key not in columns]
    named = [
        key
        for key in open_fields
        if results and all(likeness(c.group or c.heading, rows.by_key[key].meaning or key) for c in results)
    ]
    across = next(iter(named or open_fields or rows.across), "")
    stated = bool(layout)
    if not layout:
        layout = (
            "long"
            if len(results) < 2
            else "across"
            if named or (open_fields and _head_names(rows, columns))
            else "wide"
        )
    return ColumnMap(layout, columns, across if layout == "across" else "", layout_stated=stated)


def _is_replicate(column: Column) -> bool:
    return bool(likeness(column.heading, "value")) or names_trial(column.heading)


def _head_names(rows: RowFormat, columns: Columns) -> bool:
    """Whether the headings of the results name things, and do not just count replicates."""
    results = columns[rows.repeated]
    if len({column.group for column in results}) > 1:
        return True
    if all(map(_is_replicate, results)):  # “Reading A1” has a name in it as well
        return across_names(results) != [split_unit(column.name)[0] for column in results]
    if len(_numbered(results)) < len(results):
        return True
    # 1, 2, 3 are levels if each laboratory has several rows, and replicates if it has one.
    names = list(zip(*(columns[key][0].texts() for key in rows.named_by if columns.get(key)), strict=True))
    return rows.across[0] not in columns and len(set(names)) < len(names) and "date" not in rows.named_by


def across_names(results: Sequence[Column]) -> list[str]:
    """The headings that span, unless they count trials; or A from A1 and A2, or from 1A and 2A; or else their own."""
    names = [split_unit(column.name)[0] for column in results]
    if len({column.group for column in results}) > 1:
        if all(names_trial(column.group) and not _is_replicate(column) for column in results):
            return names
        return [split_unit(column.group or column.name)[0] for column in results]
    for form in (_STEM, _AFTER_NUMBER):
        stems = [found[1] if (found := form.fullmatch(name)) else "" for name in names]
        if all(stem and stems.count(stem) > 1 for stem in stems) and len(set(stems)) > 1:
            return stems
    return names
