"""All that the methods of propagation start from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labuncert.calc.budget.combination import Combination
from labuncert.calc.budget.correlation import Correlations, find_correlations
from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.inputs import Quantity, evaluate_inputs
from labuncert.calc.budget.measurement import Measurement, build_measurement
from labuncert.calc.model.equations import Equations, read_equations
from labuncert.calc.schema import Array, Notices


@dataclass(frozen=True)
class Budget:
    document: BudgetDocument
    quantities: Sequence[Quantity]
    measurement: Measurement
    correlations: Correlations
    combination: Combination

    @property
    def u(self) -> Array:
        return np.array([quantity.u for quantity in self.quantities])


def set_up(document: BudgetDocument, notices: Notices, equations: Equations | None = None) -> Budget:
    """``equations`` are the document's own, if they have been read already."""
    equations = equations or read_equations(document.model)
    quantities = evaluate_inputs(document, notices)
    measurement = build_measurement(document, equations, quantities, notices)
    correlations = find_correlations(document, quantities, notices)
    return Budget(document, quantities, measurement, correlations, Combination(quantities, correlations))
