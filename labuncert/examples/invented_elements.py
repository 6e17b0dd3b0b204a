"""The demonstration laboratory's method of many analytes: elements in water. Its data are drawn from a fixed seed."""

import math
import random
from typing import NamedTuple

from django.utils.translation import gettext as _

from labuncert.examples.invented import days_ago
from labuncert.messages import Json

RUNS = 40
PAIRS = 24  # in each matrix
ROUNDS = 6


class Element(NamedTuple):
    """``limit`` is an invented one for drinking water, and ``bias`` a fraction."""

    name: str
    loq: float
    limit: float
    bias: float = 0
    rounds: int = ROUNDS


ELEMENTS = [
    Element("As", 0.25, 10, -0.02),
    Element("Cd", 0.05, 5, -0.04),
    Element("Cr", 0.25, 25, 0.01),
    Element("Cu", 1, 200, -0.03),
    Element("Fe", 5, 200, 0.02),
    Element("Ni", 0.5, 20),
    Element("Pb", 0.1, 5, -0.01),
    Element("Se", 0.25, 20, 0.09, rounds=2),
]


class InventedElements:
    """The scatter is s² = (LOQ/5)² + (3 % of the level)² between runs, and two thirds of that within one."""

    def __init__(self) -> None:
        self.chance = random.Random(11352)  # noqa: S311
        self.unit = _("µg/L")
        self.matrices = _("Drinking water"), _("Waste water")

    def result(self, element: Element, level: float, share: float = 1) -> float:
        sd = share * math.hypot(element.loq / 5, 0.03 * level)
        return float(f"{self.chance.gauss(level * (1 + element.bias), sd):.3g}")

    def analytes(self) -> list[Json]:
        return [
            {
                "name": element.name,
                "unit": self.unit,
                "loq": element.loq,
                "target": {"relative_expanded": 0.2},
                "limits": [{"matrix": self.matrices[0], "upper": element.limit}],
            }
            for element in ELEMENTS
        ]

    def control_runs(self, material: str, times_loq: float) -> Json:
        names = [element.name for element in ELEMENTS]
        runs = [
            {
                "date": days_ago(7 * (RUNS - run)),
                "analytes": names,
                "values": [self.result(element, times_loq * element.loq) for element in ELEMENTS],
            }
            for run in range(RUNS)
        ]
        return {"material": material, "analytes": [{"name": name, "unit": self.unit} for name in names], "runs": runs}

    def duplicates(self) -> Json:
        rows = []
        for number in range(2 * PAIRS):
            about = {"date": days_ago(5 * (2 * PAIRS - number)), "matrix": self.matrices[number % 2]}
            share = 1.2 if number % 2 else 0.67  # waste water is less homogeneous
            for element in ELEMENTS:
                level = element.loq * 2 * 100 ** self.chance.random()
                first, second = (self.result(element, level, share) for _result in range(2))
                rows.append(about | {"analyte": element.name, "first": first, "second": second})
        return {"unit": self.unit, "results": rows}

    def pt_history(self) -> Json:
        rounds = []
        for element in ELEMENTS:
            for number in range(element.rounds):
                assigned = float(f"{element.loq * self.chance.uniform(15, 90):.3g}")
                about = {"round": f"W-{number + 1}", "date": days_ago(120 * (ROUNDS - number)), "analyte": element.name}
                scheme = {"sigma": float(f"{0.08 * assigned:.3g}"), "labs": self.chance.randint(25, 60)}
                rounds.append(about | {"own": self.result(element, assigned), "assigned": assigned} | scheme)
        return {"unit": self.unit, "rounds": rounds}
