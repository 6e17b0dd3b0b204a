"""The results of a sample, or of a day, as a LIMS sends them."""

import math
from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field, PlainValidator, TypeAdapter

from labuncert.calc import limits
from labuncert.calc.schema import Document, Label, UnitText
from labuncert.calc.sent_values import is_in_range, number_or_text

_LABEL: TypeAdapter[str] = TypeAdapter(Label)
_name = lru_cache(maxsize=1024)(_LABEL.validate_python)  # a sample has many results


def _name_or_id(given: Any) -> str | int | None:
    if isinstance(given, str):
        return _name(given)
    return given if given is None or (type(given) is int and abs(given) < 2**63) else _LABEL.validate_python(given)


def _any_value(given: Any) -> float | str | None:
    """An instrument's mark of an overflow, such as 9.9e307, must not fail the other results. It is kept as text."""
    if type(given) is float and math.isfinite(given):
        return given if is_in_range(given) else repr(given)
    return number_or_text(given)


class SentResult(Document):
    sample: Annotated[str | int | None, PlainValidator(_name_or_id, json_schema_input_type=str | int | None)] = None
    analyte: Label = Field(description="Its name in the method, or one of its spellings.")
    matrix: Label | None = None
    value: Annotated[float | str | None, PlainValidator(_any_value, json_schema_input_type=float | str | None)] = Field(
        description="A number, or a text such as “<0.05”."
    )
    unit: UnitText | None = Field(None, description="By default, the analyte's.")


class SentResults(Document):
    results: list[SentResult] = Field(min_length=1, max_length=limits.SAMPLES, fail_fast=True)
