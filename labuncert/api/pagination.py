import re
from typing import Any

from django.utils.translation import gettext_noop as _
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.views import APIView

from labuncert.messages import refusal


class Pages(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 200

    def get_page_size(self, request: Request) -> int | None:
        for key in ("page", "page_size"):
            if not re.fullmatch("[1-9][0-9]{0,8}|10{9}", request.query_params.get(key, "1")):
                raise refusal((key,), _("“%(key)s” must be a whole number, from 1."), key=key)
        return super().get_page_size(request)

    def get_schema_operation_parameters(self, view: APIView) -> list[dict[str, Any]]:
        bounds = {"schema": {"type": "integer", "minimum": 1, "maximum": 10**9}}
        return [parameter | bounds for parameter in super().get_schema_operation_parameters(view)]
