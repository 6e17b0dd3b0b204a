"""A control sample in lots (ISO/TS 20914), a calibrator, and a bias that is left out."""

import math
import statistics

import numpy as np
import pytest

from labuncert.calc import calculate
from tests.calc.helpers import codes, refusal_of

approx, hypot = pytest.approx, math.hypot
CALIBRATOR = {"type": "calibrator", "u": 0.01}
OFFSETS = [0.1, -0.2, 0.0, 0.2, -0.1, 0.1, -0.1, 0.0]  # their squares add up to 0.12


def lot(mean, sd=0.1, n=20, **more):
    return {"mean": mean, "sd": sd, "n": n, **more}


def listed(mean, **more):
    return {"values": [round(mean + offset, 6) for offset in OFFSETS], **more}


def of_control(control, **more):
    return {"precision": {"control": control}, "bias": CALIBRATOR} | more


def run(*lots, **more):
    return calculate("single-lab", of_control({"lots": list(lots)}, **more))


def dof_of(result, kind):
    return next(term["dof"] for term in result["contributions"] if term["kind"] == kind)


def test_a_shift_between_lots_is_neither_counted_nor_warned_of():
    result = run(listed(10), listed(13))
    assert (result["within_lab_sd"], dof_of(result, "control")) == (approx(math.sqrt(0.24 / 14)), 14)
    assert (result["instrument_sd"], codes(result)) == (None, set())
    lumped = {"values": listed(10)["values"] + listed(13)["values"]}
    assert "clustered_results" in codes(calculate("single-lab", of_control(lumped)))


def test_a_relative_sd_is_of_the_mean_of_the_lots_means():
    result = run(lot(10, 0.3, 11), lot(12, 0.4, 31), relative=True)
    assert result["within_lab_sd"] == approx(math.sqrt((10 * 0.09 + 30 * 0.16) / 40) / 11)


def test_a_lot_with_one_result_adds_no_scatter():
    result = run(lot(10), {"values": [11]})
    assert (result["within_lab_sd"], dof_of(result, "control"), codes(result)) == (approx(0.1), 19, {"short_lot"})


def test_many_short_lots_are_few_results():
    assert "few_results" in codes(run(*[lot(10, n=2)] * 4))
    assert "few_results" not in codes(run(*[lot(10, n=2)] * 5))


@pytest.mark.parametrize("relative", [False, True])
def test_lots_at_unlike_levels_are_warned_of(relative):
    (warning,) = run(lot(1, 0.03), lot(10, 0.3), relative=relative)["warnings"]
    assert (warning["code"], warning["grade"], warning["values"]) == (
        "levels_pooled",
        "serious",
        {"low": 1, "high": 10},
    )


def test_lots_of_a_blank_are_at_one_level():
    assert codes(run(lot(-0.02), lot(0.15))) == set()


def test_the_scope_reaches_from_the_lots_common_level():
    (control, _bias) = run(lot(10), lot(14), relative=True)["scope"]["evidence"]
    assert [control[key] for key in ("lowest", "highest", "low", "high")] == [10, 14, 4, 120]


def test_a_typo_is_found_within_its_lot():
    slipped = {"label": "B7", "values": [*listed(13)["values"], 10.0]}
    (warning,) = [told for told in run(listed(10), slipped)["warnings"] if told["code"] == "outlier_kept"]
    assert "Lot B7" in warning["message"]


def test_a_noisy_lot_is_named():
    (warning,) = run(lot(10, n=200), lot(10, 0.3, label="B7"))["warnings"]
    assert (warning["code"], "Lot B7" in warning["message"]) == ("unequal_variances", True)


def test_replicates_within_a_lot_count_by_their_runs():
    runs = np.array([[[9.6, 9.8], [10.3, 10.1], [10.0, 10.2]], [[11.9, 11.7], [12.4, 12.2], [11.8, 12.0]]])
    within, between = runs.var(axis=2, ddof=1).mean(), 2 * runs.mean(axis=2).var(axis=1, ddof=1).mean()
    variance = between / 2 + within / 2
    first, second = (values.ravel().tolist() for values in runs)
    result = run({"values": first, "runs": [*"aabbcc"]}, {"values": second, "per_run": 2})
    assert result["within_lab_sd"] == approx(math.sqrt(variance))
    assert dof_of(result, "control") == approx(variance**2 / ((between / 2) ** 2 / 4 + (within / 2) ** 2 / 6))


def test_a_few_noisy_replicates_do_not_overrule_a_long_lot():
    result = run(lot(10, n=500), {"values": [9.9, 10.1, 9.85, 10.15], "per_run": 2})
    assert result["within_lab_sd"] == approx(0.1, rel=0.01)


def test_one_instrument_adds_nothing():
    result = run(lot(10, instrument="A"), lot(11, instrument="a"))
    assert (result["within_lab_sd"], result["instrument_sd"]) == (approx(0.1), None)


def test_a_lot_that_one_instrument_alone_ran_does_not_set_the_instruments_apart():
    lots = [lot(10, instrument="A"), lot(12, instrument="A"), lot(10.2, instrument="B")]
    named = [entry | {"label": label} for entry, label in zip(lots, "121", strict=True)]
    assert run(*named)["instrument_sd"] == approx(statistics.stdev([10, 10.2]))
    assert run(*lots)["instrument_sd"] == approx(statistics.stdev([11, 10.2]))


