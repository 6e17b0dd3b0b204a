"""Draws the inputs and evaluates the model, one chunk of trials at a time (JCGM 101 7.3, 7.4)."""

import math
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from labuncert.calc.budget.correlation import correlation_matrix, square_root
from labuncert.calc.budget.setup import Budget
from labuncert.calc.model.program import Values
from labuncert.calc.monte_carlo.draws import deviations, off_centre
from labuncert.calc.schema import Array
from labuncert.calc.sources import Source

THREADS = min(4, os.cpu_count() or 1)
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class _Joint:
    """Inputs that are drawn together: jointly normal, or with a common t where they share their data."""

    inputs: Sequence[int]
    factor: Array
    dof: float


class Sampler:
    """Each chunk has a random stream of its own, so the number of threads cannot change a result.

    Inputs are drawn in the order of their names, so the order in which they are listed cannot either.
    """

    def __init__(self, budget: Budget, seed: int) -> None:
        self.budget, self.seed, quantities = budget, seed, budget.quantities
        slots = len(budget.measurement.program.initial)
        self.chunk = 20_000 if slots <= 100 else 5000 if slots <= 500 else 1000  # to stay within the cache
        self.centres = [q.value + sum(map(off_centre, q.sources)) for q in quantities]
        self.joint: list[_Joint] = []
        drawn = self._join_stated() | self._join_shared()
        self.joint.sort(key=lambda joint: [quantities[index].name for index in joint.inputs])
        self.single = [
            (i, source)
            for i in self._by_name(range(len(quantities)))
            for source in _merged([s for j, s in enumerate(quantities[i].sources) if s.u and (i, j) not in drawn])
        ]

    def _by_name(self, inputs: Sequence[int] | set[int]) -> list[int]:
        return sorted(inputs, key=lambda index: self.budget.quantities[index].name)

    def _join_stated(self) -> set[tuple[int, int]]:
        """Whole inputs, and with them any that share data with one of them."""
        quantities, correlations = self.budget.quantities, self.budget.correlations
        self.whole = {index for pair in correlations.stated for index in pair[:2]}
        sharing = [{i for i, _j in data.sources} for data in correlations.shared]
        while more := [inputs for inputs in sharing if inputs & self.whole and inputs - self.whole]:
            self.whole.update(*more)
        if inputs := self._by_name(self.whole):
            members, matrix = correlation_matrix(correlations, quantities)
            rows = [members.index(index) for index in inputs]
            factor = square_root(matrix[np.ix_(rows, rows)]) * self.budget.u[inputs].reshape(-1, 1)
            self.joint.append(_Joint(inputs, factor, math.inf))
        return {(i, j) for i in inputs for j in range(len(quantities[i].sources))}

    def _join_shared(self) -> set[tuple[int, int]]:
        quantities, drawn = self.budget.quantities, set[tuple[int, int]]()
        for data in self.budget.correlations.shared:
            if data.sources[0][0] not in self.whole:
                order = sorted(range(len(data.sources)), key=lambda row: quantities[data.sources[row][0]].name)
                places = [data.sources[row] for row in order]
                sources = [quantities[i].sources[j] for i, j in places]
                factor = square_root(data.matrix[np.ix_(order, order)]) * [[source.u] for source in sources]
                dof = min(source.dof if source.distribution == "t" else math.inf for source in sources)
                self.joint.append(_Joint([i for i, _j in places], factor, dof))
                drawn.update(places)
        return drawn

    def student_dofs(self) -> Iterator[tuple[int, float]]:
        """Each input that is drawn from a t, with its degrees of freedom."""
        yield from ((index, source.dof) for index, source in self.single if source.distribution == "t")
        yield from ((index, joint.dof) for joint in self.joint if math.isfinite(joint.dof) for index in joint.inputs)

    def outputs(self, number: int, size: int) -> list[Array]:
        random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(number,))))
        drawn: dict[int, Array] = {}

        def add(index: int, more: Array) -> None:
            drawn[index] = np.add(drawn[index], more, out=more) if index in drawn else more

        with np.errstate(all="ignore"):
            for joint in self.joint:
                # einsum, because a BLAS product's rounding may depend on how many threads it is given.
                rows = np.einsum("ij,jk->ik", joint.factor, random.standard_normal((len(joint.inputs), size)))
                if math.isfinite(joint.dof):
                    rows /= np.sqrt(random.chisquare(joint.dof, size) / joint.dof)
                for index, row in zip(joint.inputs, rows, strict=True):
                    add(index, row)
            for index, source in self.single:
                add(index, deviations(source, random, size))
            points: list[Values] = [
                np.add(drawn[index], centre, out=drawn[index]) if index in drawn else centre
                for index, centre in enumerate(self.centres)
            ]
        return [np.broadcast_to(values, size) for values in self.budget.measurement.outputs_at(points)]


def _merged(sources: list[Source]) -> list[Source]:
    """Normal sources add up to one, which saves draws."""
    normal = [source for source in sources if source.distribution == "normal"]
    whole = [normal[0].with_u(math.hypot(*(source.u for source in normal)))] if normal else []
    return whole + [source for source in sources if source.distribution != "normal"]


def in_parallel(work: Callable[[int], Outcome], count: int) -> Generator[Outcome, None, None]:
    """In order. What has not started is dropped when the caller stops reading."""
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield from pool.map(work, range(count))
    finally:
        pool.shutdown(cancel_futures=True)
