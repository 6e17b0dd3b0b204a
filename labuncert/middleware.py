"""Guards that apply to every request."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.translation import gettext as _

from labuncert.reports.pdf import PdfUnavailable
from labuncert.views import error_response

Handler = Callable[[HttpRequest], HttpResponse]
PAGE_METHODS = ("GET", "HEAD", "POST")
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def limit_request_size(get_response: Handler) -> Handler:
    """Django's own limit does not reach a body that is read as a stream, as the API's are."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length, most = str(request.META.get("CONTENT_LENGTH", "")), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if length.isdecimal() and int(length) > most:
            text = _("The request is too large: the limit is %(megabytes)s MB.") % {"megabytes": most // 2**20}
            return error_response(request, 413, text)
        return get_response(request)

    return middleware


def limit_page_methods(get_response: Handler) -> Handler:
    """A page is read or posted to. Otherwise a form's view would answer DELETE as if it were GET."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in PAGE_METHODS or request.path.startswith("/api/"):
            return get_response(request)
        return HttpResponseNotAllowed(PAGE_METHODS)

    return middleware


class ExplainMissingPango:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return error_response(request, 503, str(exception)) if isinstance(exception, PdfUnavailable) else None
