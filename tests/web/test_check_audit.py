"""What check_audit finds beside the chain, and what it and the export cost."""

import hashlib
import io
import tracemalloc

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from python_calamine import CalamineWorkbook

from labuncert.accounts.actions import revoke_token, update_user
from labuncert.accounts.models import Laboratory, Token, User
from labuncert.attachments.models import Attachment
from labuncert.audit.models import AuditEntry
from labuncert.records.history import check, views
from labuncert.records.history.check import find_faults
from labuncert.records.models import IssuedReport, Record, Revision
from labuncert.records.reporting import exports
from labuncert.register.models import Certificate, Equipment, Method
from tests.web.conftest import Api
from tests.web.test_two_people import create, edit, resting_on

pytestmark = pytest.mark.usefixtures("quick_reports")
FORGED = {"content": b"Other", "size": 5, "sha256": hashlib.sha256(b"Other").hexdigest()}


def test_edits_of_the_database(api, qa, approve, weighing, balance, laboratory, user_of):
    analytes = [{"name": "Cd", "spellings": ["K1"], "loq": 1e-7}]
    method = api.send("post", "methods/", {"code": "A", "name": "A", "analytes": analytes}).json()["id"]
    other = api.send("post", "methods/", {"code": "B", "name": "B"}).json()["id"]
    api.send("patch", f"methods/{method}/", {"analytes": [*analytes, {"name": "Pb"}]})
    wrong = balance(number="C-0", issued_on="2019-01-01")["id"]
    api.send("post", f"certificates/{wrong}/withdraw/", {"reason": "Wrong"})
    current = balance(number="C-2", issued_on="2021-01-01", valid_until="2999-01-01")["id"]
    api.upload(f"certificates/{current}/scan/", b"%PDF scan")
    approve(pk := weighing(method=method)["id"])
    approve(create(api, resting_on(pk, value=2, unit="g")))
    edit(qa, pk, notes="A draft")
    approve(data := api.from_sample("duplicates")["id"], "validation-data")
    admin = User.objects.get(role="admin")
    gone = Api(user_of("viewer")).user
    revoke_token(user=admin, token=gone.tokens.get())
    update_user(user=admin, account=gone, is_active=False, email="A@EXAMPLE.ORG")
    assert list(find_faults()) == []

    budget = Record.objects.filter(pk=pk)
    approved, draft = (Revision.objects.filter(record=pk, number=number) for number in (1, 2))
    imported = Attachment.objects.filter(revisions__record=data)
    reports = Attachment.objects.filter(reports__record=pk)
    edits = [
        (lambda: budget.update(method=other), "approved for another method"),
        (lambda: imported.update(content=b"Other"), "does not match its stored digest"),
        (lambda: imported.update(**FORGED), "approved with the file data.csv"),
        (lambda: imported.update(name="other.csv"), "approved with the file data.csv"),
        (lambda: Revision.attachments.through.objects.all().delete(), "approved with the file data.csv"),
        (lambda: reports.update(sha256=FORGED["sha256"]), "does not match its stored digest"),
        (lambda: reports.update(**FORGED), "changed since it was approved"),
        (lambda: IssuedReport.objects.filter(revision__record=pk).update(sha256="0"), "on record as issued"),
        (lambda: IssuedReport.objects.update(revision=draft.get()), "on record as issued"),
        (lambda: approved.update(result_version=99), "changed since it was approved"),
        (lambda: budget.update(in_force=draft.get()), "links would take another"),
        (lambda: budget.update(latest=approved.get()), "should have revision 2"),
        (lambda: budget.update(expires_on=None), "expire on another day"),
        (lambda: budget.update(kind="unknown"), "changed since it was approved"),
        (lambda: draft.update(author=api.user), "another author"),
        (lambda: approved.update(reason="Other"), "title or reason"),
        (lambda: Revision.sources.through.objects.all().delete(), "other linked records"),
        (lambda: Revision.certificates.through.objects.all().delete(), "tied to other certificates"),
        (lambda: Method.objects.filter(pk=method).update(code="C"), "in: code"),
        (lambda: Method.objects.filter(pk=method).update(analytes=[{"name": "Pb"}]), "in: analytes"),
        (lambda: Method.objects.filter(pk=other).delete(), "is gone"),
        (lambda: Certificate.objects.update(expanded=0.002), "in: expanded"),
        (lambda: Certificate.objects.update(withdrawn=""), "other certificates withdrawn"),
        (lambda: Certificate.objects.filter(pk=wrong).delete(), "where 3 were entered"),
        (lambda: Attachment.objects.filter(certificates=current).update(**FORGED), "whose scan"),
        (lambda: Equipment.objects.update(current=balance.first["id"]), "its current one"),
        (lambda: User.objects.filter(role="analyst").update(role="qa"), "in: role"),
        (lambda: User.objects.update(is_active=True), "in: is_active"),
        (lambda: User.objects.create(username="intruder"), "no entry creates it"),
        (lambda: Token.objects.update(revoked_at=None), "in: is_revoked"),
        (lambda: Token.objects.create(user=admin, digest="0"), "no entry issues it"),
        (lambda: Laboratory.objects.update(one_person=True), "in: one_person"),
    ]
    for position, (tamper, expected) in enumerate(edits):
        with transaction.atomic():
            tamper()
            assert expected in "\n".join(find_faults()), position
            transaction.set_rollback(True)


def test_what_is_saved_during_the_check_is_no_fault(api, approve, balance, monkeypatch):
    approve(pk := create(api))
    hash_files = check.hash_files

    def with_work_meanwhile():
        files = hash_files()
        edit(api, pk, title="Later")
        approve(pk)
        balance(number="C-2", issued_on="2021-01-01")
        return files

    monkeypatch.setattr(check, "hash_files", with_work_meanwhile)
    assert list(find_faults()) == []


def test_further_approvals_cost_no_further_query(api, approve):
    made = api.from_sample("duplicates")
    counts = []
    for _ in range(3):
        api.send("post", f"validation-data/{made['id']}/rows/", {"rows": made["document"]["results"][:1]})
        approve(made["id"], "validation-data")
        approve(create(api))
        with CaptureQueriesContext(connection) as queries:
            assert list(find_faults()) == []
        counts.append(len(queries))
    assert Revision.objects.filter(whole_at__isnull=False).count() == 3
    assert len(set(counts)) == 1


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_long_export_is_not_held_in_memory(qa, monkeypatch, suffix):
    monkeypatch.setattr(exports, "MOST_IN_MEMORY", 1000)
    monkeypatch.setattr(views, "READ_AT_ONCE", 10)
    entries = (
        AuditEntry(sequence=100 + number, at=timezone.now(), subject_id=1, action="x", reason=f"{number:20000}")
        for number in range(300)
    )
    AuditEntry.objects.bulk_create(entries)
    qa.get(f"/api/v1/audit/export.{suffix}?action=user.created")  # so that all is imported
    tracemalloc.start()
    answer = qa.get(f"/api/v1/audit/export.{suffix}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * 20000 / 3
    content = answer.getvalue()
    rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
        if suffix == "xlsx"
        else content.splitlines()
    )
    assert (len(rows), "ETag" in answer) == (AuditEntry.objects.count() + 1, True)


def test_an_export_is_never_cut_short(qa, monkeypatch):
    monkeypatch.setattr(views, "MOST_EXPORTED", 1)
    assert qa.get("/api/v1/audit/export.xlsx").status_code == 400
    assert len(qa.get("/api/v1/audit/export.csv").content.splitlines()) == AuditEntry.objects.count() + 1
