"""The docs and the code say the same."""

import ast
import re

import pytest

from labuncert.calc import limits
from labuncert.tables import limits as file_limits
from tests.worked import ROOT

LIMITS = vars(limits) | vars(file_limits)


@pytest.mark.parametrize("name", [name for name in LIMITS if name.isupper() and name != "MAGNITUDE"])
def test_each_limit_is_stated(name):
    assert re.search(rf"\| {LIMITS[name]:,} \| `{name}` \|", (ROOT / "docs/limits.md").read_text())


def sources():
    return [
        path.read_text()
        for package in ("labuncert", "budgets", "interlab", "capability", "validation", "evaluations")
        for path in (ROOT / package).rglob("*.py")
    ]


@pytest.mark.parametrize(
    ("call", "page"), [(r"(?:notices\.add|repeated_warning)", "warnings"), (r"remarks\.add", "files")]
)
def test_each_warning_is_in_the_manual(call, page):
    codes = {code for source in sources() for code in re.findall(rf'{call}\(\s*"(\w+)"', source)}
    listed = set(re.findall(r"^\| `(\w+)` \|", (ROOT / f"docs/{page}.md").read_text(), re.MULTILINE))
    of_workbooks = (ROOT / "docs/method-workbook.md").read_text().partition("## Remarks")[2] if page == "files" else ""
    assert codes - (set(re.findall(r"`(\w+)`", of_workbooks)) - listed) == listed


def test_no_refusal_or_warning_escapes_translation():
    calls = [node for source in sources() for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    texts = [
        call.args[1]
        for call in calls
        if ast.unparse(call.func).endswith(("refusal", "Problem", "notices.add", "remarks.add", "repeated_warning"))
        and call.args[1:]
    ]
    assert len(texts) > 100
    assert not [ast.unparse(text) for text in texts if isinstance(text, ast.Constant | ast.JoinedStr)]
