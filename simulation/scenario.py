"""What a scenario gives: a budget as an analyst would enter it, and the truths that its results should cover."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Literal, NamedTuple

from numpy.random import Generator

from labuncert.messages import Json
from simulation.method import Laboratory

SAMPLES = 12  # for each budget

Store = Callable[[str, Json], Json]  # stores a record of a kind, and gives the link to it


class Sample(NamedTuple):
    measured: float
    truth: float


@dataclass(frozen=True)
class Drawn:
    """``truth`` is that of the budget's own value, or None where only its samples count. Theirs are values of x."""

    kind: str
    document: Json
    truth: float | None
    samples: Sequence[Sample] = ()


class Scenario(NamedTuple):
    """A ``sound`` laboratory must be covered and left in peace. A ``flawed`` one must be covered, or warned."""

    name: str
    nature: Literal["sound", "flawed"]
    draw: Callable[[Generator, Store], Drawn]


def used_by(lab: Laboratory, kind: str, document: Json, own_level: float, levels: Sequence[float] = ()) -> Drawn:
    """A top-down or single-laboratory budget at one result, with routine samples at the ``levels``, or at its own."""
    levels = levels or [own_level]
    samples = [Sample(lab.result(truth), truth) for truth in islice(cycle(levels), SAMPLES)]
    own_truth = own_level if own_level in levels else None
    return Drawn(kind, document | {"value": lab.result(own_level)}, own_truth, samples)
