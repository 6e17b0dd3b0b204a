"""A revision as its page and its PDF show it. Both show the stored result, and neither recalculates."""

import json
import re
from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header

from labuncert import __version__
from labuncert.accounts.models import Laboratory
from labuncert.records.models import Revision, Status
from labuncert.reports.pdf import render_pdf

ATTACHMENT = "labuncert.json"


def report_context(revision: Revision) -> dict[str, Any]:
    record = revision.record
    kind, document, result = record.record_kind, revision.document, revision.result
    return kind.present(document, result) | {
        "record": record,
        "revision": revision,
        "collection": record.collection,
        "kind": kind,
        "document": document,
        "result": result,
        "clauses": kind.clauses(document, result),
        "is_draft": revision.status != Status.APPROVED,
    }


def attached_data(revision: Revision) -> dict[str, Any]:
    kept = (
        "schema_version",
        "engine_version",
        "status",
        "title",
        "measurand",
        "notes",
        "evidence",
        "document",
        "result",
    )
    identity = {"number": revision.record.number, "revision": revision.number, "kind": revision.record.kind}
    return identity | {name: getattr(revision, name) for name in kept}


def report_pdf(revision: Revision) -> bytes:
    context = report_context(revision) | {"laboratory": Laboratory.current(), "version": __version__, "pdf": True}
    return render_pdf(
        render_to_string("reports/report.html", context),
        attachment_name=ATTACHMENT,
        attachment=json.dumps(attached_data(revision), ensure_ascii=False, indent=1).encode(),
        dated=revision.created_at,
    )


def report_response(revision: Revision) -> HttpResponse:
    words = "-".join(re.findall(r"[^\W_]+", revision.title))[:60]
    name = f"{revision.record.number}-r{revision.number}-{words}".rstrip("-") + ".pdf"
    headers = {"Content-Disposition": content_disposition_header(True, name), "Cache-Control": "private, no-cache"}
    return HttpResponse(report_pdf(revision), content_type="application/pdf", headers=headers)
