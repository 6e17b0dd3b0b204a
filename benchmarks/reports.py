"""Large PDFs, as whole requests with their renderers, each once."""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.test import Client, override_settings

from benchmarks.analytes import ANALYTES, workbook
from benchmarks.timing import case, report, wide_model
from budgets.workbook.actions import import_workbook
from budgets.workbook.sheets import Workbook
from labuncert.accounts.actions import create_user
from labuncert.accounts.models import User
from labuncert.audit import trail
from labuncert.records.actions.revising import create_record
from labuncert.records.models import Record
from labuncert.register.actions import save_method
from labuncert.register.models import Method


def _renderers_peak() -> float:
    """In MB: the most that any child of this process has held so far."""
    peaks = [0]
    for listed in Path("/proc/self/task").glob("*/children"):
        with suppress(OSError, IndexError):  # it has just ended
            for child in listed.read_text().split():
                peaks.append(int(Path(f"/proc/{child}/status").read_text().split("VmHWM:")[1].split()[0]))
    return max(peaks) / 1024


def _download(
    client: Client, name: str, address: str, seconds: int | None = None, megabytes: int | None = None
) -> None:
    peaks = [0.0]
    over = threading.Event()

    def watch() -> None:
        while not over.wait(0.05):
            peaks.append(_renderers_peak())

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    answer = client.get(address)
    taken = time.perf_counter() - start
    over.set()
    assert answer.content.startswith(b"%PDF"), answer.content[:500]
    report(name, taken, "s", under=seconds)
    if sys.platform == "linux":
        report("  Peak memory of its renderer", max(peaks), "MB", under=megabytes)


def _add_methods(user: User, count: int) -> None:
    """Until there are so many, each with a budget."""
    document = case("iso21748/c3-plate-count-shrimp")
    with trail.in_turn():
        for number in range(Method.objects.count(), count):
            method = save_method(user=user, code=f"SOP-{number:04d}", name=f"Plate count in foods of group {number}")
            content = {"title": f"Aerobic plate count, group {number}", "method": method.pk, "document": document}
            create_record(user=user, kind="topdown", content=content)


def _reference_runs() -> dict:
    """A reference material with twelve results for each analyte."""
    names = [f"Pesticide {number:03d}x" for number in range(ANALYTES)]
    return {
        "unit": "µg/L",
        "references": [
            {"material": "CRM", "analyte": name, "reference": 10, "expanded": 0.2, "k": 2} for name in names
        ],
        "results": [
            {"material": "CRM", "analyte": name, "value": 10 + (7 * run + number) % 11 / 50 - 0.1}
            for number, name in enumerate(names)
            for run in range(12)
        ],
    }


@override_settings(PDF_IN_PROCESS=False)
def run() -> None:
    user = create_user(actor=trail.CONSOLE, username="reader-of-reports", role="analyst", password=None)
    client = Client(headers={"Host": "localhost"})
    client.force_login(user)

    def report_of(record: Record) -> str:
        return f"{record.get_absolute_url()}revisions/{record.latest.number}/report.pdf"

    def stored(kind: str, document: dict) -> Record:
        return create_record(user=user, kind=kind, content={"title": "Timed", "document": document})

    _download(client, "GUM H.1, with the start of a renderer", report_of(stored("budget", case("gum/h1-end-gauge"))))
    _add_methods(user, 100)
    _download(client, f"The summary of {Method.objects.count()} methods", "/methods/summary.pdf", 3)
    _add_methods(user, 1000)
    _download(client, "The summary of 1,000 methods", "/methods/summary.pdf", 30, 500)
    _download(client, "A budget of 1,000 inputs", report_of(stored("budget", wide_model(1000))), 20, 500)
    method = save_method(user=user, code="Printed", name="Pesticides in water")
    import_workbook(user=user, method=method, workbook=Workbook.read("w", workbook(ANALYTES)), answers={})
    for kind, name in (("panel", "A budget of many analytes, with 600 rows"), ("control-runs", "Control runs of 300")):
        _download(client, name, report_of(Record.objects.filter(method=method, kind=kind).earliest("pk")))
    _download(client, "Reference runs of 300", report_of(stored("reference-runs", _reference_runs())))
