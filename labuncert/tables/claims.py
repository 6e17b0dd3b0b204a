"""The field that a column's heading claims for it, and how surely."""

import re
from itertools import pairwise
from typing import NamedTuple

from labuncert.tables.answers import tells_action
from labuncert.tables.cell_parts import is_plain_unit
from labuncert.tables.heading_words import ACCOUNTED, Account, account, changers, coverage_factor, words_of
from labuncert.tables.headings import DECISIONS, MEANINGS, NUMBERED, WHOLE, likeness, plain
from labuncert.tables.row_format import NOTES, Field, RowFormat
from labuncert.tables.table import Column

# Standards print the limit under these words as often as the standard deviation.
_SD_OR_LIMIT = {
    "repeatability": "repeatability",
    "повторяемость": "repeatability",
    "сходимость": "repeatability",
    "reproducibility": "reproducibility",
    "воспроизводимость": "reproducibility",
}


class Claim(NamedTuple):
    """``left`` are the heading's words that the field does not explain. ``rival`` is a field that it may be as well."""

    column: Column
    field: Field
    score: int
    left: tuple[str, ...] = ()
    rival: Field | None = None

    @property
    def is_sure(self) -> bool:
        return not self.left and not self.rival


def claim_of(column: Column, rows: RowFormat) -> Claim | None:
    claims = [
        Claim(column, field, *_account(column, field)) for field in rows.by_key.values() if _may_be(column, field, rows)
    ]
    best = max(claims, key=lambda claim: claim.score, default=None)
    if not best or not best.score:
        return None
    # “Certified value” has the word “value”, but is known to mean something else.
    if best.score < NUMBERED and best.score < max(account(column.heading, meaning).score for meaning in MEANINGS):
        return None
    if (precision := _SD_OR_LIMIT.get(plain(column.heading))) and f"{precision}_limit" in rows.by_key:
        return best._replace(rival=rows.by_key[f"{precision}_limit"])
    if best.field.key == "u" and "expanded" in rows.by_key and (coverage_factor(column.heading) or 1) > 1:
        return best._replace(rival=rows.by_key["expanded"])  # “u (k = 2)”
    return best


def group_changers(column: Column) -> list[str]:
    """“Uncertainty” above “Value” makes the column no result. “Reference material” above it only says of what."""
    if not column.group or likeness(column.group, "material") > len("reference"):
        return []
    return changers(words_of(column.group))


def _may_be(column: Column, field: Field, rows: RowFormat) -> bool:
    """What a heading's words suggest, its other words or its cells may rule out."""
    name = plain(column.heading)
    if field.key in NOTES:
        return False  # see ``notes``
    if field.type == "date" and column.kind != "date" and likeness(column.heading, "run") >= WHOLE:
        return False  # “Day” over 1, 2, 3
    if field.key == rows.repeated and field.is_numeric and len(name) == 1:
        return column.has_numbers and not is_running_number(column)  # X is what R calls a column with no name
    if field.key in ("analyte", "instrument") and column.kind == "number" and not _are_codes(column):
        return False  # it heads the results
    if name == plain(str(field.label)):
        return True
    if field.key in ("lot", "instrument"):  # a reagent's lot is not the control's, and its shifts belong in the SD
        return not account(column.heading, field.key).left
    if field.states == "action":  # not “Action needed”, nor “Action” over the figures of that limit
        is_figures = column.kind == "number" and not any(map(tells_action, column.texts()))
        return likeness(column.heading, "action") >= WHOLE and not is_figures
    if field.states == "reason":
        return not re.search(r"\b(?:not|non|не)\b", name)
    # AIAG's “Reference” is the right decision, as 0 or 1.
    decisions = next((other for other in rows.fields if other.type == "decision"), None)
    return not (field.is_numeric and decisions and can_hold(column, decisions))


def _are_codes(column: Column) -> bool:
    return all(map(str.isdecimal, filter(None, column.first_texts())))


def _account(column: Column, field: Field) -> Account:
    meaning = field.meaning or field.key
    name = plain(column.heading)
    score, left = account(column.heading, meaning)
    if len(name) > 1 and name in (plain(str(field.label)), plain(field.key)):
        score = max(score, WHOLE + 1)
        left = ()
    if field.key == "expanded" and field.percent_of == "value" and column.heading in ("±", "+/-"):
        score = WHOLE
    if field.is_numeric and group_changers(column):
        together = account(f"{column.group} {column.heading}", meaning)
        score, left = together if together.score else (min(score, 1), (*left, *group_changers(column)))
    if field.type == "date" and column.kind == "date":
        return Account(score + 1, left if score else words_of(column.heading))
    if field.key == "unit" and score < WHOLE and not is_of_units(column):
        return Account(0)
    if score >= WHOLE:
        return Account(score)
    if field.is_numeric or field.type == "decision":
        return Account(score, left) if can_hold(column, field) or (column.kind == "empty" and not left) else Account(0)
    # “Level 1” and “Sample result” head columns of results, not of names.
    heads_results = column.kind == "number" and (re.search(r"\d|\b\w$", name) or not _are_codes(column))
    if heads_results and field.key == "level" and score >= ACCOUNTED and not re.search(r"\d", name):
        return Account(score)
    return Account(0) if heads_results or column.kind == "date" else Account(score, left)


def can_hold(column: Column, field: Field) -> bool:
    if field.type == "decision":
        return column.kind != "empty" and all(
            text.casefold() in DECISIONS or set(text) <= set("+-−–— ") for text in column.first_texts()
        )
    return column.kind == "number" and any(len(str(cell)) > 1 or str(cell).isdecimal() for cell in column.cells[:1000])


def is_running_number(column: Column) -> bool:
    """1, 2, 3, 4, or from 0, and nothing else. The row names that R and pandas write first may skip some."""
    texts = column.first_texts()
    if column.is_of_row_names and len(texts) > 1 and all(text.isdecimal() and len(text) < 10 for text in texts):
        return all(lower < upper for lower, upper in pairwise(map(int, texts)))
    return len(texts) > 3 and any(texts == [str(start + n) for n in range(len(texts))] for start in (0, 1))


def is_of_units(column: Column) -> bool:
    return column.kind == "text" and all(map(is_plain_unit, set(column.texts()) - {""}))
