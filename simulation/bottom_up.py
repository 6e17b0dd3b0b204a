"""Scenarios for budgets from a model."""

from functools import partial

from numpy.random import Generator

from labuncert.messages import Json
from simulation.method import CONSTANT, COVERAGE, PROPORTIONAL, UNIT, Method
from simulation.scenario import SAMPLES, Drawn, Sample, Scenario, Store

KIND = "budget"
STANDARDS = [1.0, 3.0, 5.0, 7.0, 9.0] * 3


def _input(name: str, component: Json, value: float | None = None) -> Json:
    return {"name": name, "components": [component]} | ({} if value is None else {"value": value})


def _readings(values: list[float]) -> Json:
    return {"type": "readings", "values": values}


def _model(count: int, coverage: Json, random: Generator, _store: Store) -> Drawn:
    """A mass from readings, a purity within limits and a certified volume."""
    purity = random.uniform(0.997, 0.999)
    volume = random.normal(100, 0.05)
    inputs = [
        _input("m", _readings(random.normal(50, 0.2, count).tolist())),
        _input("P", {"type": "rectangular", "half_width": 0.001}, 0.998),
        _input("V", {"type": "expanded", "expanded": 0.1, "k": 2}, 100),
    ]
    return Drawn(KIND, {"model": ["c = m*P/V"], "inputs": inputs, "coverage": coverage}, 50 * purity / volume)


def _line(level: float, share: float, random: Generator, _store: Store) -> Drawn:
    """The responses scatter by 0.01, and by a ``share`` of their size. The line bends beyond its standards."""

    def response(x: float) -> float:
        signal = 0.02 + 0.2 * x - 0.004 * max(x - 10, 0) ** 2
        return float(signal + random.normal(0, 0.01) + random.normal(0, share * signal))

    line = {"type": "calibration", "x": STANDARDS, "y": [response(x) for x in STANDARDS]}
    inputs = [_input("x", line | {"responses": [response(level), response(level)]})]
    return Drawn(KIND, {"model": ["c = x"], "inputs": inputs, "coverage": COVERAGE}, level)


def _samples_by_readings(relative: bool, levels: list[float], random: Generator, _store: Store) -> Drawn:
    """Ten readings at 10 show the scatter of one, which is 2 % at any level."""
    truths = [levels[index % len(levels)] for index in range(SAMPLES)]
    samples = [Sample(random.normal(truth, 0.02 * truth), truth) for truth in truths]
    scatter = _readings(random.normal(10, 0.2, 10).tolist()) | {"mean_of": 1, "relative": relative}
    document = {"model": ["c = x"], "inputs": [_input("x", scatter, 10)], "coverage": COVERAGE}
    return Drawn(KIND, document, None, samples)


def _on_a_budget(method: Method, relative: bool, level: float, random: Generator, store: Store) -> Drawn:
    """A result on dry matter, from a single-laboratory budget whose data are at 10."""
    lab = method.laboratory(random)
    evidence = {"precision": {"control": {"values": lab.results(10, 10)}}, "bias": lab.on_material(10, 10)}
    link = store("single-lab", {"value": 10, "unit": UNIT, "relative": relative} | evidence)
    dry = 0.8
    inputs = [
        _input("x", link, lab.result(level)) | {"unit": UNIT},
        _input("d", {"type": "standard", "u": 0.004}, random.normal(dry, 0.004)),
    ]
    samples = [Sample(lab.result(level), level / dry) for _sample in range(SAMPLES)]
    return Drawn(KIND, {"model": ["c = x/d"], "inputs": inputs, "coverage": COVERAGE}, level / dry, samples)


SCENARIOS = [
    Scenario("Typed, six readings and two Type B sources", "sound", partial(_model, 6, COVERAGE)),
    Scenario("Typed, a calibration line, in its middle", "sound", partial(_line, 5, 0)),
    Scenario("Typed, a calibration line, near its top", "sound", partial(_line, 8.5, 0)),
    Scenario(
        "Typed, relative readings, samples at 2 to 200", "sound", partial(_samples_by_readings, True, [2, 20, 200])
    ),
    Scenario("Linked to an absolute budget, at its level", "sound", partial(_on_a_budget, CONSTANT, False, 10)),
    Scenario(
        "Linked to a relative budget, at 50 for data at 10", "sound", partial(_on_a_budget, PROPORTIONAL, True, 50)
    ),
    Scenario("Typed, three readings", "flawed", partial(_model, 3, COVERAGE)),
    Scenario("Typed, three readings and k = 2", "flawed", partial(_model, 3, {"k": 2})),
    Scenario("Typed, a line read at 1.5 times its top", "flawed", partial(_line, 14, 0)),
    Scenario("Typed, a line read at twice its top", "flawed", partial(_line, 20, 0)),
    Scenario("Typed, readings at 10, samples at 40", "flawed", partial(_samples_by_readings, False, [40])),
    Scenario(
        "Linked to an absolute budget, at 50 for data at 10", "flawed", partial(_on_a_budget, PROPORTIONAL, False, 50)
    ),
    Scenario("Typed, a line of 15 points whose scatter grows, near its top", "flawed", partial(_line, 8.5, 0.03)),
]
