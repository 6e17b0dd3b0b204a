"""The assessor's pack and the summary of methods, as pages and over REST."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from labuncert.accounts.models import User
from labuncert.api.schema import A_FILE
from labuncert.attachments.files import download
from labuncert.methods.pack import assessors_pack
from labuncert.methods.summary import PDF_NAME, summary_pdf, summary_response
from labuncert.records.api.calculations import PREFER, JobSerializer, prefers_job
from labuncert.records.api.pdf_jobs import PDF_OR_JOB, started
from labuncert.records.jobs.pdfs import pdf_job
from labuncert.register.models import Method


def _pack_name(method: Method) -> str:
    return "-".join(["pack", *re.findall(r"[^\W_]+", method.code)]) + ".pdf"


def _pack_file(user: User, pk: int) -> tuple[str, bytes]:
    method = Method.objects.get(pk=pk)
    return _pack_name(method), assessors_pack(method)


start_pack = pdf_job("pack", _pack_file)
start_summary = pdf_job("summary", lambda user, subject: (PDF_NAME, summary_pdf()))


@require_safe
def pack(request: HttpRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    if prefers_job(request):
        return started(request, start_pack, pk)
    return download(assessors_pack(method), _pack_name(method), "application/pdf")


@require_safe
def summary(request: HttpRequest, suffix: str) -> HttpResponse:
    return started(request, start_summary) if suffix == "pdf" and prefers_job(request) else summary_response(suffix)


class PackView(APIView):
    @extend_schema(responses=PDF_OR_JOB, parameters=[PREFER])
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The method's approved budgets, what they rest on, its charts and history, as PDF/A-3b with the data."""
        return pack(request._request, pk)


class SummaryView(APIView):
    @extend_schema(
        responses=A_FILE | {(202, "application/json"): JobSerializer},
        parameters=[PREFER, OpenApiParameter("suffix", str, "path", enum=["pdf", "xlsx", "csv"])],
    )
    def get(self, request: Request, suffix: str) -> HttpResponse:
        """All methods with their U and status, as `pdf`, `xlsx` or `csv`."""
        return summary(request._request, suffix)
