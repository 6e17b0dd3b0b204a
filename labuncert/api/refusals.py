"""Every refusal has one shape: ``{"errors": [{"path", "message"}]}``."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext
from pydantic import BaseModel, Field
from rest_framework.exceptions import APIException
from rest_framework.response import Response
from rest_framework.views import exception_handler

from labuncert.messages import Refusal


class Conflict(APIException):
    status_code = 409


class PreconditionFailed(APIException):
    status_code = 412


class Error(BaseModel):
    path: str = Field(description="Where in the request the cause is.", examples=["inputs.2.components.0.k"])
    message: str


class Errors(BaseModel):
    errors: list[Error]


def handle_exception(exception: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(exception, Refusal):
        return Response(exception.as_json(gettext), status=400)
    if isinstance(exception, ValidationError):
        detail = exception.message_dict if hasattr(exception, "error_dict") else exception.messages
        return Response({"errors": list(_flatten(detail, ()))}, status=400)
    if isinstance(exception, Http404):
        exception = Http404(gettext("There is nothing at this address."))
    response = exception_handler(exception, context)
    if response is not None:
        response.data = {"errors": list(_flatten(response.data, ()))}
    return response


def _flatten(detail: Any, path: tuple[str, ...]) -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for key, part in detail.items():
            yield from _flatten(part, path if key in ("detail", "__all__") else (*path, key))
    elif isinstance(detail, list):
        for part in detail:
            yield from _flatten(part, path)
    else:
        yield {"path": ".".join(path), "message": str(detail)}


def error_response(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """A program gets the API's one shape of refusal, and a person gets a page that needs no database."""
    if request.path.startswith("/api/") or request.headers.get("Accept") == "application/json":
        return JsonResponse({"errors": [{"path": "", "message": message}]}, status=status)
    return HttpResponse(render_to_string("error.html", {"status": status, "message": message}), status=status)
