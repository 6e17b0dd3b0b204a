"""A real server, as a LIMS's programmer meets it: by the manual's client, and by the schema."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from labuncert.api.schema import example_documents
from labuncert.examples.worked import example_document
from labuncert.records.kinds import COLLECTIONS
from tests.receivers import Receiver, silently
from tests.servers import wait_for
from tests.worked import ROOT

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
KNOWN = """
parameters = {{ "path.id" = 1, "path.number" = 1, "path.code" = "SOP-12" }}

[[operations]]
include-path-regex = "/control-charts/"
parameters = {{ "path.id" = {chart}, "path.number" = 1, "path.kind" = "control-chart", "path.table" = "results" }}
"""
CHART = {"centre": 1002, "sd": 1, "results": [{"value": 1001}]}
USING_IT = """
import sys
from generated import AuthenticatedClient, models
from generated.api.budgets import budgets_export_retrieve, budgets_report_pdf_retrieve
from generated.api.users import users_list, users_partial_update

client = AuthenticatedClient(*sys.argv[1:2], token=sys.argv[2])
(vera,) = users_list.sync(client=client, username="vera").results
vera = users_partial_update.sync(vera.id, client=client, body=models.UserChange(full_name="Vera V."))
print(vera.full_name, vera.role)
report = budgets_report_pdf_retrieve.sync(1, client=client)
table = budgets_export_retrieve.sync(1, models.BudgetsExportRetrieveSuffix.XLSX, client=client)
print(report.payload.read(4), table.payload.read(2))
"""


@pytest.fixture(scope="module")
def served(new_lab):
    """With a record of every kind, and an approved budget."""
    with new_lab() as lab:
        lab.environment = {name: value for name, value in lab.environment.items() if "proxy" not in name.lower()}
        _added, (_status, token) = lab.run_all(["adduser", "ada", "--role", "admin"], ["token", "ada"])
        lab.tokens = lab.tokens | {"ada": token}
        lab.serve()
        method = lab.request("/api/v1/methods/", {"code": "SOP-12", "name": "Cadmium"})[1]["id"]
        examples = example_documents() | {"control-chart": CHART}
        for slug, kind in ((slug, kind) for slug, collection in COLLECTIONS.items() for kind in collection.kinds):
            document = examples.get(kind) or example_document(kind)
            stated = {"title": kind, "kind": kind, "method": method, "document": document}
            assert lab.request(f"/api/v1/{slug}/", stated)[0] == 201
        lab.request("/api/v1/budgets/1/submit/", {})
        assert lab.request("/api/v1/budgets/1/approve/", {}, user="boris")[0] == 200
        yield lab


def program_in(page):
    (code,) = re.findall(r"```python\n(.+?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    return [sys.executable, "-c", code]


def run_client(served, method_code):
    command = [*program_in("api"), served.url, served.token, method_code]
    return subprocess.run(command, env=served.environment, capture_output=True, text=True, timeout=120)


def test_the_client_in_the_manual(served):
    first, second, chart = run_client(served, "SOP-12").stdout.splitlines()
    assert first == "S-101 c = (1002.7 ± 1.7) mg/L, k = 2 by MU-0001/1"  # Eurachem A1
    assert (second.startswith("S-102 c = (501.3 ± 1.2) mg/L"), chart.endswith("open signals: 0")) == (True, True)


def test_the_client_posts_to_no_chart_that_it_is_not_sure_of(served):
    method = served.request("/api/v1/methods/", {"code": "Two/2", "name": "Two charts"})[1]["id"]
    stated = {"title": "T", "method": method}
    pk = served.request("/api/v1/budgets/", stated | {"kind": "budget", "document": example_documents()["budget"]})[1][
        "id"
    ]
    served.request(f"/api/v1/budgets/{pk}/submit/", {})
    served.request(f"/api/v1/budgets/{pk}/approve/", {}, user="boris")
    for _ in range(2):
        served.request("/api/v1/control-charts/", stated | {"kind": "control-chart", "document": CHART})
    before = served.request("/api/v1/records/")
    assert "Give the method's code" in run_client(served, "").stderr
    assert "has 2 control charts" in run_client(served, "Two/2").stderr
    assert served.request("/api/v1/records/") == before


def new_webhook(served, url):
    return served.request("/api/v1/webhooks/", {"name": "LIMS", "url": url, "events": ["chart.signal"]}, user="ada")[1]


def test_webhooks_reach_the_manuals_receiver_past_dead_ones_and_a_restored_copy_is_quiet(served, installation):
    def log_of(hook):
        return served.request(f"/api/v1/webhook-deliveries/?webhook={hook['id']}", user="ada")[1]["results"]

    def on(hook, step="", body=None, method=None):
        return served.request(f"/api/v1/webhooks/{hook['id']}/{step}", body or {}, method, user="ada")[1]

    with ExitStack() as stack:
        silent = stack.enter_context(Receiver(silently))
        *dead, hook, forged = hooks = [new_webhook(served, silent.url) for _ in range(4)]  # the worker has two threads
        stack.callback(lambda: [on(each, "remove/") for each in hooks])
        command = [*program_in("webhooks"), "127.0.0.1", "0"]
        receiver = subprocess.Popen(command, env={"WEBHOOK_SECRET": hook["secret"]}, stdout=subprocess.PIPE, text=True)
        stack.enter_context(receiver)
        stack.callback(receiver.terminate)
        url = f"http://127.0.0.1:{receiver.stdout.readline().split()[-1]}/"
        for each in (hook, forged):
            on(each, body={"url": url}, method="PATCH")
        signalling = {"title": "T", "kind": "control-chart", "document": CHART | {"results": [{"value": 1010}]}}
        number = served.request("/api/v1/control-charts/", signalling)[1]["number"]
        wait_for(lambda: len(silent.received) == 2 and log_of(hook)[0]["attempts"] and log_of(forged)[0]["attempts"])
        job = served.request("/api/v1/calculate/budget/", example_documents()["budget"], Prefer="respond-async")[1]
        wait_for(lambda: served.request(job["url"])[1]["state"] == "done")
        assert [log_of(each)[0]["attempts"] for each in dead] == [[], []]  # they are still waited for
        assert [log_of(each)[0]["attempts"][0]["status"] for each in (hook, forged)] == [204, 401]
        assert receiver.stdout.readline() == f"chart.signal {number}\n"
        assert served.run("backup", backup := served.folder / "backup.zip").returncode == 0
    assert "is paused" in installation.run("restore", backup).stdout
    assert installation.sql("SELECT pause, secret FROM webhooks_webhook ORDER BY id") == [
        ("restored", each["secret"]) for each in hooks
    ]
    assert sorted(installation.sql("SELECT state FROM webhooks_delivery")) == [("delivered",), *[("failed",)] * 3]
    assert "whsec_" not in served.log.read_text()


def without_repeats(schema):
    """Collections share their code, so the budgets stand for all. Each would cost the generator a second."""
    others = "|".join(["calculate", *(slug for slug in COLLECTIONS if slug != "budgets")])
    paths = {route: path for route, path in schema["paths"].items() if not re.match(f"/api/v1/({others})/", route)}
    paths |= {route: path for route, path in schema["paths"].items() if route.endswith((".pdf", ".{suffix}"))}
    kept, edge = {}, paths
    while names := set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(edge))) - kept.keys():
        kept |= (edge := {name: schema["components"]["schemas"][name] for name in sorted(names)})
    return schema | {"paths": paths, "components": schema["components"] | {"schemas": kept}}


def test_a_generated_client(served, tmp_path):
    """It changes only what it is told to, and gets files as files."""
    schema = json.loads(served.request("/api/v1/schema/")[1])
    changes = [path["patch"]["requestBody"]["content"] for path in schema["paths"].values() if "patch" in path]
    names = [content["application/json"]["schema"]["$ref"].rpartition("/")[2] for content in changes]
    fields = [field for name in names for field in schema["components"]["schemas"][name]["properties"].values()]
    assert (len(names) > 10, [field for field in fields if "default" in field]) == (True, [])
    (tmp_path / "schema.json").write_text(json.dumps(without_repeats(schema)))
    (tmp_path / "options.yml").write_text("post_hooks: []")
    options = "generate --path schema.json --config options.yml --meta none --output-path generated --fail-on-warning"
    generator = Path(sys.executable).with_name("openapi-python-client")
    for command in ([generator, *options.split()], [sys.executable, "-c", USING_IT, served.url, served.tokens["ada"]]):
        done = subprocess.run(
            command, env=served.environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines() == ["Vera V. qa", "b'%PDF' b'PK'"]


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
