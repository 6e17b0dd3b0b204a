"""Tables that would read without an error, and give wrong figures. Each is refused with its cause."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.claims import is_of_units
from labuncert.tables.heading_words import ACCOUNTED, ELEMENTS, account
from labuncert.tables.headings import (
    DECISIONS,
    WHOLE,
    is_numbered,
    is_summary,
    likeness,
    names_replicate,
    number_and_stem,
    plain,
)
from labuncert.tables.mapping import ColumnMap
from labuncert.tables.row_format import RowFormat
from labuncert.tables.table import Column
from labuncert.tables.unlike_rows import ask_about_groups

_ASKS_IF_IT_COUNTS = re.compile(r"included?|used?|valid|reportable(?: result)?|omit|учитывать|учтен|включен")
_CHART_IS_FOR_ONE = _("The file has several of “%(heading)s”: %(names)s. A chart is for one, so take the rows of one.")


def refuse_doubts(rows: RowFormat, mapped: ColumnMap, idle: Sequence[Column]) -> None:
    """``idle`` are the columns that are not used, and that nobody has chosen to pool."""
    results = mapped.columns.get(rows.repeated, [])
    _several_analytes(idle, rows, mapped)
    _several_units(idle, rows, mapped)
    _not_all_count(idle, rows, mapped)
    if rows.one_material:
        _levels_down(idle, _CHART_IS_FOR_ONE, rows, mapped)
    if rows.series and not {rows.series, "level"} & {mapped.across, *mapped.columns}:
        text = _(
            "The file has several of “%(heading)s”: %(names)s. Choose the column that tells the "
            "materials apart, or they would be pooled."
        )
        _levels_down(idle, text, rows, mapped)
    if rows.chronological and len(results) > 1 and not mapped.layout_stated:
        _levels_across(results, mapped.guessed)
    if rows.several == "list":
        _odd_trials(idle)
    if mapped.guessed:
        _side_by_side(results, idle)
        _interrupted(results, idle, mapped)
    if mapped.guessed and rows.several == "list":
        _odd_replicates(results, mapped)
        _pooled(rows, mapped, idle)


def _names(column: Column) -> list[str]:
    return list(dict.fromkeys(filter(None, column.texts())))


def _several_analytes(idle: Sequence[Column], rows: RowFormat, mapped: ColumnMap) -> None:
    """Even where their results happen to be alike."""
    for column in idle:
        names = _names(column)
        are_elements = ELEMENTS.issuperset(names) and any(len(name) > 1 for name in names)
        if len(names) > 1 and (are_elements or account(column.heading, "analyte").score >= ACCOUNTED):
            text = _(
                "The file has several of “%(heading)s”: %(names)s. Take that column as the level, "
                "or take the rows of one."
            )
            if "analyte" in rows.by_key:
                text = _(
                    "The file has several of “%(heading)s”: %(names)s. Take that column as the analyte, "
                    "or take the rows of one."
                )
            raise Refusal(ask_about_groups(column, _CHART_IS_FOR_ONE if rows.one_material else text, rows, mapped))


def _several_units(idle: Sequence[Column], rows: RowFormat, mapped: ColumnMap) -> None:
    for column in idle if "unit" not in mapped.columns else ():
        if is_of_units(column) and len({name.casefold() for name in _names(column)}) > 1:
            text = _(
                "“%(heading)s” has several units: %(names)s. Take the rows of one, "
                "or pool them if these are not the results' units."
            )
            raise Refusal(ask_about_groups(column, text, replace(rows, apart=()), mapped))


def _not_all_count(idle: Sequence[Column], rows: RowFormat, mapped: ColumnMap) -> None:
    for column in idle:
        if not _ASKS_IF_IT_COUNTS.fullmatch(plain(column.heading)):
            continue
        if {DECISIONS.get(name.casefold()) for name in _names(column)} == {True, False}:
            text = _(
                "“%(heading)s” may say which results count: %(names)s. Take the rows of one, or choose to pool them."
            )
            raise Refusal(ask_about_groups(column, text, replace(rows, apart=()), mapped))


def _side_by_side(results: Sequence[Column], idle: Sequence[Column]) -> None:
    """Date, Result, Date, Result: the results on one row are not replicates."""
    between = [column for column in idle if results and results[0].position < column.position < results[-1].position]
    for column in between:
        if column.kind != "number" and not column.group and sum(other.heading == column.heading for other in idle) > 1:
            text = _(
                "“%(heading)s” stands more than once, so there may be tables side by side. Choose the columns of one."
            )
            raise refusal(("mapping",), text, heading=column.name)


def _levels_down(idle: Sequence[Column], text: str, rows: RowFormat, mapped: ColumnMap) -> None:
    for column in idle:
        like = {key for key in ("control", "sample", "reference", "assigned") if likeness(column.heading, key) >= WHOLE}
        if not like or len(names := _names(column)) < 2:
            continue
        # Each portion of one material may have a code of its own, but such a code does not come back.
        come_back = len(list(groupby(filter(None, column.texts())))) > len(names)
        are_results = column.kind == "number" and not all(map(str.isdecimal, names))
        if like & {"reference", "assigned"} or (
            plain(column.heading) in ("level", "уровень") or (not are_results and (come_back or "sample" not in like))
        ):
            raise Refusal(ask_about_groups(column, text, rows, mapped))


def _levels_across(results: Sequence[Column], guessed: bool) -> None:
    def is_level(column: Column) -> bool:
        words = re.findall(r"[^\W\d]+", plain(column.heading))
        if any(likeness(word, "control") >= WHOLE or word in ("low", "high") for word in words):
            return not names_replicate(column.heading) or not re.search("rep|повт|парал|определ", " ".join(words))
        return guessed and bool(words) and not names_replicate(column.heading)

    if len({column.group for column in results}) > 1 or any(map(is_level, results)):
        text = _(
            "%(names)s may be different control materials, and a chart is for one. Choose one column, or head "
            "replicates “Result 1” and “Result 2”."
        )
        names = dict.fromkeys(f"{column.group} {column.name}".strip() for column in results)
        raise refusal(("mapping",), text, names=quoted(names))


def _odd_trials(idle: Sequence[Column]) -> None:
    """A row that stands among numbered trials, and has no number, is worked out from them."""
    for column in idle:
        names = _names(column)
        of_trials = likeness(column.heading, "trial") > 0 and any(map(is_numbered, names))
        odd = [name for name in names if not is_numbered(name) and (of_trials or is_summary(name))]
        if odd and (of_trials or {"1", "2"} <= set(names)):
            text = _(
                "“%(heading)s” numbers the trials, but also has %(names)s. Number those rows, or take them out if they "
                "are not readings."
            )
            raise refusal(("file",), text, heading=column.name, names=quoted(odd))


def _interrupted(results: Sequence[Column], idle: Sequence[Column], mapped: ColumnMap) -> None:
    """11, mean, s, 12: the headings have slipped, and “12” stands over something else."""
    for before, after in pairwise(results):
        (first, stem) = number_and_stem(before.heading)
        (second, next_stem) = number_and_stem(after.heading)
        goes_on = first and second == first + 1 and stem == next_stem and after.group in ("", before.group)
        between = [c.name for c in idle if before.position < c.position < after.position and is_summary(c.heading)]
        if goes_on and between and (mapped.layout == "wide" or not stem):
            text = _(
                "%(names)s stands between the results “%(before)s” and “%(after)s”, so the headings may be over the "
                "wrong columns. Mend them, or choose the columns."
            )
            raise refusal(("mapping",), text, names=quoted(between), before=before.name, after=after.name)


def _odd_replicates(results: Sequence[Column], mapped: ColumnMap) -> None:
    """“RA” after A1 and A2 is no reading, and two sets of trials with no names over them are not one operator's."""
    odd = [column.name for column in results if not is_numbered(column.heading)]
    if odd and len(results) - len(odd) > 1:
        text = _("The columns of results are numbered, but for %(names)s. Choose the columns that hold results.")
        raise refusal(("mapping",), text, names=quoted(odd))
    headings = [plain(column.heading) for column in results]
    if mapped.layout == "wide" and 1 < len(set(headings)) < len(headings):
        text = _("The numbers of the trials start again. Write above each set whose it is, or choose the columns.")
        raise refusal(("mapping",), text)
    numbers = [int(heading) for heading in headings if heading.isdecimal() and len(heading) < 10]
    if mapped.layout == "wide" and len(numbers) == len(headings) and any(b != a + 1 for a, b in pairwise(numbers)):
        text = _(
            "The headings %(names)s do not count trials. If they are reference values, read the table with its "
            "headings running down. Or else choose the columns."
        )
        raise refusal(("mapping",), text, names=quoted(headings))


def _pooled(rows: RowFormat, mapped: ColumnMap, idle: Sequence[Column]) -> None:
    """Names under an unknown heading that each take the same parts are likely to be the operators."""
    if "operator" not in rows.across or "operator" in (mapped.across, *mapped.columns):
        return
    parts = mapped.columns.get("part")
    for column in idle:
        if column.kind != "text" or likeness(column.heading, "trial") or len(names := _names(column)) < 2:
            continue
        if parts:
            cells = {cell for cell in zip(parts[0].texts(), column.texts(), strict=True) if all(cell)}
            is_merged = column.cells[0] != "" and len(cells) == len(names) < len(column.cells)
            if len(cells) < 2 * len(_names(parts[0])) and not is_merged:
                continue
        text = _(
            "No column is taken as the operator, so the readings of %(names)s in “%(heading)s” would be pooled. "
            "Choose the columns."
        )
        raise refusal(("mapping", "operator"), text, heading=column.name, names=quoted(names))
