"""The audit trail: searched, and exported."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.views import APIView

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.pagination import page_of
from labuncert.api.refusals import error_response
from labuncert.api.schema import A_FILE, SPREADSHEET
from labuncert.api.search import matching
from labuncert.audit.models import AuditEntry
from labuncert.records.history.words import ACTIONS, DescribedEntry
from labuncert.records.reporting.exports import long_spreadsheet

MOST_EXPORTED = 1_048_575  # entries that one sheet of xlsx can hold. CSV has no limit
READ_AT_ONCE = 500  # entries


class AuditFilter(filters.FilterSet):  # type: ignore[misc]
    q = filters.CharFilter(label=_("Search"), method="search")
    action = filters.ChoiceFilter(label=_("What"), choices=sorted(ACTIONS.items()), empty_label=_("Any action"))
    actor = filters.ModelChoiceFilter(
        label=_("Who"), queryset=User.objects.order_by("username"), empty_label=_("Anyone")
    )
    first_date = filters.DateFilter("at", "date__gte", label=_("From the date"))
    last_date = filters.DateFilter("at", "date__lte", label=_("To the date"))

    def search(self, entries: QuerySet[AuditEntry], name: str, text: str) -> QuerySet[AuditEntry]:
        # The same order as by sequence, in which SQLite reads the table straight through.
        return entries.filter(matching(text, ["subject_name", "actor_name", "reason"])).order_by("-pk")


def _found(request: HttpRequest) -> Any:
    require_role(request.user, Role.QA)
    return AuditFilter(request.GET, AuditEntry.objects.all())


@require_safe
def trail(request: HttpRequest) -> HttpResponse:
    found = _found(request)
    page = page_of(request, found.qs)
    return render(
        request,
        "records/audit.html",
        {"filter": found, "page": page, "entries": [DescribedEntry(entry) for entry in page]},
    )


@require_safe
def export(request: HttpRequest, suffix: str) -> HttpResponseBase:
    if not (found := _found(request)).is_valid():
        return error_response(request, 400, " ".join(f"{key}: {' '.join(said)}" for key, said in found.errors.items()))
    if suffix == "xlsx" and found.qs.count() > MOST_EXPORTED:
        return error_response(request, 400, str(_("These entries do not fit one sheet. Choose dates, or export CSV.")))
    headings = [
        _("Entry"),
        _("When"),
        _("Who"),
        _("What"),
        _("Subject"),
        _("Before"),
        _("After"),
        _("Why"),
        _("Digest"),
    ]
    rows = (
        [
            e.sequence,
            timezone.localtime(e.at).isoformat(" ", "seconds"),
            told.who,
            told.what,
            e.subject_name,
            told.before,
            told.after,
            e.reason,
            e.digest,
        ]
        for e in found.qs.iterator(READ_AT_ONCE)
        for told in [DescribedEntry(e)]
    )
    return long_spreadsheet("audit-trail", suffix, list(map(str, headings)), rows)


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    before = serializers.DictField(allow_null=True)
    after = serializers.DictField(allow_null=True)

    class Meta:
        model = AuditEntry
        exclude = ["id"]


class AuditViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[AuditEntry]):
    """The audit trail, newest first. For QA managers and administrators."""

    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter

    def check_permissions(self, request: Any) -> None:
        super().check_permissions(request)
        require_role(request.user, Role.QA)


class AuditExportView(APIView):
    @extend_schema(responses=A_FILE, parameters=[SPREADSHEET])
    def get(self, request: Request, suffix: str) -> HttpResponseBase:
        """It takes the filters of `audit/`."""
        return export(request._request, suffix)
