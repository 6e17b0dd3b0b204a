import hashlib
import json
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.calc.helpers import budget, given
from tests.system.installation import PASSWORD, Installation

AWKWARD = budget("y = a*b", given("a", 1e22, 0.1 + 0.2), given("b", 5e-24, 1e-30))
SCAN = bytes(range(256)) * 4000


def contents(lab):
    """Every row, read by SQLite itself. PostgreSQL respells JSON, so that is compared by its values."""

    def plain(value):
        return json.loads(value, parse_int=float) if isinstance(value, str) and value[:1] in ("{", "[") else value

    with closing(sqlite3.connect(lab.folder / "home/labuncert.sqlite3")) as database:
        names = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        return {
            name: [list(map(plain, row)) for row in database.execute(f"SELECT * FROM {name} ORDER BY 1")]
            for name in names - {"django_migrations", "sqlite_sequence"}
        }


def elsewhere(folder, **environment):
    folder.mkdir()
    made = Installation(folder)
    made.environment |= environment
    return made


def statuses(outcomes):
    return [status for status, _text in outcomes]


def test_from_a_running_sqlite_to_postgresql_and_back(lab, database_url, tmp_path):
    busy, still = tmp_path / "busy.zip", tmp_path / "still.zip"
    lab.serve()
    item = lab.request("/api/v1/equipment/", {"code": "В-1", "name": 'Весы "\\ %s'})[1]["id"]
    stated = {"equipment": item, "number": "1", "issued_on": "2020-01-01", "expanded": 0.1 + 0.2, "k": 2}
    assert (
        lab.upload(f"/api/v1/certificates/{lab.request('/api/v1/certificates/', stated)[1]['id']}/scan/", SCAN)[0]
        == 200
    )
    content = {"title": "Кадмий", "kind": "budget", "document": AWKWARD}
    lab.request("/api/v1/budgets/", content)
    lab.request("/api/v1/budgets/1/submit/", {})
    assert lab.request("/api/v1/budgets/1/approve/", {}, user="boris")[0] == 200
    report, over = lab.request("/api/v1/budgets/1/report.pdf"), threading.Event()

    def keep_writing():
        while not over.wait(0.02):
            assert lab.request("/api/v1/budgets/", content)[0] == 201

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(keep_writing)
        try:
            assert lab.run("backup", busy).returncode == 0
        finally:
            over.set()
        writer.result()
    lab.stop()
    assert lab.run("backup", still).returncode == 0

    grown, returned = elsewhere(tmp_path / "grown", DATABASE_URL=database_url), tmp_path / "returned.zip"
    said = grown.run_all(
        *(["restore", busy], ["check_audit"]),
        *(["restore", still, "--replace-data"], ["check_audit"], ["backup", returned]),
        *(["adduser", "next", "--role", "viewer"], ["check_audit"]),  # which needs the sequences
    )
    assert statuses(said) == [0] * 7, said
    with pytest.raises(Exception, match="append-only"):
        grown.sql("DELETE FROM records_auditentry")

    back = elsewhere(tmp_path / "back")
    visit = f"""
import hashlib, django.test
client = django.test.Client(headers={{"Host": "localhost", "Authorization": "Bearer {lab.token}"}})
print(hashlib.sha256(client.get("/api/v1/budgets/1/report.pdf").content).hexdigest())
print(User.objects.get(username="anna").check_password("{PASSWORD}"))
"""
    assert statuses(back.run_all(["restore", returned], ["check_audit"])) == [0, 0]
    assert contents(back) == contents(lab)  # before a visit can change anything
    said = back.run_all(["shell", "--command", visit])
    assert said[0][1].split()[-2:] == [hashlib.sha256(report[1]).hexdigest(), "True"]


def rewritten(source, target, name, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return target


def test_what_is_refused_changes_nothing(lab, tmp_path):
    good = tmp_path / "good.zip"
    said = lab.run_all(
        *(["backup", good], ["backup", good], ["backup", good, "--overwrite"], ["backup", tmp_path / "no/folder"]),
        *(["backup", tmp_path, "--overwrite"], ["adduser", "later", "--role", "viewer"]),
    )
    assert (statuses(said), "--overwrite" in said[1][1]) == ([0, 1, 0, 1, 1, 0], True)
    assert (good.stat().st_mode & 0o777, list(tmp_path.parent.glob(".*.part"))) == (0o600, [])

    whole, users = good.read_bytes(), "tables/accounts_user.jsonl"
    with zipfile.ZipFile(good) as archive:
        place = archive.getinfo(users).header_offset + 150
    (cut := tmp_path / "cut").write_bytes(whole[:-30])
    (flipped := tmp_path / "flipped").write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])

    def newer(manifest):
        return manifest.replace(b'"migrations": [', b'"migrations": [["records", "9999_later"],')

    refused = {
        cut: "damaged",
        flipped: "damaged",
        tmp_path / "absent": "Cannot read",
        rewritten(good, tmp_path / "newer", "manifest.json", newer): "newer release",
        # These two are found only after the tables have been dropped.
        rewritten(good, tmp_path / "short", users, lambda rows: rows.partition(b"\n")[2]): "2 rows of 3",
        rewritten(good, tmp_path / "orphans", users, lambda rows: rows.replace(b"[1,", b"[9,")): "refuses",
    }
    before = contents(lab)
    said = lab.run_all(*(["restore", file, "--replace-data"] for file in refused), ["restore", good])
    for (status, text), wanted in zip(said, [*refused.values(), "--replace-data"], strict=True):
        assert (status, wanted in text) == (1, True), text
    assert contents(lab) == before

    # Going back a release: its database is not served, but can be backed up and replaced.
    lab.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('records', '9999_later', '2030-01-01')")
    lab.sql("CREATE TABLE records_later (id integer)")
    said = lab.run_all(["prepare"], ["restore", good, "--replace-data"], ["prepare"], ["check_audit"])
    assert (statuses(said), "newer release" in said[0][1]) == ([1, 0, 0, 0], True)
    assert lab.sql("SELECT count(*) FROM accounts_user") == [(3,)]
    with zipfile.ZipFile(max(lab.folder.glob("home/backups/before-restore-*"))) as kept:
        assert (b'"later"' in kept.read(users), "tables/records_later.jsonl" in kept.namelist()) == (True, True)


def test_an_old_database_is_backed_up_once_before_it_is_migrated_and_that_backup_restores(lab, database_url, tmp_path):
    assert statuses(lab.run_all(["migrate", "labuncert", "zero"], ["migrate", "axes", "0006"])) == [0, 0]
    with ThreadPoolExecutor() as pool:
        other = pool.submit(lab.run, "prepare")
        lab.serve()
    assert other.result().returncode == 0
    (made,) = lab.folder.glob("home/backups/before-upgrade-*.zip")
    with zipfile.ZipFile(made) as archive:
        assert "tables/labuncert_worker.jsonl" not in archive.namelist()
    later = elsewhere(tmp_path / "later", DATABASE_URL=database_url)
    assert statuses(later.run_all(["restore", made], ["migrate", "--check"], ["check_audit"])) == [0, 0, 0]
    assert later.sql("SELECT username FROM accounts_user ORDER BY id") == lab.sql(
        "SELECT username FROM accounts_user ORDER BY id"
    )
