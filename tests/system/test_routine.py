"""Posted rows with the real worker, and through a backup."""

import datetime

from tests.servers import wait_for

DATA = "/api/v1/validation-data/"


def row(number, value):
    return {"date": str(datetime.date(2026, 1, 1) + datetime.timedelta(number)), "value": value}


def test_the_worker_weighs_rows_and_a_backup_keeps_every_revision(lab, tmp_path):
    lab.serve()
    document = {"unit": "mg/L", "results": [row(number, value) for number, value in enumerate([9.9, 10.1] * 20)]}
    data = lab.request(DATA, {"title": "Control", "kind": "replicates", "document": document})[1]
    bias = {"type": "proficiency", "rounds": [{"own": 10, "assigned": 10, "u_assigned": 0.02}] * 6}
    stated = {"value": 10, "unit": "mg/L", "precision": {"control": {"link": {"record": data["id"]}}}, "bias": bias}
    budget = lab.request("/api/v1/budgets/", {"title": "Cd", "kind": "single-lab", "document": stated})[1]
    results = [data["result"]]
    for number, value in enumerate([10.1, 10.3, 9.7], 40):
        results.append(lab.request(f"{DATA}{data['id']}/rows/", {"rows": [row(number, value)]})[1]["result"])
    wait_for(lambda: lab.request(f"/api/v1/budgets/{budget['id']}/")[1]["stale"])
    lab.stop()

    archive = tmp_path / "backup.zip"
    said = lab.run_all(["backup", archive], ["restore", archive, "--replace-data"], ["check_audit"])
    assert [status for status, _output in said] == [0, 0, 0], said
    lab.serve()
    revisions = lab.request(f"{DATA}{data['id']}/revisions/")[1]["results"]
    assert [revision["result"] for revision in reversed(revisions)] == results
