"""The combined standard uncertainty and its degrees of freedom (GUM 5.1.2, 5.2.2, G.4).

Arrays have one row for each input or source, and one column for each sample or output.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from labuncert.calc.budget.correlation import Correlations, StatedPair
from labuncert.calc.budget.inputs import Quantity
from labuncert.calc.schema import Array

_CANCELLED = 1e-14  # of the terms' sum: what remains below this is rounding


@dataclass
class _Group:
    """Correlated sources, which Welch–Satterthwaite takes as one term."""

    sources: list[int] = field(default_factory=list)
    shared: list[tuple[list[int], Array]] = field(default_factory=list)
    stated: list[StatedPair] = field(default_factory=list)


class Combination:
    def __init__(self, quantities: Sequence[Quantity], correlations: Correlations) -> None:
        sources = [source for quantity in quantities for source in quantity.sources]
        self.owner = np.array([i for i, quantity in enumerate(quantities) for _source in quantity.sources], dtype=int)
        self.u = np.array([source.u for source in sources]).reshape(-1, 1)
        self.is_type_a = np.array([source.evaluation == "A" for source in sources], dtype=bool).reshape(-1, 1)
        self.inverse_dof = np.array([1 / source.dof for source in sources])
        self.starts = [0, *accumulate(len(quantity.sources) for quantity in quantities)]
        self.groups = self._group(correlations)
        self.free = np.ones(len(sources))
        for group in self.groups:
            self.free[group.sources] = 0

    def _of_input(self, index: int) -> range:
        return range(self.starts[index], self.starts[index + 1])

    def _group(self, correlations: Correlations) -> list[_Group]:
        shared = [([self.starts[i] + j for i, j in data.sources], data.matrix) for data in correlations.shared]
        stated = [([*self._of_input(pair.first), *self._of_input(pair.second)], pair) for pair in correlations.stated]
        label = np.arange(len(self.owner))
        for members, _link in (*shared, *stated):
            label[np.isin(label, label[members])] = label[members[0]]
        groups: dict[int, _Group] = defaultdict(_Group)
        for members, matrix in shared:
            groups[label[members[0]]].shared.append((members, matrix))
        for members, pair in stated:
            groups[label[members[0]]].stated.append(pair)
        for key, group in groups.items():
            group.sources = np.flatnonzero(label == key).tolist()
        return list(groups.values())

    def combine(self, sensitivities: Array, u: Array) -> tuple[Array, Array]:
        """u_c and ν_eff, from the inputs' sensitivities and the sources' standard uncertainties."""
        with np.errstate(all="ignore"):
            contributions = sensitivities[self.owner] * u
            # Squares and fourth powers of very small or very large figures would leave the range of a double.
            size = np.abs(contributions).max(axis=0, initial=0)
            contributions /= np.where(size > 0, size, 1)
            squares = contributions * contributions
            variance = self.free @ squares
            spread = (self.free * self.inverse_dof) @ (squares * squares)
            for group in self.groups:
                term = self._variance(group, contributions, squares, sensitivities)
                variance += term
                spread += term * term * self._inverse_dof(group, u)
            dof = np.where(spread > 0, variance * variance / spread, np.inf)
            return size * np.sqrt(variance), np.where(np.abs(dof - np.round(dof)) < 1e-9, np.round(dof), dof)

    def _variance(self, group: _Group, contributions: Array, squares: Array, sensitivities: Array) -> Array:
        independent = squares[group.sources].sum(axis=0)
        variance = independent.copy()
        for members, matrix in group.shared:
            part = contributions[members]
            variance += (part * (matrix @ part)).sum(axis=0) - squares[members].sum(axis=0)
        whole = {
            index: np.sign(sensitivities[index]) * np.sqrt(squares[self._of_input(index)].sum(axis=0))
            for index in _stated_inputs(group)
        }
        for first, second, r in group.stated:
            variance += 2 * r * whole[first] * whole[second]
        return np.where(variance > _CANCELLED * independent, variance, 0.0)

    def _inverse_dof(self, group: _Group, u: Array) -> Array:
        """A set of readings has their own n − 1; inputs with stated correlations have their smallest dof."""
        largest = np.zeros(u.shape[1])
        for members, _matrix in group.shared:
            largest = np.maximum(largest, (self.inverse_dof[members, None] * (u[members] > 0)).max(axis=0))
        for index in _stated_inputs(group):
            own = u[self._of_input(index)]
            shares = (own / np.hypot.reduce(own, axis=0)) ** 2
            largest = np.fmax(largest, self.inverse_dof[self._of_input(index)] @ (shares * shares))
        return largest


def _stated_inputs(group: _Group) -> set[int]:
    return {index for pair in group.stated for index in pair[:2]}
