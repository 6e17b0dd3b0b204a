"""A real server, as a LIMS's programmer meets it: by the manual's client, and by the schema."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from labuncert.api.schema import example_documents
from labuncert.examples.worked import example_document
from labuncert.records.kinds import COLLECTIONS
from tests.worked import ROOT

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
KNOWN = """
parameters = {{ "path.id" = 1, "path.number" = 1, "path.code" = "SOP-12" }}

[[operations]]
include-path-regex = "/control-charts/"
parameters = {{ "path.id" = {chart}, "path.number" = 1, "path.kind" = "control-chart", "path.table" = "results" }}
"""


@pytest.fixture(scope="module")
def served(new_lab):
    """With a record of every kind, and an approved budget."""
    with new_lab() as lab:
        lab.environment = {name: value for name, value in lab.environment.items() if "proxy" not in name.lower()}
        lab.serve()
        method = lab.request("/api/v1/methods/", {"code": "SOP-12", "name": "Cadmium"})[1]["id"]
        examples = example_documents() | {"control-chart": {"centre": 1002, "sd": 1, "results": [{"value": 1001}]}}
        for slug, kind in ((slug, kind) for slug, collection in COLLECTIONS.items() for kind in collection.kinds):
            document = examples.get(kind) or example_document(kind)
            stated = {"title": kind, "kind": kind, "method": method, "document": document}
            assert lab.request(f"/api/v1/{slug}/", stated)[0] == 201
        lab.request("/api/v1/budgets/1/submit/", {})
        assert lab.request("/api/v1/budgets/1/approve/", {}, user="boris")[0] == 200
        yield lab


def test_the_client_in_the_manual(served):
    (code,) = re.findall(r"```python\n(.+?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    command = [sys.executable, "-c", code, served.url, served.token, "SOP-12"]
    done = subprocess.run(command, env=served.environment, capture_output=True, text=True, timeout=120)
    first, second, chart = done.stdout.splitlines()
    assert first == "S-101 c = (1002.7 ± 1.7) mg/L, k = 2 by MU-0001/1"  # Eurachem A1
    assert (second.startswith("S-102 c = (501.3 ± 1.2) mg/L"), chart.endswith("open signals: 0")) == (True, True)


def test_schemathesis_finds_no_error_and_no_mismatch(served):
    """Collections share their code, so only two are fuzzed. The lists hold a record of every kind."""
    chart = served.request("/api/v1/control-charts/")[1]["results"][0]["id"]
    (served.folder / "schemathesis.toml").write_text(KNOWN.format(chart=chart))
    alike = "|".join(slug for slug in COLLECTIONS if slug not in ("budgets", "control-charts"))
    slow_or_final = r"\.pdf$|software-validation|revoke|webhook|users/\{id\}/$"
    options = ["--phases", "examples,fuzzing", "--max-examples", "2", "--seed", "1", "--checks", CHECKS, "--no-shrink"]
    options += ["--exclude-path-regex", f"/({alike})/.|{slow_or_final}", "--suppress-health-check", "all"]
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{served.url}/api/v1/schema/", *options]
    header = ["--header", f"Authorization: Bearer {served.tokens['boris']}"]
    done = subprocess.run(
        [*command, *header], env=served.environment, cwd=served.folder, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout.partition("= WARNINGS =")[0]
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 100
