"""Where a budget holds. The reaches are those of docs/scope.md."""

import pytest

from labuncert.calc import calculate
from tests.calc.helpers import budget, codes, given, refusal_of

approx = pytest.approx
SPREAD = [-1.2, 0.4, 1.1, -0.3, 0.8, -0.9, 0.2, -0.5, 1.0, -0.6]  # its mean is 0


def around(level, share=0.02):
    return [level * (1 + share * score) for score in SPREAD]


def material(level, **more):
    results = {"values": around(level)}
    return {"type": "reference_material", "reference": level, "u_reference": level / 200, "results": results} | more


def single_lab(control=10, reference=10, **more):
    return {"unit": "mg/kg", "precision": {"control": {"values": around(control)}}, "bias": material(reference)} | more


def samples(kind, document, *values, name="x", **more):
    return calculate(
        "samples", {"kind": kind, "budget": document, "columns": [{"name": name, "values": list(values)}]} | more
    )


def test_a_budget_holds_where_all_its_evidence_does():
    scope = calculate("single-lab", single_lab(10, 2, relative=True))["scope"]
    assert scope["levels"] == [[approx(10 / 3), approx(20)]]
    assert [(found["evidence"], found["low"], found["high"]) for found in scope["evidence"]] == [
        ("control", approx(10 / 3), approx(100)),
        ("bias", approx(0.2), approx(20)),
    ]


@pytest.mark.parametrize(
    ("relative", "value", "warned"),
    [
        (False, 3.4, False),
        (False, 12.5, False),
        (False, 12.6, True),
        (False, 3.3, True),
        (True, 100, False),
        (True, 101, True),
    ],
)
def test_a_value_and_a_sample_are_judged_alike(relative, value, warned):
    assert ("extrapolation" in codes(calculate("single-lab", single_lab(relative=relative, value=value)))) == warned
    assert samples("single-lab", single_lab(relative=relative, value=10), value)["outside_range"] == [warned]


def test_negative_levels_reach_as_positive_ones_do():
    document = single_lab(-10, -10)
    document["bias"]["u_reference"] = 0.05
    assert calculate("single-lab", document)["scope"]["levels"] == [[approx(-12.5), approx(-10 / 3)]]


def test_blanks_hold_near_zero():
    blanks = {"control": {"values": SPREAD}}
    bias = material(1) | {"reference": 0, "results": {"values": SPREAD}}
    assert samples("single-lab", {"precision": blanks, "bias": bias}, -2, 0, 3, 30)["outside_range"] == [False] * 3 + [
        True
    ]


def test_evidence_with_no_level_in_common_holds_nowhere():
    result = calculate("single-lab", single_lab(1, 100, value=1))
    assert (result["scope"]["levels"], "extrapolation" in codes(result)) == ([], True)


def test_a_working_range_beyond_the_evidence_is_warned_of_and_widens_nothing():
    document = single_lab(value=10, working_range={"low": 5, "high": 500})
    assert "extrapolation" in codes(calculate("single-lab", document))
    assert samples("single-lab", document, 4, 12, 400)["outside_range"] == [True, False, True]


def test_a_stated_scope_takes_the_place_of_the_evidence_and_needs_its_reason():
    stated = {"low": 1, "high": 500, "reason": "High samples are diluted."}
    result = calculate("single-lab", single_lab(value=250, scope=stated))
    assert (codes(result), result["scope"]["reason"]) == (set(), stated["reason"])
    assert "outside_range" in codes(calculate("single-lab", single_lab(value=501, scope=stated)))
    assert refusal_of("single-lab", single_lab(scope={"low": 1, "high": 500}))[0] == "scope.reason"


def test_a_bare_sd_holds_at_the_level_stated_for_it():
    recovery = {"type": "recovery", "recoveries": {"values": around(1)}}
    bare = {"value": 10, "precision": {"control": {"sd": 0.5, "dof": 40}}, "bias": recovery}
    unknown = samples("single-lab", bare, 10, 100)
    assert (unknown["outside_range"], codes(unknown)) == ([None, None], {"scope_unknown"})
    assert codes(samples("single-lab", bare, 9, 11)) == set()
    bare["precision"]["control"]["scope"] = {"lowest": 10}
    assert samples("single-lab", bare, 10, 100)["outside_range"] == [False, True]


def test_evidence_of_another_matrix_is_warned_of():
    document = single_lab(value=10, bias=material(10, scope={"matrices": ["Water"]}))
    assert codes(calculate("single-lab", document | {"matrix": "water"})) == set()
    assert codes(calculate("single-lab", document | {"matrix": "soil"})) == {"other_matrix"}
    assert codes(samples("single-lab", document, 10, matrix="soil")) == {"other_matrix"}
    argued = document | {"matrix": "soil", "scope": {"matrices": ["soil"], "reason": "The digests are alike."}}
    assert codes(calculate("single-lab", argued)) == set()


def test_ranges_vouch_for_each_other_only_if_they_meet():
    def outside_at_border(share):
        lower = {"up_to": 2, "precision": {"control": {"values": around(1, share)}}, "bias": material(1)}
        return samples("single-lab", single_lab(relative=True, lower_ranges=[lower]), 0.01, 1.9, 2.1)["outside_range"]

    assert outside_at_border(0.04) == [False, False, False]  # 4 % of 1 is 2 % of 2
    assert outside_at_border(0.01) == [False, True, True]


@pytest.mark.parametrize(("column", "warned"), [("Pb", False), ("Cd", True)])
def test_a_column_of_another_name_is_warned_of(column, warned):
    assert ("other_symbol" in codes(samples("single-lab", single_lab(name="Pb"), 10, name=column))) == warned


