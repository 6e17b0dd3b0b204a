"""A chart's daily use: adding a result, and recording what was done about a signal."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from capability.actions import ActionTaken, record_action
from capability.presentation.charts import CHARTS, rows_of, signals_by_point
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.calc.validation import read_document
from labuncert.editor.form import Form, Reading
from labuncert.editor.layout import Group
from labuncert.messages import Refusal
from labuncert.records import actions
from labuncert.records.models import Record
from labuncert.register.models import Method

MOST_OFFERED = 50  # open signals
MOST_CHARTS = 3  # on a method's page


def find_chart(pk: int) -> Record:
    return get_object_or_404(Record, pk=pk, kind__in=CHARTS)


def _cells(record: Record) -> list[Any]:
    cells: Any = record.record_kind.tables["results"].variants[0].elements
    return [cell for cell in cells if "rare" not in cell.size]


def _context(request: HttpRequest, record: Record, errors: dict[str, str]) -> dict[str, Any]:
    result, typed = (
        record.newest.result,
        request.POST or {"date": timezone.localdate().isoformat(), "analyst": str(request.user)},
    )
    signals = list(signals_by_point(result, only_open=True).items())[:MOST_OFFERED]
    rows = rows_of(record.newest.document) if signals else []
    return {
        "record": record,
        "collection": record.collection,
        "cells": [(cell, typed.get(cell.key, ""), errors.get(cell.key)) for cell in _cells(record)],
        "signals": [(index, rows[index].get("date"), rules) for index, rules in signals],
        "action": request.POST.get("action", ""),
    }


def chart_panel(request: HttpRequest, record: Record) -> str:
    return render_to_string("capability/chart_panel.html", _context(request, record, {}), request)


def _again(request: HttpRequest, record: Record, refused: Refusal, errors: dict[str, str]) -> HttpResponse:
    """The same form, with what was typed."""
    for problem in refused.problems:
        messages.error(request, problem.message(gettext))
    return render(request, "capability/chart_form.html", _context(request, record, errors), status=400)


@require_POST
def add_result(request: HttpRequest, pk: int) -> HttpResponse:
    user, record = require_role(request.user, Role.ANALYST), find_chart(pk)
    reading = Reading(Group(_cells(record)), request.POST, Form([]), lambda token, table: None)
    required = (field.key for field in CHARTS[record.kind].rows.stored if field.required)
    errors = {
        key: gettext("This must not be empty.") for key in required if key not in reading.content
    } | reading.errors
    try:
        if errors:
            raise Refusal()
        record = actions.add_rows(user=user, record=record, tables={"results": [reading.content]})
    except Refusal as refused:
        return _again(request, record, refused, errors)
    if len(rows_of(record.newest.document)) - 1 in signals_by_point(record.newest.result):
        messages.error(request, gettext("The result is added, and it gives a signal."))
    else:
        messages.success(request, gettext("The result is added."))
    return redirect(record)


@require_POST
def take_action(request: HttpRequest, pk: int) -> HttpResponse:
    user, record = require_role(request.user, Role.ANALYST), find_chart(pk)
    indexes = [int(index) for index in request.POST.getlist("index") if index.isdecimal() and len(index) < 9]
    try:
        taken = read_document(ActionTaken, {"action": request.POST.get("action", ""), "indexes": indexes})
        record_action(user=user, record=record, action=taken.action, indexes=taken.indexes)
    except Refusal as refused:
        return _again(request, record, refused, {})
    return redirect(record)


def method_panel(request: HttpRequest, method: Method) -> str:
    records = Record.objects.filter(method=method, kind__in=CHARTS).select_related("latest").order_by("-updated_at")
    charts = [
        (r, CHARTS[r.kind].picture(r.newest.calculated, r.newest.result, 100))
        for r in records[:MOST_CHARTS]
        if r.newest.result["n"]
    ]
    return render_to_string("capability/method_panel.html", {"charts": charts})
