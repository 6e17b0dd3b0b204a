import math

import numpy as np
import pytest

from labuncert.calc import calculate
from tests.calc.helpers import codes, given, output, refused, run
from tests.worked import document


def with_dof(name, value, u, dof):
    return given(name, value, None, None, {"type": "standard", "u": u, "dof": dof})


def read(name, values, *more):
    return given(name, None, None, None, {"type": "readings", "values": values}, *more)


def test_type_a_and_type_b_totals():
    result = output(
        "y = 2*a + b", read("a", [1, 2, 3], {"type": "rectangular", "half_width": 3}), with_dof("b", 0, 4, 8)
    )
    assert result["type_a"] == pytest.approx({"u": 2 / math.sqrt(3), "dof": 2})
    assert result["type_b"] == pytest.approx({"u": math.sqrt(12 + 16), "dof": 28**2 / (16**2 / 8)})


def test_the_forms_of_gum_7_2_2_and_7_2_4():
    found = calculate("budget", document("gum/7-2-4-expanded-uncertainty"))["outputs"][0]
    assert found["statements"] == {
        "in_words": "m = 100.02147 g, u_c = 0.00035 g",
        "concise": "m = 100.02147(35) g",
        "in_brackets": "m = 100.02147(0.00035) g",
        "plus_minus": "m = (100.02147 ± 0.00035) g, k = 1",
        "expanded": "m = (100.02147 ± 0.00079) g, U = k·u_c, u_c = 0.00035 g, k = 2.26",
    }
    assert found["coverage"] == {"basis": "t", "p": 0.95, "dof": 9}
    assert found["relative_expanded"] == pytest.approx(7.9e-6, rel=0.005)


@pytest.mark.parametrize(
    ("value", "expanded", "rounding", "rounded"),
    [
        (1.23456, 0.0996, {}, ("1.23", "0.10")),
        (2.675, 0.125, {}, ("2.68", "0.13")),
        (-2.665, 0.11, {}, ("-2.67", "0.11")),
        (-0.001, 0.5, {}, ("0.00", "0.50")),
        (123456, 2345, {}, ("123500", "2300")),
        (1, 0.1 + 0.2, {"mode": "up", "digits": 1}, ("1.0", "0.3")),
        (1, 100000.3 - 100000.0, {"mode": "up"}, ("1.00", "0.30")),
        (1, 0.3000001, {"mode": "up"}, ("1.00", "0.31")),
        (1.004, 0.301, {"mode": "up"}, ("1.00", "0.31")),
        (1.5e-9, 2.5e-11, {}, ("0.000000001500", "0.000000000025")),
        (429228004229873.2, 0.4, {"digits": 1}, ("429228004229873.2", "0.4")),
        (1e22, 2e20, {}, ("10000000000000000000000", "200000000000000000000")),
        (0.1 + 0.2, 0, {}, ("0.3", "0")),
    ],
)
def test_rounding_is_decimal(value, expanded, rounding, rounded):
    found = output("y = x", given("x", value, expanded), coverage={"k": 1}, rounding=rounding)["rounded"]
    assert (found["value"], found["expanded"]) == rounded


def test_input_correlations_of_gum_h2():
    found = calculate("budget", document("gum/h2-impedance"))["input_correlations"]
    assert [(row["between"], round(row["r"], 2)) for row in found] == [
        (["V", "I"], -0.36),
        (["V", "phi"], 0.86),
        (["I", "phi"], -0.65),
    ]


def test_only_the_readings_of_simultaneous_inputs_correlate():
    a, b = [1, 2, 3, 4, 5], [2, 1, 4, 3, 6]
    found = output("y = a - b", read("a", a, {"type": "standard", "u": 1}), read("b", b), simultaneous=[["a", "b"]])
    of_sets = np.var(np.subtract(a, b), ddof=1) / 5
    assert (found["u"], found["dof"]) == pytest.approx((math.sqrt(of_sets + 1), 4 * (of_sets + 1) ** 2 / of_sets**2))


