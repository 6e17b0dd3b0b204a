"""What a released version stored opens whole. The files are from tools/release_fixture.py, and never change."""

import hashlib
import json
import lzma

import pytest

from tests import pdf
from tests.worked import ROOT

RELEASES = sorted((ROOT / "tests/releases").glob("*/report.pdf"))


def holds(now, then):
    """A later release may add keys, and must keep all else."""
    if isinstance(then, dict):
        return isinstance(now, dict) and all(key in now and holds(now[key], part) for key, part in then.items())
    if isinstance(then, list):
        return isinstance(now, list) and len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_there_is_a_release():
    assert RELEASES


@pytest.mark.parametrize("report", RELEASES, ids=lambda report: report.parent.name)
def test_it_opens_whole(installation, report):
    lab, expected = installation, json.loads(lzma.decompress(report.with_name("expected.json.xz").read_bytes()))
    (lab.folder / "home").mkdir()
    database = lzma.decompress(report.with_name("labuncert.sqlite3.xz").read_bytes())
    (lab.folder / "home/labuncert.sqlite3").write_bytes(database)
    checked, verified = lab.run_all(["check_audit"], ["verify", report])
    assert (checked[0], expected["audit"] in checked[1], verified[0]) == (0, True, 0), (checked, verified)

    lab.add_user()
    lab.serve()
    assert lab.request("/api/v1/laboratory/")[1]["recalculate_above_percent"] is None  # as before the upgrade
    session = "; ".join(cookie.partition(";")[0] for cookie in lab.sign_in("anna").headers.get_all("Set-Cookie"))
    for url, revisions in expected["revisions"].items():
        assert holds(lab.request(f"/api/v1{url}revisions/")[1]["results"], revisions), url
        for page in (*(f"revisions/{revision['revision']}/" for revision in revisions), "edit/"):
            assert lab.request(url + page, Cookie=session)[0] == 200, url + page
        for file in revisions[0]["evidence"].get("attachments", ()):
            assert hashlib.sha256(lab.request(f"/api/v1/attachments/{file['id']}/")[1]).hexdigest() == file["sha256"]
    assert lab.request(f"/api/v1{expected['reported']}report.pdf")[1] == report.read_bytes()
    assert "Approved by" in pdf.page_texts(report.read_bytes())[0]
    assert lab.request(f"/api/v1{expected['reported']}", {"title": "Carried on"}, "PATCH")[1]["revision"] == 2


def test_the_first_releases_people_and_edits_are_known(installation):
    """Its record 18 is submitted by its analyst, 20 is approved, and 21 has the worker's draft."""
    lab = installation
    (lab.folder / "home").mkdir()
    database = lzma.decompress((ROOT / "tests/releases/0.1.0/labuncert.sqlite3.xz").read_bytes())
    (lab.folder / "home/labuncert.sqlite3").write_bytes(database)
    lab.sql("UPDATE records_record SET method_id = 3 WHERE id = 20")
    lab.sql("UPDATE records_attachment SET content = x'00' WHERE name LIKE '%.csv'")
    lab.sql("UPDATE records_attachment SET sha256 = '0' WHERE name LIKE 'MU-0021%'")
    lab.sql("UPDATE accounts_user SET role = 'qa' WHERE id = 2")
    program = (
        "from labuncert.records.models import Record;"
        "from labuncert.records.two_people.rule import Hands, reviewers_of;"
        "revision = Record.objects.get(pk=18).latest;"
        "print(Hands(revision).submitter, [bar.user.pk for bar in reviewers_of(revision)[1]])"
    )
    checked, judged = lab.run_all(["check_audit"], ["shell", "-v", "0", "-c", program])
    assert (checked[0], judged[1].strip()) == (1, "2 [2]")
    for fault in ("MU-0020/1 was approved for another method", ".csv, does not match", ".pdf, does not match", "role"):
        assert fault in checked[1]
