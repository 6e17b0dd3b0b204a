"""Data that must not be pooled, or not as independent results."""

import numpy as np
import pytest

from labuncert.calc import calculate
from labuncert.calc.line import fit_line
from labuncert.calc.line_scatter import scatter_shortfall
from labuncert.calc.pooling import Scatter, growth_with_level, is_few_runs, two_clusters
from tests.calc.helpers import budget, codes, given, refusal_of
from tests.calc.test_scope import SPREAD, around, material, single_lab

approx = pytest.approx
LEVELS = [1, 2, 3, 5, 8, 15, 30, 50, 80, 100]


def test_replicates_in_runs_give_the_sd_of_a_result_in_a_new_run():
    runs = [[9.6, 9.8], [10.3, 10.1], [10.0, 10.2], [9.9, 9.7], [10.4, 10.2], [9.8, 10.0]]
    within, between = np.var(runs, axis=1, ddof=1).mean(), 2 * np.mean(runs, axis=1).var(ddof=1)
    variance = between / 2 + within / 2
    dof = variance**2 / ((between / 2) ** 2 / 5 + (within / 2) ** 2 / 6)
    control = {"values": [value for run in runs for value in run], "runs": [*"aabbccddeeff"]}
    result = calculate("single-lab", single_lab(precision={"control": control}, coverage={"p": 0.95}))
    assert (result["within_lab_sd"], result["contributions"][0]["dof"]) == (approx(variance**0.5), approx(dof))
    assert codes(result) == set()


def test_a_materials_replicates_count_by_their_runs():
    results = {"values": [9.7, 9.7, 10.0, 10.0, 10.3, 10.3], "runs": [*"aabbcc"]}
    result = calculate("single-lab", single_lab(bias=material(10) | {"results": results}))
    assert result["u_bias"] == approx((0.3**2 / 3 + 0.05**2) ** 0.5)


def test_each_result_needs_its_run():
    control = {"values": around(10), "runs": ["a", "b"]}
    assert refusal_of("single-lab", single_lab(precision={"control": control}))[0] == "precision.control.runs"


def test_runs_that_are_not_named_show_as_clusters():
    control = {"values": around(9.8, 0.002) + around(10.2, 0.002)}
    assert "clustered_results" in codes(calculate("single-lab", single_lab(precision={"control": control})))


@pytest.mark.parametrize("n", [8, 20, 100])
def test_independent_results_are_seldom_taken_for_runs(n):
    series = np.random.default_rng(n).normal(10, 1, (500, n)).tolist()
    assert sum(bool(two_clusters(values)) or is_few_runs(values) for values in series) <= 3


def test_constant_scatter_is_seldom_taken_to_grow():
    series = np.random.default_rng(1).normal(0, 1, (500, 20)).tolist()
    grown = [growth_with_level([Scatter(*row) for row in zip(LEVELS * 2, sds, strict=True)]) for sds in series]
    assert sum(growth is not None for growth in grown) <= 10


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("proportional", [False, True])
def test_duplicates_are_pooled_only_on_the_scale_where_their_scatter_is_constant(relative, proportional):
    sizes = [0.2 * (level if proportional else 1) for level in LEVELS]
    pairs = [[level, level + size * score] for level, size, score in zip(LEVELS, sizes, SPREAD, strict=True)] * 2
    document = single_lab(relative=relative)
    document["precision"]["duplicates"] = pairs
    assert ("levels_pooled" in codes(calculate("single-lab", document))) == (relative != proportional)


def test_a_correction_by_unlike_recoveries_leaves_their_scatter():
    means = [0.7, 0.85, 1.0]
    values = [value for mean in means for value in around(mean, 0.01)]
    bias = {"type": "recovery", "recoveries": {"values": values}, "groups": sorted("abc" * 10), "corrected": True}
    result = calculate("single-lab", single_lab(relative=True, bias=bias))
    assert result["u_bias"] == approx(0.15 / 0.85 * (1 + 1 / 3) ** 0.5)


def test_biases_of_opposite_sign_are_each_significant():
    materials = [{"reference": 10, "u_reference": 0.05, "results": {"values": around(own)}} for own in (9, 10, 11)]
    result = calculate("single-lab", single_lab(bias={"type": "reference_materials", "materials": materials}))
    assert (result["significant_in"], "significant_bias" in codes(result)) == ([0, 2], True)


@pytest.mark.parametrize(
    ("kind", "key", "more"),
    [
        ("replicates", "value", {}),
        ("recoveries", "recovery", {}),
        ("reference-runs", "value", {"references": [{"reference": 1, "u": 0.01}]}),
    ],
)
def test_a_typo_shows_on_the_record_that_holds_it(kind, key, more):
    def told(*last):
        return codes(calculate(kind, {"results": [{key: value} for value in [*around(1), *last]]} | more))

    assert ("outlier_kept" in told(), "outlier_kept" in told(0.101)) == (False, True)


X = [1.0, 5.0, 10.0, 50.0, 100.0] * 3
SCORES = [-1] * 5 + [0] * 5 + [1] * 5


def read_back(y, response):
    line = {"type": "calibration", "x": X, "y": y, "responses": [response]}
    return calculate("budget", budget("y = c", given("c", None, None, None, line)))["warnings"]


def test_scatter_that_grows_along_a_line_is_warned_of_where_u_falls_short():
    y = [x * (1 + 0.02 * score) for x, score in zip(X, SCORES, strict=True)]
    (warning,) = read_back(y, 100)
    pooled = 0.02 * (2 * sum(x * x for x in X[:5]) / 13) ** 0.5
    assert (warning["code"], warning["values"]["times"]) == ("uneven_scatter", approx(2 / pooled, rel=0.15))
    assert read_back(y, 10) == []
    assert read_back([x + 0.5 * score for x, score in zip(X, SCORES, strict=True)], 100) == []


def test_even_scatter_about_a_line_is_taken_to_grow_once_in_twenty():
    """Of 300 trials at 5 %, the binomial distribution puts 99 % between 6 and 25."""
    series = np.random.default_rng(2).normal(X, 1, (300, len(X))).tolist()
    assert 6 <= sum(scatter_shortfall(X, fit_line(X, y).residuals, 100) > 1 for y in series) <= 25


def test_a_response_beyond_the_standards_is_a_serious_matter():
    (warning,) = read_back([x + 0.5 * score for x, score in zip(X, SCORES, strict=True)], 120)
    assert (warning["code"], warning["grade"]) == ("extrapolation", "serious")


def test_clusters_are_cut_at_the_widest_gap():
    low, high = [9.9, 10, 10.1] * 3, [14.9, 15, 15.1, 15]
    assert two_clusters(low + high) == approx((10, 15))


def test_a_slow_wave_is_worth_few_results_and_a_quick_one_many():
    """Neighbours correlate by cos(step), and n results are worth n·(1 − r)/(1 + r): here 0.5 and 50."""
    assert is_few_runs(np.sin(0.1 * np.arange(200)).tolist())
    assert not is_few_runs(np.sin(0.93 * np.arange(200)).tolist())
