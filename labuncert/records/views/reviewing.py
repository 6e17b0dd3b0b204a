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
from labuncert.messages import Refusal
from labuncert.records.actions import review
from labuncert.records.actions.revising import Overtaken
from labuncert.records.history.changes import changes, effects_on_u
from labuncert.records.kinds import Collection
from labuncert.records.models import Status
from labuncert.records.upkeep.since import since
from labuncert.records.views.pages import find_revision
from labuncert.reports.pdf import PdfUnavailable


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
        "verdicts": record.record_kind.render_live(new.document_model, new.result_model),
        "comment": request.POST.get("comment", ""),
    }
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
    try:
        if step == "approve":
            review.check_approval(user, record)
            review.require_comment_on_warnings(record.latest, request.POST.get("comment", ""))
            confirm_password(request, user, request.POST.get("password", ""))
        review.STEPS[step](
            user=user, record=record, comment=request.POST.get("comment", ""), etags=[request.POST.get("etag", "")]
        )
    except (Refusal, review.StepNotAllowed, Overtaken, PdfUnavailable) as refused:
        is_input = isinstance(refused, Refusal)
        messages.error(request, refused.text(_) if isinstance(refused, Refusal) else str(refused))
        return _page(request, collection, pk, 400 if is_input else 409)
    return redirect(record)
