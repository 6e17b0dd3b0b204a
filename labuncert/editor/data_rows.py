"""A record's table of results: typed row by row, or read from a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labuncert.display import Words
from labuncert.display.rows import decisions
from labuncert.editor.elements import Element, Findings, Scope
from labuncert.editor.fields import Checkbox, Date, Number, Numbers, Text
from labuncert.editor.layout import Group, Rows, Variant
from labuncert.tables.answers import gives_reason, read_decisions, require_action
from labuncert.tables.dates import read_time
from labuncert.tables.row_format import Field, RowFormat

MOST_SHOWN = 200  # rows: more stand on the page as one block, which holds them by a token
BOXES = 10
BLOCK = "_block"
STORED = "stored"  # the token of the rows in the revision that is being edited


@dataclass(frozen=True, kw_only=True)
class DataRows(Rows):
    """It stands at the top level of its document."""

    format: RowFormat
    label: Words
    importable: bool = True
    most_shown: int = MOST_SHOWN

    def bind(self, scope: Scope) -> dict[str, Any]:
        listed = scope.child(self.key, self.key, {})
        return self.bind_rows(listed, self.stored(scope), STORED, "r") | {"grid": self}

    def bind_rows(self, listed: Scope, rows: Sequence[Mapping[str, Any]], token: str, prefix: str) -> dict[str, Any]:
        cells: Any = self.variants[0].elements
        if len(rows) > self.most_shown:
            bound = [{"block": token, "name": listed.name_of(prefix), "count": len(rows)}]
        else:
            fitted = _in_boxes(rows, self.format.repeated) if any(isinstance(cell, _Box) for cell in cells) else rows
            bound = [self.bind_row(listed.child(f"{prefix}{index}", index, row)) for index, row in enumerate(fitted)]
        used = {child["field"].own_name for row in bound for child in row.get("children", ()) if child["filled"]}  # type: ignore[attr-defined]
        rare = [cell.own_name for cell in cells if "rare" in cell.size]
        return {
            "name": listed.name,
            "rows": bound,
            "row_template": self.template_id(self.variants[0]),
            "columns": self.variants[0].elements,
            "folds": bool(rare),
            "unfolded": " ".join(name for name in rare if name in used),
            "filled": bool(rows),
        }

    def read(self, scope: Scope, document: dict[str, Any], findings: Findings) -> None:
        super().read(scope, document, findings)
        if self.required and not document[self.key]:
            findings.errors[scope.name_of(self.key)] = gettext("Read a file, paste cells or add rows.")

    def read_row(self, scope: Scope, findings: Findings) -> list[dict[str, Any]]:
        if not isinstance(token := scope.values.get(BLOCK), str):
            return super().read_row(scope, findings)
        if (rows := findings.fetch(token, self.key)) is None:
            findings.errors[scope.name_of(BLOCK)] = gettext("These rows are no longer kept. Read the file again.")
        *outer, start = scope.path
        findings.places |= dict.fromkeys(
            ((*outer, int(start) + i) for i in range(len(rows or ()))), scope.name_of(BLOCK)
        )
        return rows or []


class _Box(Number):
    """One place in a list of results. An empty one leaves no gap."""

    def stored(self, scope: Scope) -> Any:
        return next(iter((scope.values.get(self.key) or [])[self.item :]), None)

    def read(self, scope: Scope, document: dict[str, Any], findings: Findings) -> None:
        super().read(scope, document, findings)
        document[self.key] = [value for value in document.get(self.key, ()) if value != ""]


class _Run(Numbers):
    """On one line, so that a row stays a row."""

    def to_text(self, value: Any, scope: Scope) -> str:
        return super().to_text(value, scope).replace("\n", "; ")


class _Decisions(Text):
    def to_text(self, value: Any, scope: Scope) -> str:
        return decisions(value)

    def from_text(self, text: str, scope: Scope, findings: Findings) -> Any:
        return read_decisions(text.strip())


class _Time(Text):
    def from_text(self, text: str, scope: Scope, findings: Findings) -> Any:
        return read_time(text)


class _Reason(Text):
    def from_text(self, text: str, scope: Scope, findings: Findings) -> Any:
        return text.strip() if gives_reason(text) else None


class _Action(Text):
    def from_text(self, text: str, scope: Scope, findings: Findings) -> Any:
        return require_action(text.strip())


def _in_boxes(rows: Sequence[Mapping[str, Any]], key: str) -> list[Mapping[str, Any]]:
    """A list that is longer than its boxes goes on in a further row."""
    return [
        {**row, key: row.get(key, [])[start : start + BOXES]}
        for row in rows
        for start in range(0, len(row.get(key) or [0]), BOXES)
    ]


def _cells(field: Field, *, is_list: bool, boxed: bool) -> list[Element]:
    size = " ".join([field.type, *(["rare"] if field.rare else [])])
    if field.type == "decision":
        return [_Decisions(field.key, field.label, size=size, placeholder="+ + −")]
    if is_list and boxed:
        labels = (format_lazy("{} {}", field.label, number) for number in range(1, BOXES + 1))
        return [
            _Box(field.key, label, item=item, size=f"{size} rare" if item > 2 else size)
            for item, label in enumerate(labels)
        ]
    if is_list:
        return [_Run(field.key, field.label, size=size)]
    if field.is_numeric:
        return [Number(field.key, field.label, size=size, percent=lambda scope: field.type == "fraction")]
    if field.type == "flag":
        return [Checkbox(field.key, field.label, size=size)]
    if field.type == "time":
        return [_Time(field.key, field.label, size=size)]
    if field.states:
        return [(_Reason if field.states == "reason" else _Action)(field.key, field.label, size=size)]
    return [(Date if field.type == "date" else Text)(field.key, field.label, size=size)]


def data_rows(
    key: str, label: Words, rows: RowFormat, *, required: bool = True, boxed: bool = False, **more: Any
) -> DataRows:
    """With ``boxed``, each result of a list has a box of its own."""
    cells = [cell for field in rows.stored for cell in _cells(field, is_list=rows.is_list(field), boxed=boxed)]
    return DataRows(
        key, [Variant("", cells)], add=_("Add a row"), style="grid", required=required, format=rows, label=label, **more
    )


OMITTED = data_rows(
    "omitted",
    _("Censored results, and others that are not numbers"),
    RowFormat(
        [
            Field("of", _("Whose result"), "text"),
            Field("text", _("As it was reported"), "text"),
            Field("analyte", _("Analyte"), rare=True),
            Field("matrix", _("Matrix"), rare=True),
            Field("time", _("Time"), "time", rare=True),
            Field("sample_id", _("Sample ID"), "text", rare=True),
            # The rest are for charts.
            Field("date", _("Date"), "date", rare=True),
            Field("analyst", _("Analyst"), rare=True),
            Field("sample", _("Sample"), rare=True),
            Field("other", _("The pair's other result"), "amount", rare=True),
            Field("other_text", _("The other, if it is no number"), rare=True),
            Field("reference", _("Reference value"), "amount", rare=True),
            Field("action", _("Action taken"), "text", rare=True, states="action"),
            Field("excluded", _("Excluded because"), "text", rare=True, states="reason"),
        ]
    ),
    required=False,
    importable=False,
)


def data_card(table: DataRows, help: Words = "") -> Group:
    """A table, with the results that its files had and that are not numbers."""
    omitted = [Group([OMITTED], title=OMITTED.label, style="more")] if table.format.omits else []
    return Group([table, *omitted], title=table.label, help=help, style="card")
