"""A method of 300 analytes with 250 control results each, duplicates in two matrices, and six PT rounds."""

import datetime
import io
import math
import random
import subprocess
import sys
from itertools import count
from typing import Any

import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from benchmarks.timing import medians, report
from labuncert.accounts.actions import create_user
from labuncert.accounts.models import User
from labuncert.audit.trail import CONSOLE
from labuncert.records.actions.analytes import save_analytes
from labuncert.records.actions.review import approve_revision, submit_revision
from labuncert.records.actions.revising import revise_record
from labuncert.records.models import Record
from labuncert.register.actions import save_method

ANALYTES = 300
RUNS = 125  # of each of two control materials
PAIRS = 20
RESULTS = 10_000
MATRICES = ("Drinking", "Waste")
_codes = count(1)
# The growth of a new process's peak, so that Django and NumPy themselves are not counted.
_PEAK = """
import os, re, sys, django
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
from labuncert.operations.database import migrate_if_needed
migrate_if_needed()
from benchmarks.analytes import Analyst, workbook
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
analyst = Analyst()
analyst.drop(workbook(3, 10))
before = peak()
analyst.drop(sys.stdin.buffer.read())
print(peak() - before)
"""


def _names(analytes: int) -> list[str]:
    return [f"Pesticide {number:03d}x" for number in range(analytes)]


def workbook(analytes: int, runs: int = RUNS, matrices: int = 2) -> bytes:
    """The controls have a column for each analyte, and the other sheets a row."""
    chance = random.Random(1)
    names = _names(analytes)
    days = [str(datetime.date(2020, 1, 1) + datetime.timedelta(day)) for day in range(runs)]

    def result(level: float) -> float:
        return float(f"{chance.gauss(level, math.hypot(0.1, 0.03 * level)):.4g}")

    sheets: dict[str, list[list[Any]]] = {}
    for material, level in (("QC low", 1), ("QC high", 50)):
        rows = [[day, *(result(level) for _name in names)] for day in days]
        sheets[material] = [[f"Control sample, {material}, µg/L"], ["Date", *names], *rows]
    sheets["Duplicates"] = [["Date", "Sample", "Matrix", "Analyte", "Result 1", "Result 2"]]
    sheets["PT"] = [["Round", "Analyte", "Our result", "Assigned value", "SDPA", "Participants"]]
    for name in names:
        for pair in range(PAIRS):
            level = 100 ** chance.random()
            sample = [days[pair % runs], f"S-{pair}", MATRICES[pair % matrices], name]
            sheets["Duplicates"].append([*sample, result(level), result(level)])
        for level in range(10, 40, 5):
            sheets["PT"].append([f"R-{level}", name, result(level), level, 0.08 * level, 40])
    written = io.BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return written.getvalue()


def _user(role: str, group: str = "analytes") -> User:
    return create_user(actor=CONSOLE, username=f"{role} of {group}".replace(" ", "-"), role=role, password=None)


class Analyst:
    def __init__(self, group: str = "analytes") -> None:
        self.user = _user("analyst", group)
        self.client = Client(headers={"Host": "localhost"})
        self.client.force_login(self.user)

    def drop(self, content: bytes) -> Record:
        """On a new method. Gives its budget."""
        method = save_method(user=self.user, code=f"Many-{next(_codes)}", name="Pesticides in water")
        answer = self.client.post(f"/api/v1/methods/{method.pk}/workbook/", {"file": SimpleUploadedFile("w", content)})
        assert answer.status_code == 201, answer.content[:500]
        return Record.objects.get(pk=answer.json()["budget"])

    def recalculate(self, budget: Record) -> None:
        """All that the worker does for new evidence: it reads the records, calculates, and stores a revision."""
        revise_record(
            user=self.user, record=Record.objects.get(pk=budget.pk), changes={}, etags=None, even_if_same=True
        )

    def get(self, address: str) -> None:
        assert self.client.get(address).status_code == 200

    def evaluate(self, budget: Record, results: list[dict[str, Any]]) -> None:
        answer = self.client.post(f"/api/v1/budgets/{budget.pk}/evaluate/", {"results": results}, "application/json")
        assert answer.status_code == 200, answer.content[:500]


def _results(how_many: int) -> list[dict[str, Any]]:
    """One in ten is below the LOQ, and one in three is in another unit."""
    chance = random.Random(2)
    names = _names(ANALYTES)
    results = []
    for number in range(how_many):
        value = round(300 ** chance.random(), 2)
        stated = {"value": value / 1000, "unit": "mg/L"} if number % 3 == 0 else {"value": value}
        about = {
            "sample": f"S-{number // ANALYTES}",
            "analyte": names[number % ANALYTES],
            "matrix": MATRICES[number % 2],
        }
        results.append(about | (stated if number % 10 else {"value": "<0.5"}))
    return results


def _approved(analyst: Analyst, budget: Record) -> Record:
    """With a legal limit for each analyte, so that each result gets a decision."""
    method = budget.method
    limited = [entry | {"limits": [{"upper": 50, "guard_band": 1}]} for entry in method.analytes]
    save_analytes(user=analyst.user, method=method, analytes=limited)
    analyst.recalculate(budget)
    submitted = submit_revision(user=analyst.user, record=budget)
    return approve_revision(user=_user("qa"), record=submitted)


def run() -> None:
    analyst = Analyst()
    files = {"tenth": workbook(ANALYTES // 10), "whole": workbook(ANALYTES)}
    imports = medians({size: lambda file=file: analyst.drop(file) for size, file in files.items()}, 3)
    report("The workbook, to its evidence and its budget", imports["whole"], under=15_000)
    budget = analyst.drop(files["whole"])
    assert sum(bool(row["ranges"]) for row in budget.latest.result["rows"]) == ANALYTES * len(MATRICES)
    sizes = {"tenth": ANALYTES // 10, "whole": ANALYTES}
    recalculated = {size: analyst.drop(workbook(analytes, matrices=1)) for size, analytes in sizes.items()}
    recalculated["two matrices"] = budget
    anew = medians({size: lambda found=found: analyst.recalculate(found) for size, found in recalculated.items()}, 5)
    report("Recalculation, with one matrix: 300 rows", anew["whole"], under=2000)
    report("Recalculation, with both: 600 rows", anew["two matrices"])
    budget = _approved(analyst, budget)
    pages = {"budget": budget.get_absolute_url(), "method": budget.method.get_absolute_url()}
    opened = medians({name: lambda address=address: analyst.get(address) for name, address in pages.items()}, 7)
    report("The table's page", opened["budget"], under=500)
    report("The method's page, with the table and charts", opened["method"])
    calls = {"tenth": _results(RESULTS // 10), "whole": _results(RESULTS)}
    evaluated = medians({size: lambda sent=sent: analyst.evaluate(budget, sent) for size, sent in calls.items()}, 7)
    report("10,000 results through evaluate/, with decisions", evaluated["whole"], under=1000)
    for name, taken in (("import", imports), ("recalculation", anew), ("evaluate/", evaluated)):
        report(f"Time of the {name}, over that of a tenth the size", taken["whole"] / taken["tenth"], "×", under=10)
    if sys.platform == "linux":
        command = [sys.executable, "-c", _PEAK]
        tenth, whole = (
            int(subprocess.run(command, input=file, capture_output=True, check=True).stdout) / 1024
            for file in files.values()
        )
        report("Added peak memory of the import", whole, "MB")
        report("The same, over that of a tenth the size", whole / tenth, "×", under=10)
