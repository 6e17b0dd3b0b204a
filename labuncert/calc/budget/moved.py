"""A budget's own warnings, with some of its inputs moved to a sample's values.

A LIMS asks for these with every sample, so what the values cannot change is worked out once.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from labuncert.calc.budget.advice import advise_on_model
from labuncert.calc.budget.combination import Combination
from labuncert.calc.budget.correlation import find_correlations
from labuncert.calc.budget.first_order import advise_on_propagation, first_order
from labuncert.calc.budget.inputs import Quantity, evaluate_inputs
from labuncert.calc.budget.measurement import build_measurement
from labuncert.calc.budget.other_readings import OTHER_READINGS
from labuncert.calc.budget.setup import Budget, set_up
from labuncert.calc.model.meaning import is_judged_by_size
from labuncert.calc.schema import Notices
from labuncert.calc.units import parse_unit


class MovedBudget:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def warnings_at(self, values: Mapping[str, float]) -> Notices:
        """Those that the budget would have if it stated these values."""
        notices = Notices()
        document = self.budget.document.with_values(values)
        if not self._reads_alike(values):
            first_order(set_up(document, notices, self.budget.measurement.equations), notices)
            return notices
        unmoved = {name: found for name, found in self._inputs.items() if name not in values}
        quantities = evaluate_inputs(document, notices, unmoved)
        notices.add_all(self._of_units)
        correlations = find_correlations(document, quantities, notices)
        notices.add_all(self._of_model)
        measurement = replace(self.budget.measurement, quantities=quantities)
        moved = Budget(document, quantities, measurement, correlations, Combination(quantities, correlations))
        advise_on_propagation(moved, notices)
        return notices

    def _reads_alike(self, values: Mapping[str, float]) -> bool:
        """Whether the checks of the model and its units find at these values what they find at the budget's own."""
        moved = [
            (q.unit, value) for q in self.budget.quantities if q.name in values for value in (q.value, values[q.name])
        ]
        return not self._has_other_readings and not any(is_judged_by_size(unit, value) for unit, value in moved)

    @cached_property
    def _has_other_readings(self) -> bool:
        """C, F and N are told from their namesakes by evaluating the model."""
        units = [quantity.unit for quantity in self.budget.quantities]
        if self.budget.document.convert_units:
            units += [parse_unit(measurand.unit) for measurand in self.budget.measurement.measurands]
        symbols = {symbol for unit in units for symbol, _power in unit.factors}
        return any(reading.symbol in symbols for reading in OTHER_READINGS)

    @cached_property
    def _inputs(self) -> dict[str, tuple[Quantity, Notices]]:
        found = {}
        for stated in self.budget.document.inputs:
            notices = Notices()
            [quantity] = evaluate_inputs(self.budget.document.model_copy(update={"inputs": [stated]}), notices)
            found[stated.name] = quantity, notices
        return found

    @cached_property
    def _of_units(self) -> Notices:
        notices = Notices()
        build_measurement(self.budget.document, self.budget.measurement.equations, self.budget.quantities, notices)
        return notices

    @cached_property
    def _of_model(self) -> Notices:
        notices = Notices()
        advise_on_model(self.budget.document, self.budget.measurement, notices)
        return notices
