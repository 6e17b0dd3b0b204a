"""A trial of several levels, and checks that are made at levels of their own (ISO 21748 6.2.1.1, 6.3.2, 7.5)."""

import math

import pytest

from labuncert.calc import calculate
from tests.calc.helpers import codes, refusal_of
from tests.calc.test_scope import around, material, samples

approx = pytest.approx
MEANS = [0.3, 1, 3, 10, 30, 100]
PROPORTIONAL = {
    "level_model": "proportional",
    "reproducibility_coefficients": {"b": 0.05},
    "repeatability_coefficients": {"b": 0.03},
}


def with_floor(level):
    return math.hypot(0.1, 0.05 * level)


def trial(model):
    return {
        "level_model": model,
        "labs": 12,
        "levels": [{"mean": m, "reproducibility_sd": with_floor(m)} for m in MEANS],
    }


def test_the_quadrature_model_finds_its_coefficients():
    result = calculate("topdown", {"value": 2, "study": trial("quadrature")})
    assert result["level_models"][0]["coefficients"] == {"a": approx(0.1), "b": approx(0.05)}
    assert (result["reproducibility_sd"], "poor_level_fit" in codes(result)) == (approx(with_floor(2)), False)


def test_a_model_that_misses_the_trial_is_warned_of():
    assert "poor_level_fit" in codes(calculate("topdown", {"value": 2, "study": trial("proportional")}))


@pytest.mark.parametrize("value", [0.3, 0.6, 1.9, 5.4, 19, 64, 100])
def test_interpolation_does_not_understate(value):
    found = calculate("topdown", {"value": value, "study": trial("interpolated")})["reproducibility_sd"]
    assert with_floor(value) * (1 - 1e-12) <= found <= 1.1 * with_floor(value)


def test_a_relative_budget_refuses_a_model_of_absolute_sds():
    assert refusal_of("topdown", {"value": 10, "relative": True, "study": PROPORTIONAL})[0] == "relative"


def test_own_repeatability_keeps_its_level_for_samples():
    """s_L is 4 % and the laboratory's own SD 9 %, at 10 as at 100."""
    document = {"value": 10, "study": PROPORTIONAL, "repeatability": {"sd": 0.9, "dof": 20}}
    found = samples("topdown", document, 10, 100)["outputs"][0]["u"]
    assert found == approx([math.hypot(0.4, 0.9), math.hypot(4, 9)])


def test_a_check_is_judged_at_the_level_of_its_data():
    """A bias of 0.2 is nothing at 10, and five times s_L at 1."""
    check = material(1) | {"results": {"values": around(1.2)}}
    result = calculate("topdown", {"value": 10, "study": PROPORTIONAL, "bias_checks": [check]})
    assert (result["bias_checks"][0]["level"], result["status"]) == (1, "failed")


@pytest.mark.parametrize(("levels", "status"), [([1], "unverified"), ([1, 80], "verified")])
def test_a_check_verifies_only_near_its_level(levels, status):
    checks = {"bias_checks": [material(level) for level in levels], "repeatability": {"sd": 3, "dof": 20}}
    result = calculate("topdown", {"value": 100, "study": PROPORTIONAL} | checks)
    assert (result["status"], "check_level" in codes(result)) == (status, status == "unverified")


def test_a_bias_at_one_level_does_not_hide_in_the_mean():
    pairs = [[level * factor, level] for level, bias in ((1, 1.2), (10, 1), (100, 0.97)) for factor in around(bias)[:4]]
    check = {"type": "proficiency", "pairs": pairs}
    (verdict,) = calculate("topdown", {"value": 10, "study": PROPORTIONAL, "bias_checks": [check]})["bias_checks"]
    assert abs(verdict["bias"]) < verdict["limit"]
    assert ([level["passed"] for level in verdict["levels"]], verdict["passed"]) == ([False, True, True], False)


def test_a_poor_repeatability_at_one_level_is_not_diluted_by_the_others():
    groups = [{"mean": 1, "sd": 0.09, "n": 10}, *({"mean": m, "sd": 0.03 * m, "n": 50} for m in (10, 100))]
    result = calculate("topdown", {"value": 1, "study": PROPORTIONAL, "repeatability": {"groups": groups}})
    assert result["u"] == approx(math.hypot(0.04, 0.09))


@pytest.mark.parametrize(("scores", "status"), [([4, -4, 3.5, -3.5], "unverified"), ([1, -1, 0.5, -0.5], "verified")])
def test_scores_that_cancel_verify_nothing(scores, status):
    checks = [{"type": "z_scores", "values": scores, "sigma_pt": 0.5}]
    document = {"value": 10, "study": PROPORTIONAL, "bias_checks": checks, "repeatability": {"sd": 0.3, "dof": 20}}
    assert calculate("topdown", document)["status"] == status


@pytest.mark.parametrize(("stray", "status"), [(3.3, "verified"), (3.4, "unverified"), (4.5, "unverified")])
@pytest.mark.parametrize("as_scores", [True, False])
def test_one_stray_round_among_twelve_verifies_nothing(stray, status, as_scores):
    """The normal quantile for 1 % over twelve rounds is 3.34."""
    scores = [0.3, -0.4, 0.2, -0.5, 0.1, -0.3, 0.4, -0.2, -0.6, 0.1, -0.3, stray]
    pairs = {"type": "proficiency", "pairs": [[10 + 0.5 * z, 10] for z in scores]}
    check = {"type": "z_scores", "values": scores, "sigma_pt": 0.5} if as_scores else pairs
    study = {"reproducibility_sd": 0.5, "repeatability_sd": 0.3}
    document = {"value": 10, "study": study, "bias_checks": [check], "repeatability": {"sd": 0.3, "dof": 20}}
    assert calculate("topdown", document)["status"] == status


def test_a_small_trial_has_few_degrees_of_freedom():
    """Satterthwaite: the cell means' variance has 3, and the rest of s_r² has 4."""
    study = {"reproducibility_sd": 0.5, "repeatability_sd": 0.3, "labs": 4, "replicates": 2}
    dof = 0.25**2 / ((0.16 + 0.045) ** 2 / 3 + 0.045**2 / 4)
    assert calculate("topdown", {"value": 10, "study": study})["dof"] == approx(dof)
