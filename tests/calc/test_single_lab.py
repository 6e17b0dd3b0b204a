import math
import statistics

import pytest
from scipy import stats

from labuncert.calc import calculate
from tests.calc.helpers import codes, refusal_of
from tests.evidence_documents import DOCUMENTS, MATERIAL, SECOND_MATERIAL, SINGLE_LAB

approx, hypot = pytest.approx, math.hypot
RESULTS = MATERIAL["results"]["values"]


def run(bias, **more):
    return calculate("single-lab", {"precision": {"control": {"sd": 0.03}}, "bias": bias} | more)


@pytest.mark.parametrize("corrected", [False, True])
def test_one_material(corrected):
    result = run({"type": "reference_material", **MATERIAL, "corrected": corrected}, relative=True)
    own = hypot(statistics.stdev(RESULTS) / statistics.mean(RESULTS) / math.sqrt(3), 0.4 / 50)
    bias = statistics.mean(RESULTS) / 50 - 1
    assert result["u_bias"] == approx(own if corrected else hypot(own, bias))
    assert (result["bias"]["mean"], result["bias"]["u"]) == approx((bias, own))


def test_several_materials():
    bias, first = (
        {"type": "reference_materials", "materials": [MATERIAL, SECOND_MATERIAL]},
        statistics.mean(RESULTS) - 50,
    )
    assert run(bias)["u_bias"] == approx(math.sqrt((first**2 + 1) / 2 + 0.7**2))
    assert run(bias | {"corrected": True})["u_bias"] == approx(math.sqrt(1.5 * statistics.variance([first, -1]) + 0.49))


def test_a_reference_method():
    result = run({"type": "reference_method", "pairs": [[5.3, 5], [9.1, 9], [7.5, 7]], "u_reference": 0.1})
    assert result["u_bias"] == approx(math.sqrt(0.3**2 + 0.2**2 / 3 + 0.1**2))


RECOVERY = {"type": "recovery", "recoveries": {"mean": 0.8, "sd": 0.06, "n": 9}, "u_added": 0.01}


def test_recoveries_follow_the_value_in_an_absolute_budget():
    assert run(RECOVERY, value=-50)["u_bias"] == approx(50 * math.sqrt(0.2**2 + 0.06**2 * 8 / 9 + 0.01**2))
    assert run(RECOVERY | {"corrected": True}, value=50)["u_bias"] == approx(50 * hypot(0.02, 0.008) / 0.8)
    assert refusal_of("single-lab", {"precision": {"control": {"sd": 1}}, "bias": RECOVERY})[0] == "value"


def test_only_an_uncorrected_significant_bias_is_warned_of():
    assert "significant_bias" in codes(run(RECOVERY, relative=True))
    assert not codes(run(RECOVERY | {"corrected": True}, relative=True, precision={"control": {"sd": 0.07}}))


def test_recoveries_in_percent_are_refused():
    stated = {"precision": {"control": {"sd": 1}}, "bias": {"type": "recovery", "recoveries": {"values": [95, 98]}}}
    assert refusal_of("single-lab", stated)[0] == "bias.recoveries"


@pytest.mark.parametrize(("count", "warned"), [(5, True), (6, False)])
def test_six_rounds_are_enough(count, warned):
    result = run({"type": "proficiency", "rounds": [{"own": 10.1, "assigned": 10, "u_assigned": 0.1}] * count})
    assert ("few_rounds" in codes(result)) == warned


def test_the_errors_of_assigned_values_average_out_in_the_test_but_not_in_u():
    rounds = [{"own": own, "assigned": 10, "u_assigned": 0.4} for own in (10.8, 10.8, 10.8, 11.2)]
    result = run({"type": "proficiency", "rounds": rounds})
    assert (result["bias"]["u"], result["bias"]["significant"]) == (approx(hypot(0.2, 0.4) / math.sqrt(4)), True)
    assert result["u_bias"] == approx(math.sqrt((3 * 0.8**2 + 1.2**2) / 4 + 0.4**2))


