import contextlib
import math

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

from labuncert.calc import limits
from labuncert.messages import Refusal
from tests.calc.helpers import given, output, refused, run

X = given("x", 2, 0.1)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2", -4),
        ("x^3^2", 512),
        ("x**-1", 0.5),
        ("12/x*3", 18),
        ("12/x/3", 2),
        ("1 - x - 3", -4),
        ("3*-x", -6),
        ("1 - -x", 3),
        ("2^-x^2", 1 / 16),
        ("0,5*x + 1,5E-3", 1.0015),
        ("x² × 3 − 8 ÷ x · 2", 4),
        ("x⁻¹", 0.5),
        ("√(8*x)", 4),
        ("SQRT(8*x)", 4),
        ("lg(50*x)", 2),
        ("pi*x + π", 3 * math.pi),
    ],
)
def test_formula_is_read_as_a_mathematician_would(formula, value):
    assert output(f"y = {formula}", X)["value"] == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    "name", ["E", "I", "N", "e", "lambda", "Δθ", "∆m", "масса", "V_T2", "abs", "import", "__class__", "m′"]
)
def test_any_other_name_is_a_quantity(name):
    assert output(f"y = 3*{name}", given(name, 2, 0.1))["u"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("y = log(x)", "ln"),
        ("y = 2x", "operator is missing"),
        ("y = x(1 + x)", "x*("),
        ("y = (x + 1", "never closed"),
        ("y = x + 1)", "“)”"),
        ("y = x +", "stops short"),
        ("x + 1", "must start with"),
        ("y = x = 2", "second"),
        ("y = 1,000*x", "two ways"),
        ("y = 1e999*x", "too large"),
        ("y = 1e-999*x", "too small"),
        ("y = __import__('os').system('true')", "not a function"),
        ("pi = x", "constant"),
        ("y = y + x", "circle"),
        ("y = 9^9^9^9 + x", "no finite value"),
        ("y = 1/(1/(x - 2))", "“x - 2”, which is zero"),
        ("y = ln(x - 3)", "logarithm"),
        ("y = sqrt(1 - x)", "negative"),
        ("y = (1 - x)^0.5", "fractional power"),
        ("y = asin(x)", "from −1 to 1"),
        ("y = sqrt(x - 2)", "no finite sensitivity"),
    ],
)
def test_a_wrong_formula_is_refused_with_its_cause(line, cause):
    path, message = refused(line, X)
    assert path.startswith("model")
    assert cause in message


def test_the_refusal_points_at_the_line_as_written():
    assert refused(["y = a + 1", "b = x - 2", "a = 1/b"], X)[0] == "model.2"


def test_a_cyrillic_twin_of_a_latin_name_is_pointed_out():
    assert "Did you mean “c”" in refused("y = 2*с", given("c", 1, 0.1))[1]


def test_a_quantity_is_either_defined_or_given():
    assert refused(["y = x", "x = 3"], X)[0] == "inputs.0.name"
    assert "two equations" in refused(["y = x", "y = 2*x"], X)[1]
    assert "Two inputs" in refused("y = x", X, X)[1]


SLOPES = {
    "sqrt(x)": lambda x: 0.5 / math.sqrt(x),
    "exp(x)": math.exp,
    "ln(x)": lambda x: 1 / x,
    "log10(x)": lambda x: math.log10(math.e) / x,
    "log2(x)": lambda x: math.log2(math.e) / x,
    "sin(x)": math.cos,
    "cos(x)": lambda x: -math.sin(x),
    "tan(x)": lambda x: math.cos(x) ** -2,
    "asin(x)": lambda x: (1 - x * x) ** -0.5,
    "acos(x)": lambda x: -((1 - x * x) ** -0.5),
    "atan(x)": lambda x: math.cos(math.atan(x)) ** 2,
    "sinh(x)": math.cosh,
    "cosh(x)": math.sinh,
    "tanh(x)": lambda x: 1 - math.tanh(x) ** 2,
    "abs(-x)": lambda x: 1,
    "x^x": lambda x: x**x * (math.log(x) + 1),
    "(-x)^3": lambda x: -3 * x * x,
    "x/x + x*x": lambda x: 2 * x,
}


@pytest.mark.parametrize("formula", SLOPES)
def test_sensitivities_are_exact(formula):
    row = output(f"y = {formula}", given("x", 0.3, 0.001))["contributions"][0]
    assert row["sensitivity"] == pytest.approx(SLOPES[formula](0.3), rel=1e-13)


def test_an_exact_input_needs_no_derivative():
    assert output("y = x + sqrt(z)", X, given("z", 0))["u"] == pytest.approx(0.1)


def test_the_largest_model_is_evaluated():
    names = [f"x{i}" for i in range(limits.INPUTS)]
    result = output("y = " + " + ".join(names), *(given(name, 1, 1) for name in names))
    assert result["u"] == pytest.approx(math.sqrt(limits.INPUTS))


def test_the_longest_chain_of_equations_is_evaluated():
    lines = ["q0 = x", *(f"q{i} = q{i - 1} + x" for i in range(1, limits.EQUATIONS))]
    assert output(lines[::-1], X)["value"] == 2 * limits.EQUATIONS


def test_nesting_is_allowed_up_to_the_limit():
    depth = limits.NESTING_DEPTH
    assert output("y = " + "(1 + " * depth + "x" + ")" * depth, X)["value"] == depth + 2
    assert "nested" in refused("y = " + "(" * (depth + 1) + "x" + ")" * (depth + 1), X)[1]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["y = x" + "^x" * 5000], "nested"),
        (["y = x" + " + x" * limits.MODEL_CHARACTERS], "limit"),
        ([f"y{i} = x" + " + x" * 10_000 for i in range(2)], "too long"),
        ([f"y{i} = x" for i in range(limits.EQUATIONS + 1)], "limit"),
        ([f"y{i} = x" for i in range(limits.OUTPUTS + 1)], "too many outputs"),
        (["y = " + "+".join(f"a{i}" for i in range(limits.INPUTS + 1))], "too many inputs"),
    ],
)
def test_a_model_past_a_limit_is_refused(lines, cause):
    assert cause in refused(lines, X)[1]


PIECES = [*"xzt+-*/^()., ²√=", "1", "0", "2.5", "1e300", "sqrt(", "ln(", "abs(", "exp(", "pi", "**"]


@settings(max_examples=600)
@for_all(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PIECES), max_size=9).map("".join)))
def test_no_text_raises_anything_but_a_refusal(text):
    with contextlib.suppress(Refusal):
        result = run(f"y = {text}", given("x", 2, 0.1, "mg"), given("z", 0, 1), given("t", 20, 1, "degC"))
        assert math.isfinite(result["outputs"][0]["u"])
