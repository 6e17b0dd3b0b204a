from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from labuncert.api.search import ChangeFilter, IdFilter, matching
from labuncert.register.models import Equipment, Method


class MethodFilter(ChangeFilter):
    q = filters.CharFilter(label=_("Search"), method="search")
    code = filters.CharFilter()

    def search(self, methods: QuerySet[Method], name: str, text: str) -> QuerySet[Method]:
        return methods.filter(matching(text, ["code", "name", "scope"]))


class EquipmentFilter(ChangeFilter):
    q = filters.CharFilter(label=_("Search"), method="search")
    code = filters.CharFilter()

    def search(self, items: QuerySet[Equipment], name: str, text: str) -> QuerySet[Equipment]:
        return items.filter(matching(text, ["code", "name", "description", "current__number"]))


class CertificateFilter(ChangeFilter):
    equipment = IdFilter()