def test_each_value_takes_its_own_range():
    u_bias = math.sqrt(((2 / 81) ** 2 + (3 / 44) ** 2) / 2 + ((1.2 / 81 + 1.25 * 4 / 5 / 44) / 2) ** 2)
    storage, duplicates = 0.01 / math.sqrt(3), math.sqrt(((0.8 / 50.6) ** 2 + (1.2 / 79.5) ** 2) / 4)
    material = hypot(statistics.mean(RESULTS) - 50, statistics.stdev(RESULTS) / math.sqrt(3), 0.4)
    expected = {
        5: hypot(0.2, material, 5 * storage),
        12: hypot(statistics.stdev([9.6, 10.3, 10.1]), 12 * u_bias, 12 * storage),
        30: hypot(statistics.stdev([9.6, 10.3, 10.1]), 30 * u_bias, 30 * storage),
        31: 31 * hypot(0.02, duplicates, u_bias, storage),
    }
    for value, u in expected.items():
        assert calculate("single-lab", SINGLE_LAB["ranges"] | {"value": value})["u"] == approx(u)


def test_without_a_value_each_range_is_stated():
    lines = calculate("single-lab", SINGLE_LAB["ranges without a value"])["statement"].splitlines()
    assert [(line.split()[0], line.partition("k = 2 ")[2]) for line in lines] == [("U", "(≤ 30)"), ("U_rel", "(> 30)")]


def test_errors_in_bare_duplicates_have_their_own_path():
    assert (
        refusal_of("single-lab", {"precision": {"duplicates": [[1, 2], [3]]}, "bias": RECOVERY})[0]
        == "precision.duplicates.1"
    )


def test_replicates_give_both_precisions():
    group = calculate("replicates", DOCUMENTS["replicates"])["groups"][0]
    assert (group["sd"], group["repeatability_sd"]) == approx((statistics.stdev([5.2, 5.3, 5.6]), 0.1 / math.sqrt(2)))
    assert (group["runs"], group["repeatability_dof"]) == (2, 1)


def test_an_excluded_run_is_not_counted():
    result = calculate("reference-runs", DOCUMENTS["reference-runs"])
    assert (result["groups"][0]["bias"]["mean"], result["groups"][0]["bias"]["u"]) == approx((0.25, hypot(0.05, 0.08)))
    assert "omitted_results" in codes(result)


def test_duplicates_and_recoveries():
    assert calculate("duplicates", DOCUMENTS["duplicates"])["overall"]["sd"] == approx(math.sqrt(0.13 / 4))
    assert calculate("recoveries", DOCUMENTS["recoveries"])["recoveries"] == approx([0.953, 0.94])


def test_a_method_comparison_is_a_paired_test():
    own, reference = [5.3, 9.1, 7.5, 6.0], [5, 9, 7, 6.1]
    rows = [{"own": a, "reference": b} for a, b in zip(own, reference, strict=True)]
    assert calculate("method-comparison", {"results": rows})["overall"]["difference"]["t"] == approx(
        stats.ttest_rel(own, reference).statistic
    )


@pytest.mark.parametrize("date", ["14.01.2026", "2026-02-30", "20260114", ""])
def test_a_date_must_be_in_iso_form(date):
    assert refusal_of("duplicates", {"results": [{"date": date, "first": 1, "second": 2}]})[0] == "results.0.date"


def test_no_figure_is_stated_for_a_range_that_it_does_not_cover():
    stated = {
        "precision": {"control": {"sd": 0.5}},
        "bias": RECOVERY,
        "lower_ranges": [{"up_to": 5, "precision": {"control": {"sd": 0.1}}}],
    }
    assert refusal_of("single-lab", stated)[0] == "value"
    assert [found["holds_throughout"] for found in calculate("single-lab", stated | {"value": 3})["ranges"]] == [
        True,
        False,
    ]


def term(result, kind):
    found = next(found for found in result["contributions"] if found["kind"] == kind)
    return found["u"], found["dof"]