def test_readings_hold_near_their_own_level_unless_they_are_relative():
    def outside(**more):
        readings = {"type": "readings", "values": around(10)} | more
        return samples("budget", budget("y = x", given("x", 10, None, None, readings)), 12, 40)["outside_range"]

    assert outside() == [False, True]
    assert outside(relative=True) == [None, None]


def test_a_linked_budget_brings_its_scope_in_the_inputs_unit():
    linked = {"type": "budget", "kind": "single-lab", "document": single_lab(value=10), "origin": "MU-1"}
    document = budget("y = 2*x", given("x", 10_000, None, "µg/kg", linked))
    (scope,) = calculate("budget", document)["input_scopes"]
    assert (scope["input"], scope["levels"]) == ("x", [[approx(10_000 / 3), approx(12_500)]])
    assert samples("budget", document, 12_000, 20_000)["outside_range"] == [False, True]


def test_a_budgets_own_samples_are_held_to_its_working_range():
    own = {"columns": [{"name": "x", "values": [10, 99]}]}
    document = budget("y = x", given("x", 10, 0.1), working_range={"input": "x", "low": 1, "high": 20}, samples=own)
    (warning,) = calculate("budget", document)["warnings"]
    assert (warning["code"], warning["values"]["rows"]) == ("outside_range", "2")


def resting_on(kind, document, value=None, origin="A", **more):
    source = {"type": "budget", "kind": kind, "document": document, "origin": origin} | more
    stated = {"name": "x", "unit": "mg/kg", "components": [source]}
    return {"model": ["y = x"], "inputs": [stated if value is None else stated | {"value": value}]}


def serious(result):
    told = (found for found in result["warnings"] if found["grade"] == "serious")
    return {found["values"].get("text", found)["code"] for found in told}


BARE_TRIAL = {"value": 1, "unit": "mg/kg", "study": {"reproducibility_sd": 0.02, "repeatability_sd": 0.01}}
READINGS = {"type": "readings", "values": around(1, 0.01) * 2, "mean_of": 1}
OWN_READINGS = {"model": ["y = x"], "inputs": [{"name": "x", "components": [READINGS]}]}


def test_the_levels_of_a_bias_do_not_show_where_a_bare_sd_holds():
    recovery = {"type": "recovery", "recoveries": {"values": around(1)}, "scope": {"lowest": 1, "highest": 50}}
    bare = {"value": 1, "precision": {"control": {"sd": 0.02, "dof": 40}}, "bias": recovery}
    assert serious(samples("single-lab", bare, 1, 250)) == {"scope_unknown"}
    assert serious(samples("single-lab", bare, 1, 600)) == {"outside_range"}
    assert serious(samples("single-lab", bare, 0.8, 1.2)) == set()


def test_a_linked_budget_that_shows_no_level_is_not_taken_far_from_its_value_in_silence():
    assert serious(calculate("budget", resting_on("topdown", BARE_TRIAL, 250))) == {"scope_unknown"}
    assert serious(calculate("budget", resting_on("topdown", BARE_TRIAL, 1.2))) == set()
    assert serious(calculate("budget", resting_on("topdown", BARE_TRIAL | {"relative": True}, 250))) == set()
    assert serious(samples("budget", resting_on("topdown", BARE_TRIAL), 1, 250)) == {"scope_unknown"}


def test_the_matrix_of_samples_is_checked_on_every_route_and_at_any_depth():
    water = single_lab(value=10, bias=material(10, scope={"matrices": ["water"]}))
    once = resting_on("single-lab", water)
    twice = resting_on("budget", once, origin="B", vary="x")
    for matrix, wanted in (("soil", {"other_matrix"}), ("Water", set())):
        listed = {"columns": [{"name": "x", "values": [10]}], "matrix": matrix}
        for document in (once, twice):
            assert serious(samples("budget", document, 10, matrix=matrix)) == wanted
            assert serious(calculate("batch", {"budget": document} | listed)) == wanted
            assert serious(calculate("budget", document | {"samples": listed})) == wanted
    argued = once | {"scope": {"input": "x", "matrices": ["soil"], "reason": "The digests are alike."}}
    assert serious(samples("budget", argued, 10, matrix="soil")) == set()


def test_samples_of_another_matrix_than_the_budgets_own_are_warned_of():
    document = single_lab(value=10, matrix="water")
    assert codes(samples("single-lab", document, 10, matrix="soil")) == {"other_matrix"}
    assert codes(samples("single-lab", document, 10, matrix="WATER")) == set()
    argued = document | {"scope": {"matrices": ["soil"], "reason": "The digests are alike."}}
    assert codes(samples("single-lab", argued, 10, matrix="soil")) == set()


@pytest.mark.parametrize(("high", "wanted"), [(1.2, set()), (250, {"extrapolation"})])
def test_a_bottom_up_working_range_beyond_the_readings_is_warned_of(high, wanted):
    span = {"input": "x", "low": 0.5, "high": high}
    assert serious(calculate("budget", OWN_READINGS | {"working_range": span})) == wanted


def test_a_sample_within_the_reach_of_the_readings_is_meant_to_differ_from_them():
    assert serious(samples("budget", OWN_READINGS, 0.7, 1.2)) == set()
    assert "outside_range" in serious(samples("budget", OWN_READINGS, 250))


def test_a_known_repeatability_holds_near_its_inputs_value():
    def outside(value, **more):
        pooled = {"type": "pooled", "sd": 0.02, "dof": 20} | more
        return samples("budget", budget("y = x", given("x", value, None, None, pooled)), 0.01, 9, 250)["outside_range"]

    assert outside(1) == [False, False, True]
    assert outside(1, relative=True) == outside(0) == [None] * 3
