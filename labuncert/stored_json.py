"""JSON that comes back from any database with the numbers that went in."""

import json
from contextlib import suppress
from typing import Any

from django.db import models
from pydantic_core import from_json

from labuncert.calc.json_text import may_have_long_numbers, whole_or_real


def read_stored_json(text: str) -> Any:
    """Through pydantic where it can be, as that is faster than the standard library."""
    content = text.encode(errors="surrogatepass")
    if not may_have_long_numbers(content):
        with suppress(ValueError):  # such as half of a surrogate pair, which the standard library takes
            return from_json(content)
    return json.loads(text, parse_int=whole_or_real)


class StoredJson(models.JSONField):
    """For every column of JSON. On SQLite too, whose data may have come from PostgreSQL in a backup."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return read_stored_json(value)
        except json.JSONDecodeError:  # SQLite gives the text at a key without its quotes
            return value

    def deconstruct(self) -> Any:
        """The column is that of Django's own field, so migrations know it as that."""
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options
