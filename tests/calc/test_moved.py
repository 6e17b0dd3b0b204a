"""A sample's warnings are those of the whole budget at its values, though less is worked out for them."""

import random

from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.first_order import first_order
from labuncert.calc.budget.moved import MovedBudget
from labuncert.calc.budget.setup import set_up
from labuncert.calc.documents import read_document
from labuncert.calc.schema import Notices
from labuncert.messages import Refusal
from tests.calc.helpers import budget, given
from tests.worked import OWN, ROOT, load

BY_SIZE = [
    budget(
        "y = p + h",
        given("p", 2, 0.01, "barg"),
        given("h", 0.001, 0.0001, "bar"),
        outputs=[{"name": "y", "unit": "bara"}],
    ),
    budget("n = p/T", given("p", 2, 0.01, "barg"), given("T", 20, 0.1, "K")),
    budget(
        "y = c*f", given("c", 2, 0.01, "mg N/L"), given("f", 4.43, 0.01), outputs=[{"name": "y", "unit": "mg NO3/L"}]
    ),
    budget(
        "y = a + b",
        given("a", 2, 0.01, "mg/kg dw"),
        given("b", 0, 0.01, "mg/kg"),
        outputs=[{"name": "y", "unit": "mg/kg ww"}],
    ),
]


def told(work, *arguments):
    try:
        return [notice.model_dump() for notice in work(*arguments)]
    except Refusal as refused:
        return refused.problems


def as_a_whole(document, values):
    first_order(set_up(document.with_values(values), notices := Notices()), notices)
    return notices


def stated_budgets():
    found = [load(path) for folder in (OWN, ROOT / "tests/faults") for path in sorted(folder.glob("*/*.json"))]
    return [case["input"] for case in found if case.get("kind") == "budget" and "input" in case] + BY_SIZE


def test_every_worked_budget_warns_as_if_it_stated_the_samples_values():
    chance, warned = random.Random(1), 0
    for stated in stated_budgets():
        try:
            document = read_document(BudgetDocument, stated)
            moved = MovedBudget(set_up(document, Notices()))
        except Refusal:
            continue
        for quantity in moved.budget.quantities[:2]:
            for value in (0.0, 1.0, 300.0, quantity.value * 10 ** chance.uniform(-3, 1)):
                wanted = told(as_a_whole, document, {quantity.name: value})
                assert told(moved.warnings_at, {quantity.name: value}) == wanted, (
                    stated["model"],
                    quantity.name,
                    value,
                )
                warned += bool(wanted)
    assert warned > 100
