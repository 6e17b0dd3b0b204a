"""PDFs from a running server, whose renderers and worker are frozen or killed."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect

from tests import pdf
from tests.servers import wait_for
from tests.system.editor import sign_in
from tests.system.installation import PASSWORD
from tests.worked import document

ASYNC = {"Prefer": "respond-async"}


def children(pid, named=""):
    found = subprocess.run(["pgrep", "-P", str(pid), *(["-f", named] if named else [])], capture_output=True)
    return [int(child) for child in found.stdout.split()]


def renderers(pid):
    """Those that this process, or a child of it, has started."""
    return [found for parent in (pid, *children(pid)) for found in children(parent, "renderers.program")]


@contextmanager
def frozen(pids, then=signal.SIGCONT):
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, then)


def submitted(lab):
    content = {"title": "Resolution", "kind": "budget", "document": document("gum/f2-2-resolution")}
    pk = lab.request("/api/v1/budgets/", content)[1]["id"]
    assert lab.request(f"/api/v1/budgets/{pk}/submit/", {})[0] == 200
    return pk


def approve_while_others_write(lab, server):
    """The approval's renderer is frozen, and then killed."""
    pk = submitted(lab)
    key = {"Idempotency-Key": f"approval-{pk}"}
    with ThreadPoolExecutor(1) as client:
        approval = client.submit(lab.request, f"/api/v1/budgets/{pk}/approve/", {}, user="boris", **key)
        with frozen(wait_for(lambda: renderers(server)), then=signal.SIGKILL):
            assert lab.request("/api/v1/methods/", {"code": f"Meanwhile-{pk}", "name": "Written meanwhile"})[0] == 201
            assert not approval.done()
    assert approval.result()[0] == 200
    assert "Approved by" in pdf.page_texts(lab.request(f"/api/v1/budgets/{pk}/report.pdf")[1])[0]


def test_under_serve_with_a_browser_and_no_worker(lab, page):
    lab.serve()
    with frozen([wait_for(lab.worker_pid)]):
        approve_while_others_write(lab, lab.server.pid)
        sign_in(page, lab, "boris")
        page.goto(f"{lab.url}/budgets/{submitted(lab)}/review/")
        page.get_by_label("Your password").fill(PASSWORD)
        with frozen(renderers(lab.server.pid)):
            page.get_by_role("button", name="Approve").click()
            expect(page.get_by_role("progressbar", name="Making the approved reports")).to_be_visible()
        expect(page.get_by_text("This revision is approved, and in force.")).to_be_visible(timeout=20_000)

        page.goto(f"{lab.url}/methods/")
        page.get_by_text("Summary", exact=True).click()
        with page.expect_download() as arrived, frozen(renderers(lab.server.pid)):
            page.get_by_role("link", name="PDF, Русский").click()
            expect(page.get_by_role("progressbar", name="Making the PDF")).to_be_visible()
        assert "Утверждено" in pdf.page_texts(Path(arrived.value.path()).read_bytes())[0]
    left = renderers(lab.server.pid)
    lab.crash_web()
    wait_for(lambda: not any(map(is_alive, left)))


def is_alive(pid):
    return subprocess.run(["ps", "-o", "args=", "-p", str(pid)], capture_output=True).stdout.count(b"renderers")


def gunicorn(stack):
    return [process.pid for service, process in stack.processes if service == "web"][-1]


def test_under_gunicorn_the_worker_takes_over_from_a_killed_web_server(stack):
    for idle in renderers(gunicorn(stack)):
        os.kill(idle, signal.SIGKILL)
    wait_for(lambda: not renderers(gunicorn(stack)))
    status, job = stack.request("/api/v1/methods/summary.pdf", **ASYNC)
    assert status == 202
    with frozen(wait_for(lambda: renderers(gunicorn(stack))), then=signal.SIGKILL):
        stack.crash_web()
    taken_over = f"SELECT 1 FROM records_job WHERE id = {job['id']} AND state = 'done' AND attempt > 1"
    wait_for(lambda: stack.sql(taken_over))
    stack.restart_web()
    assert stack.request(stack.request(job["url"])[1]["file_url"])[1].startswith(b"%PDF")
    approve_while_others_write(stack, gunicorn(stack))
