"""``calculate/<kind>/``: a document in and a result out, at once or as a job."""

from typing import Any

from django.db.models import QuerySet
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.calc import KINDS, Kind, calculate, effort
from labuncert.calc.validation import read_document
from labuncert.messages import Refusal
from labuncert.records import jobs
from labuncert.records.models import Job

LONGEST_WAIT = 5 * 10**9  # operations: some five seconds


class JobSerializer(serializers.ModelSerializer[Job]):
    url = serializers.SerializerMethodField()
    errors = serializers.SerializerMethodField(help_text="Of a failed job, as in any refusal.")  # type: ignore[assignment]

    class Meta:
        model = Job
        fields = read_only_fields = ["id", "url", "kind", "state", "progress", "result", "errors"]

    def get_url(self, job: Job) -> str:
        return reverse("api-job-detail", args=[job.pk])

    def get_errors(self, job: Job) -> list[dict[str, str]]:
        return Refusal.from_stored(job.problems).as_json(gettext)["errors"]


class JobViewSet(mixins.RetrieveModelMixin, viewsets.GenericViewSet[Job]):
    """A long calculation of yours. Poll it until its state is done, failed or cancelled. It is kept for a day."""

    queryset = Job.objects.defer("document")
    serializer_class = JobSerializer
    lookup_value_regex = "[0-9]{1,18}"

    def get_queryset(self) -> QuerySet[Job]:
        return super().get_queryset().filter(user=self.request.user.pk)

    @extend_schema(request=None, responses={200: JobSerializer})
    @action(["post"], detail=True)
    def cancel(self, request: Request, **kwargs: Any) -> Response:
        job = jobs.cancel_job(user=require_role(request.user, Role.VIEWER), job=self.get_object())
        return Response(self.get_serializer(job).data)


def _view(name: str, kind: Kind) -> type[APIView]:
    prefer = OpenApiParameter("Prefer", str, "header", description="`respond-async` asks for a job in any case.")

    class Calculate(APIView):
        @extend_schema(
            operation_id=f"calculate_{name.replace('-', '_')}",
            description=kind.document.__doc__,
            parameters=[prefer],
            request=kind.document,
            responses={200: kind.result, 202: JobSerializer},
        )
        def post(self, request: Request) -> Response:
            if "respond-async" not in request.headers.get("Prefer", "") and effort(name, request.data) <= LONGEST_WAIT:
                return Response(calculate(name, request.data))
            read_document(kind.document, request.data)
            job = JobSerializer(
                jobs.start_job(user=require_role(request.user, Role.VIEWER), kind=name, document=request.data)
            ).data
            return Response(job, status=202, headers={"Location": job["url"]})

    return Calculate


def calculation_urls() -> list[URLPattern]:
    return [path(f"calculate/{name}/", _view(name, kind).as_view()) for name, kind in KINDS.items()]
