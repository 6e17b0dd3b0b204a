import json

import pytest

from labuncert.calc import calculate
from labuncert.messages import Refusal
from tests.worked import OWN, PUBLIC, assert_expected, cases

ABSENT = pytest.param(None, marks=pytest.mark.skip(reason="the public data sets are not beside this checkout"))


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json"), "expect") + (cases(PUBLIC.glob("*.json")) or [ABSENT]))
def test_worked_case(case):
    result = json.loads(json.dumps(calculate(case["kind"], case["input"]), allow_nan=False))
    assert_expected(result, case["expect"])


@pytest.mark.parametrize("case", cases(OWN.glob("*/*.json"), "refused"))
def test_refused_case(case):
    with pytest.raises(Refusal) as refused:
        calculate(case["kind"], case["input"])
    said = " ".join(f"{error['path']} {error['message']}" for error in refused.value.as_json()["errors"])
    assert any(word.casefold() in said.casefold() for word in case["refused"]), said
