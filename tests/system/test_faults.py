"""Processes die, servers go away and users race: under `serve` on SQLite, and under compose's commands."""

import http.client
import itertools
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from tests.calc.helpers import budget, given
from tests.servers import wait_for
from tests.system.conftest import QUICK

SMALL = {"title": "Small", "kind": "budget", "document": budget("y = 2*x", given("x", 1, 0.1))}
_SEEDS = itertools.count(1)


@pytest.fixture(scope="module")
def served(new_lab):
    with new_lab() as lab:
        lab.environment |= QUICK
        lab.serve()
        yield lab


@pytest.fixture(params=["served", "stack"])
def either(request):
    return request.getfixturevalue(request.param)


def start_job(lab, trials):
    """A million trials take about half a second."""
    names = [f"x{i}" for i in range(30)]
    options = {"trials": trials, "seed": next(_SEEDS)}
    asked = budget("y = " + " + ".join(names), *(given(name, 1, 1) for name in names), monte_carlo=options)
    status, job = lab.request("/api/v1/calculate/budget/", asked, Prefer="respond-async")
    assert status == 202, job
    return job


def state(lab, job):
    return lab.sql(f"SELECT state FROM records_job WHERE id = {job['id']}")[0][0]


def attempts_to_finish(lab, job):
    wait_for(lambda: state(lab, job) not in ("queued", "running"))
    done = lab.request(job["url"])[1]
    assert (done["state"], done["result"]["outputs"][0]["value"]) == ("done", pytest.approx(30, abs=1))
    return lab.sql(f"SELECT attempt FROM records_job WHERE id = {job['id']}")[0][0]


def create(lab, content=SMALL):
    status, made = lab.request("/api/v1/budgets/", content)
    assert status == 201, made
    return made["id"]


def entries(lab, action, pk):
    return lab.sql(f"SELECT count(*) FROM records_auditentry WHERE action = '{action}' AND subject_id = {pk}")[0][0]


def linked_budgets(lab, code, count):
    """Their ids, and a function that gives their instrument a new certificate."""
    item, days = lab.request("/api/v1/equipment/", {"code": code, "name": "Balance"})[1]["id"], itertools.count(1)

    def certify():
        day = next(days)
        stated = {"equipment": item, "number": str(day), "issued_on": f"2020-01-0{day}", "expanded": day, "k": 2}
        assert lab.request("/api/v1/certificates/", stated)[0] == 201

    certify()
    document = budget("y = m", given("m", 100, None, None, {"type": "equipment", "equipment": item}))
    ids = [create(lab, SMALL | {"document": document}) for _ in range(count)]
    # The worker follows its own drafts as it does approved revisions, and these need no PDF.
    lab.sql(f"UPDATE records_revision SET author_id = NULL WHERE record_id BETWEEN {ids[0]} AND {ids[-1]}")
    return ids, certify


def assert_recalculated_once(lab, ids):
    wait_for(lambda: not lab.sql("SELECT 1 FROM records_recalculation WHERE state IN ('queued', 'running')"))
    for pk in ids:
        record = lab.request(f"/api/v1/budgets/{pk}/")[1]
        assert (record["revision"], record["result"]["outputs"][0]["u"]) == (2, 1)
    logged = lab.sql(
        "SELECT subject_id FROM records_auditentry WHERE action = 'record.recalculated' "
        f"AND subject_id BETWEEN {ids[0]} AND {ids[-1]} ORDER BY 1"
    )
    assert logged == [(pk,) for pk in ids]
    # check_audit would rightly report the authors that were taken away.
    lab.sql(
        "UPDATE records_revision SET author_id = (SELECT actor_id FROM records_auditentry "
        "WHERE action = 'record.created' AND subject_id = record_id) "
        f"WHERE number = 1 AND record_id BETWEEN {ids[0]} AND {ids[-1]}"
    )


def test_a_job_outlives_its_worker(either):
    job = start_job(either, 2_000_000)
    wait_for(lambda: state(either, job) == "running")
    either.crash_worker()
    assert state(either, job) == "running"
    assert attempts_to_finish(either, job) == 2


def test_work_that_reports_no_progress_is_not_taken_for_dead(lab):
    lab.environment["LABUNCERT_JOB_SILENCE_SECONDS"] = "1"
    script = """
import time
from labuncert.records import tasks
from labuncert.records.jobs import recalculation, running
def slow(*arguments, **named):
    time.sleep(1.5)
    tasks.send_again()
running.calculate = recalculation.recalculate_record = slow
running.run_job(Job.objects.create(user=User.objects.first(), document={}).pk)
Recalculation.objects.create(record=Record.objects.create(kind="budget"))
recalculation.work_through()
"""
    assert lab.run_all(["shell", "--command", script])[0][0] == 0
    for table in ("records_job", "records_recalculation"):
        assert lab.sql(f"SELECT state, attempt FROM {table}") == [("done", 1)]


