"""``Prefer: respond-async`` on a route that gives a PDF. Pages and the API answer it alike."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.messages import Refusal
from labuncert.records.api.calculations import JobSerializer, accepted
from labuncert.records.models import Job

PDF_OR_JOB: dict[Any, Any] = {(200, "application/pdf"): OpenApiTypes.BINARY, (202, "application/json"): JobSerializer}


def job_response(job: Job) -> HttpResponse:
    """As ``accepted``, for any view."""
    answer = accepted(job)
    headers = {name: answer[name] for name in ("Location", "Retry-After")}
    return JsonResponse(answer.data, status=202, headers=headers | {"Cache-Control": "no-store"})


def started(request: HttpRequest, start: Callable[[User, Any], Job], subject: Any = None) -> HttpResponse:
    try:
        return job_response(start(require_role(request.user, Role.VIEWER), subject))
    except Refusal as refused:
        return JsonResponse(refused.as_json(gettext), status=400)
