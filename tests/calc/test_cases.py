import json

import pytest

from labuncert.calc import calculate
from labuncert.messages import Refusal
from tests.worked import OWN, PUBLIC, PUBLISHED, assert_expected, cases

ABSENT = pytest.param(None, marks=pytest.mark.skip(reason="the public data sets are not beside this checkout"))
OTHERS = [case for folder in (PUBLIC, PUBLISHED) for case in cases(folder.glob("*.json")) or [ABSENT]]


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json"), "expect") + OTHERS)
def test_worked_case(case):
    result = json.loads(json.dumps(calculate(case["kind"], case["input"]), allow_nan=False))
    assert_expected(result, case["expect"])


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json"), "refused"))
def test_refused_case(case):
    with pytest.raises(Refusal) as refused:
        calculate(case["kind"], case["input"])
    said = " ".join(f"{error['path']} {error['message']}" for error in refused.value.as_json()["errors"])
    assert any(word.casefold() in said.casefold() for word in case["refused"]), said
