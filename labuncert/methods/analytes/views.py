"""The page is rendered once. Saving, pasting and reading a file are answered in JSON, so nothing typed is lost."""

from collections.abc import Sequence
from typing import Any, Literal

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods
from pydantic import BaseModel, Field, Json

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.parsing import read_upload
from labuncert.calc.documents import read_document
from labuncert.display.tables import Column, Table
from labuncert.messages import Refusal
from labuncert.methods.analytes.lines import COLUMNS, Line, lines_of
from labuncert.methods.analytes.reading import Cell, TableReading
from labuncert.methods.analytes.sheet import MOST_LINES, merge_lines, read_lines
from labuncert.records.actions.analytes import AnalytesOvertaken, save_analytes, unit_question
from labuncert.register.models import Method
from labuncert.tables.options import FileOptions
from labuncert.tables.reading import read_grid

_FIGURES = ("loq", "target", "lower", "upper", "guard_band", "calibrator_u")


class _Posted(BaseModel):
    step: Literal["save", "paste", "file", "convert", "keep"]
    version: int
    lines: Json[list[Line]] = Field(max_length=MOST_LINES)
    text: str = ""


@require_http_methods(["GET", "HEAD", "POST"])
def method_analytes(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    if request.method != "POST":
        return _page(request, method)
    user = require_role(request.user, Role.ANALYST)
    try:
        posted = read_document(_Posted, request.POST.dict())
        if posted.step in ("paste", "file"):
            return JsonResponse(_read_cells(request, posted))
        reading = TableReading(posted.lines, method.analyte_models())
        if posted.step == "save":
            return JsonResponse(_save(request, user, method, reading, posted.version))
        converted = reading.settle_units(convert=posted.step == "convert")
        says = gettext("Check the figures, and save.")
        return JsonResponse(_with_lines(posted.lines, converted, [says]) | _problems(reading))
    except Refusal as refused:
        return JsonResponse({"trouble": refused.text(gettext)})


def _page(request: HttpRequest, method: Method) -> HttpResponse:
    lines = list(lines_of(method.analyte_models()))
    table = Table([Column(label, "figure" if key in _FIGURES else "words") for key, label in COLUMNS.items()])
    for line in lines:
        table.add(*(getattr(line, key) for key in COLUMNS))
    context = {"method": method, "columns": COLUMNS, "listed": table, "lines": [line.model_dump() for line in lines]}
    return render(request, "register/analytes.html", context)


def _with_lines(lines: Sequence[Line], changed: Sequence[Cell], remarks: Sequence[str]) -> dict[str, Any]:
    return {"lines": [line.model_dump() for line in lines], "changed": changed, "says": " ".join(remarks)}


def _read_cells(request: HttpRequest, posted: _Posted) -> dict[str, Any]:
    if posted.step == "paste":
        grid, assumed = read_grid(posted.text.encode(errors="replace"), FileOptions(separator="tab", encoding="utf-8"))
    else:
        grid, assumed = read_grid(read_upload(request.FILES.get("file")), FileOptions())
    read, remarks = read_lines(grid, pasted=posted.step == "paste")
    lines, changed = merge_lines(posted.lines, read)
    says = gettext("Rows read: %(rows)s. The cells that changed (%(count)s) are marked. Check them, and save.")
    told = [says % {"rows": len(read), "count": len(changed)}, *remarks]
    return _with_lines(lines, changed, [*told, *(remark.message(gettext) for _code, remark in assumed)])


def _problems(reading: TableReading) -> dict[str, Any]:
    in_doubt = list(reading.in_changed_units())
    for typed, old, new in in_doubt:
        reading.errors.setdefault(typed.cell_at(("unit",)), unit_question(old, new).cause(gettext))
    errors = [[position, key, message] for (position, key), message in sorted(reading.errors.items())]
    return {"errors": errors, "asks_about_units": bool(in_doubt)}


def _save(request: HttpRequest, user: User, method: Method, reading: TableReading, version: int) -> dict[str, Any]:
    if version == method.analytes_version and (problems := _problems(reading))["errors"]:
        return problems
    try:
        if reading.errors:  # what another has saved may be their cause
            raise AnalytesOvertaken(method, version)
        analytes = [typed.analyte.model_dump() for typed in reading.typed if typed.analyte]
        saved = save_analytes(
            user=user, method=method, analytes=analytes, version=version, same_figures=reading.confirmed()
        )
    except AnalytesOvertaken as overtaken:
        advice = gettext(
            "What you typed is still here. Reload the page to start from their list, or save again to replace it."
        )
        return {"trouble": f"{overtaken} {advice}", "version": overtaken.version}
    except PermissionDenied as denied:
        return {"trouble": str(denied)}
    except Refusal as refused:
        return {"trouble": Refusal(*reading.refuse(refused)).text(gettext)} | _problems(reading)
    is_changed = saved.analytes_version != version
    messages.success(request, gettext("The analytes are saved.") if is_changed else gettext("Nothing has changed."))
    return {"saved": request.path}
