"""Results of any analytes, answered by approved budgets: at once, or by the worker."""

import datetime
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from pydantic import Field
from pydantic_core import to_jsonable_python

from budgets.samples.approved import Approved, Described
from labuncert.api.repeated import RepeatedQuery
from labuncert.calc.budget.sent_columns import SentSamples
from labuncert.calc.documents import read_document
from labuncert.calc.progress import Progress, unwatched
from labuncert.calc.results.by_symbol import SymbolBudget
from labuncert.calc.results.by_table import TableBudget
from labuncert.calc.results.columns import evaluate_columns
from labuncert.calc.results.document import SentResult, SentResults
from labuncert.calc.results.evaluate import ResultsBudget, evaluate_results
from labuncert.calc.results.ranges import RangeTable, range_table
from labuncert.calc.results.result import EvaluatedResult, as_json
from labuncert.calc.routine import Summed
from labuncert.calc.sent_values import factor_to
from labuncert.messages import Json
from labuncert.records.models import Record
from labuncert.register.models import Method

JOB_KIND = "results"
_FLAGS = ("stale", "expired", "review_overdue", "certificate_withdrawn")
_METHOD = RepeatedQuery(lambda pk: Record.objects.filter(pk=pk).values_list("method", "method__analytes_version"), 0)


class ResultsEvaluation(Described):
    """Of several budgets, the fields name the first, while the flags and `warnings` tell of all."""

    results: list[EvaluatedResult] = Field(description="In the order given.")
    budgets: list[Described] = Field(description="Each budget that gave results.")


class ApprovedRanges(Described, RangeTable):
    pass


def takes_results(found: Approved) -> bool:
    """A bottom-up budget takes its inputs, and not results."""
    return found.kind != "budget"


def prepared(found: Sequence[Approved]) -> list[ResultsBudget]:
    """Of one method. Among several, a budget that is now refused is left out, so that it does not fail the others."""
    method, version = _METHOD.rows(found[0].pk)[0]
    usable = [budget for budget in found if not budget.refusal] or found
    return [_prepared(budget, method, version) for budget in usable]


def table_budget(found: Approved) -> TableBudget:
    (budget,) = prepared([found])
    assert isinstance(budget, TableBudget)  # noqa: S101
    return budget


@lru_cache(maxsize=128)
def _prepared(found: Approved, method: int | None, analytes_version: int | None) -> ResultsBudget:
    """The version is in the key, so that a new spelling counts at once."""
    today = Method.objects.get(pk=method).analyte_models() if method else []
    if found.is_panel:
        return TableBudget(found.table, found.pk, today)
    assert isinstance(found.budget, Summed)  # noqa: S101
    return SymbolBudget(found.budget, found.pk, today)


def answer_results(found: Sequence[Approved], results: Sequence[SentResult], progress: Progress = unwatched) -> Json:
    """The fields of ``ResultsEvaluation``, as JSON data."""
    evaluated = evaluate_results(prepared(found), results, progress)
    by_budget: dict[int | None, list[EvaluatedResult]] = {}
    for result in evaluated:
        by_budget.setdefault(result.budget, []).append(result)
    in_order = sorted(found, key=lambda budget: not budget.is_panel)
    used = [budget for budget in in_order if budget.pk in by_budget or budget.refusal] or in_order[:1]
    described = [_described(budget, by_budget.get(budget.pk, [])) for budget in used]
    return described[0] | {
        **{flag: any(budget[flag] for budget in described) for flag in _FLAGS},
        "warnings": [warning for budget in described for warning in budget["warnings"]],
        "budgets": described,
        "results": as_json(evaluated),
    }


def _described(found: Approved, results: Sequence[EvaluatedResult]) -> Json:
    if found.is_panel or found.refusal:
        return found.described()
    (unit,) = found.budget.inputs.values()
    levels = (
        result.value * (factor_to(unit, result.unit) or 1)
        for result in results
        if result.u and isinstance(result.value, float)
    )
    return found.described(levels, {warning.code for result in results for warning in result.warnings})


def answer_columns(found: Approved, samples: SentSamples, progress: Progress = unwatched) -> Json:
    """Of a budget of many analytes."""
    return found.answer(evaluate_columns(table_budget(found), samples, progress))


def answer_ranges(found: Approved) -> Json:
    return found.described() | range_table(table_budget(found)).model_dump()


def job_document(found: Sequence[Approved], request: Any) -> Json:
    """The worker takes the budgets as they stood when it was asked."""
    return {"budgets": to_jsonable_python(found), "request": request}


def run_job(document: Any, progress: Progress) -> Json:
    found = [_from_json(Approved(*fields)) for fields in document["budgets"]]
    request = document["request"]
    if "results" not in request:
        return answer_columns(found[0], read_document(SentSamples, request), progress)
    return answer_results(found, read_document(SentResults, request).results, progress)


def _from_json(found: Approved) -> Approved:
    return found._replace(
        expires_on=found.expires_on and datetime.date.fromisoformat(str(found.expires_on)),
        approved__reviewed_at=datetime.datetime.fromisoformat(str(found.approved__reviewed_at)),
    )
