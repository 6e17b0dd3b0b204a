"""A record's table of results: typed row by row, or read from a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labuncert.display import Words
from labuncert.editor.elements import Element, Findings, Scope
from labuncert.editor.fields import Checkbox, Date, Number, Text
from labuncert.editor.layout import Group, Rows, Variant
from labuncert.tables.row_format import Field, RowFormat

MOST_SHOWN = 200  # rows: more stand on the page as one block, which holds them by a token
BLOCK = "_block"
STORED = "stored"  # the token of the rows in the revision that is being edited


@dataclass(frozen=True, kw_only=True)
class DataRows(Rows):
    """It stands at the top level of its document."""

    format: RowFormat
    label: Words
    importable: bool = True

    def bind(self, scope: Scope) -> dict[str, Any]:
        listed = scope.child(self.key, self.key, {})
        return self.bind_rows(listed, self.stored(scope), STORED, "r") | {"grid": self}

    def bind_rows(self, listed: Scope, rows: Sequence[Mapping[str, Any]], token: str, prefix: str) -> dict[str, Any]:
        if len(rows) > MOST_SHOWN:
            bound = [{"block": token, "name": listed.name_of(prefix), "count": len(rows)}]
        else:
            bound = [self.bind_row(listed.child(f"{prefix}{index}", index, row)) for index, row in enumerate(rows)]
        keys = {key for row in rows[:MOST_SHOWN] for key in row}
        return {
            "name": listed.name,
            "rows": bound,
            "row_template": self.template_id(self.variants[0]),
            "columns": self.variants[0].elements,
            "folds": any(field.rare for field in self.format.stored),
            "unfolded": " ".join(field.key for field in self.format.stored if field.rare and field.key in keys),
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


def _cell(field: Field) -> Element:
    size = " ".join([field.type, *(["rare"] if field.rare else [])])
    if field.is_numeric:
        return Number(field.key, field.label, size=size, percent=lambda scope: field.type == "fraction")
    if field.type == "flag":
        return Checkbox(field.key, field.label, size=size)
    return (Date if field.type == "date" else Text)(field.key, field.label, size=size)


def data_rows(key: str, label: Words, rows: RowFormat, *, required: bool = True, importable: bool = True) -> DataRows:
    variants = [Variant("", [_cell(field) for field in rows.stored])]
    return DataRows(
        key,
        variants,
        add=_("Add a row"),
        style="grid",
        required=required,
        format=rows,
        label=label,
        importable=importable,
    )


OMITTED = data_rows(
    "omitted",
    _("Results that are not numbers"),
    RowFormat([Field("of", _("Whose result"), "text"), Field("text", _("As it was reported"), "text")]),
    required=False,
    importable=False,
)


def data_card(table: DataRows, help: Words = "") -> Group:
    """A table, with the results that its files had and that are not numbers."""
    omitted = [Group([OMITTED], title=OMITTED.label, style="more")] if table.format.omits else []
    return Group([table, *omitted], title=table.label, help=help, style="card")
