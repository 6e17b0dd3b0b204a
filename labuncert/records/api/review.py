"""The steps of a review over REST."""

import re
from collections.abc import Callable
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from labuncert.accounts.permissions import require_role
from labuncert.api.etags import IF_MATCH, expected_etags
from labuncert.api.refusals import Conflict, PreconditionFailed
from labuncert.calc.documents import read_document
from labuncert.messages import gettext_noop, refusal
from labuncert.records.actions import review
from labuncert.records.actions.revising import Overtaken
from labuncert.records.api.calculations import PREFER, JobSerializer, accepted, prefers_job
from labuncert.records.history.changes import EffectOnU, changes, effects_on_u
from labuncert.records.jobs.pdfs import start_approval
from labuncert.records.models import Record, Revision
from labuncert.records.upkeep.since import Since, since

_DESCRIPTIONS = {
    "submit": "Submits the latest revision for review.",
    "approve": "Approves the submitted revision, and stores its report. It needs a token, not a browser's session.",
    "reject": "Rejects the submitted revision.",
    "withdraw": "Withdraws the approved revision.",
    "renew": "Starts a periodic review: a new draft, even if nothing has changed.",
}


def stated_etags(request: Request) -> list[str] | None:
    """Of a record's ETag, only the revision and its status count here."""
    etags = expected_etags(request)
    return etags and [re.sub(r'\.[0-9.]+(?="$)', "", etag) for etag in etags]


def asked_revision(request: Request, record: Record, key: str) -> Revision | None:
    if (number := request.query_params.get(key)) is None:
        return None
    if not re.fullmatch("[0-9]{1,9}", number):
        raise refusal((key,), gettext_noop("A revision is given by its number."))
    return get_object_or_404(record.revisions.all(), number=int(number))


class Change(BaseModel):
    place: str
    before: str
    after: str


class Changes(BaseModel):
    since: int | None
    changes: list[Change]
    uncertainties: list[EffectOnU]


def _step(name: str, serializer: Any) -> Callable[..., Response]:
    def step(self: Any, request: Request, **kwargs: Any) -> Response:
        user = require_role(request.user, review.LEAST_ROLES[name])
        record = self.get_object()
        if name == "approve" and request.auth is None:
            raise PermissionDenied(_("In a browser, approve on the review page, which asks for your password."))
        comment = read_document(review.Remarked, request.data or {}).comment
        etags = stated_etags(request)
        try:
            if name == "approve" and prefers_job(request):
                return accepted(start_approval(user=user, record=record, comment=comment, etags=etags))
            response: Response = self.answer(review.STEPS[name](user=user, record=record, comment=comment, etags=etags))
        except (review.StepNotAllowed, Overtaken) as refused:
            raise (PreconditionFailed if etags is not None and isinstance(refused, Overtaken) else Conflict)(
                str(refused)
            ) from None
        return response

    step.__name__ = name
    step.__doc__ = _DESCRIPTIONS[name]
    may_be_a_job = name == "approve"
    responses = {200: serializer} | ({202: JobSerializer} if may_be_a_job else {})
    parameters = [IF_MATCH, PREFER] if may_be_a_job else [IF_MATCH]
    return extend_schema(request=review.Remarked, responses=responses, parameters=parameters)(
        action(["post"], detail=True)(step)
    )


def review_routes(serializer: Any) -> type:
    """For a collection's view set to inherit."""

    @extend_schema(responses={200: Changes}, parameters=[OpenApiParameter("old", int), OpenApiParameter("new", int)])
    @action(["get"], detail=True, url_path="changes")
    def since_approval(self: Any, request: Request, **kwargs: Any) -> Response:
        """What changed from one revision to another: by default, from the last one approved to the latest."""
        record = self.get_object()
        new = asked_revision(request, record, "new") or record.latest
        old = asked_revision(request, record, "old") or new.approved_before()
        found = [difference._asdict() for difference in changes(old, new)] if old else []
        return Response(
            {
                "since": old and old.number,
                "changes": found,
                "uncertainties": [effect.model_dump() for effect in effects_on_u(old, new)] if old else [],
            }
        )

    @extend_schema(responses={200: Since}, parameters=[OpenApiParameter("revision", int)])
    @action(["get"], detail=True, url_path="new-rows")
    def new_rows(self: Any, request: Request, **kwargs: Any) -> Response:
        """The rows that have come since the latest revision, or the one in force, and what U would be with them."""
        record = self.get_object()
        return Response(since(asked_revision(request, record, "revision") or record.latest, afresh=True).model_dump())

    return type(
        "ReviewRoutes",
        (),
        {name: _step(name, serializer) for name in review.STEPS}
        | {"since_approval": since_approval, "new_rows": new_rows},
    )
