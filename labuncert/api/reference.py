"""Serves the OpenAPI schema."""

from typing import Any

from django.utils import translation
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.response import Response

_made: list[Any] = []


class SchemaView(SpectacularJSONAPIView):
    """It takes seconds to make and needs no login, so it is made once."""

    def _get_schema_response(self, request: Any) -> Response:
        if not _made:
            with translation.override("en"):
                _made.append(self.generator_class().get_schema(request=None, public=True))  # type: ignore[no-untyped-call]
        return Response(_made[0])
