"""PostgreSQL writes a large number out in full, and has no −0.0. `make test-postgresql` runs these on it."""

import json
import math
import random

import pytest
from django.apps import apps
from django.db import connection, models

from labuncert.audit.trail import digest_of
from labuncert.calc import calculate
from labuncert.calc.json_text import read_json
from labuncert.records.history.check import find_faults
from labuncert.records.models import Job
from labuncert.stored_json import StoredJson, read_stored_json
from tests.calc.helpers import budget, given


def test_every_column_of_json_is_read_so():
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    assert not [field for field in fields if isinstance(field, models.JSONField) and not isinstance(field, StoredJson)]


def test_numbers_come_back_as_they_went_in(analyst):
    chance = random.Random(1)
    reals = [sign * chance.random() * 10.0**power for power in range(-300, 308, 3) for sign in (1, -1)]
    content = [*reals, 2.5e19, 6.02e23, 1e16, 9e15, 1.0, 2**53 - 1, 0, "a, 25000000000000000000", True, None]
    for stored in (content, [number for number in reals if abs(number) < 1e16], 2.5e19):
        back = Job.objects.get(pk=Job.objects.create(user=analyst, document=stored).pk).document
        assert repr(back) == repr(stored)


def test_a_backup_from_postgresql_is_read_so_on_any_database(analyst):
    job, text = Job.objects.create(user=analyst, document={}), '{"n": 12, "x": [-602000000000000000000000]}'
    with connection.cursor() as cursor:
        cursor.execute("UPDATE records_job SET document = %s", [text])
    job.refresh_from_db()
    assert repr(job.document) == "{'n': 12, 'x': [-6.02e+23]}"
    assert digest_of(job.document) == digest_of(json.loads(text))  # as release 0.1.0 read it


@pytest.mark.parametrize("text", ['"\\ud800"', "[" * 300 + "]" * 300, "1" + "0" * 400, '{"é": "Я", "a": 1, "a": 2}'])
def test_whatever_the_standard_library_read_is_still_read(text):
    assert read_stored_json(text) == json.loads(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_request_is_read_as_it_will_be_stored(encoding):
    assert repr(read_json("[7,\n602000000000000000000000]".encode(encoding))) == "[7, 6.02e+23]"


@pytest.mark.parametrize("value", [6.02e23, 602 * 10**21, 12345678901234567000, -0.0])
def test_an_unchanged_patch_adds_no_draft(api, value):
    content = {"title": "Atoms", "document": budget("y = x", given("x", value, 1e15))}
    pk = api.send("post", "budgets/", content | {"kind": "budget"}).json()["id"]
    assert api.send("patch", f"budgets/{pk}/", content).json()["revision"] == 1


def test_a_budget_of_large_numbers_is_approved_printed_and_verified(api, approve):
    document = budget("y = 2*x", given("x", 2.5e19, 1e17), monte_carlo={"trials": 1000, "seed": 2**53 - 1})
    pk = api.send("post", "budgets/", {"title": "Atoms", "kind": "budget", "document": document}).json()["id"]
    assert repr(approve(pk)["result"]["outputs"][0]["value"]) == "5e+19"
    found = api.upload("verify/", api.get(f"/api/v1/budgets/{pk}/report.pdf").getvalue()).json()
    assert (found["figures_agree"], found["issued_here"], list(find_faults())) == (True, True, [])


def test_the_sign_of_a_zero_changes_no_result():
    (output,) = calculate("budget", budget("y = 2*x", given("x", -0.0, 1)))["outputs"]
    assert math.copysign(1, output["value"]) == 1