def test_correlated_inputs_are_one_term_with_their_smallest_dof():
    inputs = with_dof("a", 0, 1, 4), with_dof("b", 0, 2, 9), with_dof("c", 0, 3, 20)
    result = run("y = a - b + c", *inputs, correlations=[{"between": ["a", "b"], "r": 0.5}])
    found = result["outputs"][0]
    assert (found["u"], found["dof"]) == pytest.approx((math.sqrt(3 + 9), 12**2 / (3**2 / 4 + 9**2 / 20)))
    assert found["correlation_share"] == pytest.approx(-2 / 12)
    assert "correlated_dof" in codes(result)


def test_full_correlation_can_cancel_exactly():
    result = run("y = a - 3*b", given("a", 1, 0.3), given("b", 1, 0.1), correlations=[{"between": ["a", "b"], "r": 1}])
    assert result["outputs"][0]["u"] == 0
    assert "zero_uncertainty" in codes(result)


def test_two_values_from_one_line_are_correlated():
    """In a difference the intercept drops out, which leaves the two responses' scatter and the slope's."""
    x, y = [0, 1, 2, 3, 4], [0.1, 2.0, 4.2, 5.9, 8.1]
    (slope, _intercept), (squares,), *_rest = np.polyfit(x, y, 1, full=True)
    inputs = [
        given(n, None, None, None, {"type": "calibration", "x": x, "y": y, "responses": [r]})
        for n, r in (("a", 7), ("b", 5))
    ]
    found = output("y = a - b", *inputs)
    assert found["u"] == pytest.approx(math.sqrt(squares / 3) / slope * math.sqrt(2 + (2 / slope) ** 2 / 10))
    assert found["dof"] == 3


@pytest.mark.parametrize(
    ("options", "path"),
    [
        ({"correlations": [{"between": ["a", "q"], "r": 0.5}]}, "correlations.0.between.1"),
        ({"correlations": [{"between": ["a", "a"], "r": 0.5}]}, "correlations.0.between"),
        ({"correlations": [{"between": ["a", "b"], "r": 1.5}]}, "correlations.0.r"),
        (
            {"correlations": [{"between": ["a", "b"], "r": 0.5}, {"between": ["b", "a"], "r": 0.1}]},
            "correlations.1.between",
        ),
        ({"correlations": [{"between": ["a", "b"], "r": 0.5}], "simultaneous": [["a", "b"]]}, "correlations.0.between"),
        ({"simultaneous": [["a", "c"]]}, "simultaneous.0"),
        ({"simultaneous": [["a", "d"]]}, "simultaneous.0"),
        ({"simultaneous": [["a", "b"], ["b", "a"]]}, "simultaneous.1"),
        ({"coverage": {"k": 2, "p": 0.95}}, "coverage.k"),
        ({"coverage": {"p": 0.0095}}, "coverage.p"),
        ({"coverage": {"distribution": "t"}}, "coverage.p"),
        ({"outputs": [{"name": "q"}]}, "outputs.0.name"),
    ],
)
def test_wrong_options_are_refused(options, path):
    inputs = read("a", [1, 2, 4]), read("b", [2, 2, 5]), read("c", [1, 2]), given("d", 1, 1)
    assert refused("y = a + b + c + d", *inputs, **options)[0] == path


def test_a_measured_sensitivity_brings_in_an_influence():
    result = run("y = x", given("x", 10, 0.3, "mg"), given("t", 22, 2, "°C", sensitivity=-0.2))
    found = result["outputs"][0]
    assert (found["value"], found["u"], found["contributions"][1]["contribution"]) == pytest.approx((10, 0.5, -0.4))
    assert not result["warnings"]


def test_a_measured_sensitivity_with_a_unit_holds_in_any_unit_of_the_result():
    t = given("t", 22, 2, "°C", sensitivity=[{"value": 0.2, "unit": "mg"}])
    assert output("y = x", given("x", 10, 0.3, "mg"), t, unit="ug")["u"] == pytest.approx(500)


