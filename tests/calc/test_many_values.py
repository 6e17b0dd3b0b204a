"""A budget that is taken at many values gives, at each, what it gives there alone."""

import json
import random

import pytest

from labuncert.calc import effort, limits
from labuncert.calc.budget.effort import check_effort
from labuncert.calc.routine import Summed
from labuncert.calc.single_lab.evaluate import single_lab_figures
from labuncert.calc.summed.fitness import evaluate_with_uses
from labuncert.calc.topdown.evaluate import topdown_figures
from labuncert.examples.worked import FOLDER
from labuncert.messages import Refusal
from tests.calc.test_certificates import gauge

FIGURES = {"topdown": topdown_figures, "single-lab": single_lab_figures}
STUDY = {"reproducibility_sd": 0.5, "repeatability_sd": 0.2}
LINEAR = {
    "level_model": "linear",
    "reproducibility_coefficients": {"a": 0.1, "b": 0.05},
    "repeatability_coefficients": {"a": 0.05, "b": 0.02},
}
GROUPS = [[1.0, 1.1, 0.9, 1.0], [1.2, 1.0, 1.1, 1.0], [100, 109, 91, 101], [99, 108, 92, 100]]
POOR_AT_100 = {"groups": [{"values": values} for values in GROUPS]}
PAIRS = {"type": "reference_method", "pairs": [[10.4, 10], [20.3, 20], [14.8, 15]]}
TWO_RANGES = {
    "relative": True,
    "precision": {"control": {"sd": 0.03}},
    "bias": PAIRS,
    "lower_ranges": [{"up_to": 8, "precision": {"duplicates": [[2, 2.2], [5, 5.3], [9, 9.1]]}}],
}
MADE_UP = {
    "a poor repeatability at one level": ("topdown", {"study": STUDY, "repeatability": POOR_AT_100}),
    "checks under a level model": ("topdown", {"study": LINEAR, "repeatability": POOR_AT_100, "bias_checks": [PAIRS]}),
    "a relative bias": (
        "topdown",
        {"relative": True, "study": {"reproducibility_sd": 0.05}, "method_bias": {"value": 0.02, "u": 0.01}},
    ),
    "a bias carried to a lower range": ("single-lab", TWO_RANGES),
    "two steady ranges": (
        "single-lab",
        TWO_RANGES | {"lower_ranges": [TWO_RANGES["lower_ranges"][0] | {"bias": PAIRS}]},
    ),
}
CASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*/*.json"))}
BUDGETS = {name: (case["kind"], case["input"]) for name, case in CASES.items() if case["kind"] in FIGURES} | {
    name: (kind, document | {"value": 10, "unit": "g/kg"}) for name, (kind, document) in MADE_UP.items()
}
ADDITIONS = [
    {},
    {"conformity": {"upper": 12, "guard_band": 1}, "coverage": {"p": 0.95}},
    {"effects": [{"type": "standard", "u": 0.02, "relative": True}]},
    {"effects": [{"type": "standard", "u": 20, "unit": "mg/kg"}], "unit": "g/kg"},
    {"effects": [{"type": "counts"}]},
    {"effects": [gauge("reading")], "unit": "bar"},
]


def outcome(calculate, *arguments):
    try:
        return calculate(*arguments).model_dump()
    except Refusal as refused:
        return refused.as_json()


@pytest.mark.parametrize("name", BUDGETS)
def test_no_value_takes_anything_from_the_one_before(name):
    (kind, document), chance = BUDGETS[name], random.Random(name)
    for addition in ADDITIONS:
        stated = document | addition | {"working_range": None, "target": None}
        budget = Summed(kind, stated).budget
        for value in [*(10 ** chance.uniform(-1, 2.5) for _ in range(4)), 0.0, -3.0, 1.0, 100.0]:
            alone = Summed(kind, stated).document.at_value(value)
            assert outcome(budget.at, value) == outcome(evaluate_with_uses, alone, FIGURES[kind]), (addition, value)


@pytest.mark.parametrize(
    ("name", "is_steady"),
    [("c2-meat-nitrogen", True), ("two steady ranges", True), ("a bias carried to a lower range", False)],
)
def test_which_budgets_are_summed_once(name, is_steady):
    assert Summed(*BUDGETS[name]).budget.is_steady == is_steady


def most_samples(kind, document):
    return {"kind": kind, "budget": document, "columns": [{"name": "y", "values": list(range(1, limits.SAMPLES + 1))}]}


def test_the_size_of_the_evidence_does_not_lower_the_limit_on_samples():
    kind, document = BUDGETS["a bias carried to a lower range"]
    control = {"values": [10 + index % 7 / 10 for index in range(5000)]}
    assert effort("samples", most_samples(kind, document | {"precision": {"control": control}})) <= limits.OPERATIONS


def test_a_budget_that_is_too_slow_says_how_many_values_it_takes():
    effects = [{"type": "standard", "u": 0.001, "relative": True}] * 200
    asked = most_samples("topdown", {"study": STUDY, "effects": effects})
    with pytest.raises(Refusal, match=r"this has 100000\. Send them in several calls") as refused:
        effort("samples", asked)
    del asked["columns"][0]["values"][refused.value.problems[0].values["most"] :]
    assert effort("samples", asked)


def test_work_just_over_the_limit_is_not_said_to_be_at_it():
    with pytest.raises(Refusal, match=r"take 1\.1 times the limit"):
        check_effort(limits.OPERATIONS + 1)