def test_two_workers_give_each_job_and_recalculation_one_result(stack):
    second = stack.start("worker")
    ids, certify = linked_budgets(stack, "two workers", 60)
    wait_for(lambda: stack.sql(f"SELECT 1 FROM labuncert_worker WHERE name LIKE '%:{second.pid}'"))
    queue = redis.Redis.from_url(stack.redis.url)
    wait_for(lambda: sum(client["cmd"] == "brpop" for client in queue.client_list()) == 2)
    jobs = [start_job(stack, 1_500_000) for _ in range(5)]
    wait_for(lambda: len(stack.sql("SELECT 1 FROM records_job WHERE state = 'running'")) > 2)  # a worker takes two
    assert [attempts_to_finish(stack, job) for job in jobs] == [1] * 5
    certify()
    assert_recalculated_once(stack, ids)
    second.terminate()
    assert second.wait(30) == 0


def test_saving_works_while_redis_hangs_or_is_down_and_jobs_run_when_it_is_back(stack):
    (ids, certify), jobs = linked_budgets(stack, "no Redis", 2), []
    try:
        for fault in (lambda: stack.redis.process.send_signal(signal.SIGSTOP), stack.redis.kill):
            fault()
            start = time.monotonic()
            jobs.append(start_job(stack, 1000))
            status, parts = stack.request("/readyz")
            assert (status, parts["database"], parts["broker"]) == (503, "ok", "down")
            assert time.monotonic() - start < 10
        certify()
        assert entries(stack, "record.created", create(stack)) == 1
        assert [state(stack, job) for job in jobs] == ["queued"] * 2
    finally:
        stack.redis.kill()
        stack.redis.start()
    assert [attempts_to_finish(stack, job) for job in jobs] == [1, 1]
    assert_recalculated_once(stack, ids)


def test_a_job_runs_though_redis_loses_its_queue(stack):
    stack.kill("worker")
    try:
        job, queue = start_job(stack, 1000), redis.Redis.from_url(stack.redis.url)
        assert queue.llen("celery")
        queue.flushall()
        assert wait_for(lambda: stack.request("/readyz")[1]["worker"] == "down")
    finally:
        stack.start("worker")
    assert attempts_to_finish(stack, job) == 1


def at_once(*calls):
    line = threading.Barrier(len(calls))
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: (line.wait(), call())[1], calls))


def submitted(lab):
    pk = create(lab)
    path = f"/api/v1/budgets/{pk}/"
    assert lab.request(f"{path}submit/", {})[0] == 200
    etag = lab.exchange("GET", path, None, {"Authorization": f"Bearer {lab.token}"})[0].headers["ETag"]
    return pk, path, {"If-Match": etag}


def test_of_two_approvals_one_wins_and_the_other_is_told(either):
    pk, path, _read = submitted(either)
    names = ("boris", "vera")
    answers = at_once(*(lambda name=name: either.request(f"{path}approve/", {}, user=name) for name in names))
    (won, winner, _record), (lost, _loser, told) = sorted(
        (status, name, body) for name, (status, body) in zip(names, answers, strict=True)
    )
    assert (won, lost in (409, 412), "Approved" in told["errors"][0]["message"]) == (200, True, True)
    assert (either.request(path)[1]["reviewer"], entries(either, "record.approved", pk)) == (winner, 1)


def test_of_an_edit_and_an_approval_one_wins_and_the_other_is_told(either):
    pk, path, read = submitted(either)

    def edit():
        time.sleep(0.05)  # into the time in which the approval makes its report
        return either.request(path, {"title": "Edited"}, "PATCH", **read)

    edited, approved = at_once(edit, lambda: either.request(f"{path}approve/", {}, user="boris", **read))
    record = either.request(path)[1]
    (won, _body), (lost, told) = (edited, approved) if record["title"] == "Edited" else (approved, edited)
    assert (won, lost in (409, 412), bool(told["errors"][0]["message"])) == (200, True, True)
    assert entries(either, "record.approved", pk) + entries(either, "record.revised", pk) == 1
    assert (record["approved"] is None) == (record["title"] == "Edited")


def test_eight_clients_write_at_once(either):
    shared = create(either)

    def client(number):
        for turn in range(5):
            create(either)
            status, record = either.request(f"/api/v1/budgets/{shared}/", {"title": f"{number}.{turn}"}, "PATCH")
            assert status == 200, record
            yield record["revision"]

    revisions = at_once(*(lambda number=number: list(client(number)) for number in range(8)))
    assert sorted(itertools.chain(*revisions)) == list(range(2, 42))
    assert entries(either, "record.revised", shared) == 40


def test_every_acknowledged_write_outlives_the_web_process(either):
    acknowledged = []

    def write():
        with pytest.raises((OSError, http.client.HTTPException)):
            for _ in range(2000):
                acknowledged.append(create(either))

    def crash():
        wait_for(lambda: len(acknowledged) >= 20)
        either.crash_web()

    at_once(crash, *[write] * 4)
    with ThreadPoolExecutor() as pool:  # the chain also holds what the tests above wrote
        checked = pool.submit(either.run, "check_audit")
        either.restart_web()
    assert "intact" in checked.result().stdout
    assert {either.request(f"/api/v1/budgets/{pk}/")[0] for pk in acknowledged} == {200}
    stored = either.sql("SELECT id FROM records_record WHERE latest_id IS NOT NULL ORDER BY 1")
    assert stored == either.sql("SELECT id FROM records_record ORDER BY 1")
    assert stored == either.sql("SELECT subject_id FROM records_auditentry WHERE action = 'record.created' ORDER BY 1")
