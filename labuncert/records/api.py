"""A collection of records as a REST resource."""

from functools import reduce
from operator import or_
from typing import Any, Literal

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import (
    OpenApiParameter,
    PolymorphicProxySerializer,
    extend_schema,
    extend_schema_field,
    extend_schema_serializer,
    extend_schema_view,
)
from pydantic import BaseModel, ConfigDict, create_model
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.api.refusals import PreconditionFailed
from labuncert.calc import KINDS
from labuncert.calc.validation import read_document
from labuncert.messages import refusal
from labuncert.records import actions
from labuncert.records.content import Content
from labuncert.records.filters import RecordFilter
from labuncert.records.kinds import Collection
from labuncert.records.models import Record, Revision
from labuncert.records.review_api import IF_MATCH, review_routes, stated_etags
from labuncert.records.table_api import import_routes
from labuncert.reports.report import report_response


class _Envelope(BaseModel):
    """The actions check all but the kind."""

    model_config = ConfigDict(extra="allow")


def _serializers(collection: Collection) -> tuple[Any, Any]:
    name = collection.slug.title().replace("-", "")

    def any_kind(part: str) -> Any:
        models = [getattr(KINDS[kind], part) for kind in collection.kinds]
        union = PolymorphicProxySerializer(f"{name}{part.title()}", models, resource_type_field_name=None)
        return extend_schema_field(union)(type("Field", (serializers.JSONField,), {}))

    document_field, result_field = any_kind("document"), any_kind("result")

    @extend_schema_serializer(component_name=f"{name}Revision")
    class RevisionSerializer(serializers.Serializer[Revision]):
        revision = serializers.IntegerField(source="number")
        status = serializers.CharField(help_text="draft, submitted, approved, rejected, superseded or withdrawn.")
        title = serializers.CharField()
        measurand = serializers.CharField()
        notes = serializers.CharField()
        document = document_field()
        evidence = serializers.JSONField(
            help_text="The `method`, the `links`, the `certificates` and the `attachments`, as they then stood."
        )
        result = result_field()
        author = serializers.CharField(
            source="author.username", allow_null=True, help_text="Null if the worker made it."
        )
        reviewer = serializers.CharField(source="reviewer.username", allow_null=True)
        reviewed_at = serializers.DateTimeField(allow_null=True)
        comment = serializers.CharField()
        reason = serializers.CharField()
        engine_version = serializers.CharField()
        saved_at = serializers.DateTimeField(source="created_at")

    @extend_schema_serializer(component_name=f"{name}Record")
    class RecordSerializer(serializers.Serializer[Record]):
        """The top level is the newest revision."""

        id = serializers.IntegerField()
        number = serializers.CharField()
        kind = serializers.CharField()
        method = serializers.IntegerField(source="method_id", allow_null=True)
        approved = RevisionSerializer(allow_null=True)
        stale = serializers.BooleanField(help_text="The evidence of the revision in force has changed.")
        expired = serializers.BooleanField(source="is_expired", help_text="One of its certificates has expired.")
        updated_at = serializers.DateTimeField()

        def get_fields(self) -> dict[str, Any]:
            newest = RevisionSerializer().get_fields()
            for key, field in newest.items():
                field.source = f"latest.{field.source or key}"
            return super().get_fields() | newest

    return RevisionSerializer, RecordSerializer


def _requests(collection: Collection, kinds: Any) -> tuple[Any, Any]:
    """For the schema alone: the bodies that create and change a record."""
    name = collection.slug.title().replace("-", "")
    documents: Any = reduce(or_, (KINDS[kind].document for kind in collection.kinds))
    return (
        create_model(f"{name}Creation", __base__=Content, kind=(kinds, ...), document=(documents, ...)),
        create_model(f"{name}Change", __base__=Content, title=(str, None), document=(documents, None)),
    )


def viewset_for(collection: Collection) -> type[viewsets.ReadOnlyModelViewSet[Record]]:
    revision_serializer, record_serializer = _serializers(collection)
    kinds: Any = Literal[tuple(collection.kinds)]
    creation, change = _requests(collection, kinds)
    with_kind = create_model("WithKind", __base__=_Envelope, kind=(kinds, ...))

    @extend_schema_view(list=extend_schema(description="Newest first."))
    class RecordViewSet(viewsets.ReadOnlyModelViewSet[Record]):
        """A stored record, with its newest revision and the approved one."""

        queryset = (
            Record.objects.within(collection)
            .select_related("latest__author", "latest__reviewer", "approved__author", "approved__reviewer")
            .order_by("-pk")
        )
        serializer_class = record_serializer
        filterset_class = RecordFilter
        lookup_value_regex = "[0-9]{1,18}"

        def answer(self, record: Record, status: int = 200) -> Response:
            return Response(self.get_serializer(record).data, status=status, headers={"ETag": record.etag})

        def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
            return self.answer(self.get_object())

        @extend_schema(request=creation)
        def create(self, request: Request) -> Response:
            user = require_role(request.user, Role.ANALYST)
            content = dict(read_document(with_kind, request.data))
            return self.answer(actions.create_record(user=user, kind=content.pop("kind"), content=content), 201)

        @extend_schema(request=change, parameters=[IF_MATCH])
        def partial_update(self, request: Request, **kwargs: Any) -> Response:
            """Adds a revision. What is left out stays as it is; a `document` replaces the old one whole."""
            user, record = require_role(request.user, Role.ANALYST), self.get_object()
            changes = dict(read_document(_Envelope, request.data))
            if changes.pop("kind", record.kind) != record.kind:
                raise refusal(("kind",), _("The kind of a record cannot be changed. Create a new one."))
            try:
                revised = actions.revise_record(user=user, record=record, changes=changes, etags=stated_etags(request))
            except actions.Overtaken as overtaken:
                raise PreconditionFailed(str(overtaken)) from None
            return self.answer(revised)

        @extend_schema(request=None)
        @action(["post"], detail=True)
        def copy(self, request: Request, **kwargs: Any) -> Response:
            """Makes a new draft record from the newest revision."""
            user = require_role(request.user, Role.ANALYST)
            return self.answer(actions.copy_record(user=user, revision=self.get_object().newest), 201)

        @extend_schema(responses={200: revision_serializer(many=True)}, filters=False)
        @action(["get"], detail=True)
        def revisions(self, request: Request, **kwargs: Any) -> Response:
            """Every revision, newest first."""
            revisions: Any = self.get_object().revisions.select_related("author", "reviewer")
            page = self.paginate_queryset(revisions)
            return self.get_paginated_response(revision_serializer(page, many=True).data)

    imports = (
        [import_routes(collection, record_serializer)] if any(kind.tables for kind in collection.kinds.values()) else []
    )
    return type(
        "RecordViewSet", (*imports, review_routes(record_serializer), RecordViewSet), {"__doc__": RecordViewSet.__doc__}
    )


class ReportView(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("revision", int, description="By default, the approved one, or else the newest.")],
        responses={(200, "application/pdf"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, collection: Collection, pk: int) -> HttpResponse:
        """The report as PDF/A-3b, with the document and the result attached as JSON."""
        record = get_object_or_404(Record.objects.within(collection), pk=pk)
        number = request.query_params.get("revision", str((record.approved or record.newest).number))
        if not number.isdecimal() or len(number) > 9:
            raise refusal(("revision",), _("A revision is given by its number."))
        return report_response(get_object_or_404(record.revisions.all(), number=int(number)))
