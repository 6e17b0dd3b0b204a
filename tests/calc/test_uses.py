"""Batches, the working range, targets and decisions on a budget."""

import math

import pytest
from scipy import stats

from labuncert.calc import calculate
from tests.calc.helpers import budget, codes, given, output, refusal_of, refused

RELATIVE = {"type": "standard", "u": 0.05, "relative": True}
TOPDOWN = {
    "value": 25,
    "unit": "mg/kg",
    "study": {"reproducibility_sd": 0.4},
    "effects": [{"type": "standard", "u": 0.6, "label": "Sampling"}],
}


def batch(document, **columns):
    return calculate(
        "batch", {"budget": document, "columns": [{"name": name, "values": values} for name, values in columns.items()]}
    )


def test_a_sample_that_fails_gives_nulls_and_names_its_row():
    result = batch(budget("y = 1/(1/x)", given("x", None, 0.1)), x=[2, 0, None, 4])
    found = result["outputs"][0]
    assert found["statement"] == ["y = 2.00 ± 0.20, k = 2", None, None, "y = 4.00 ± 0.20, k = 2"]
    assert [found[key][1] for key in ("value", "u", "k", "expanded")] == [None] * 4
    assert [warning["message"] for warning in result["warnings"]] == [
        "Row 2 (index 1) cannot be evaluated: “y” divides by “x”, which is zero.",
        "Row 3 (index 2) cannot be evaluated: “x” has no value.",
    ]


def test_a_batch_keeps_the_budgets_warnings_and_its_decision_rule():
    counted = budget(
        "y = n", given("n", None, None, None, {"type": "counts"}), outputs=[{"name": "y", "conformity": {"upper": 50}}]
    )
    result = batch(counted, n=[4, 100, -1])
    assert [decision and decision["decision"] for decision in result["outputs"][0]["conformity"]] == [
        "pass",
        "fail",
        None,
    ]
    assert codes(result) == {"few_counts", "sample_failed"}


@pytest.mark.parametrize(
    ("columns", "path"),
    [
        ([("q", [1])], "columns.0.name"),
        ([("x", [1]), ("x", [1])], "columns.1.name"),
        ([("x", [1]), ("z", [1, 2])], "columns.1.values"),
        ([("x", [True])], "columns.0.values.0"),
    ],
)
def test_wrong_columns_are_refused(columns, path):
    document = {
        "budget": budget("y = x + z", given("x", 1, 1), given("z", 1, 1)),
        "columns": [{"name": n, "values": v} for n, v in columns],
    }
    assert refusal_of("batch", document)[0] == path


def test_the_range_fit_finds_the_constant_and_proportional_parts():
    found = output("y = 10*x", given("x", 1, 0.02, None, RELATIVE), working_range={"input": "x", "low": 0, "high": 5})[
        "working_range"
    ]
    assert (found["s0"], found["s1"], found["largest_misfit"], len(found["points"])) == pytest.approx(
        (0.2, 0.05, 0, 11), abs=1e-9
    )


def test_a_range_that_the_fit_cannot_describe_is_warned_of():
    study = {"level_model": "power", "reproducibility_coefficients": {"c": 1, "d": 0.5}}
    result = calculate("topdown", {"value": 4, "study": study, "working_range": {"low": 1, "high": 100}})
    assert result["working_range"]["points"][-1]["u"] == pytest.approx(10)
    assert "poor_range_fit" in codes(result)
    assert "at 0" in refused("y = 1/x", given("x", 1, 0.1), working_range={"input": "x", "low": 0, "high": 1})[1]


def targeted(target, *inputs, **options):
    return output("y = a + b", *inputs, outputs=[{"name": "y", "target": target}], **options)["target"]


def test_how_far_the_largest_source_must_shrink():
    inputs = given("a", 50, 3), given("b", 50, 12)
    missed = targeted({"relative_expanded": 0.1}, *inputs)
    assert (missed["met"], missed["largest"]["name"], missed["largest"]["u_needed"]) == (False, "b", pytest.approx(4))
    assert targeted({"expanded": 5}, *inputs)["largest"]["factor"] is None
    assert targeted({"expanded": 10}, given("a", 0, 3), given("b", 0, 4))["met"] is True


def test_the_shrunk_source_meets_the_target_although_k_moves():
    def inputs(u):
        return given("a", 0, 1), given("b", 0, None, None, {"type": "standard", "u": u, "dof": 3})

    needed = targeted({"expanded": 4}, *inputs(5), coverage={"p": 0.95})["largest"]["u_needed"]
    assert [targeted({"expanded": 4}, *inputs(needed * more), coverage={"p": 0.95})["met"] for more in (1, 1.001)] == [
        True,
        False,
    ]


def test_a_budget_decides_with_its_own_dof_and_k():
    x = given("x", 9, None, None, {"type": "standard", "u": 0.4, "dof": 4})
    found = output(
        "y = x", x, coverage={"p": 0.95}, outputs=[{"name": "y", "conformity": {"upper": 10, "guard_band": 1}}]
    )["conformity"]
    assert (found["acceptance"][1], found["probability_of_conformity"]) == pytest.approx(
        (10 - 0.4 * stats.t.ppf(0.975, 4), stats.t.cdf(2.5, 4))
    )
    assert found["decision"] == "fail"


def test_a_top_down_target_and_decision():
    result = calculate("topdown", TOPDOWN | {"target": {"relative_expanded": 0.04}, "conformity": {"upper": 26}})
    assert (result["target"]["largest"]["name"], result["target"]["largest"]["u_needed"]) == (
        "Sampling",
        pytest.approx(0.3),
    )
    assert result["conformity"]["probability_of_conformity"] == pytest.approx(stats.norm.cdf(1 / math.hypot(0.4, 0.6)))


def test_a_count_is_decided_on_its_logarithm():
    count = {
        "value": 100,
        "log10": True,
        "study": {"reproducibility_sd": 0.25},
        "conformity": {"upper": 1000, "guard_band": 1},
    }
    found = calculate("topdown", count)["conformity"]
    assert (found["acceptance"][1], found["probability_of_conformity"]) == pytest.approx((10**2.5, stats.norm.cdf(4)))


def test_a_failed_bias_check_allows_no_decision():
    failed = TOPDOWN | {"bias_checks": [{"type": "z_scores", "values": [3, 3]}], "conformity": {"upper": 100}}
    assert calculate("topdown", failed)["conformity"] is None
