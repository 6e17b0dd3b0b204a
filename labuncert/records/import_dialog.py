"""The editor's dialog that reads a file: a preview to correct, and then the rows for the form."""

import json
from collections.abc import Iterator
from secrets import token_hex
from typing import Any, get_args

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.parsing import read_upload
from labuncert.calc.validation import read_document
from labuncert.display import Words
from labuncert.display.rows import rows_table
from labuncert.editor.data_rows import OMITTED
from labuncert.editor.elements import Scope
from labuncert.messages import Refusal, shorten
from labuncert.records.attachments import described
from labuncert.records.imports import FileImport, ImportOptions, stage_rows
from labuncert.records.kinds import Collection, kind_in
from labuncert.tables.grid import Cell, cell_text, column_letter
from labuncert.tables.importing import Imported
from labuncert.tables.options import Encoding

PREVIEWED = 5  # rows
_CHOICES: dict[str, tuple[Words, dict[str, Words]]] = {
    "encoding": (_("Encoding"), {name: name for name in get_args(Encoding)}),
    "separator": (
        _("Separator"),
        {"tab": _("Tab"), "semicolon": _("Semicolon"), "comma": _("Comma"), "bar": "|", "none": _("One column")},
    ),
    "decimal": (_("Decimal sign"), {"point": _("Point: 1,234.5"), "comma": _("Comma: 1.234,5")}),
    "date_order": (_("Order of dates"), {"day_first": _("Day first: 31/01"), "month_first": _("Month first: 01/31")}),
}
_LAYOUTS = {
    "long": _("Long: one result on each row"),
    "wide": _("Wide: replicates across"),
    "across": _("Wide: the headings name the “%(field)s”"),
}


def _options(request: HttpRequest) -> ImportOptions:
    given = {key: value for key in ImportOptions.model_fields if (value := request.POST.get(key))}
    if columns := [(name, key) for name, key in request.POST.items() if name.startswith("column-")]:
        mapping: dict[str, list[int]] = {}
        for name, key in columns:
            if key and (position := name.removeprefix("column-")).isdecimal() and len(position) < 6:
                mapping.setdefault(str(key), []).append(int(position))
        given["mapping"] = json.dumps(mapping)
    return read_document(ImportOptions, given)


@require_POST
def import_rows(request: HttpRequest, collection: Collection, kind: str) -> HttpResponse:
    """Nothing is stored until the request says ``use``."""
    user, file, found, problems = require_role(request.user, Role.ANALYST), None, None, Refusal()
    try:
        file = FileImport.read(kind_in(collection, kind), read_upload(request.FILES.get("file")), _options(request))
        file.check(rows := file.rows(request.POST.get("unit")))
        found = rows
    except Refusal as refused:
        problems = refused
    if file and found and "use" in request.POST:
        return JsonResponse(_for_the_form(user, file, str(request.FILES["file"]), found))
    asked = {str(problem.path[0]) for problem in problems.problems if problem.path}
    context = {
        "problems": [problem.message(gettext) for problem in problems.problems],
        "selects": list(_selects(request, file, asked)),
        "header_row": request.POST.get("header_row", ""),
        "transposed": "transposed" in request.POST,
        "omit": "omit" in request.POST,
        "offers_omit": "omit" in asked or "omit" in request.POST,
    }
    if file:
        context |= _columns(file) | {"remarks": [remark.message(gettext) for _code, remark in file.table.remarks]}
    if file and found:
        shown = rows_table(file.target.format, found.rows[:PREVIEWED], found.unit)
        context |= {"count": len(found.rows), "omitted": len(found.omitted), "shown": shown}
    return JsonResponse({"preview": render_to_string("editor/preview.html", context), "ready": found is not None})


def _selects(request: HttpRequest, file: FileImport | None, asked: set[str]) -> Iterator[dict[str, Any]]:
    """Each starts with what was detected."""
    choices, detected = {}, dict[str, Any]()
    if file:
        rows, table = file.target.format, file.table
        detected = {
            "sheet": table.sheet,
            "layout": file.mapped.layout,
            "encoding": table.encoding,
            "separator": table.separator,
        }
        across = {
            "field": " / ".join(
                str(rows.by_key[key].label) for key in ([file.mapped.across] if file.mapped.across else rows.across)
            )
        }
        choices["sheet"] = _("Sheet"), {name: name for name in table.sheets}
        choices["layout"] = _("Layout"), {layout: str(_LAYOUTS[layout]) % across for layout in rows.layouts}
    elif sheet := request.POST.get("sheet"):
        choices["sheet"] = _("Sheet"), {sheet: sheet, "": ""}
    for name, (label, options) in (choices | _CHOICES).items():
        if len(options) > 1 and not (file and file.table.sheets and name in ("encoding", "separator")):
            chosen = request.POST.get(name, "")
            first = (
                gettext("As found") if chosen or not detected.get(name) else options.get(detected[name], detected[name])
            )
            listed = [("", first), *(option for option in options.items() if option[0] and option[1] != first)]
            yield {"name": name, "label": label, "options": listed, "chosen": chosen, "asked": name in asked}


def _previewed(cell: Cell) -> str:
    """Without the last digits of a spreadsheet's own arithmetic."""
    return shorten(cell_text(float(f"{cell:.11g}") if isinstance(cell, float) else cell), 30)


def _columns(file: FileImport) -> dict[str, Any]:
    table = file.table
    taken = {position: key for key, positions in file.mapping.items() for position in positions}
    columns = [
        {
            "number": c.position + 1,
            "letter": column_letter(c.position),
            "column": c,
            "key": taken.get(c.position + 1, ""),
        }
        for c in table.columns
    ]
    rows = [
        (number, [_previewed(column.cells[index]) for column in table.columns])
        for index, number in enumerate(table.rows[:PREVIEWED])
    ]
    fields = list(file.target.format.by_key.values())
    return {
        "columns": columns,
        "rows": rows,
        "fields": fields,
        "found_header": table.header_row,
        "total": len(table.rows),
    }


def _for_the_form(user: User, file: FileImport, name: str, found: Imported) -> dict[str, Any]:
    attachment = file.attach(user, name, found)
    tables = [(file.target, found.rows), *([(OMITTED, found.omitted)] if file.target.format.omits else [])]
    long = {target.key: rows for target, rows in tables if len(rows) > target.most_shown}
    token, prefix, lists = stage_rows(attachment, long) if long else "", f"i{token_hex(3)}-", []
    for target, rows in tables:
        bound = target.bind_rows(Scope({}, f"document.{target.key}"), rows, token, prefix)
        html = render_to_string("editor/grid_rows.html", bound)
        lists.append({"name": bound["name"], "rows": html, "unfolded": bound["unfolded"]})
    files = render_to_string("editor/file.html", {"file": described([attachment.pk])[0]})
    return {"lists": lists, "file": files, "unit": found.unit}