def test_a_series_has_one_degree_of_freedom_fewer_than_results():
    result = run(RECOVERY | {"corrected": True}, relative=True, precision={"control": {"values": [9, 10, 11]}})
    assert term(result, "control") == approx((0.1, 2))
    assert term(result, "bias_scatter") == approx((0.02 / 0.8, 8))
    assert term(run({"type": "reference_material", **MATERIAL}), "bias_scatter")[1] == len(RESULTS) - 1


def test_a_relative_control_in_runs_is_divided_by_its_mean():
    """The mean squares are 16 between the runs and 2 within them."""
    control = {"values": [47, 49, 51, 53], "runs": [*"aabb"]}
    assert run(RECOVERY, relative=True, precision={"control": control})["control_sd"] == approx(3 / 50)


def test_the_test_of_a_recovery_is_carried_to_the_value():
    found = run(RECOVERY, value=50)["bias"]
    assert (found["mean"], found["u"]) == approx((-10, 50 * hypot(0.02, 0.008)))


@pytest.mark.parametrize(
    ("means", "u", "dof"),
    [((9, 10, 11), math.sqrt(1 + 1 / 3), 2), ((10, 10, 10), 0.3 / math.sqrt(3), 9)],
    ids=["the materials differ", "they agree by chance"],
)
def test_what_a_correction_by_several_materials_leaves(means, u, dof):
    materials = [{"reference": 10, "u_reference": 0.1, "results": {"mean": m, "sd": 0.6, "n": 4}} for m in means]
    result = run({"type": "reference_materials", "materials": materials, "corrected": True})
    assert (term(result, "bias_scatter"), result["corrected"]) == (approx((u, dof)), True)


def test_an_exact_assigned_value_adds_nothing():
    rounds = [{"own": own, "assigned": 10, "u_assigned": 0} for own in (9.7, 10.3)]
    assert run({"type": "proficiency", "rounds": rounds})["u_bias"] == approx(0.3)


def test_a_relative_range_takes_an_absolute_bias_at_the_value():
    bias = {"type": "proficiency", "rounds": [{"own": 10.3, "assigned": 10, "u_assigned": 0.4}] * 2}
    lower = {"up_to": 20, "relative": True, "precision": {"control": {"sd": 0.12}}}
    result = run(bias, value=10, lower_ranges=[lower])
    assert (result["position"], result["u"]) == (0, approx(hypot(1.2, 0.5)))
    assert [found["level"] for found in result["ranges"]] == [20, 20]


def test_a_range_with_its_own_bias_takes_it_on_its_own_scale():
    bias = {"type": "proficiency", "rounds": [{"own": 10.3, "assigned": 10, "u_assigned": 0.4}] * 2}
    lower = {"up_to": 20, "precision": {"control": {"sd": 1.2}}, "bias": bias}
    assert run(RECOVERY, relative=True, value=5, lower_ranges=[lower])["u"] == approx(hypot(1.2, 0.5))


def test_a_reference_methods_u_is_relative_to_its_mean_result():
    bias = {"type": "reference_method", "pairs": [[4.1, 4], [5.9, 6]], "u_reference": 0.1}
    assert run(bias, relative=True)["u_reference"] == approx(0.1 / 5)


@pytest.mark.parametrize(("times", "significant_in"), [(0.99, []), (1.01, [1])])
def test_two_materials_share_5_percent_of_false_alarms(times, significant_in):
    biases = 0, times * stats.t.ppf(1 - 0.025 / 2, 3) * 0.1
    materials = [{"reference": 10, "u_reference": 0, "results": {"mean": 10 + b, "sd": 0.2, "n": 4}} for b in biases]
    assert run({"type": "reference_materials", "materials": materials})["significant_in"] == significant_in


def test_the_rms_of_recoveries_is_carried_to_the_value():
    assert run(RECOVERY, value=50)["rms_bias"] == approx(50 * math.sqrt(0.2**2 + 0.06**2 * 8 / 9))
