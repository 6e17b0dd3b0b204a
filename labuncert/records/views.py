"""Pages that show records."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.messages import Refusal
from labuncert.records import actions, audit
from labuncert.records.filters import RecordFilter
from labuncert.records.kinds import Collection
from labuncert.records.models import Record, Revision
from labuncert.reports.pdf import PdfUnavailable
from labuncert.reports.report import report_context, report_response


def find_revision(collection: Collection, pk: int, number: int | None) -> Revision:
    record = get_object_or_404(Record.objects.within(collection), pk=pk)
    return record.newest if number is None else get_object_or_404(record.revisions.all(), number=number)


@require_safe
def listing(request: HttpRequest, collection: Collection) -> HttpResponse:
    found = RecordFilter(request.GET, Record.objects.within(collection).for_listing())
    page = Paginator(found.qs, 50).get_page(request.GET.get("page"))
    return render(request, "records/list.html", {"collection": collection, "filter": found, "page": page})


@require_safe
def detail(request: HttpRequest, collection: Collection, pk: int, number: int | None = None) -> HttpResponse:
    revision = find_revision(collection, pk, number)
    context = report_context(revision) | {"entries": audit.entries_of(revision.record)}
    return render(request, "records/detail.html", context)


@require_POST
def copy(request: HttpRequest, collection: Collection, pk: int, number: int) -> HttpResponse:
    user, revision = require_role(request.user, Role.ANALYST), find_revision(collection, pk, number)
    try:
        record = actions.copy_record(user=user, revision=revision)
    except Refusal as refused:  # a later version may refuse what an earlier one took
        messages.error(request, " ".join(problem.message(_) for problem in refused.problems))
        return redirect(revision)
    messages.success(request, _("This is a copy of %(number)s. The original is unchanged.") % {"number": revision})
    return redirect(f"{collection.slug}:edit", record.pk)


@require_safe
def report(request: HttpRequest, collection: Collection, pk: int, number: int) -> HttpResponse:
    try:
        return report_response(find_revision(collection, pk, number))
    except PdfUnavailable as missing:
        return render(request, "error.html", {"status": 503, "message": str(missing)}, status=503)
