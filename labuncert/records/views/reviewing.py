"""The review page, and the steps of a review."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from labuncert.accounts.actions import confirm_password
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.api.refusals import error_response
from labuncert.messages import Refusal
from labuncert.records.actions import review
from labuncert.records.actions.revising import Overtaken
from labuncert.records.api.calculations import prefers_job
from labuncert.records.api.pdf_jobs import job_response
from labuncert.records.history.changes import changes, effects_on_u
from labuncert.records.jobs.pdfs import start_approval
from labuncert.records.kinds import Collection
from labuncert.records.models import Status
from labuncert.records.two_people.rule import reviewers_of
from labuncert.records.upkeep.since import since
from labuncert.records.views.pages import find_revision
from labuncert.register.models import Method
from labuncert.reports.renderers.failures import NoPdf


def _number(request: HttpRequest, key: str) -> int | None:
    text = request.GET.get(key, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _page(request: HttpRequest, collection: Collection, pk: int, status: int = 200) -> HttpResponse:
    user = require_role(request.user, Role.VIEWER)
    new = find_revision(collection, pk, _number(request, "new"))
    record = new.record
    number = _number(request, "old")
    earlier = record.revisions.filter(number__lt=new.number, reviewed_at__isnull=False).first()
    rejected = earlier if earlier and earlier.status == Status.REJECTED else None
    old = find_revision(collection, pk, number) if number else new.approved_before() or rejected
    context: dict[str, Any] = {
        "collection": collection,
        "record": record,
        "revision": new,
        "old": old,
        "rejected": rejected,
        "since": since(new, afresh=True),
        "verdicts": record.record_kind.render_live(new.document_model, new.shown_result_model),
        "comment": request.POST.get("comment", ""),
    }
    if new == record.latest and new.status == Status.SUBMITTED:
        context["approvers"], context["bars"] = reviewers_of(new)
        context["method"] = Method.objects.filter(pk=new.method_id).first() if new.method_id else None
    if old:
        context["changes"] = changes(old, new)
        if compare := record.record_kind.compare:
            context["compared"] = compare(old.result_model, new.result_model)
        else:
            context["effects"] = list(effects_on_u(old, new))
    if new == record.latest and new.status == Status.SUBMITTED and user.can_review:
        try:
            review.check_approval(user, record)
        except (PermissionDenied, review.StepNotAllowed) as barred:
            context["barred"] = str(barred)
    return render(request, "records/review.html", context, status=status)


@require_safe
def review_page(request: HttpRequest, collection: Collection, pk: int) -> HttpResponse:
    return _page(request, collection, pk)


@require_POST
@sensitive_post_parameters()
def take_step(request: HttpRequest, collection: Collection, pk: int, step: str) -> HttpResponse:
    if step not in review.STEPS:
        raise Http404
    user = require_role(request.user, review.LEAST_ROLES[step])
    record = find_revision(collection, pk, None).record
    comment = request.POST.get("comment", "")
    etags = [request.POST.get("etag", "")]
    as_job = step == "approve" and prefers_job(request)
    try:
        if step == "approve":
            review.check_approval(user, record)
            review.require_comment_on_warnings(record.latest, comment)
            confirm_password(request, user, request.POST.get("password", ""))
        if as_job:
            return job_response(start_approval(user=user, record=record, comment=comment, etags=etags))
        review.STEPS[step](user=user, record=record, comment=comment, etags=etags)
    except (Refusal, review.StepNotAllowed, Overtaken, NoPdf) as refused:
        told = refused.text(_) if isinstance(refused, Refusal) else str(refused)
        status = 400 if isinstance(refused, Refusal) else 503 if isinstance(refused, NoPdf) else 409
        if as_job:
            return error_response(request, status, told)
        messages.error(request, told)
        return _page(request, collection, pk, status)
    return redirect(record)
