"""PDFs as jobs, and what holds the write lock while one is made."""

from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from budgets.workbook.sheets import Workbook
from labuncert.attachments.models import Attachment
from labuncert.records.actions import review
from labuncert.records.actions.revising import revise_record
from labuncert.records.imports.file_import import FileImport
from labuncert.records.jobs import running
from labuncert.records.models import AnsweredRequest, Job, Record
from labuncert.records.upkeep.unsaved_files import delete_unsaved
from labuncert.reports import pdf as rendering
from labuncert.reports.renderers.failures import Busy
from tests import pdf
from tests.samples import sample

ASYNC = {"Prefer": "respond-async"}
KEY = {"Idempotency-Key": "once"}


def finished(client, answer):
    assert answer.status_code == 202, answer.content
    running.run_job(answer.json()["id"])
    return client.get(answer["Location"]).json()


@pytest.fixture
def submitted(api, store):
    pk = store().pk
    api.send("post", f"budgets/{pk}/submit/")
    return f"budgets/{pk}/approve/"


def while_rendering(monkeypatch, do):
    monkeypatch.setattr(review, "report_pdf", lambda revision: (do(), b"%PDF")[1])


def test_a_report_as_a_job_is_in_the_language_asked_for_and_can_be_verified(api, qa, store):
    job = finished(api, api.send("get", f"budgets/{store().pk}/report.pdf?language=ru", **ASYNC))
    assert (job["state"], job["progress"], job["result"]) == ("done", 1, None)
    file = api.get(job["file_url"])
    assert (file["Content-Type"], "Cadmium.pdf" in file["Content-Disposition"]) == ("application/pdf", True)
    assert "ЧЕРНОВИК" in pdf.page_texts(file.content)[0]
    assert api.upload("verify/", file.content).json()["issued_here"]
    assert qa.get(job["file_url"]).status_code == 404
    Attachment.objects.update(created_at=timezone.now() - timedelta(hours=25))
    delete_unsaved()
    assert api.get(job["file_url"]).status_code == 404


def test_the_summary_gives_a_budget_of_many_analytes_one_line(api, store):
    record = store("invented/panel", "panel")
    job = finished(api, api.send("get", "methods/summary.pdf", **ASYNC))
    (page,) = pdf.page_texts(api.get(job["file_url"]).content)
    assert page.count(record.number) == 1
    assert f"{len({row['analyte'] for row in record.latest.result['rows']})} analytes" in page
    assert "U_rel" not in page


def test_the_pack_and_the_software_validation_are_jobs_too(api, monkeypatch):
    monkeypatch.setattr("labuncert.selftest.running.case_names", lambda: ["gum/f2-2-resolution"])
    monkeypatch.setattr("labuncert.methods.downloads.assessors_pack", lambda method: b"%PDF")
    method = api.send("post", "methods/", {"code": "M", "name": "Method"}).json()["id"]
    for verb, path in (("get", f"methods/{method}/pack.pdf"), ("post", "software-validation/report.pdf")):
        assert api.get(finished(api, api.send(verb, path, **ASYNC))["file_url"]).content.startswith(b"%PDF")


def test_no_pdf_is_a_503_or_a_failed_job_with_the_cause(api, qa, submitted, monkeypatch):
    def busy(*arguments):
        raise Busy

    monkeypatch.setattr(rendering, "in_a_renderer", busy)
    for answer in (api.send("get", "methods/summary.pdf"), qa.send("post", submitted, **KEY)):
        assert (answer.status_code, answer["Retry-After"]) == (503, "30")
        assert "busy with other PDFs" in answer.json()["errors"][0]["message"]
    job = finished(qa, qa.send("post", submitted, **ASYNC))
    assert (job["state"], job["file_url"]) == ("failed", None)
    assert "busy with other PDFs" in job["errors"][0]["message"]
    assert Record.objects.get().approved is None


