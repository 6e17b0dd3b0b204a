"""The docs and the code say the same."""

import ast
import re

import pytest

from labuncert.calc import limits
from tests.worked import ROOT


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.isupper() and name != "MAGNITUDE"])
def test_each_limit_is_stated(name):
    assert re.search(rf"\| {getattr(limits, name):,} \| `{name}` \|", (ROOT / "docs/limits.md").read_text())


def sources():
    return [path.read_text() for package in ("labuncert", "budgets") for path in (ROOT / package).rglob("*.py")]


def test_each_warning_is_in_the_manual():
    codes = {code for source in sources() for code in re.findall(r'notices\.add\(\s*"(\w+)"', source)}
    assert codes == set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/warnings.md").read_text(), re.MULTILINE))


def test_no_refusal_or_warning_escapes_translation():
    calls = [node for source in sources() for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    texts = [
        call.args[1]
        for call in calls
        if ast.unparse(call.func).endswith(("refusal", "Problem", "notices.add")) and call.args[1:]
    ]
    assert len(texts) > 100
    assert not [ast.unparse(text) for text in texts if isinstance(text, ast.Constant | ast.JoinedStr)]
