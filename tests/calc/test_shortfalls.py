"""Warnings where a single-laboratory budget's own data show that its U falls short."""

import math

import pytest

from labuncert.calc import calculate
from tests.calc.helpers import budget, codes, given
from tests.calc.test_scope import samples

approx = pytest.approx
EXACT = {"type": "calibrator", "u": 0}


def series(mean, sd, n=20):
    return {"mean": mean, "sd": sd, "n": n}


def told(result, code):
    return [warning for warning in result["warnings"] if warning["code"] == code]


def material(mean, sd, n=20, **more):
    return {"type": "reference_material", "reference": mean, "u_reference": 0, "results": series(mean, sd, n)} | more


def recoveries(sd, **more):
    return {"type": "recovery", "recoveries": series(1, sd)} | more


@pytest.mark.parametrize(
    ("bias", "relative", "times"),
    [
        (material(10, 0.18), False, 1.8),  # F(0.99, 19, 19) = 3.03, whose root is 1.74
        (material(10, 0.17), False, None),
        (material(10, 0.3, n=3, u_reference=0.4), False, None),  # u grows by 12 % only
        (material(30, 0.3), False, None),  # proportional scatter explains it
        (material(30, 0.9), False, 3),
        (material(2, 0.1), True, None),  # constant scatter explains it
        (material(2, 0.3), True, 3),
        (recoveries(0.03, corrected=True), True, 3),
        (recoveries(0.03, leave_out_insignificant=True), False, 3),
        (recoveries(0.03, corrected=True, scope={"lowest": 3}), True, None),
        (recoveries(0.03), True, None),  # their scatter is in u already
    ],
)
def test_a_control_that_scatters_less_than_the_results_on_bias_is_warned_of(bias, relative, times):
    document = {"value": 10, "relative": relative, "precision": {"control": series(10, 0.1)}, "bias": bias}
    found = told(calculate("single-lab", document), "control_too_steady")
    assert [(warning["grade"], warning["values"]["times"]) for warning in found] == (
        [("serious", times)] if times else []
    )


def test_duplicates_make_up_for_a_steady_control():
    precision = {"control": series(10, 0.1), "duplicates": [[9.8, 10.2]] * 10}
    assert not told(calculate("single-lab", {"precision": precision, "bias": material(10, 0.3)}), "control_too_steady")


@pytest.mark.parametrize(("sd", "top"), [(0.1, 12.5), (1, 13), (1.9, 15)])
def test_an_absolute_sd_reaches_as_far_as_its_own_scatter_within_bounds(sd, top):
    result = calculate("single-lab", {"precision": {"control": series(10, sd)}, "bias": EXACT})
    assert result["scope"]["levels"] == [[approx(10 / 3), approx(top)]]


def true_sd(level):
    return math.hypot(0.1, 0.05 * level)


def two_ranges(border=2, **more):
    """Controls at 1 and at 6, which show the true scatter there."""
    lower = {"up_to": border, "precision": {"control": series(1, true_sd(1))}}
    precision = {"control": series(6, true_sd(6))}
    return {"unit": "mg/kg", "relative": True, "precision": precision, "bias": EXACT, "lower_ranges": [lower]} | more


# true_sd(x) is 1.25 times true_sd(1) at the first, and 1.25 times x·true_sd(6)/6 at the second.
LOW = math.sqrt(1.25**2 * 5 - 4)
HIGH = math.sqrt(4 / (1.25**2 * 40 / 36 - 1))


def test_the_weak_levels_are_those_where_the_true_scatter_is_a_quarter_larger():
    result = calculate("single-lab", two_ranges())
    ends = [(found["low"], found["high"], found["expanded_high"]) for found in result["weak_borders"]]
    assert ends == [approx((LOW, 2, 2 * true_sd(2))), approx((2, HIGH, 2 * true_sd(HIGH)))]
    assert result["scope"]["levels"] == [[None, 60]]
    assert codes(result) == set()


@pytest.mark.parametrize(("value", "warned"), [(1.9, False), (2, True), (2.3, True), (2.4, False)])
def test_a_value_near_the_border_is_told_its_likelier_uncertainty(value, warned):
    found = told(calculate("single-lab", two_ranges(value=value)), "weak_border")
    wanted = [("serious", round(2 * true_sd(value), 2))] if warned else []
    assert [(warning["grade"], warning["values"]["expanded"]) for warning in found] == wanted


def test_a_value_on_the_border_is_judged_by_the_range_below():
    """At 1.5 the lower range falls short by 1.12, and the upper one by 1.58."""
    assert samples("single-lab", two_ranges(1.5), 1.5, 1.501)["near_border"] == [1]


