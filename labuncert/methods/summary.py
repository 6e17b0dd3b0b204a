"""Every method, with the U and the status of each of its budgets."""

from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.attachments.files import download
from labuncert.records.kinds import budget_kinds
from labuncert.records.models import Record
from labuncert.records.reporting.exports import spreadsheet
from labuncert.records.upkeep.reminders import due_for_review
from labuncert.register.models import Method
from labuncert.reports.frame import framed
from labuncert.tables.writing import Written

PDF_NAME = "methods.pdf"


def _rows(*, with_each_u: bool) -> list[dict[str, Any]]:
    """For each U the whole result is read. A budget of many analytes has hundreds; its headline has their range."""
    due = set(due_for_review().values_list("pk", flat=True))
    budgets = dict[int | None, list[dict[str, Any]]]()
    records = Record.objects.filter(kind__in=budget_kinds()).select_related("latest", "approved").order_by("pk")
    unread = ("stored", "resolved") if with_each_u else ("stored", "resolved", "result", "evidence")
    records = records.defer(*(f"{side}__{part}" for side in ("latest", "approved") for part in unread))
    for record in records.iterator(200):
        revision = record.approved or record.latest
        flags = {
            _("Out of date"): record.stale,
            _("Certificate expired"): record.is_expired,
            _("Due for review"): record.pk in due,
            _("Check failed"): revision.failed,
        }
        budgets.setdefault(record.method_id, []).append(
            {
                "number": f"{record.number}/{revision.number}",
                "title": revision.title,
                "headline": revision.headline,
                "uncertainties": record.record_kind.uncertainties(revision.result_model) if with_each_u else [],
                "status": ", ".join(
                    [revision.get_status_display(), *(name for name, raised in flags.items() if raised)]
                ),
                "approver": revision.approval.get("approver"),
                "approved_on": timezone.localdate(revision.reviewed_at) if revision.approval else None,
            }
        )
    methods: list[tuple[int | None, str, str]] = [
        (method.pk, method.code, method.name) for method in Method.objects.all()
    ]
    methods += [(None, "", _("No method"))] if None in budgets else []
    return [
        {"code": code, "name": name} | row
        for pk, code, name in methods
        for row in budgets.get(pk) or [{"status": _("No budget")}]
    ]


def summary_pdf() -> bytes:
    return framed("reports/summary.html", _("Summary of methods"), rows=_rows(with_each_u=False))


def summary_response(suffix: str) -> HttpResponse:
    if suffix == "pdf":
        return download(summary_pdf(), PDF_NAME, "application/pdf")
    headings = [
        _("Method"),
        _("Name"),
        _("Budget"),
        _("Title"),
        _("Result"),
        _("Quantity"),
        "U",
        _("Unit"),
        _("Status"),
        _("Approved by"),
        _("Approved on"),
    ]
    lines: list[list[Written]] = [
        [
            *map(row.get, ("code", "name", "number", "title", "headline")),
            *found,
            *map(row.get, ("status", "approver", "approved_on")),
        ]
        for row in _rows(with_each_u=True)
        for found in row.get("uncertainties") or [(None, None, None)]
    ]
    return spreadsheet("methods", suffix, headings, lines)
