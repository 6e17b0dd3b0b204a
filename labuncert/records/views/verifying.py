"""The verification of a report, as a page and over REST."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.api.parsing import read_upload
from labuncert.api.schema import ONE_FILE
from labuncert.messages import Refusal
from labuncert.records.reporting.verification import Verification, verify_report


def verify(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {}
    if request.method == "POST":
        try:
            context["found"] = verify_report(read_upload(request.FILES.get("file")))
        except Refusal as refused:
            context["problem"] = refused.problems[0].message(gettext)
    return render(request, "reports/verify.html", context)


class VerifyView(APIView):
    replayed = False
    parser_classes = [MultiPartParser]

    @extend_schema(request=ONE_FILE, responses={200: Verification})
    def post(self, request: Request) -> Response:
        """Calculates a report or a pack again from its attached data, and says whether this installation issued it."""
        return Response(verify_report(read_upload(request.FILES.get("file"))).model_dump())