def test_a_measured_sensitivity_replaces_the_derivative_for_every_output():
    model, both = ["y = 2*x", "z = 3*x"], [{"output": "y", "value": 5}, {"output": "z", "value": 0}]
    assert [found["u"] for found in run(model, given("x", 1, 0.1, sensitivity=both))["outputs"]] == [0.5, 0]
    assert refused(model, given("x", 1, 0.1, sensitivity=5))[0] == "inputs.0.sensitivity"


@pytest.mark.parametrize("size", [1e-90, 1e90])
def test_extreme_magnitudes_keep_their_digits(size):
    found = output("y = a*b", with_dof("a", size, 0.03 * size, 4), with_dof("b", size, 0.04 * size, 4))
    assert (found["relative_u"], found["dof"]) == pytest.approx((0.05, 4 * 625 / (81 + 256)))


RECTANGLE = {"type": "rectangular", "half_width": 1}


@pytest.mark.parametrize(
    ("code", "model", "inputs", "options", "warned"),
    [
        ("few_degrees_of_freedom", "y = x", [with_dof("x", 1, 1, 4)], {}, True),
        ("few_degrees_of_freedom", "y = x", [with_dof("x", 1, 1, 40)], {}, False),
        ("few_degrees_of_freedom", "y = x", [with_dof("x", 1, 1, 4)], {"coverage": {"p": 0.95}}, False),
        ("dominant_rectangular", "y = x", [given("x", 1, 0.1, None, RECTANGLE)], {}, True),
        ("dominant_rectangular", "y = x", [given("x", 1, 1, None, RECTANGLE)], {}, False),
        (
            "not_rectangular",
            "y = x",
            [given("x", 1, 1)],
            {"coverage": {"p": 0.95, "distribution": "rectangular"}},
            True,
        ),
        ("nonlinear", "y = x^3", [given("x", 0, 1)], {}, True),
        ("nonlinear", "y = x*z", [given("x", 0, 1), given("z", 0, 1)], {}, True),
        ("nonlinear", "y = cos(x) + z", [given("x", 0, 0.1), given("z", 0, 0.01)], {}, True),
        ("nonlinear", "y = 1/x", [given("x", 1, 0.4)], {}, True),
        ("nonlinear", "y = abs(x)", [given("x", 0, 1)], {}, True),
        ("nonlinear", "y = 1/x", [given("x", 1, 0.02)], {}, False),
        ("nonlinear", "y = 3*x - z", [given("x", 0, 100), given("z", 0, 100)], {}, False),
        ("nonlinear", "y = x*b/b", [given("x", 0.3), given("b", 0.7, 0.1)], {}, False),
        ("few_degrees_of_freedom", "y = x", [with_dof("x", 1, 1, 1)], {"coverage": {"k": 10}}, True),
        ("unusual_factor", "y = x", [given("x", 1, 1)], {"coverage": {"k": 95}}, True),
        ("value_differs", "y = x", [read("x", [10.1, 10.2, 10.3]) | {"value": 102}], {}, True),
        ("value_differs", "y = x", [read("x", [10.1, 10.2, 10.3]) | {"value": 10.3}], {}, False),
        ("unused_input", "y = x", [given("x", 1, 1), given("z", 1, 1)], {}, True),
        ("unused_input", ["y = q", "q = x"], [given("x", 1, 1)], {}, False),
        ("zero_uncertainty", "y = x", [given("x", 1)], {}, True),
    ],
)
def test_warnings_come_when_they_should(code, model, inputs, options, warned):
    assert (code in codes(run(model, *inputs, **options))) == warned


def test_the_brick_is_told_what_k_2_covers():
    """With 4 whole degrees of freedom, ±2 holds 88.4 % of Student's distribution, and 95 % needs 2.78."""
    (warning,) = calculate("budget", document("gost/brick-k2"))["warnings"]
    assert "88.4 %" in warning["message"]
    assert "k = 2.78" in warning["message"]
