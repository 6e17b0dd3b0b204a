"""Results evaluated by a top-down or single-laboratory budget whose symbol is their analyte."""

from collections.abc import Sequence
from functools import lru_cache

from labuncert.calc.analytes import Analyte, folded
from labuncert.calc.censoring import Censoring
from labuncert.calc.results.by_table import OUTSIDE_RANGE, near_border
from labuncert.calc.results.deciding import decide_bound, in_unit_sent
from labuncert.calc.results.document import SentResult
from labuncert.calc.results.names import KnownNames
from labuncert.calc.results.readings import Measurand, read_result
from labuncert.calc.results.result import EvaluatedResult, repeated_warning, unevaluated, warning
from labuncert.calc.rounding import round_pair
from labuncert.calc.routine import OF_SCOPE, Summed
from labuncert.calc.schema import Notices
from labuncert.calc.statements import statement
from labuncert.calc.summed.borders import weak_border_at
from labuncert.calc.summed.result import SummedResult
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.messages import Refusal
from labuncert.messages import gettext_noop as _

_MOST_KEPT = 1024  # values: a day's results repeat them


class SymbolBudget:
    """``pk`` is the budget's id. ``today`` is its method's list of analytes, which may have spellings of the symbol."""

    def __init__(self, budget: Summed, pk: int | None = None, today: Sequence[Analyte] = ()) -> None:
        symbol = budget.document.name
        self.budget = budget
        self.pk = pk
        self.operations_per_result = budget.operations_per_value
        self.measurand = Measurand(symbol or "", budget.document.unit or None)
        self.names = KnownNames([Analyte(name=symbol)] if symbol else [], today)
        self.at = lru_cache(maxsize=_MOST_KEPT)(self._at)

    def _at(self, level: float) -> SummedResult | Refusal:
        return self.budget.result_at(level, self.budget.budget.at_with_scope)

    def find(self, analyte: str, matrix: str | None) -> "SymbolInMatrix | None":
        return SymbolInMatrix(self, matrix) if self.names.find(analyte) else None


class SymbolInMatrix:
    has_figure = True

    def __init__(self, owner: SymbolBudget, matrix: str | None) -> None:
        self.owner = owner
        self.document = owner.budget.document
        self.is_of_matrix = bool(matrix) and folded(matrix or "") == folded(self.document.matrix or "")
        self.of_matrix = Notices()
        if matrix:
            owner.budget.warn_of_matrix(matrix, self.of_matrix)

    def evaluate(self, sent: SentResult) -> EvaluatedResult:
        measurand = self.owner.measurand
        result = unevaluated(sent, measurand.unit, self.owner.pk)
        factor, level, bound = read_result(result, measurand)
        if bound:
            self._decide_bound(result, bound)
        if level is None:
            return result
        if factor != 1 and self.document.scale.log10:
            text = _("A budget of logarithms takes counts only in its own unit, %(unit)s.")
            result.warnings = (repeated_warning("unit_not_converted", text, unit=measurand.unit or ""),)
        elif isinstance(found := self.owner.at(level), Refusal):
            result.warnings = (warning("sample_failed", found.problems[0].template, **found.problems[0].values),)
        else:
            self._give_figures(result, found, level, factor)
            self._warn(result, found, level, factor)
        return result

    def _give_figures(self, result: EvaluatedResult, found: SummedResult, level: float, factor: float) -> None:
        value = found.value or 0
        if value != level:
            result.value = value / factor
        assert isinstance(result.value, float)  # noqa: S101
        result.u = (found.u or 0) / factor
        result.k = found.k
        result.expanded = found.k * result.u
        result.log10 = self.document.scale.log10
        if result.log10:
            result.statement = found.statement
        else:
            rounded = round_pair(result.value, result.expanded, self.document.rounding)
            result.statement = statement(self.owner.measurand.name, rounded, result.unit, found.k)
        if found.conformity:
            result.decision = found.conformity.decision
            result.conformity = in_unit_sent(found.conformity, factor)

    def _warn(self, result: EvaluatedResult, found: SummedResult, level: float, factor: float) -> None:
        survey = self.owner.budget.budget.survey
        holds = survey.scope.holds(level)
        warnings = [notice for notice in found.warnings if notice.grade == "serious" and notice.code != "weak_border"]
        if border := weak_border_at(survey.weak_borders, level):
            warnings.append(near_border(border.likelier_expanded(level) / factor, result.unit))
        if holds is False:
            warnings = [*(notice for notice in warnings if notice.code not in OF_SCOPE), OUTSIDE_RANGE]
        result.outside_range = None if holds is None else not holds
        result.warnings = (*self.of_matrix, *warnings)

    def _decide_bound(self, result: EvaluatedResult, bound: Censoring) -> None:
        """Here U may follow the level in any way, so a bound is decided only by a rule that does not need it."""
        rule = self.document.conformity
        moves_values = isinstance(self.document, TopdownDocument) and self.document.method_bias
        if rule and not rule.guard_band and not moves_values:
            result.decision = decide_bound(rule, bound, abs)
        if result.decision:
            result.warnings += tuple(self.of_matrix)
