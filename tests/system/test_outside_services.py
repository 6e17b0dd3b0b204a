"""Silent connections, locked and full databases, and awkward requests: under `serve`, and under compose's commands."""

import contextlib
import http.client
import json
import resource
import socket
import sqlite3
from urllib.parse import urlsplit

import psycopg
import pytest

from tests import servers
from tests.servers import wait_for
from tests.system.conftest import QUICK
from tests.system.installation import PASSWORD
from tests.system.test_faults import SMALL, attempts_to_finish, create, start_job

HOST = "xn--e1afmkfd.xn--p1ai"  # пример.рф, as a browser sends it
MEGABYTE = b" " * 2**20


@pytest.fixture(scope="module")
def relay():
    with servers.Redis() as redis, servers.Relay(redis.port) as relay:
        yield relay


@pytest.fixture(scope="module")
def served(new_lab, relay):
    """With the settings that release 0.1.0 could not start or answer with."""
    with new_lab() as lab:
        (lab.folder / "home").rename(home := lab.folder / "Данные; 100%25 ?#")
        (lab.folder / "home").symlink_to(home)
        lab.environment |= QUICK | {
            "LABUNCERT_HOME": str(home),
            "LABUNCERT_URL": "http://пример.рф",
            "LABUNCERT_ALLOWED_HOSTS": "one.example, two.example",
            "PYTHONIOENCODING": "ascii",
            "REDIS_URL": f"redis://127.0.0.1:{relay.port}/0",
        }
        lab.serve()
        yield lab


@pytest.fixture(params=["served", "stack"])
def either(request):
    return request.getfixturevalue(request.param)


def readiness(lab):
    return lab.request("/readyz")[1]


def is_ready(lab):
    return readiness(lab)["status"] == "ok"


def test_hosts_as_they_were_typed(served):
    assert [served.request("/api/v1/me/", Host=host)[0] for host in (HOST, "two.example", "other")] == [200, 200, 400]


def send_whole(lab, path, pieces, **headers):
    """As most clients do: the answer is read only once all is sent. With no Content-Length, it goes in chunks."""
    usual = {"Authorization": f"Bearer {lab.token}", "Content-Type": "application/json"}
    with contextlib.closing(http.client.HTTPConnection(urlsplit(lab.url).netloc, timeout=60)) as connection:
        connection.request("POST", path, iter(pieces), lab.headers | usual | headers)
        reply = connection.getresponse()
        return reply.status, json.load(reply)


def test_json_in_chunks_is_the_same_request_as_with_a_length(either):
    body, key = json.dumps(SMALL).encode(), {"Idempotency-Key": "in chunks"}
    status, made = send_whole(either, "/api/v1/budgets/", [body[:9], body[9:]], **key)
    assert (status, made["title"]) == (201, "Small")
    assert either.request("/api/v1/budgets/", body, **key) == (201, made)


def test_a_file_in_chunks(either):
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="data"\r\n\r\n'
    pieces, form = [head, b"x\n1.5\n", b"2.5\n", b"\r\n--edge--\r\n"], "multipart/form-data; boundary=edge"
    answer = send_whole(either, "/api/v1/tables/", pieces, **{"Content-Type": form})
    assert answer == (200, either.upload("/api/v1/tables/", b"x\n1.5\n2.5\n")[1])


@pytest.mark.parametrize("length", [{}, {"Content-Length": str(40 * 2**20)}])
def test_a_body_over_the_limit_gets_its_refusal(either, length):
    status, told = send_whole(either, "/api/v1/budgets/", [MEGABYTE] * 40, **length)
    assert (status, told["errors"][0]["message"]) == (413, "The request is too large: the limit is 16 MB.")


def test_a_large_body_that_is_refused_unread_gets_its_refusal(stack):
    headers = {"Content-Length": str(15 * 2**20), "Authorization": "Bearer unknown"}
    assert send_whole(stack, "/api/v1/budgets/", [MEGABYTE] * 15, **headers)[0] == 401


