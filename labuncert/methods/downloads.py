"""The assessor's pack and the summary of methods, as pages and over REST."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from labuncert.api.schema import A_FILE
from labuncert.attachments.files import download
from labuncert.methods.pack import assessors_pack
from labuncert.methods.summary import summary_response
from labuncert.register.models import Method


@require_safe
def pack(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    name = "-".join(["pack", *re.findall(r"[^\W_]+", method.code)])
    return download(assessors_pack(method), f"{name}.pdf", "application/pdf")


@require_safe
def summary(request: HttpRequest, suffix: str) -> HttpResponse:
    return summary_response(suffix)


class PackView(APIView):
    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The method's approved budgets, what they rest on, its charts and history, as PDF/A-3b with the data."""
        return pack(request._request, pk)


class SummaryView(APIView):
    @extend_schema(responses=A_FILE, parameters=[OpenApiParameter("suffix", str, "path", enum=["pdf", "xlsx", "csv"])])
    def get(self, request: Request, suffix: str) -> HttpResponse:
        """All methods with their U and status, as `pdf`, `xlsx` or `csv`."""
        return summary_response(suffix)
