"""One budget's result as another's input. Each is checked against the same thing written out as one budget."""

import math

import pytest

from labuncert.calc import calculate
from tests.calc.helpers import budget, codes, given, output, refused, run
from tests.worked import document

approx = pytest.approx
TRIAL = {"value": 10, "unit": "mg/kg", "study": {"reproducibility_sd": 0.5, "repeatability_sd": 0.3}}
STOCK = budget(
    "c = m/V", given("m", 100, 0.3, "mg"), given("V", 50, None, "mL", {"type": "pooled", "sd": 0.2, "dof": 9})
)


def result_of(name, stated=TRIAL, value=None, unit="mg/kg", origin="A", **more):
    kind = "topdown" if "study" in stated else "budget"
    return given(
        name, value, None, unit, {"type": "budget", "kind": kind, "document": stated, "origin": origin, **more}
    )


def test_the_value_and_the_unit_come_with_it():
    found = output("y = x", result_of("x", unit="µg/kg"))
    assert (found["value"], found["u"], found["unit"]) == (approx(10000), approx(500), "µg/kg")
    assert refused("y = x", result_of("x", unit=None))[0] == "inputs.0.unit"


def test_it_is_taken_at_the_stated_level():
    assert output("y = x", result_of("x", TRIAL | {"relative": True}, 4))["u"] == approx(2)
    assert output("y = x", result_of("x", STOCK, 4, "mg/mL", vary="m"))["u"] == approx(4 * math.hypot(0.3 / 200, 0.004))
    assert refused("y = x", result_of("x", STOCK, 4, "mg/mL"))[0] == "inputs.0.components.0.vary"


def test_the_level_is_the_corrected_result():
    stated = {
        "value": 8,
        "unit": "mg/kg",
        "method_bias": {"value": -2, "u": 0},
        "study": {"level_model": "proportional", "reproducibility_coefficients": {"b": 0.1}},
    }
    assert output("y = x", result_of("x", stated, 22))["u"] == approx(2.0)  # read as 20


@pytest.mark.parametrize(
    ("model", "second", "u"),
    [
        ("y = a + b", {}, 1.0),
        ("y = a - b", {}, 0.0),
        ("y = a - b", {"separate": True}, 0.3 * math.sqrt(2)),
        ("y = a - b", {"value": 4}, 0.3 * math.sqrt(2)),
        ("y = a + b", {"value": 4}, math.sqrt(0.8**2 + 2 * 0.3**2)),
        ("y = a - b", {"origin": "B"}, 0.5 * math.sqrt(2)),
    ],
)
def test_results_of_one_budget_share_its_bias(model, second, u):
    assert output(model, result_of("a"), result_of("b", **second))["u"] == approx(u, abs=1e-12)


def test_two_outputs_keep_their_correlation():
    impedance = document("gum/h2-impedance")
    whole = calculate(
        "budget", impedance | {"model": [*impedance["model"], "y = R + 2*X"], "outputs": [{"name": "y", "unit": "Ω"}]}
    )
    linked = output("y = R + 2*X", *(result_of(name, impedance, unit="Ω", output=name) for name in "RX"))
    assert (linked["value"], linked["u"]) == approx((whole["outputs"][0]["value"], whole["outputs"][0]["u"]))


def test_a_common_ancestor_correlates_two_budgets():
    def dilution(factor):
        return budget("d = c*f", result_of("c", STOCK, unit="mg/mL", origin="stock"), given("f", factor, 0.001))

    inputs = [result_of(name, dilution(f), unit="mg/mL", origin=name) for name, f in (("a", 0.5), ("b", 0.1))]
    assert output("y = a/b", *inputs)["u"] == approx(5 * math.hypot(0.002, 0.01))  # the stock cancels


def test_monte_carlo_draws_them_together():
    found = output("y = a - b", result_of("a"), result_of("b", value=4), monte_carlo={"trials": 200_000, "seed": 1})
    assert found["monte_carlo"]["u"] == approx(0.3 * math.sqrt(2), rel=0.01)


def test_each_sample_has_its_own_level():
    stated = budget("y = 2*x", result_of("x", TRIAL | {"relative": True}))
    assert calculate("batch", {"budget": stated, "columns": [{"name": "x", "values": [1, 30]}]})["outputs"][0][
        "u"
    ] == approx([1, 30])


def test_doubts_are_passed_on_and_failures_refused():
    assert "upstream_warning" in codes(run("y = x", result_of("x")))
    failed = TRIAL | {"bias_checks": [{"type": "z_scores", "values": [3, 3]}]}
    assert "bias check has failed" in refused("y = x", result_of("x", failed))[1]
    only_s_R = TRIAL | {"study": {"reproducibility_sd": 0.5}}
    assert "whole_shared" in codes(run("y = a - b", result_of("a", only_s_R), result_of("b", only_s_R, 4)))


def test_nesting_is_bounded():
    stated = TRIAL
    for depth in range(9):
        stated = budget("y = x", result_of("x", stated, origin=str(depth)))
    assert "8 deep" in refused("y = x", result_of("x", stated))[1]