def test_an_approval_as_a_job(api, qa, submitted, quick_reports):
    assert api.send("post", submitted, **ASYNC).status_code == 403
    assert qa.send("post", submitted, **ASYNC, **{"If-Match": '"other"'}).status_code == 412
    job = finished(qa, qa.send("post", submitted, {"comment": "Sound."}, **ASYNC))
    record = Record.objects.get()
    assert (job["state"], job["record"], record.approved.comment) == ("done", record.pk, "Sound.")
    assert qa.send("post", submitted, **ASYNC).status_code == 409


def test_a_job_approves_only_the_revision_that_was_seen(api, qa, submitted, quick_reports):
    answer = qa.send("post", submitted, **ASYNC)
    revise_record(user=api.user, record=Record.objects.get(), changes={"title": "Other"}, etags=None)
    api.send("post", submitted.replace("approve", "submit"))
    assert finished(qa, answer)["state"] == "failed"
    assert Record.objects.get().approved is None


def test_a_job_cancelled_at_the_last_moment_approves_nothing(qa, submitted, monkeypatch):
    while_rendering(monkeypatch, lambda: Job.objects.update(state="cancelled"))
    assert finished(qa, qa.send("post", submitted, **ASYNC))["state"] == "cancelled"
    assert Record.objects.get().approved is None


def test_asking_after_a_job_whose_process_died_starts_it_again(qa, submitted, quick_reports):
    url = qa.send("post", submitted, **ASYNC)["Location"]
    Job.objects.update(state="running", attempt=1)
    assert [qa.get(url).json()["state"] for _ in range(2)] == ["running", "running"]
    Job.objects.update(heard_at=timezone.now() - timedelta(minutes=2))
    assert [qa.get(url).json()["state"] for _ in range(2)][-1] == "done"


def test_with_a_key_no_lock_is_held_while_a_report_is_rendered_or_a_file_is_read(api, qa, submitted, monkeypatch):
    method = api.send("post", "methods/", {"code": "M", "name": "Method"}).json()["id"]
    outside = len(connection.atomic_blocks)
    depths = {}

    def note(name):
        depths[name] = len(connection.atomic_blocks)

    for reader in (FileImport, Workbook):
        monkeypatch.setattr(reader, "read", lambda *given, of=reader, read=reader.read: (note(of), read(*given))[1])
    while_rendering(monkeypatch, lambda: note("report"))
    assert qa.send("post", submitted, **KEY).status_code == 200
    api.defaults["HTTP_IDEMPOTENCY_KEY"] = "import"
    api.from_sample("duplicates")
    api.defaults["HTTP_IDEMPOTENCY_KEY"] = "workbook"
    api.upload(f"methods/{method}/workbook/", sample("duplicates"), preview=True)
    assert depths == {"report": outside, FileImport: outside, Workbook: outside}


@pytest.mark.parametrize("comment", ["", "Another request."])
def test_a_retry_that_overtakes_the_first_try_is_the_only_one_done(qa, submitted, monkeypatch, comment):
    retries = []

    def retry():
        while_rendering(monkeypatch, lambda: None)
        retries.append(qa.send("post", submitted, {"comment": comment}, **KEY))

    while_rendering(monkeypatch, retry)
    first = qa.send("post", submitted, {"comment": ""}, **KEY)
    assert retries[0].status_code == 200
    if comment:
        assert first.status_code == 422
    else:
        assert (first.json(), first["Idempotent-Replayed"]) == (retries[0].json(), "true")


def test_an_import_that_its_retry_overtakes_stores_one_record(api, monkeypatch):
    read = FileImport.read
    api.defaults["HTTP_IDEMPOTENCY_KEY"] = "import"

    def overtaken(*given):
        monkeypatch.setattr(FileImport, "read", read)
        api.from_sample("duplicates")
        return read(*given)

    monkeypatch.setattr(FileImport, "read", overtaken)
    assert api.from_sample("duplicates")["id"] == Record.objects.get().pk


def test_a_change_is_undone_if_its_answer_cannot_be_stored(qa, submitted, quick_reports, monkeypatch):
    monkeypatch.setattr(AnsweredRequest, "save", lambda *arguments, **options: 1 / 0)
    qa.raise_request_exception = False
    assert qa.send("post", submitted, **KEY).status_code == 500
    assert Record.objects.get().approved is None
