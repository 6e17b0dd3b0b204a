"""Over REST: a run's results, the states of a method's charts, and changes to stored runs."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, Field
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from capability.charts.api import SignalState
from capability.runs.actions import amending
from capability.runs.actions.posting import post_run
from capability.runs.answers import RunAnswer
from capability.runs.export import export_runs
from capability.runs.materials import find_runs, result_of
from capability.runs.requests import Correction, PostedRun, ResultExclusion, SignalAction
from capability.runs.wall import JudgedChart, Wall
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.calc.charts.runs_claims import ChartClaim
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.documents import read_document
from labuncert.records.models import Record, Status
from labuncert.records.reporting.exports import XLSX
from labuncert.register.models import Method


class ChartState(AnalyteChart):
    record: int
    revision: int
    material: str
    matrix: str | None
    claim: ChartClaim | None = Field(description="Null where the budget has no figure for this chart.")
    needs_look: bool = Field(description="A signal is open, or the claim is exceeded.")


class ClaimingBudget(BaseModel):
    record: int
    revision: int
    approved: bool


class MethodCharts(BaseModel):
    budget: ClaimingBudget | None
    charts: list[ChartState] = Field(description="The current ones, and earlier lots' that have open signals.")


def _by_code(code: str) -> Method:
    method = Method.objects.filter(code=code.replace("\0", "")).first()
    if method is None:
        raise NotFound(gettext("There is no method with this code."))
    return method


def _post(request: Request, method: Method) -> Response:
    user = require_role(request.user, Role.ANALYST)
    answer = post_run(user=user, method=method, posted=read_document(PostedRun, request.data))
    return Response(answer.model_dump(), status=201)


class ControlResultsView(APIView):
    @extend_schema(request=PostedRun, responses={201: RunAnswer})
    def post(self, request: Request, pk: int) -> Response:
        """Adds one run's results on a control material, and judges each. It stores all of them, or none."""
        return _post(request, get_object_or_404(Method, pk=pk))


class ControlResultsByCodeView(APIView):
    @extend_schema(request=PostedRun, responses={201: RunAnswer})
    def post(self, request: Request, code: str) -> Response:
        """The same, by the method's code."""
        return _post(request, _by_code(code))


def _chart_state(analyte: str, judged: JudgedChart) -> ChartState:
    record, chart, claim = judged
    return ChartState(
        **(dict(chart) | {"analyte": analyte}),
        record=record.pk,
        revision=record.latest.number,
        material=result_of(record).material,
        matrix=result_of(record).matrix,
        claim=claim,
        needs_look=judged.needs_look,
    )


def _charts(method: Method) -> Response:
    wall = Wall(method)
    budget = wall.budget and ClaimingBudget(
        record=wall.budget.record_id, revision=wall.budget.number, approved=wall.budget.status == Status.APPROVED
    )
    charts = [_chart_state(analyte, one) for analyte, judged in wall.charts.items() for one in judged]
    return Response(MethodCharts(budget=budget, charts=charts).model_dump())


class ChartsView(APIView):
    @extend_schema(responses={200: MethodCharts})
    def get(self, request: Request, pk: int) -> Response:
        """The state of each chart of the method's control materials, against its analyte's claim."""
        return _charts(get_object_or_404(Method, pk=pk))


class ChartsByCodeView(APIView):
    @extend_schema(responses={200: MethodCharts})
    def get(self, request: Request, code: str) -> Response:
        """The same, by the method's code."""
        return _charts(_by_code(code))


def _state(record: Record) -> Response:
    return Response(
        SignalState(revision=record.latest.number, open_signals=result_of(record).open_signals).model_dump()
    )


class ActionsView(APIView):
    @extend_schema(request=SignalAction, responses={200: SignalState})
    def post(self, request: Request, pk: int) -> Response:
        """Records what was done about open signals of control runs, in a new revision."""
        user = require_role(request.user, Role.ANALYST)
        taken = read_document(SignalAction, request.data)
        return _state(amending.record_action(user=user, record=find_runs(pk), taken=taken))


class ExclusionsView(APIView):
    @extend_schema(request=ResultExclusion, responses={200: SignalState})
    def post(self, request: Request, pk: int) -> Response:
        """Excludes a result or a whole run, or counts it again, in a new revision."""
        user = require_role(request.user, Role.ANALYST)
        exclusion = read_document(ResultExclusion, request.data)
        return _state(amending.exclude(user=user, record=find_runs(pk), exclusion=exclusion))


class CorrectionsView(APIView):
    @extend_schema(request=Correction, responses={200: SignalState})
    def post(self, request: Request, pk: int) -> Response:
        """Corrects a result, or its run's date, lot or instrument, in a new revision."""
        user = require_role(request.user, Role.ANALYST)
        correction = read_document(Correction, request.data)
        return _state(amending.correct(user=user, record=find_runs(pk), correction=correction))


class ExportView(APIView):
    @extend_schema(
        responses={(200, XLSX): OpenApiTypes.BINARY, (200, "text/csv"): OpenApiTypes.BINARY},
        parameters=[OpenApiParameter("suffix", str, "path", enum=["xlsx", "csv"])],
    )
    def get(self, request: Request, pk: int, suffix: str) -> HttpResponse:
        """Control runs as `xlsx` or `csv`: a row for each run, and a column for each analyte."""
        return export_runs(find_runs(pk).latest, suffix)
