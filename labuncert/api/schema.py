"""The OpenAPI schema comes from the same pydantic models that validate requests."""

import json
from pathlib import Path
from typing import Any, cast

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter

from labuncert.api.refusals import Errors
from labuncert.calc import KINDS, calculate

ONE_FILE = {
    "multipart/form-data": {
        "type": "object",
        "properties": {"file": {"type": "string", "format": "binary"}},
        "required": ["file"],
    }
}
A_FILE = {(200, "*/*"): OpenApiTypes.BINARY}
SPREADSHEET = OpenApiParameter("suffix", str, "path", enum=["xlsx", "csv"])
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_LANGUAGE = OpenApiParameter("language", str, enum=["en", "ru"], description="By default, by `Accept-Language`.")
_KEY = OpenApiParameter(
    "Idempotency-Key",
    {"type": "string", "pattern": "^[ -~]{1,255}$"},
    "header",
    description="With the same key, a retry gets the first answer and stores nothing.",
)


class Schema(AutoSchema):
    """Adds what every operation has in common."""

    def get_response_serializers(self) -> Any:
        stated = super().get_response_serializers()
        return {201: stated} if self.method == "POST" else stated

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            content = {"application/json": {"schema": self.resolve_serializer(cast(Any, Errors), "response").ref}}
            wait = {"Retry-After": {"description": "Seconds.", "required": True, "schema": {"type": "integer"}}}
            operation["responses"] |= {
                "429": {"description": "Over the rate limit.", "content": content, "headers": wait},
                "503": {
                    "description": "The disk is full, or the database is locked or away.",
                    "content": content,
                    "headers": {"Retry-After": wait["Retry-After"] | {"required": False}},
                },
                "4XX": {"description": "A refusal, which names its cause.", "content": content},
            }
        return operation

    def get_override_parameters(self) -> list[Any]:
        writes = self.method in ("POST", "PATCH") and getattr(self.view, "replayed", True)
        is_file = self.path.endswith((".pdf", ".{suffix}"))
        return [*super().get_override_parameters(), *[_KEY] * writes, *[_LANGUAGE] * is_file]


def example_documents() -> dict[str, Any]:
    return dict(json.loads(Path(__file__).with_name("examples.json").read_text(encoding="utf-8")))


def in_json_schema_words(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    """pydantic leaves a bound that follows a validator under its own name, and DRF writes OpenAPI 3.0's `nullable`."""

    def mend(node: Any) -> None:
        if isinstance(node, dict):
            for key, word in _BOUNDS.items():
                if type(node.get(key)) in (int, float):
                    node[word] = node.pop(key)
            if node.get("nullable") is True and isinstance(node.get("type"), str):
                node["type"] = [node["type"], "null"]
                del node["nullable"]
        for inner in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            mend(inner)

    mend(result)
    return result


def add_examples(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    """Adds the documents of examples.json. A kind that has none there gets that of its case, from another hook."""
    return with_examples(result, example_documents())


def with_examples(result: dict[str, Any], documents: dict[str, Any]) -> dict[str, Any]:
    """The schema with these documents, by kind, and the results that this very release gives for them."""
    schemas = result["components"]["schemas"]
    for name, document in documents.items():
        schemas[KINDS[name].document.__name__]["examples"] = [document]
        schemas[KINDS[name].result.__name__].setdefault("examples", []).append(calculate(name, document))
    return result
