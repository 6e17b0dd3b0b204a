"""Evaluates a budget that another rests on, at the level where that one needs it."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from labuncert.calc.budget.correlation import source_correlations, square_root, upstream_loadings
from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.first_order import first_order
from labuncert.calc.budget.scope import input_scopes, warn_of_linked_matrices, warn_of_own_range, warn_of_readings
from labuncert.calc.budget.setup import Budget, set_up
from labuncert.calc.components.observed import Calibration
from labuncert.calc.components.upstream import Outcome, Upstream
from labuncert.calc.documents import read_document
from labuncert.calc.effects import is_proportional
from labuncert.calc.schema import Array, Notice, Notices
from labuncert.calc.scope import InputScope, Scope
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.ranges import range_of_value
from labuncert.calc.summed.borders import weak_border_at
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.summed.result import Term
from labuncert.calc.summed_budget import SummedBudget
from labuncert.calc.topdown import TopdownDocument
from labuncert.calc.warning_codes import original_code
from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _

# What each measurement draws anew. All else, such as a bias or a calibration, is common to a budget's results.
_RANDOM_TERMS = ("repeatability", "control", "instruments", "duplicates")
_USES = ("target", "conformity")
# These are about its own coverage factor. The budget that rests on it has another, and is told about that.
_NOT_PASSED_ON = ("few_degrees_of_freedom", "dominant_rectangular", "not_rectangular", "unusual_factor")
_MOST_STEPS = 30
_CLOSE = 1e-10


class Nested:
    """Refusals speak of the budget as a whole: its document is not the one that the user is editing."""

    def __init__(self, stated: Upstream) -> None:
        self.stated = stated
        self._known = dict[float, Outcome]()
        models: dict[str, Any] = {"budget": BudgetDocument, "topdown": TopdownDocument, "single-lab": SingleLabDocument}
        try:
            document = {key: value for key, value in stated.document.items() if key not in _USES}
            self.document = read_document(models[stated.kind], document)
        except Refusal as refused:
            raise refused.under("document") from None
        bottom_up = stated.kind == "budget"
        if not bottom_up and (key := "output" if stated.output else "vary" if stated.vary else None):
            raise refusal((key,), _("This applies to a bottom-up budget only."))
        if not bottom_up and self.document.scale.log10:
            raise refusal((), _("A budget on the logarithms of counts cannot be an input of a formula."))
        self._summed_budget = None if bottom_up else SummedBudget(self.document)
        self._input_scopes: list[InputScope] = []
        self._own = self._evaluate(None) if bottom_up or self.document.value is not None else None
        self.own_value = self._own.value if self._own else None
        # A result without a unit is a plain number if the budget works with units. Otherwise its unit is not known.
        checked = bottom_up and self.document.convert_units and any(stated.unit for stated in self.document.inputs)
        self.unit: str | None = (self._own.unit if self._own else self.document.unit) or ("1" if checked else None)

    @property
    def scope(self) -> Scope | None:
        """A bottom-up budget's scope is in the values of its inputs, and shows in the warnings of each outcome."""
        return self._summed_budget.survey.scope if self._summed_budget else None

    @property
    def may_have_weak_borders(self) -> bool:
        """Whether it, or a budget that it rests on, has any."""
        if self._summed_budget:
            return bool(self._summed_budget.survey.weak_borders)
        components = (component for stated in self.document.inputs for component in stated.components)
        return any(isinstance(found, Upstream) and found.budget.may_have_weak_borders for found in components)

    def is_near_border(self, level: float) -> bool:
        if self._summed_budget:
            return weak_border_at(self._summed_budget.survey.weak_borders, level) is not None
        return any(original_code(notice.code, notice.values) == "weak_border" for notice in self.at(level).warnings)

    def warn_of_matrix(self, matrix: str, notices: Notices) -> None:
        """Of the samples that the budget resting on this one is applied to."""
        if self._summed_budget:
            self._summed_budget.survey.warn_of_samples_matrix(matrix, notices)
        else:
            warn_of_linked_matrices(set_up(self.document, Notices()), matrix, notices)

    def at(self, level: float) -> Outcome:
        if self._own and math.isclose(level, self._own.value, rel_tol=_CLOSE):
            return self._own
        if level not in self._known:
            self._known = {level: self._seek(level)}
        return self._known[level]

    def _seek(self, level: float) -> Outcome:
        """By secants, for the value or the input that makes the budget's result equal to the level."""
        if self.stated.kind != "budget":
            x = level
            scale = abs(level)
        elif self._own and self.stated.vary:
            x = self._varied_value
            scale = max(abs(level), self._own.u)
        else:
            text = _("%(origin)s is for the value %(own)s. To take it at another level, name the input to vary.")
            raise refusal(("vary",), text, origin=self.stated.origin, own=self.own_value or 0)
        found = self._evaluate(x)
        step = 0.001 * (abs(x) or 1)
        for _step in range(_MOST_STEPS):
            if abs(found.value - level) <= _CLOSE * (scale or found.u):
                return found
            moved = self._evaluate(x := x + step)
            if moved.value == found.value:
                break
            found, step = moved, step * (level - moved.value) / (moved.value - found.value)
        raise refusal(
            ("vary",), _("%(origin)s cannot be brought to %(level)s."), origin=self.stated.origin, level=level
        )

    def _evaluate(self, x: float | None) -> Outcome:
        try:
            return self._summed(self._summed_budget, x) if self._summed_budget else self._bottom_up(x)
        except _Misnamed as misnamed:
            raise misnamed.args[0] from None
        except Refusal as refused:
            text = _("%(origin)s cannot be evaluated here: %(cause)s")
            raise refusal((), text, origin=self.stated.origin, cause=refused.problems[0].as_value()) from None

    def _summed(self, budget: SummedBudget, value: float | None) -> Outcome:
        document = self.document if value is None else self.document.at_value(value)
        result = budget.at_with_scope(value)
        if not result.reportable:
            raise refusal((), _("Its bias check has failed."))
        size = (result.u or 0) / (math.hypot(*(term.contribution for term in result.contributions)) or 1)
        origin = self.stated.origin
        sign = math.copysign(1, result.value or 0)
        effects = iter(enumerate(document.effects))

        loadings = {}
        for term in result.contributions:
            if term.kind == "effect":
                index, effect = next(effects)
                key = f"{origin}/{index}", _is_random(term.evaluation, effect.type)
                proportional = is_proportional(effect, document.scale)
            else:
                key = f"{origin}{_evidence_of_bias(document)}/{term.name}", term.kind in _RANDOM_TERMS
                proportional = _is_proportional(document, term)
            # An error that is a fraction of the result changes sign with it, on whichever scale it is summed.
            loadings[key] = size * term.contribution * (sign if proportional else 1)
        warnings = _passed_on(result.warnings)
        return Outcome(result.value or 0, result.unit, result.u or 0, result.dof or math.inf, loadings, warnings)

    def _bottom_up(self, value: float | None) -> Outcome:
        document = self.document
        vary = self.stated.vary
        notices = Notices()
        if value is not None and vary:
            document = document.with_values({vary: value})
        budget = set_up(document, notices)
        outputs, sensitivities = first_order(budget, notices)
        names = [output.name for output in outputs]
        inputs = {q.name: q.value for q in budget.quantities}
        if (wanted := self.stated.output or (names[0] if len(names) == 1 else None)) not in names:
            raise _Misnamed(
                refusal(("output",), _("Name one of the budget's results: %(names)s."), names=quoted(names))
            )
        if vary and vary not in inputs:
            raise _Misnamed(refusal(("vary",), _("Name one of the budget's inputs: %(names)s."), names=quoted(inputs)))
        if value is None and vary:
            self._varied_value = inputs[vary]
        column = names.index(wanted)
        output = outputs[column]
        loadings = defaultdict[tuple[str, bool], float](float)
        for key, loading in _loadings(budget, sensitivities[:, column], self.stated.origin):
            loadings[key] += loading
        warn_of_own_range(budget, notices)
        if value is None:
            self._input_scopes = input_scopes(budget)
        else:
            for scope in self._input_scopes:
                if scope.input == vary:
                    warn_of_readings(scope, value, notices)
        # An input that is moved to another level is meant to differ from its readings.
        moved = [n for n in notices if value is not None and n.code == "value_differs" and n.values["name"] == vary]
        warnings = _passed_on([notice for notice in notices if notice not in moved])
        return Outcome(output.value, output.unit, output.u, output.dof or math.inf, loadings, warnings)


