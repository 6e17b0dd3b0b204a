"""The shape of the rows in a record's table. The editor, the import, the export and the report all follow it."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from labuncert.messages import gettext_noop as _

Layout = Literal["long", "wide", "across"]
NOTES = ("time", "sample_id")  # the fields that only say which result a row is


@dataclass(frozen=True)
class Field:
    """``label`` is text for users, and ``meaning`` a key of ``headings.WORDS``: by default, ``key``.

    An ``amount`` is in the results' unit, and a ``fraction`` is written in percent or not.
    """

    key: str
    label: Any
    type: Literal["name", "text", "date", "amount", "number", "fraction", "flag", "decision", "time"] = "name"
    _keywords: KW_ONLY
    meaning: str = ""
    required: bool = False
    default: str | None = None  # for a required name that the file has no column for
    or_else: str = ""  # the field whose column serves for this one, if this has none
    merged: bool = False  # a spreadsheet may write it once for several rows
    rare: bool = False  # an editor may fold it away
    percent_of: str = ""  # the field that a column of this one in percent refers to
    states: Literal["", "reason", "action"] = ""  # a text that acts by being there, so that “no” must count as none
    only_if_used: bool = False  # an export has no column for it while it is empty
    recognise: Callable[[str], str | None] | None = None  # what a heading names, if that is surely one of its values

    @property
    def is_numeric(self) -> bool:
        return self.type in ("amount", "number", "fraction")


UNIT = Field("unit", _("Unit"), "text")


@dataclass(frozen=True)
class RowFormat:
    """``repeated`` names the field that may have several columns, and ``several`` says what becomes of their results:
    each makes a row, or their mean does, or they make a list, or two of them make the fields ``pair``.
    """

    fields: Sequence[Field]
    _keywords: KW_ONLY
    repeated: str = ""
    several: Literal["rows", "mean", "list", "pair"] = "rows"
    pair: Sequence[str] = ()
    across: Sequence[str] = ()  # fields that the headings of those columns may give
    instead: Sequence[str] = ()  # fields that together stand for the repeated one; the first is what was measured
    run: str = ""  # a field that keeps together the results from one row of a wide file
    named_by: Sequence[str] = ()  # the fields that say whose a result is
    omits: bool = False  # the document can list results that are not numbers
    distinct: bool = False  # rows that repeat are taken once
    chronological: bool = False  # the order of the rows is that of time
    one_material: bool = False  # all results are on the same one
    series: str = ""  # the field that keeps the results on different materials apart
    apart: Sequence[str] = ()  # the fields whose different values are never pooled
    varied: bool = False  # each row may be at a level of its own
    described_in: str = ""  # the document's table that takes rows such as “Certified” from under the headings

    @property
    def by_key(self) -> dict[str, Field]:
        return {field.key: field for field in (*self.fields, UNIT)}

    @property
    def stored(self) -> list[Field]:
        return [field for field in self.fields if not (self.pair and field.key == self.repeated)]

    @property
    def required_amounts(self) -> list[str]:
        return [field.key for field in self.fields if field.required and field.type == "amount"]

    @property
    def may_go_across(self) -> list[str]:
        """Those that a person may choose. ``across`` has those that are guessed."""
        names = (key for key in self.apart if self.by_key[key].type == "name")
        return list(dict.fromkeys([*self.across, *names])) if self.across else []

    @property
    def layouts(self) -> list[Layout]:
        offered: dict[Layout, object] = {"long": True, "wide": self.repeated, "across": self.across}
        return [layout for layout, possible in offered.items() if possible]

    def without(self, key: str) -> "RowFormat":
        fields = [field for field in self.fields if field.key != key]
        return replace(self, fields=fields, apart=[other for other in self.apart if other != key])

    def is_list(self, field: Field) -> bool:
        return self.several == "list" and field.key == self.repeated
