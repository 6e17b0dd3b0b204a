"""What must hold for any budget. The examples are seeded, in conftest.py."""

import math

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

from labuncert.calc import calculate
from tests.calc.helpers import budget, given, output

NAMES = "abc"
numbers = st.floats(0.5, 3)
# Each is a formula with the same thing in plain Python. All are smooth and positive where their parts are positive.
FORMS = [
    ("({} + {})", lambda x, y: x + y),
    ("({}*{})", lambda x, y: x * y),
    ("({}/{})", lambda x, y: x / y),
    ("sqrt({0}^2 + {1})", lambda x, y: math.sqrt(x**2 + y)),
    ("({}^tanh({}))", lambda x, y: x ** math.tanh(y)),
    ("exp(sin({}) - atan({}))", lambda x, y: math.exp(math.sin(x) - math.atan(y))),
    ("(ln(1 + {}) + cos({}) + 1.5)", lambda x, y: math.log(1 + x) + math.cos(y) + 1.5),
]


def joined(form, left, right):
    return form[0].format(left[0], right[0]), lambda x: form[1](left[1](x), right[1](x))


formulas = st.recursive(
    st.sampled_from([(name, lambda x, name=name: x[name]) for name in NAMES]),
    lambda parts: st.builds(joined, st.sampled_from(FORMS), parts, parts),
    max_leaves=5,
)
LINE = {"type": "calibration", "x": [0, 1, 2, 4], "y": [0.1, 1.0, 2.2, 3.9], "responses": [2], "at_value": True}
SOURCES = [
    {"type": "standard", "u": 0.02, "dof": 7},
    {"type": "triangular", "half_width": 0.01, "relative": True},
    {"type": "readings", "values": [1.01, 0.98, 1.02, 1.0]},
    {"type": "specification", "reading_percent": 1, "constant": 0.01},
    {"type": "glassware", "tolerance": 0.02, "temperature_half_width": 5},
    {"type": "counts"},
]


@st.composite
def budgets(draw):
    sources = [
        draw(st.lists(st.sampled_from(SOURCES + [LINE] * (name == "a")), min_size=1, max_size=3)) for name in NAMES
    ]
    inputs = [given(name, draw(numbers), None, None, *own) for name, own in zip(NAMES, sources, strict=True)]
    correlations = draw(st.sampled_from([[], [{"between": ["a", "c"], "r": -0.4}]]))
    return budget(
        [f"y = q + {draw(formulas)[0]}", f"q = {draw(formulas)[0]}"],
        *inputs,
        correlations=correlations,
        coverage={"p": 0.95},
    )


def figures(found):
    return [found["value"], found["u"], 1 / (found["dof"] or math.inf), found["k"], found["expanded"]]


@for_all(formulas, st.fixed_dictionaries(dict.fromkeys(NAMES, numbers)))
def test_derivatives_agree_with_finite_differences(formula, point):
    text, plain = formula
    found, step = output(f"y = {text}", *(given(name, value, 0.001) for name, value in point.items())), 1e-6
    assert found["value"] == pytest.approx(plain(point), rel=1e-12)
    for row in found["contributions"]:
        above, below = (plain(point | {row["name"]: row["value"] + side * step}) for side in (1, -1))
        assert row["sensitivity"] == pytest.approx((above - below) / (2 * step), rel=1e-6, abs=1e-8 * found["value"])


@settings(max_examples=40)
@for_all(budgets(), st.permutations(range(3)))
def test_the_order_of_inputs_and_equations_changes_nothing(document, order):
    document |= {"second_order": True, "kragten": True, "monte_carlo": {"trials": 2000, "seed": 3}}
    shuffled = document | {"inputs": [document["inputs"][index] for index in order], "model": document["model"][::-1]}
    first, second = (calculate("budget", each)["outputs"][0] for each in (document, shuffled))
    assert figures(first) == pytest.approx(figures(second), rel=1e-11)
    assert first["monte_carlo"]["interval"] == pytest.approx(second["monte_carlo"]["interval"], rel=1e-11)
    assert [first[key]["u"] for key in ("second_order", "kragten")] == pytest.approx(
        [second[key]["u"] for key in ("second_order", "kragten")], rel=1e-9
    )


MASSES = {"g": 1, "mg": 1e-3, "кг": 1e3, "lb": 453.59237}
VOLUMES = {"L": 1, "см³": 1e-3, "uL": 1e-6, "m3": 1e3}
DEGREES = {"°C": (1, 0), "K": (1, 273.15), "°F": (1.8, 32)}
RESULTS = {"g/L": 1, "mg/100 mL": 0.01, "кг/м3": 1, "% w/v": 10}


@for_all(
    st.tuples(numbers, numbers, numbers, numbers),
    *(st.sampled_from(list(units)) for units in (MASSES, MASSES, VOLUMES, DEGREES, RESULTS)),
)
def test_a_change_of_units_changes_nothing(values, first, second, volume, degrees, result):
    def in_units(first, second, volume, degrees, result):
        sizes = {"m": (first, MASSES[first]), "n": (second, MASSES[second]), "V": (volume, VOLUMES[volume])}
        inputs = [
            given(name, x / size, 0.01 / size, unit)
            for (name, (unit, size)), x in zip(sizes.items(), values, strict=False)
        ]
        size, zero = DEGREES[degrees]
        inputs += [
            given("t", 10 * values[3] * size + zero, size, degrees),
            given("t_0", 20, None, "°C"),
            given("g", 0.01, 0.001, "1/K"),
        ]
        options = {"second_order": True, "monte_carlo": {"trials": 500, "seed": 3}}
        found = output("y = (m + n*exp(-n/m))/(V*(1 + g*(t - t_0)))", *inputs, unit=result, **options)
        return [
            RESULTS[result] * x
            for x in (found["value"], found["u"], found["second_order"]["u"], *found["monte_carlo"]["interval"])
        ]

    assert in_units(first, second, volume, degrees, result) == pytest.approx(
        in_units("g", "g", "L", "°C", "g/L"), rel=1e-10
    )


@settings(max_examples=40)
@for_all(budgets(), st.lists(st.tuples(numbers, numbers), min_size=1, max_size=4))
def test_a_batch_equals_its_samples_taken_one_by_one(document, samples):
    columns = [
        {"name": name, "values": list(values)} for name, values in zip("ab", zip(*samples, strict=True), strict=True)
    ]
    together = calculate("batch", {"budget": document, "columns": columns})["outputs"][0]
    for row, sample in enumerate(samples):
        inputs = [
            stated | {"value": value} for stated, value in zip(document["inputs"], sample, strict=False)
        ] + document["inputs"][2:]
        alone = calculate("budget", document | {"inputs": inputs})["outputs"][0]
        own = {key: values[row] for key, values in together.items() if isinstance(values, list)}
        assert figures(own) == pytest.approx(figures(alone), rel=1e-11)
        assert own["statement"] == alone["statement"]


def test_a_batch_longer_than_one_pass():
    values = [float(n) for n in range(1, 100_001)]
    document = budget("y = 3*x", given("x", None, None, None, {"type": "standard", "u": 0.01, "relative": True}))
    found = calculate("batch", {"budget": document, "columns": [{"name": "x", "values": values}]})["outputs"][0]
    assert found["u"][::997] == pytest.approx([0.03 * value for value in values[::997]])
