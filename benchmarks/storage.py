"""What one more posted row costs the database, with 1,000 and 10,000 rows stored, and reading the latest revision."""

import datetime
import random
from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import Any

from django.db import connection

from benchmarks.timing import medians, report
from labuncert.accounts.actions import create_user
from labuncert.accounts.models import User
from labuncert.audit.trail import CONSOLE
from labuncert.records.actions.revising import add_rows, create_record
from labuncert.records.models import Record
from labuncert.records.storage.thinned import STRIDE

ANALYTES = [f"A{number}" for number in range(300)]
Row = dict[str, Any]


def _bytes_in_use() -> int:
    """SQLite's pages, with the indexes and the audit trail."""
    with connection.cursor() as cursor:
        pages, free, size = (
            cursor.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")
        )
    return (pages - free) * size


def _rows(figures: Callable[[Callable[[], float]], Row]) -> Iterator[Row]:
    chance = random.Random(1)
    for number in count():
        day = datetime.date(2016, 1, 1) + datetime.timedelta(number // 3)
        yield {"date": day.isoformat()} | figures(lambda: round(chance.gauss(10, 0.2), 3))


def _cost(user: User, kind: str, table: str, document: Row, rows: Iterator[Row], stored: int, posts: int) -> Record:
    content = {"title": "Growing", "document": document | {table: list(islice(rows, stored))}}
    record = create_record(user=user, kind=kind, content=content)
    before = _bytes_in_use()
    for row in islice(rows, posts):
        record = add_rows(user=user, record=record, tables={table: [row]})
    name = f"{kind}, each row after {stored:,}"
    report(name, (_bytes_in_use() - before) / posts / 1000, "kB", under=30 if table == "runs" else 3)
    return record


def run() -> None:
    """A whole stride of posts has one that gathers rows. The slower kinds get fewer, whose share of that is small."""
    user = create_user(actor=CONSOLE, username="storage", role="analyst", password=None)
    kinds = [
        ("control-chart", "results", {"baseline": {"count": 100}}, lambda draw: {"value": draw()}, STRIDE),
        ("replicates", "results", {}, lambda draw: {"value": draw()}, 25),
        ("pt-history", "rounds", {}, lambda draw: {"own": draw(), "assigned": 10, "sigma": 0.3}, 15),
    ]
    for kind, table, document, figures, posts in kinds:
        for stored in (1000, 10_000):
            record = _cost(user, kind, table, document, _rows(figures), stored, posts)
        if kind == "control-chart":
            chart = record
    material = {"material": "QC", "analytes": [{"name": name} for name in ANALYTES]}
    for stored in (30, 300):  # runs: 9,000 and 90,000 results
        runs = _rows(lambda draw: {"analytes": ANALYTES, "values": [draw() for _name in ANALYTES]})
        _cost(user, "control-runs", "runs", material, runs, stored, 10)

    def read(number: int) -> Callable[[], object]:
        return lambda: ((revision := chart.revisions.get(number=number)).document, revision.result)

    taken = medians({"latest": read(chart.latest.number), "first": read(1)}, 7)
    report("Reading the latest revision of the chart of 10,000", taken["latest"], under=100)
    report("Reading its first, through 100 differences", taken["first"])
