import math

import pytest

from tests.calc.helpers import codes, given, output, refused, run


def source(component, value=10, unit=None, **more):
    return run("y = x", given("x", value, None, unit, component, **more))


def row(component, **more):
    return source(component, **more)["outputs"][0]["contributions"][0]["components"][0]


@pytest.mark.parametrize(
    ("component", "u", "divisor", "distribution", "evaluation", "dof"),
    [
        ({"type": "standard", "u": 0.3, "reliability": 0.25}, 0.3, 1, "normal", "B", 8),
        ({"type": "standard", "u": 0.03, "relative": True, "evaluation": "A"}, 0.3, 1, "normal", "A", None),
        ({"type": "standard", "u": 3, "relative": True, "unit": "%"}, 0.3, 1, "normal", "B", None),
        ({"type": "expanded", "expanded": 0.6, "k": 3}, 0.2, 3, "normal", "B", None),
        ({"type": "expanded", "expanded": 1, "p": 0.95, "dof": 5}, 1 / 2.570582, 2.570582, "t", "B", 5),
        ({"type": "arcsine", "half_width": 1}, 0.5**0.5, 2**0.5, "arcsine", "B", None),
        ({"type": "trapezoidal", "half_width": 1, "beta": 1}, 3**-0.5, 3**0.5, "trapezoidal", "B", None),
        ({"type": "bounds", "below": 1, "above": 2}, 3 / 12**0.5, 12**0.5, "rectangular", "B", None),
        ({"type": "readings", "values": [1, 2, 3, 6], "mean_of": 2}, (14 / 6) ** 0.5, 2**0.5, "t", "A", 3),
        ({"type": "readings", "mean": 50, "sd": 2, "n": 4, "relative": True}, 0.2, 2, "t", "A", 3),
        ({"type": "pooled", "sd": 0.9, "dof": 30, "mean_of": 9}, 0.3, 3, "t", "A", 30),
        ({"type": "counts"}, 10**0.5, 1, "poisson", "A", None),
    ],
)
def test_each_component_has_its_own_row(component, u, divisor, distribution, evaluation, dof):
    found = row(component)
    assert (found["u"], found["divisor"]) == pytest.approx((u, divisor), rel=1e-6)
    assert (found["distribution"], found["evaluation"], found["dof"]) == (distribution, evaluation, dof)


def test_a_specification_is_one_limit():
    """0.05 % of 10 V and 2 digits of 1 mV add to 7 mV; in quadrature they would give only 5.4 mV."""
    found = row(
        {"type": "specification", "reading_percent": 0.05, "digits": 2, "step": 1, "unit": "mV"}, value=-10, unit="V"
    )
    assert (found["amount"], found["u"]) == pytest.approx((0.007, 0.007 / math.sqrt(3)))


def test_the_voltmeter_of_gum_4_3_7():
    specification = {
        "type": "specification",
        "reading_percent": 14e-4,
        "reading": 0.928571,
        "range_percent": 2e-4,
        "range": 1,
    }
    assert row(specification, value=0, unit="V")["u"] == pytest.approx(8.7e-6, abs=0.05e-6)


def test_readings_in_another_unit_give_the_value():
    found = source({"type": "readings", "values": [67, 69], "unit": "°F"}, value=None, unit="°C")["outputs"][0]
    assert (found["value"], found["u"]) == pytest.approx((20, 5 / 9))


def test_a_components_unit_converts_even_where_the_models_are_labels():
    x = given("x", 1, None, "mm", {"type": "standard", "u": 5, "unit": "um"})
    assert output("y = x", x, convert_units=False)["u"] == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("component", "more", "code"),
    [
        ({"type": "counts"}, {"value": 9}, "few_counts"),
        ({"type": "readings", "values": [0.1, 0.1, 0.1]}, {}, "no_spread"),
        ({"type": "standard", "u": 0.1, "relative": True}, {"value": 0}, "zero_value"),
        ({"type": "specification", "reading_percent": 1}, {"value": 0}, "zero_value"),
        ({"type": "standard", "u": 2, "unit": "%"}, {"unit": "mg/kg"}, "percent_of_what"),
        ({"type": "standard", "u": 2, "unit": "%"}, {"unit": "CFU"}, "percent_of_what"),
        ({"type": "standard", "u": 2, "unit": "%"}, {}, "percent_of_what"),
        ({"type": "calibration", "x": [1, 2, 3], "y": [1, 2.1, 3], "responses": [50]}, {}, "extrapolation"),
    ],
)
def test_a_doubtful_source_is_warned_of(component, more, code):
    assert code in codes(source(component, **more))


@pytest.mark.parametrize(
    ("component", "key"),
    [
        ({"type": "standard", "u": -1}, "u"),
        ({"type": "standard", "u": "0.1"}, "u"),
        ({"type": "standard", "u": True}, "u"),
        ({"type": "standard", "u": math.nan}, "u"),
        ({"type": "standard", "u": 1e300}, "u"),
        ({"type": "standard", "u": 10**400}, "u"),
        ({"type": "standard", "u": 1, "half_width": 1}, "half_width"),
        ({"type": "standard", "u": 1, "dof": 0}, "dof"),
        ({"type": "standard", "u": 1, "dof": 3, "reliability": 0.2}, "reliability"),
        ({"type": "standard", "u": 1, "unit": "mL"}, "unit"),
        ({"type": "standard", "u": 1, "unit": "%"}, "unit"),
        ({"type": "standard", "u": 1, "unit": "mg", "relative": True}, "unit"),
        ({"type": "standard", "u": 1, "label": "a\0b"}, "label"),
        ({"type": "gaussian", "u": 1}, "type"),
        ({"type": "expanded", "expanded": 1}, "k"),
        ({"type": "expanded", "expanded": 1, "k": 0}, "k"),
        ({"type": "expanded", "expanded": 1, "k": 2, "p": 0.95}, "k"),
        ({"type": "expanded", "expanded": 1, "p": 95}, "p"),
        ({"type": "trapezoidal", "half_width": 1, "beta": 2}, "beta"),
        ({"type": "readings", "values": [1]}, "values"),
        ({"type": "readings", "values": [1, None]}, "values.1"),
        ({"type": "readings", "mean": 1, "n": 4}, "sd"),
        ({"type": "readings", "values": [1, 2], "n": 2}, "values"),
        ({"type": "specification", "digits": 2}, "step"),
        ({"type": "specification"}, "reading_percent"),
        ({"type": "counts", "relative": True}, "relative"),
        ({"type": "calibration", "x": [1, 2], "y": [1, 2], "responses": [1]}, "x"),
        ({"type": "calibration", "x": [1, 2, 3], "y": [5, 5, 5], "responses": [1]}, "y"),
    ],
)
def test_a_wrong_source_is_refused_at_its_field_and_names_its_input(component, key):
    path, message = refused("y = mass", given("mass", 1, None, "g", component))
    assert path == f"inputs.0.components.0.{key}"
    assert message.startswith("mass: ")


def test_an_input_needs_exactly_one_value():
    readings = {"type": "readings", "values": [1, 2]}
    assert refused("y = x", given("x", None, 0.1))[0] == "inputs.0.value"
    assert "Several" in refused("y = x", given("x", None, None, None, readings, readings))[1]
