"""The OpenAPI schema comes from the same pydantic models that validate requests."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse

from labuncert.api.refusals import Errors


class Schema(AutoSchema):
    """Adds the refusal to every operation."""

    def get_response_serializers(self) -> Any:
        stated = super().get_response_serializers()
        responses = stated if isinstance(stated, dict) else {201 if self.method == "POST" else 200: stated}
        return responses | {"4XX": OpenApiResponse(Errors, "A refusal, which names its cause.")}
