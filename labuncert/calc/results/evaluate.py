"""Each result goes to the budget that has its analyte. No result holds up another."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from labuncert.calc.budget.effort import one_by_one
from labuncert.calc.progress import Progress, unwatched
from labuncert.calc.results.by_symbol import SymbolBudget, SymbolInMatrix
from labuncert.calc.results.by_table import AnalyteInMatrix, TableBudget
from labuncert.calc.results.document import SentResult
from labuncert.calc.results.result import EvaluatedResult, repeated_warning, unevaluated
from labuncert.calc.schema import Notice
from labuncert.messages import gettext_noop as _
from labuncert.messages import shorten

ResultsBudget = TableBudget | SymbolBudget
Evaluator = Callable[[SentResult], EvaluatedResult]
_REPORT_EVERY = 200  # results


def evaluate_results(
    budgets: Sequence[ResultsBudget], results: Sequence[SentResult], progress: Progress = unwatched
) -> list[EvaluatedResult]:
    """In the order given."""
    evaluator = cache(partial(_evaluator, budgets))
    evaluated = []
    for start in range(0, len(results), _REPORT_EVERY):
        progress(start / len(results))
        evaluated += [evaluator(sent.analyte, sent.matrix)(sent) for sent in results[start : start + _REPORT_EVERY]]
    return evaluated


def result_operations(budgets: Sequence[ResultsBudget], results: Sequence[SentResult]) -> int:
    """A rough count, by which a long list goes to the worker."""
    if len(budgets) == 1:
        return one_by_one(len(results), len(results) * budgets[0].operations_per_result)

    @cache
    def of_analyte(name: str) -> int:
        return next((budget.operations_per_result for budget in budgets if budget.names.find(name)), 0)

    return one_by_one(len(results), sum(of_analyte(sent.analyte) for sent in results))


def _evaluator(budgets: Sequence[ResultsBudget], analyte: str, matrix: str | None) -> Evaluator:
    """A budget of many analytes comes first, if it has a figure. Of several budgets, the matrix may single one out."""
    found: list[AnalyteInMatrix | SymbolInMatrix] = [
        entry for budget in budgets if (entry := budget.find(analyte, matrix))
    ]
    if not found:
        text = _("“%(name)s” is not an analyte of an approved budget here.")
        return partial(_refused, repeated_warning("analyte_not_listed", text, name=shorten(analyte)))
    found = [entry for entry in found if entry.has_figure] or found[:1]
    found = [entry for entry in found if isinstance(entry, AnalyteInMatrix)] or found
    found = [entry for entry in found if entry.is_of_matrix] or found
    if len(found) > 1:
        text = _(
            "%(count)s approved budgets of this method are for “%(name)s”, and its matrix does not single one out."
        )
        return partial(_refused, repeated_warning("budget_not_chosen", text, count=len(found), name=shorten(analyte)))
    return found[0].evaluate


def _refused(cause: Notice, sent: SentResult) -> EvaluatedResult:
    result = unevaluated(sent)
    result.warnings = (cause,)
    return result
