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
