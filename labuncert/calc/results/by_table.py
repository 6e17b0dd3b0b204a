"""Results evaluated by the stored rows of a budget of many analytes. Nothing is calculated from its evidence again."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from labuncert.calc import limits
from labuncert.calc.analytes import Analyte
from labuncert.calc.censoring import Censoring
from labuncert.calc.panel.result import PanelRow, Uncertainty
from labuncert.calc.results.approved_table import ApprovedTable, serious_warnings
from labuncert.calc.results.deciding import Limit, decide_bound, in_unit_sent
from labuncert.calc.results.document import SentResult
from labuncert.calc.results.matrices import choose, own_rows, undecided
from labuncert.calc.results.names import KnownNames
from labuncert.calc.results.readings import Measurand, read_result
from labuncert.calc.results.result import EvaluatedResult, passed_on, repeated_warning, unevaluated, warning
from labuncert.calc.rounding import round_pair
from labuncert.calc.schema import Notice
from labuncert.calc.statements import statement, with_unit
from labuncert.calc.summed.borders import weak_border_at
from labuncert.messages import gettext_noop as _
from labuncert.messages import shorten

OUTSIDE_RANGE = warning(
    "outside_range", _("The result is outside the validated range, so its uncertainty is extrapolated.")
)
_OF_ZERO = _("U is relative to the result here, so a result of zero has none.")
_PER_RESULT = 40_000  # operations
_MOST_KEPT = 2 * limits.ANALYTES * limits.MATRICES


class TableBudget:
    """``pk`` is the budget's id, and ``today`` its method's list of analytes as it stands."""

    operations_per_result = _PER_RESULT

    def __init__(self, table: ApprovedTable, pk: int | None = None, today: Sequence[Analyte] = ()) -> None:
        self.table = table
        self.pk = pk
        self.names = KnownNames(table.analytes, today)
        self._analytes = {analyte.name: analyte for analyte in table.analytes}
        self._in_matrix = lru_cache(maxsize=_MOST_KEPT)(self._prepare)

    def _prepare(self, name: str, matrix: str | None) -> "AnalyteInMatrix":
        return AnalyteInMatrix(self.table, self._analytes[name], matrix, self.pk)

    def find(self, analyte: str, matrix: str | None) -> "AnalyteInMatrix | None":
        found = self.names.find(analyte)
        return self._in_matrix(found.name, matrix or None) if found else None


class AnalyteInMatrix:
    """All that does not depend on the result."""

    def __init__(self, table: ApprovedTable, analyte: Analyte, matrix: str | None, pk: int | None) -> None:
        choice = choose(table, analyte, matrix)
        self.pk = pk
        self.analyte = analyte
        self.coverage = table.coverage
        self.rounding = table.rounding
        self.measurand = Measurand(analyte.name, analyte.unit or None, analyte.loq)
        self.symbol = shorten(analyte.name, limits.NAME_CHARACTERS)
        self.is_of_matrix = any(row.matrix for row in own_rows(table, analyte, matrix))
        self.rows = [row for row in choice.rows if row.ranges]
        self.scopes = [row.intervals for row in self.rows if row.intervals is not None]
        self.weak_borders = [border for row in self.rows for border in row.weak_borders]
        self.limits = [Limit(rule, self._expanded_at) for rule in choice.limits if rule]
        self.each_has_limit = None not in choice.limits
        if self.rows:
            of_rows = [_of_row(row, found) for row in self.rows for found in serious_warnings(row)]
            self.warnings = (*choice.warnings, *of_rows)
        else:
            reasons = [(row, found) for row in choice.rows for found in row.warnings if found.code == "no_figure"]
            self.warnings = tuple(_of_row(*reason) for reason in reasons)

    @property
    def has_figure(self) -> bool:
        return bool(self.rows)

    @cached_property
    def _undecided(self) -> Notice:
        return undecided(self.analyte)

    def at(self, level: float) -> Uncertainty:
        if len(self.rows) == 1:
            return self.rows[0].at(level, self.coverage)
        return max((row.at(level, self.coverage) for row in self.rows), key=lambda found: found.k * found.u)

    def _expanded_at(self, level: float) -> float:
        return self.at(level).expanded

    def _largest_up_to(self, level: float) -> float:
        """U grows within a range, but may drop at its border."""
        tops = [found.up_to for row in self.rows for found in row.ranges if found.up_to and found.up_to < level]
        return max(map(self._expanded_at, (level, *tops)))

    def evaluate(self, sent: SentResult) -> EvaluatedResult:
        result = unevaluated(sent, self.measurand.unit, self.pk)
        factor, level, bound = read_result(result, self.measurand)
        if not self.rows:
            result.warnings += self.warnings
        elif level is not None:
            self._give_figures(result, level, factor)
        elif bound and self.limits:
            self._decide_bound(result, bound)
        return result

    def _give_figures(self, result: EvaluatedResult, level: float, factor: float) -> None:
        found = self.at(level)
        if not found.u:
            result.warnings = (repeated_warning("sample_failed", _OF_ZERO),)
            return
        assert isinstance(result.value, float)  # noqa: S101
        result.u = found.u / factor
        result.k = found.k
        result.expanded = found.k * result.u
        rounded = round_pair(result.value, result.expanded, self.rounding)
        result.statement = statement(self.symbol, rounded, result.unit, found.k)
        result.warnings = self.warnings
        self._judge_level(result, level, factor)
        if self.limits:
            self._decide(result, level, found, factor)

    def _judge_level(self, result: EvaluatedResult, level: float, factor: float) -> None:
        if self.scopes:
            result.outside_range = not all(any(found.holds(level) for found in scope) for scope in self.scopes)
        if result.outside_range:
            result.warnings += (OUTSIDE_RANGE,)
        if self.weak_borders and (border := weak_border_at(self.weak_borders, level)):
            result.warnings += (near_border(border.likelier_expanded(level) / factor, result.unit),)

    def _decide(self, result: EvaluatedResult, level: float, found: Uncertainty, factor: float) -> None:
        """Of several limits that agree, the figures are those of the one that leaves the most doubt."""
        if not self.each_has_limit:
            result.warnings += (self._undecided,)
            return
        made = [limit.decide(level, found) for limit in self.limits]
        decision, warnings = made[0]
        if len(made) > 1:
            if any(other.decision != decision.decision for other, _warnings in made):
                result.warnings += (self._undecided,)
                return
            nearest = min if decision.decision == "pass" else max
            decision, warnings = nearest(made, key=lambda entry: entry[0].probability_of_conformity)
        result.decision = decision.decision
        result.conformity = in_unit_sent(decision, factor)
        result.warnings += warnings

    def _decide_bound(self, result: EvaluatedResult, bound: Censoring) -> None:
        verdicts = {decide_bound(limit.rule, bound, self._largest_up_to) for limit in self.limits}
        if verdicts == {None}:
            return
        if len(verdicts) > 1 or not self.each_has_limit:
            result.warnings += (self._undecided,)
            return
        (result.decision,) = verdicts
        # Only through a guard band does the decision rest on U.
        rests_on_u = any(limit.rule.guard_band for limit in self.limits)
        result.warnings += tuple(found for found in self.warnings if rests_on_u or found.code == "other_matrix")


def near_border(likelier: float, unit: str | None) -> Notice:
    """``likelier`` is the U that the data suggest, in the result's own unit."""
    text = _(
        "The result is near the border of two ranges, where its U is probably too small. "
        "The data of both ranges together suggest a U of about %(expanded)s%(unit)s."
    )
    return repeated_warning("weak_border", text, expanded=float(f"{likelier:.2g}"), unit=with_unit("", unit))


def _of_row(row: PanelRow, found: Notice) -> Notice:
    return passed_on(found, _("%(named_rows)s: %(text)s"), named_rows=row.name)