Upstream.open_budget = Nested


def _passed_on(notices: list[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.code not in _NOT_PASSED_ON]


def _is_random(evaluation: str, kind: str) -> bool:
    return evaluation == "A" or kind == "resolution"


def _is_proportional(document: SummedDocument, term: Term) -> bool:
    """Of a term that is no effect. A bias keeps the scale on which it was found, and a recovery is a fraction."""
    if not isinstance(document, SingleLabDocument):
        return document.relative
    stated = range_of_value(document).stated
    if term.kind in _RANDOM_TERMS:
        return stated.relative
    if stated.bias is None:
        return document.relative or document.bias.type == "recovery"
    return stated.relative or stated.bias.type == "recovery"


def _evidence_of_bias(document: SummedDocument) -> str:
    """Ranges with data of their own have biases of their own."""
    if not isinstance(document, SingleLabDocument):
        return ""
    own = range_of_value(document).stated.bias
    return "" if own is None or own == document.bias else f"/{zlib.crc32(own.model_dump_json().encode())}"


class _Misnamed(Exception):
    """A refusal that is about the component's own fields, and not about the budget inside it."""


def _mixed(matrix: Array, contributions: Array, first: Any) -> Array:
    """Loadings on independent errors. The sources marked ``first`` keep theirs; the rest are regressed on them."""
    own = matrix[np.ix_(first, first)]
    cross = matrix[np.ix_(first, ~first)]
    slopes = np.linalg.pinv(own) @ cross
    mixed = np.empty_like(contributions)
    mixed[first] = square_root(own) @ (contributions[first] + slopes @ contributions[~first])
    mixed[~first] = square_root(matrix[np.ix_(~first, ~first)] - cross.T @ slopes) @ contributions[~first]
    return mixed


def _loadings(budget: Budget, sensitivities: Array, origin: str) -> Iterator[tuple[tuple[str, bool], float]]:
    """Correlated sources are mixed into as many independent ones. One that is itself a budget's result is opened up."""
    sources = [(i, j, q, s) for i, q in enumerate(budget.quantities) for j, s in enumerate(q.sources)]
    contributions = {(i, j): float(sensitivities[i]) * source.u for i, j, _q, source in sources}
    members, matrix = source_correlations(budget.correlations, budget.quantities)
    if members:
        linked = np.array([isinstance(budget.quantities[i].sources[j].component, Upstream) for i, j in members])
        mixed = _mixed(matrix, np.array([contributions[member] for member in members]), linked)
        contributions.update(zip(members, mixed.tolist(), strict=True))
    for i, j, quantity, source in sources:
        component = source.component
        key = f"{origin}/{quantity.name}/{j}"
        contribution = contributions[i, j] * (math.copysign(1, quantity.value) if component.relative else 1)
        if isinstance(component, Upstream):
            yield from (
                (inner, part * contribution)
                for inner, part in upstream_loadings(quantity, source, f"{origin}/").items()
            )
        elif isinstance(component, Calibration) and (reading := component.reading(quantity.value)).u:
            own = reading.own / reading.u  # the line is common, and the sample's responses are not
            yield from (
                ((key, True), own * contribution),
                ((key, False), math.sqrt(max(1 - own * own, 0)) * contribution),
            )
        else:
            yield (key, _is_random(source.evaluation, component.type)), contribution
