"""What a routine result is answered with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from labuncert.calc.conformity import Decision
from labuncert.calc.results.document import SentResult
from labuncert.calc.schema import Notice
from labuncert.messages import Json, Value, render

Verdict = Literal["pass", "fail"]


# Not a model, as it is filled in step by step for each of up to 100,000 results.
@dataclass(slots=True)
class EvaluatedResult:
    """All figures are in `unit`. One that gets no uncertainty has nulls, and a warning that says why."""

    __pydantic_config__ = ConfigDict(json_schema_serialization_defaults_required=True)

    sample: str | int | None
    analyte: Annotated[str, Field(description="As it was sent.")]
    matrix: Annotated[str | None, Field(description="As it was sent.")]
    value: Annotated[float | str | None, Field(description="Corrected for bias, if a top-down budget does that.")]
    unit: Annotated[str | None, Field(description="As it was sent, or else the analyte's.")]
    u: float | None = None
    k: float | None = None
    expanded: float | None = None
    statement: str | None = None
    decision: Annotated[Verdict | None, Field(description="A “less than” has one too, where that is certain.")] = None
    conformity: Decision | None = None
    outside_range: Annotated[bool | None, Field(description="Null if nothing shows where the budget holds.")] = None
    log10: Annotated[bool, Field(description="`u` and `expanded` are of the value's logarithm.")] = False
    budget: Annotated[int | None, Field(description="The id of the budget that has its analyte.")] = None
    warnings: tuple[Notice, ...] = ()


def unevaluated(sent: SentResult, unit: str | None = None, budget: int | None = None) -> EvaluatedResult:
    """``unit`` is the analyte's."""
    return EvaluatedResult(sent.sample, sent.analyte, sent.matrix, sent.value, sent.unit or unit, budget=budget)


def as_json(results: Sequence[EvaluatedResult]) -> list[Json]:
    """A warning that many results share is written out once."""
    written: dict[int, Json] = {}

    def once(notice: Notice) -> Json:
        if id(notice) not in written:
            written[id(notice)] = notice.model_dump()
        return written[id(notice)]

    return [
        {
            "sample": result.sample,
            "analyte": result.analyte,
            "matrix": result.matrix,
            "value": result.value,
            "unit": result.unit,
            "u": result.u,
            "k": result.k,
            "expanded": result.expanded,
            "statement": result.statement,
            "decision": result.decision,
            "conformity": result.conformity and vars(result.conformity),
            "outside_range": result.outside_range,
            "log10": result.log10,
            "budget": result.budget,
            "warnings": list(map(once, result.warnings)),
        }
        for result in results
    ]


def warning(code: str, template: str, /, **values: Value) -> Notice:
    return Notice(code=code, message=render(template, values), template=template, values=values)


def passed_on(found: Notice, template: str, /, **values: Value) -> Notice:
    """Under its own code, as ``%(text)s`` in another text."""
    told: Value = {"code": found.code, "template": found.template, "values": found.values}
    return warning(found.code, template, **found.values | values | {"text": told})


# For one whose values are plain. Thousands of results may have the same.
repeated_warning: Callable[..., Notice] = lru_cache(maxsize=4096)(warning)