def test_a_body_that_is_broken_off_stores_nothing(stack):
    address, body = urlsplit(stack.url), json.dumps(SMALL | {"title": "Broken off"})
    head = f"Host: localhost\r\nX-Forwarded-Proto: https\r\nAuthorization: Bearer {stack.token}\r\n"
    head += "Content-Type: application/json\r\nTransfer-Encoding: chunked\r\n"
    with socket.create_connection((address.hostname, address.port), 60) as client:
        client.sendall(f"POST /api/v1/budgets/ HTTP/1.1\r\n{head}\r\n{len(body):x}\r\n{body}\r\n".encode())
        client.shutdown(socket.SHUT_WR)
        assert client.recv(12) == b"HTTP/1.1 400"
    assert not stack.sql("SELECT 1 FROM records_revision WHERE title = 'Broken off'")


def test_a_silent_redis_shows_in_readiness_and_the_worker_gets_over_it(served, relay):
    wait_for(lambda: is_ready(served))
    worker = served.worker_pid()
    relay.go_quiet()
    try:
        job = start_job(served, 1000)
        wait_for(lambda: readiness(served)["worker"] == "down")
        assert readiness(served) == {"status": "unavailable", "database": "ok", "broker": "down", "worker": "down"}
    finally:
        relay.pass_new_connections()
    assert attempts_to_finish(served, job) == 1
    assert (wait_for(lambda: is_ready(served)), served.worker_pid()) == (True, worker)


def test_a_sqlite_database_that_stays_locked(served):
    with contextlib.closing(sqlite3.connect(served.folder / "home/labuncert.sqlite3", timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        wait_for(lambda: readiness(served)["database"] == "locked")
        assert served.request("/api/v1/budgets/")[0] == 200
    wait_for(lambda: is_ready(served))


def test_a_sqlite_database_that_cannot_grow(served):
    """By a limit on the size of the server's files, below what is already in its journal."""
    pk, (_usual, most) = create(served), resource.prlimit(served.server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(served.server.pid, resource.RLIMIT_FSIZE, (1, most))
    try:
        assert readiness(served)["database"] == "unwritable"
        status, told = served.request("/api/v1/budgets/", SMALL)
        assert (status, "cannot be written to" in told["errors"][0]["message"]) == (503, True)
        assert served.sign_in("anna", PASSWORD).status == 503
        assert served.request(f"/api/v1/budgets/{pk}/")[0] == 200
    finally:
        resource.prlimit(served.server.pid, resource.RLIMIT_FSIZE, (most, most))
    wait_for(lambda: is_ready(served))
    assert create(served) == pk + 1


@contextlib.contextmanager
def postgresql_of(stack):
    with psycopg.connect(stack.environment["DATABASE_URL"], autocommit=True) as database:
        yield database
    wait_for(lambda: is_ready(stack))


def test_a_postgresql_database_that_stays_locked(stack):
    """With the administrator's own limit on waiting, which new connections take."""
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    with postgresql_of(stack) as database:
        database.execute(f"ALTER DATABASE {database.info.dbname} SET lock_timeout = 200")
        try:
            database.execute(f"SELECT pg_terminate_backend(pid, 5000) {others}")
            with database.transaction():
                database.execute("SELECT 1 FROM records_audithead FOR UPDATE")
                status, told = stack.request("/api/v1/budgets/", SMALL)
                assert (status, "database is locked" in told["errors"][0]["message"]) == (503, True)
                wait_for(lambda: readiness(stack)["database"] == "locked")
        finally:
            database.execute(f"ALTER DATABASE {database.info.dbname} RESET lock_timeout")
            database.execute(f"SELECT pg_terminate_backend(pid, 5000) {others}")


def test_a_full_postgresql_database(stack):
    """A trigger raises the error of a full disk."""
    with postgresql_of(stack) as database:
        database.execute("CREATE FUNCTION no_room() RETURNS trigger AS 'BEGIN RAISE disk_full; END' LANGUAGE plpgsql")
        try:
            for table in ("records_revision", "labuncert_worker"):
                database.execute(f"CREATE TRIGGER no_room BEFORE INSERT ON {table} EXECUTE FUNCTION no_room()")
            assert readiness(stack)["database"] == "full"
            status, told = stack.request("/api/v1/budgets/", SMALL)
            assert (status, "disk is full" in told["errors"][0]["message"]) == (503, True)
        finally:
            database.execute("DROP FUNCTION no_room CASCADE")
