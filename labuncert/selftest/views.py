"""The software validation, as a page and over REST."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.attachments.files import download
from labuncert.audit.models import AuditEntry
from labuncert.records.api.calculations import PREFER, prefers_job
from labuncert.records.api.pdf_jobs import PDF_OR_JOB, started
from labuncert.records.history.words import DescribedEntry
from labuncert.records.jobs.pdfs import pdf_job
from labuncert.selftest.running import Validation, validate_software, validation_context, validation_pdf


def _report(user: User, subject: None = None) -> tuple[str, bytes]:
    run = validate_software(actor=user)
    return f"software-validation-{run.at[:10]}.pdf", validation_pdf(run)


start_report = pdf_job("software-validation", _report)


def _as_pdf(request: HttpRequest) -> HttpResponse:
    user = require_role(request.user, Role.ANALYST)
    if prefers_job(request):
        return started(request, start_report)
    name, pdf = _report(user)
    return download(pdf, name, "application/pdf")


def validation(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    if request.method == "POST":
        if "pdf" in request.POST:
            return _as_pdf(request)
        context = validation_context(validate_software(actor=require_role(request.user, Role.ANALYST)))
    runs = AuditEntry.objects.filter(action__in=("software.validated", "software.failed"))[:10]
    return render(request, "examples/validation.html", context | {"entries": [DescribedEntry(entry) for entry in runs]})


class ValidationView(APIView):
    replayed = False

    @extend_schema(request=None, responses={200: Validation})
    def post(self, request: Request) -> Response:
        """Runs the built-in cases on this installation."""
        return Response(validate_software(actor=require_role(request.user, Role.ANALYST)).model_dump())


class ValidationReportView(APIView):
    replayed = False

    @extend_schema(request=None, responses=PDF_OR_JOB, parameters=[PREFER])
    def post(self, request: Request) -> HttpResponse:
        """Runs them, and gives the report."""
        return _as_pdf(request._request)
