"""The comparison of a method's estimates: on its page, over REST, and kept as a record with a report."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from budgets.comparison import Comparison, comparisons
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.display.numbers import quantity
from labuncert.records.actions import create_record
from labuncert.register.models import Method


def comparison_panel(request: HttpRequest, method: Method) -> str:
    return render_to_string("budgets/comparison.html", {"method": method, "comparisons": comparisons(method)}, request)


@require_POST
def keep_comparison(request: HttpRequest, pk: int) -> HttpResponse:
    user, method = require_role(request.user, Role.ANALYST), get_object_or_404(Method, pk=pk)
    for found in comparisons(method):
        if found.f and request.POST.get("pair") == f"{found.bottom_up.number} {found.top_down.number} {found.name}":
            content = {
                "title": _("%(first)s beside %(second)s")
                % {"first": found.bottom_up.number, "second": found.top_down.number},
                "method": method.pk,
                "measurand": f"{found.name} = {quantity(found.value, found.unit, found.bottom_up.u)}",
                "document": found.as_document(),
            }
            return redirect(create_record(user=user, kind="compare", content=content))
    messages.error(request, _("One of these budgets has changed. Look at the comparison again."))
    return redirect(method)


class Comparisons(BaseModel):
    results: list[Comparison]


class ComparisonView(APIView):
    @extend_schema(responses={200: Comparisons})
    def get(self, request: Request, pk: int) -> Response:
        """The method's newest bottom-up budgets beside its newest top-down and single-laboratory ones."""
        return Response(Comparisons(results=comparisons(get_object_or_404(Method, pk=pk))).model_dump())
