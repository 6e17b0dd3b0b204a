"""Whatever is put wherever in a document, the answer is a finite result or a refusal."""

import copy
import json
import random

import pytest

from labuncert.calc import calculate
from labuncert.messages import Refusal
from tests.documents import FURTHER_CASES
from tests.worked import OWN, cases

ODD = [
    None,
    True,
    0,
    1,
    -1,
    0.5,
    1e-100,
    1e100,
    -1e100,
    1 - 1e-16,
    10**9,
    "",
    " ",
    "x",
    "%",
    "\ud800",
    [],
    [0],
    [[]],
    {},
    {"type": []},
]


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json")) + FURTHER_CASES * 8)
def test_a_damaged_document_never_crashes(case, request):
    chance = random.Random(request.node.name)
    for _ in range(25):
        document = copy.deepcopy(case["input"])
        if "monte_carlo" in document:
            document["monte_carlo"] = {"trials": 500, "seed": 1}
        for node, key in chance.sample(list(places(document)), chance.choice([1, 1, 2])):
            node[key] = copy.deepcopy(chance.choice(ODD))
        try:
            answer = calculate(case["kind"], document)
        except Refusal as refused:
            answer = refused.as_json()
            assert all(error["message"] for error in answer["errors"])
        json.dumps(answer, allow_nan=False, ensure_ascii=False).encode()


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json"), "expect") + FURTHER_CASES)
def test_no_two_keys_differ_by_letter_case_alone(case):
    for node, _key in places(calculate(case["kind"], case["input"])):
        assert not isinstance(node, dict) or len({key.casefold() for key in node}) == len(node)
