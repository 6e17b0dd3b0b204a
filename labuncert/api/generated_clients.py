"""Hooks on the finished schema, for what a generated client would otherwise get wrong."""

from collections.abc import Iterator
from typing import Any

from labuncert.messages import Json

_BYTES = {"type": "string", "format": "binary"}


def _operations(schema: Json, *methods: str) -> Iterator[Json]:
    return (path[method] for path in schema["paths"].values() for method in methods if method in path)


def without_defaults_in_changes(result: Json, **kwargs: Any) -> Json:
    """A generated client sends each default that it was not told otherwise, and so would undo what is stored.

    An object within a change replaces the stored one whole, so its own defaults are true, and stay.
    """
    for operation in _operations(result, "patch"):
        for content in operation["requestBody"]["content"].values():
            change = content["schema"]
            if "$ref" in change:
                change = result["components"]["schemas"][change["$ref"].rpartition("/")[2]]
            for field in change["properties"].values():
                field.pop("default", None)
    return result


def with_files_as_bytes(result: Json, **kwargs: Any) -> Json:
    """Generators take the first media type that they know. They know no PDF, and would read a workbook as CSV."""
    for operation in _operations(result, "get", "post"):
        for response in operation["responses"].values():
            if any(content.get("schema") == _BYTES for content in response.get("content", {}).values()):
                response["content"] = {"application/octet-stream": {"schema": dict(_BYTES)}} | response["content"]
    return result