def test_instruments_that_share_no_lot_are_compared_by_their_means():
    result = run(lot(10, instrument="A", label="1"), lot(10.4, instrument="B", label="2"))
    assert result["instrument_sd"] == approx(statistics.stdev([10, 10.4]))


def test_the_sd_between_instruments_is_as_well_known_as_their_means():
    """A variance with ν degrees of freedom scatters by √(2/ν) of itself."""
    means = np.random.default_rng(1).normal([10, 10.2, 10.5], 0.1 / math.sqrt(20), (200_000, 3))
    variances = means.var(axis=1, ddof=1)
    result = run(lot(10, instrument="A"), lot(10.2, instrument="B"), lot(10.5, instrument="C"))
    assert dof_of(result, "instruments") == approx(2 * variances.mean() ** 2 / variances.var(), rel=0.02)


@pytest.mark.parametrize(
    ("control", "path"),
    [
        ({"lots": []}, "lots"),
        ({"lots": [lot(10)], "sd": 0.1}, "sd"),
        ({"lots": [{"values": [10]}, {"values": [11, 11.1], "per_run": 2}]}, "lots"),
        ({"lots": [lot(10, instrument="A"), lot(10)]}, "lots.1.instrument"),
        (listed(10, per_run=3), "per_run"),
        (listed(10, per_run=2, runs=[*"aabbccdd"]), "per_run"),
        (lot(10, per_run=2), "per_run"),
    ],
)
def test_a_control_that_cannot_be_evaluated_is_refused(control, path):
    assert refusal_of("single-lab", of_control(control))[0] == f"precision.control.{path}"


def test_a_count_of_replicates_shows_how_few_the_runs_are():
    assert "few_results" in codes(calculate("single-lab", of_control(listed(10, per_run=4))))
    assert "few_results" not in codes(calculate("single-lab", of_control(listed(10, per_run=1))))


def with_bias(bias, **more):
    return calculate("single-lab", {"precision": {"control": {"sd": 0.03}}, "bias": bias} | more)


def test_a_calibrators_percentage_sent_as_a_fraction_is_warned_of():
    assert "large_fraction" in codes(with_bias({"type": "calibrator", "u": 0.7}, relative=True))
    assert codes(with_bias({"type": "calibrator", "u": 0.7})) == set()


def material(mean, reference=10, n=9):
    return {"reference": reference, "u_reference": 0.1, "results": {"mean": mean, "sd": 0.3, "n": n}}


def one(mean):
    return {"type": "reference_material", **material(mean)}


def several(*materials):
    return {"type": "reference_materials", "materials": list(materials)}


def recovery(mean):
    return {"type": "recovery", "recoveries": {"mean": mean, "sd": 0.06, "n": 9}, "u_added": 0.01}


def compared(*differences):
    return {"type": "reference_method", "pairs": [[10 + off, 10] for off in differences], "u_reference": 0.1}


LEAVE_OUT = {"leave_out_insignificant": True}


@pytest.mark.parametrize(
    ("bias", "relative", "u_bias"),
    [
        (one(10.2), False, hypot(0.1, 0.1)),
        (one(10.2), True, 1.02 * hypot(0.1 / 10.2, 0.01)),
        (several(material(10.2), material(11.8, 12)), False, hypot(0.2, 0.1)),
        (several(material(10.1), material(12.1, 12)), False, hypot(hypot(0.1, 0.1) / 2, 0.1)),
        (recovery(0.97), True, hypot(0.02, 0.0097)),
        (compared(0.3, -0.1, 0.1), False, hypot(0.2 / math.sqrt(3), 0.1)),
    ],
)
def test_of_a_bias_that_is_not_significant_only_the_uncertainty_is_counted(bias, relative, u_bias):
    result = with_bias(bias | LEAVE_OUT, relative=relative)
    assert (result["u_bias"], result["bias_left_out"]) == (approx(u_bias), True)


BY_MATRIX = {"type": "recovery", "recoveries": {"values": [0.8, 0.81, 1.19, 1.2]}, "groups": [*"aabb"]}


@pytest.mark.parametrize(
    "bias",
    [
        one(10.5),
        one(10.2) | {"corrected": True},
        several(material(11), material(11, 12)),
        several(material(11, n=1), material(11, 12, n=1)),
        recovery(0.9),
        BY_MATRIX,
        compared(1.1, 0.9, 1),
    ],
)
def test_a_bias_that_shows_or_is_corrected_is_not_left_out(bias):
    asked = with_bias(bias | LEAVE_OUT, relative=True)
    assert (asked["u_bias"], asked["bias_left_out"]) == (with_bias(bias, relative=True)["u_bias"], False)


@pytest.mark.parametrize(
    "bias", [CALIBRATOR, {"type": "proficiency", "rounds": [{"own": 1, "assigned": 1, "u_assigned": 0.1}]}]
)
def test_a_bias_that_no_test_can_dismiss_cannot_be_left_out(bias):
    assert refusal_of("single-lab", of_control({"sd": 1}, bias=bias | LEAVE_OUT))[0] == "bias.leave_out_insignificant"