def test_ranges_whose_data_show_no_level_are_not_compared():
    bare = two_ranges(precision={"control": {"sd": true_sd(6) / 6}})
    assert calculate("single-lab", bare)["weak_borders"] == []
    bare["precision"]["control"]["scope"] = {"lowest": 6}
    assert calculate("single-lab", bare)["weak_borders"][1]["high"] == approx(HIGH)


def test_samples_near_the_border_are_named_by_their_rows():
    result = samples("single-lab", two_ranges(value=2.1), 1, 2.2, None, 2.3, 6)
    (warning,) = told(result, "weak_border")
    assert (warning["values"]["rows"], warning["values"]["expanded"]) == ("2, 4", round(2 * true_sd(2.2), 2))
    assert (result["near_border"], result["outside_range"]) == ([1, 3], [False, False, None, False, False])
    assert codes(samples("single-lab", two_ranges(value=2.1), 1, 6)) == set()


def resting_on(kind, document, value, unit="mg/kg", **more):
    linked = {"type": "budget", "kind": kind, "document": document, "origin": f"MU {kind}"} | more
    return budget("y = x", given("x", value, None, unit, linked), unit=unit)


def test_a_linked_budget_passes_the_warning_on():
    (warning,) = calculate("budget", resting_on("single-lab", two_ranges(), 2200, "µg/kg"))["warnings"]
    assert (warning["grade"], warning["values"]["text"]["code"]) == ("serious", "weak_border")


@pytest.mark.parametrize("depth", [1, 2])
def test_samples_between_the_extremes_are_warned_of_through_links(depth):
    document = resting_on("single-lab", two_ranges(), 6000, "µg/kg")
    if depth == 2:
        document = resting_on("budget", document, 6000, "µg/kg", vary="x")
    result = samples("budget", document, 1000, 2200, 2300, 6000)
    (warning,) = result["warnings"]
    assert (warning["code"], warning["values"]["rows"], result["near_border"]) == ("weak_border", "2, 3", [1, 2])
    assert "about 0.3" in warning["message"]


def unstated(values, bias, **said):
    result = calculate("single-lab", {"value": 10, "precision": {"control": {"values": values} | said}, "bias": bias})
    return [warning["message"] for warning in result["warnings"] if warning["code"] == "runs_not_stated"]


WITHIN_A_RUN = [0.1, -0.1, 0.05, -0.05, 0.15, -0.15, 0, 0.1, -0.1, 0]  # s = 0.1


def test_a_series_of_equal_runs_is_asked_about():
    """Runs 0.17 apart have F = 10·(0.17²/2)/0.1² = 14.5, beyond F(0.9983; 1, 18) = 13.6. At 0.15, F is 11.3."""
    bias = {
        "type": "reference_material",
        "reference": 10,
        "u_reference": 0.1,
        "results": {"mean": 10, "sd": 0.1, "n": 9},
    }
    apart, nearer = ([level + error for level in (10, 10 + step) for error in WITHIN_A_RUN] for step in (0.17, 0.15))
    (told,) = unstated(apart, bias)
    assert "2 runs of 10 replicates" in told
    assert unstated(nearer, bias) == unstated(apart, bias, per_run=1) == []


def test_beside_a_calibrator_the_runs_must_be_stated():
    values = [10 + error for error in WITHIN_A_RUN]
    calibrator = {"type": "calibrator", "u": 0.1}
    assert len(unstated(values, calibrator)) == 1
    assert unstated(values, calibrator, per_run=1) == []


def test_duplicates_across_their_range_do_not_make_a_border_weak():
    """At the border, each control gives u² = 0.01, and the two together 0.0197. Duplicates add 0.01 to both."""

    def weak_borders(low_pairs, high_pairs):
        low = {"control": {"mean": 0.3, "sd": 0.1, "n": 30}, "duplicates": low_pairs}
        document = {
            "relative": True,
            "precision": {"control": {"mean": 100, "sd": 5, "n": 30}, "duplicates": high_pairs},
            "bias": {"type": "calibrator", "u": 0},
            "lower_ranges": [{"up_to": 2, "precision": low}],
        }
        return calculate("single-lab", document)["weak_borders"]

    def pairs(levels, sd):
        return [[level - sd(level) / 2**0.5, level + sd(level) / 2**0.5] for level in levels]

    assert len(weak_borders(None, None)) == 2  # √1.97 is over 1.25
    assert (
        weak_borders(pairs([0.5, 1, 1.5], lambda _level: 0.1), pairs([3, 9], lambda level: 0.05 * level)) == []
    )  # √1.49
