"""Lists in pages, for the browser and the API alike."""

import re
from typing import Any, cast

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from django.utils.functional import cached_property
from django.utils.translation import gettext_noop as _
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.views import APIView

from labuncert.messages import refusal


class KeysFirst(Paginator):  # type: ignore[type-arg]
    """Sorts the keys alone, and joins other tables only for the page's own rows."""

    @cached_property
    def keys(self) -> Any:
        return cast(QuerySet[Any], self.object_list).values_list("pk", flat=True)

    def page(self, number: int | str) -> "Page[Any]":
        number = self.validate_number(number)
        keys = list(self.keys[(number - 1) * self.per_page : number * self.per_page])
        rows = cast(QuerySet[Any], self.object_list).order_by().in_bulk(keys)
        return Page([rows[key] for key in keys if key in rows], number, self)


class SearchedOnce(KeysFirst):
    """A search reads the whole table, so one pass gives both the count and the page's keys."""

    @cached_property
    def count(self) -> int:
        return len(self.keys)


def _paginator(query: QueryDict) -> "type[Paginator[Any]]":
    return SearchedOnce if query.get("q") else KeysFirst


def page_of(request: HttpRequest, listed: Any) -> "Page[Any]":
    return _paginator(request.GET)(listed, Pages.page_size).get_page(request.GET.get("page"))


class Pages(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 200

    def paginate_queryset(self, queryset: Any, request: Request, view: APIView | None = None) -> Any:
        self.django_paginator_class = _paginator(request.query_params)
        return super().paginate_queryset(queryset, request, view)

    def get_page_size(self, request: Request) -> int | None:
        for key in ("page", "page_size"):
            if not re.fullmatch("[1-9][0-9]{0,8}|10{9}", request.query_params.get(key, "1")):
                raise refusal((key,), _("“%(key)s” must be a whole number, from 1."), key=key)
        return super().get_page_size(request)

    def get_schema_operation_parameters(self, view: APIView) -> list[dict[str, Any]]:
        bounds = {"schema": {"type": "integer", "minimum": 1, "maximum": 10**9}}
        return [parameter | bounds for parameter in super().get_schema_operation_parameters(view)]
