"""A posted row costs the same however many there are, and every revision still opens as it was."""

import json
import random

import pytest
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st

from labuncert.records.actions import compacting
from labuncert.records.actions.revising import add_rows, create_record, revise_record
from labuncert.records.history.check import find_faults
from labuncert.records.models import AuditEntry, Revision
from labuncert.records.storage import thinned
from labuncert.records.storage.differences import difference, rebuilt

LEAVES = st.none() | st.integers(2, 5) | st.text("ab", max_size=12)
DATA = st.lists(LEAVES, max_size=4) | st.dictionaries(st.sampled_from(["set", "at"]), st.lists(LEAVES, max_size=3))
NAMES = [f"A{number}" for number in range(4)]


@given(st.lists(DATA, max_size=8), st.data())
def test_a_difference_rebuilds_what_it_was_taken_to(base, data):
    wanted = data.draw(st.lists(st.sampled_from(base) | DATA if base else DATA, max_size=8))
    before = json.dumps(base)
    assert rebuilt(base, json.loads(json.dumps(difference(base, wanted)))) == wanted
    assert json.dumps(base) == before


def test_a_difference_is_short_where_entries_come_and_go_in_the_middle():
    signals = [{"index": index, "rule": "nine_on_one_side"} for index in range(1000)]
    assert len(json.dumps(difference(signals, [*signals[1:400], {"index": -1}, *signals[402:]]))) < 80


def draw(chance):
    return round(chance.gauss(10, 1), 3)


KINDS = {
    "control-chart": ("results", {"centre": 10, "sd": 0.3}, lambda chance: {"value": draw(chance)}),
    "range-chart": ("results", {"sd": 0.3}, lambda chance: {"first": draw(chance), "second": draw(chance)}),
    "recoveries": ("results", {}, lambda chance: {"recovery": draw(chance) / 10}),
    "pt-history": ("rounds", {}, lambda chance: {"own": draw(chance), "assigned": 10, "sigma": 1}),
    "control-runs": (
        "runs",
        {"material": "QC", "analytes": [{"name": name} for name in NAMES]},
        lambda chance: {"analytes": NAMES, "values": [draw(chance) for _name in NAMES]},
    ),
}


def start(user, kind, count, chance):
    table, document, row = KINDS[kind]
    document = document | {table: [row(chance) for _ in range(count)]}
    return create_record(user=user, kind=kind, content={"title": kind, "document": document})


def post(user, record, chance):
    table, _document, row = KINDS[record.kind]
    return add_rows(user=user, record=record, tables={table: [row(chance)]})


def stored_bytes():
    """Of the revisions' columns as the database has them."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT stored, result, evidence FROM records_revision")
        return len(repr(cursor.fetchall()))


@pytest.fixture
def short_stride(monkeypatch):
    for module in (compacting, thinned):
        monkeypatch.setattr(module, "STRIDE", 4)


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_costs_no_more_in_a_long_table(analyst, short_stride, kind):
    costs = []
    for count in (40, 300):
        chance = random.Random(1)
        record = start(analyst, kind, count, chance)
        for _ in range(4):
            record = post(analyst, record, chance)
        before = stored_bytes()
        for _ in range(8):
            record = post(analyst, record, chance)
        costs.append(stored_bytes() - before)
    assert costs[1] < 1.5 * costs[0]


@pytest.mark.parametrize("kind", ["control-chart", "pt-history", "control-runs"])
def test_every_revision_opens_whole_with_the_result_that_it_had(analyst, short_stride, approve, quick_reports, kind):
    chance = random.Random(2)
    record = start(analyst, kind, 30, chance)
    table = KINDS[kind][0]
    saved = {}
    for number in range(1, 20):
        saved[number] = json.loads(json.dumps([record.latest.document, record.latest.result]))
        if number == 6:
            approve(record.pk, record.collection.slug)
            record.refresh_from_db()
        if number in (3, 11):
            rows = list(record.latest.document[table])
            rows[number] = rows[number] | {"excluded": "Spilt"}
            changes = {"document": record.latest.document | {table: rows}}
            record = revise_record(user=analyst, record=record, changes=changes, etags=None)
        else:
            record = post(analyst, record, chance)
    for number, both in saved.items():
        revision = record.revisions.defer("result").get(number=number)
        assert [revision.document, revision.result] == both
    assert record.revisions.filter(whole_at=None).count() == 1
    whole = [number for number, result in record.revisions.values_list("number", "result") if "warnings" in result]
    assert (whole, list(find_faults())) == ([20, 6], [])


def test_censored_results_actions_and_files_make_no_whole_copy(api, analyst):
    record = start(analyst, "control-chart", 50, random.Random(3))
    url = f"control-charts/{record.pk}"
    for number in range(6):
        api.upload(f"{url}/import/", f"Result\n10.{number}\n", f"day {number}.csv")
    api.send("post", f"{url}/rows/", {"rows": [{"value": "<1"}]})
    index = record.latest.result["signals"][0]["index"]
    assert api.send("post", f"{url}/signals/", {"action": "Recalibrated", "indexes": [index]}).status_code == 200
    assert (Revision.objects.count(), Revision.objects.filter(whole_at=None).count()) == (9, 1)
    assert Revision.attachments.through.objects.count() == 6
    assert [len(entry.after["files"]) for entry in AuditEntry.objects.filter(action="record.revised")].count(1) == 6
    fourth = api.get(f"/api/v1/{url}/revisions/4/").json()
    assert [file["name"] for file in fourth["evidence"]["attachments"]] == ["day 0.csv", "day 1.csv", "day 2.csv"]
