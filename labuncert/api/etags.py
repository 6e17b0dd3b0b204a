"""Every answer to a GET has an ETag, so that a client can ask whether it has changed (RFC 9110 13.1)."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseNotModified
from django.utils.http import parse_etags
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from labuncert.api.parsing import DocumentRenderer
from labuncert.api.refusals import PreconditionFailed

Handler = Callable[[HttpRequest], HttpResponse]
IF_MATCH = OpenApiParameter("If-Match", str, "header", description="The ETag that was read. A stale one gets 412.")


def _etag_of(content: bytes) -> str:
    return f'"{hashlib.sha256(content).hexdigest()[:32]}"'


def _stated(request: HttpRequest | Request, header: str) -> list[str]:
    """A proxy that compresses makes them weak."""
    return [etag.removeprefix("W/") for etag in parse_etags(request.headers.get(header, ""))]


def expected_etags(request: Request) -> list[str] | None:
    """None where any state will do."""
    etags = _stated(request, "If-Match")
    return None if "If-Match" not in request.headers or "*" in etags else etags


def require_unchanged(request: Request, shown: Any) -> None:
    """``shown`` is what a GET would answer now."""
    if (etags := expected_etags(request)) is not None and _etag_of(DocumentRenderer().render(shown)) not in etags:
        raise PreconditionFailed(_("This has changed since you read it."))


def tag_answers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not request.path.startswith("/api/") or response.status_code not in (200, 201):
            return response
        is_read = request.method in ("GET", "HEAD")
        if "ETag" not in response and (is_read or request.method == "PATCH" or response.status_code == 201):
            response["ETag"] = _etag_of(response.content)
        if is_read and {"*", response["ETag"]} & set(_stated(request, "If-None-Match")):
            return HttpResponseNotModified(headers={"ETag": response["ETag"]})
        return response

    return middleware
