"""The pack, the summary and the verification of a report, as pages and over REST."""

import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.api.parsing import read_upload
from labuncert.api.schema import A_FILE, ONE_FILE
from labuncert.messages import Refusal
from labuncert.records.attachments import download
from labuncert.register.models import Method
from labuncert.reports.pack import assessors_pack
from labuncert.reports.summary import summary_response
from labuncert.reports.verification import Verification, verify_report


@require_safe
def pack(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    name = "-".join(["pack", *re.findall(r"[^\W_]+", method.code)])
    return download(assessors_pack(method), f"{name}.pdf", "application/pdf")


@require_safe
def summary(request: HttpRequest, suffix: str) -> HttpResponse:
    return summary_response(suffix)


def verify(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    if request.method == "POST":
        try:
            context["found"] = verify_report(read_upload(request.FILES.get("file")))
        except Refusal as refused:
            context["problem"] = refused.problems[0].message(gettext)
    return render(request, "reports/verify.html", context)


class PackView(APIView):
    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The method's approved budgets, traceability, data and history as one PDF."""
        return pack(request._request, pk)


class SummaryView(APIView):
    @extend_schema(responses=A_FILE, parameters=[OpenApiParameter("suffix", str, "path", enum=["pdf", "xlsx", "csv"])])
    def get(self, request: Request, suffix: str) -> HttpResponse:
        """All methods with their U and status, as `pdf`, `xlsx` or `csv`."""
        return summary_response(suffix)


class VerifyView(APIView):
    replayed = False
    parser_classes = [MultiPartParser]

    @extend_schema(request=ONE_FILE, responses={200: Verification})
    def post(self, request: Request) -> Response:
        """Calculates a report again from its attached data, and says whether this installation issued that file."""
        return Response(verify_report(read_upload(request.FILES.get("file"))).model_dump())
