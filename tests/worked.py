"""The worked cases: {kind, title, source, input, and "expect" or "refused"}."""

import json
from pathlib import Path

import pytest

from labuncert.calc import KINDS
from labuncert.examples.worked import look_up

ROOT = Path(__file__).parent.parent
OWN = ROOT / "labuncert/examples/cases"
PUBLIC = ROOT.parent / "shared/cases/public"  # other people's data sets, which are not ours to commit
PUBLISHED = ROOT.parent / "shared/published/analytes"


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def document(name):
    return load(OWN / f"{name}.json")["input"]


def cases(paths, key=None):
    loaded = [(path, load(path)) for path in sorted(paths)]
    return [
        pytest.param(case, id=f"{path.parent.name}/{path.stem}")
        for path, case in loaded
        if case["kind"] in KINDS and (key is None or key in case)
    ]


def assert_expected(result, expected):
    assert expected
    for path, wanted in expected.items():
        got = len(look_up(result, path[:-2])) if path.endswith(".#") else look_up(result, path)
        if isinstance(wanted, list):
            assert got == pytest.approx(wanted[0], abs=wanted[1], rel=0), path
        elif isinstance(wanted, dict) and "excludes" in wanted:
            assert wanted["excludes"] not in json.dumps(got, ensure_ascii=False), path
        elif isinstance(wanted, dict):
            assert wanted["includes"] in json.dumps(got, ensure_ascii=False), path
        else:
            assert (got, isinstance(got, bool)) == (wanted, isinstance(wanted, bool)), path
