"""Columns for a budget of many analytes. Each is named by an analyte, and is answered as any budget's output is."""

from collections.abc import Iterator, Sequence

from labuncert.calc import limits
from labuncert.calc.budget.samples import row_numbers
from labuncert.calc.budget.sent_columns import SentColumn, SentSamples
from labuncert.calc.progress import Progress, unwatched
from labuncert.calc.results.by_table import TableBudget
from labuncert.calc.results.document import SentResult
from labuncert.calc.results.evaluate import evaluate_results
from labuncert.calc.results.result import EvaluatedResult, passed_on
from labuncert.calc.routine import RoutineOutput, RoutineResult
from labuncert.calc.schema import Notice, finite
from labuncert.calc.sent_values import converted
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

_MOST_ROWS_NAMED = 1000


def check_columns(budget: TableBudget, samples: SentSamples) -> int:
    """Refuses too many values, and a unit that does not convert. Returns the number of values."""
    count = len(samples.columns) * len(samples.columns[0].values)
    if count > limits.SAMPLES:
        text = _("The columns hold %(count)s results, and the limit is %(most)s.")
        raise refusal(("columns",), text, count=count, most=limits.SAMPLES)
    for position, column in enumerate(samples.columns):
        if analyte := budget.names.find(column.name):
            column.factor_to(analyte.unit or None, position)
    return count


def evaluate_columns(budget: TableBudget, samples: SentSamples, progress: Progress = unwatched) -> RoutineResult:
    check_columns(budget, samples)
    outputs = []
    warnings: list[Notice] = []
    evaluated = []
    for position, column in enumerate(samples.columns):
        progress(position / len(samples.columns))
        sent = [
            SentResult(analyte=column.name, matrix=samples.matrix, value=value, unit=column.unit)
            for value in column.values
        ]
        evaluated.append(results := evaluate_results([budget], sent))
        outputs.append(_output(budget, column, samples.matrix, results))
        warnings += _gathered(column.name, results)
    by_sample = list(zip(*evaluated, strict=True))
    return RoutineResult(
        names=samples.names,
        outputs=outputs,
        outside_range=[_is_outside(results) for results in by_sample],
        near_border=[row for row, results in enumerate(by_sample) if any(map(_is_near_border, results))],
        warnings=warnings,
    )


def _output(
    budget: TableBudget, column: SentColumn, matrix: str | None, results: Sequence[EvaluatedResult]
) -> RoutineOutput:
    found = budget.find(column.name, matrix)
    values = [result.value if result.u and isinstance(result.value, float) else None for result in results]
    factor = column.factor_to(found.measurand.unit, 0) if found else 1
    return RoutineOutput(
        name=column.name,
        unit=results[0].unit,
        value=values,
        u=[result.u for result in results],
        dof=[finite(found.at(converted(y, factor)).dof) if found and y is not None else None for y in values],
        k=[result.k for result in results],
        expanded=[result.expanded for result in results],
        statement=[result.statement for result in results],
        conformity=[result.conformity for result in results] if found and found.limits else None,
        log10=False,
    )


def _is_outside(results: Sequence[EvaluatedResult]) -> bool | None:
    flags = {result.outside_range for result in results} - {None}
    return any(flags) if flags else None


def _is_near_border(result: EvaluatedResult) -> bool:
    return any(found.code == "weak_border" for found in result.warnings)


def _gathered(name: str, results: Sequence[EvaluatedResult]) -> Iterator[Notice]:
    """Each of a column's warnings once, with the rows that have it."""
    alike: dict[str, tuple[Notice, list[int]]] = {}
    for row, result in enumerate(results):
        for found in result.warnings:
            alike.setdefault(found.message, (found, []))[1].append(row)
    for found, rows in alike.values():
        named = row_numbers(rows, _MOST_ROWS_NAMED)
        yield passed_on(found, _("“%(column)s”, rows %(rows)s: %(text)s"), column=name, rows=named)
