"""Settings as people type them, consoles as Windows has them, and the versions of Python that are promised."""

import io
import json
import re
import subprocess
import sys
import tomllib

import pytest
from django.core.management import call_command
from django.http.request import validate_host
from kombu import Connection

from labuncert.operations import console, environment
from labuncert.operations.data_folder import data_folder
from tests.calc.helpers import budget, given
from tests.worked import ROOT

IN_ASCII = "xn--e1afmkfd.xn--p1ai"  # пример.рф


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("https://Пример.РФ/", f"https://{IN_ASCII}"),
        (" https://Lab.Example.org:443 ", "https://lab.example.org"),
        ("http://[::1]:8080", "http://[::1]:8080"),
    ],
)
def test_the_address_is_what_a_browser_sends(monkeypatch, typed, sent):
    monkeypatch.setenv("LABUNCERT_URL", typed)
    assert environment.site_address().geturl() == sent


def test_further_hosts(monkeypatch):
    monkeypatch.setenv("LABUNCERT_ALLOWED_HOSTS", " lab , .пример.рф  http://lims_1:8000/;fd00::1,[fd00::2]:80,")
    hosts = environment.further_hosts()
    assert all(validate_host(name, hosts) for name in ("lab", f"a.{IN_ASCII}", "lims_1", "[fd00::1]", "[fd00::2]"))
    assert not validate_host("other", hosts)
    monkeypatch.setenv("LABUNCERT_ALLOWED_HOSTS", "*")
    assert environment.further_hosts() == ["*"]


@pytest.mark.parametrize(
    ("name", "typed", "read", "advice"),
    [
        ("LABUNCERT_TIME_ZONE", "Europe/Berln", environment.time_zone, "such as Europe/Berlin"),
        ("LABUNCERT_TIME_ZONE", "yekaterinburg", environment.time_zone, "such as Asia/Yekaterinburg"),
        ("LABUNCERT_TIME_ZONE", "GMT+3", environment.time_zone, "such as Europe/Moscow"),
        ("LABUNCERT_TIME_ZONE", "Europe", environment.time_zone, "name of a time zone"),
        ("LABUNCERT_URL", "https://lab:port", environment.site_address, "an address such as"),
        ("LABUNCERT_ALLOWED_HOSTS", "lab..org", environment.further_hosts, "no name"),
        ("LABUNCERT_RATE_LIMIT", "1e3", lambda: environment.whole_number("LABUNCERT_RATE_LIMIT", 5), "whole number"),
        ("LABUNCERT_HOME", str(ROOT / "README.md"), data_folder, "cannot be made a folder"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, name, typed, read, advice):
    monkeypatch.setenv(name, typed)
    with pytest.raises(SystemExit, match=f"{name} .*{re.escape(typed)}.*{advice}"):
        read()


@pytest.mark.parametrize("name", ["a;b", "100%25", "a b", "what?x=1", "no#1", "Лаборатория", "a@b:c+d"])
def test_the_queue_is_in_the_data_folder_whatever_its_name(tmp_path, name):
    (folder := tmp_path / name).mkdir()
    with Connection(environment.queue_url(folder)) as connection:
        connection.default_channel.queue_declare("jobs")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [folder / "queue.sqlite3"]


def written_in(encoding, monkeypatch, write):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        console.write_any_character()
        write()
    return stream.buffer.getvalue()


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8"])
def test_calculate_writes_json_that_loses_nothing(monkeypatch, tmp_path, encoding):
    (path := tmp_path / "b.json").write_text(json.dumps(budget("ρ = m", given("m", 1, 0.1, "мг"))))
    written = written_in(encoding, monkeypatch, lambda: call_command("calculate", "budget", path))
    assert json.loads(written)["outputs"][0]["name"] == "ρ"
    assert ("ρ".encode() in written) == (encoding == "utf-8")


def test_other_output_is_spelt_out_where_it_must_be(monkeypatch):
    assert written_in("cp866", monkeypatch, lambda: print("“Вода” −1 ≤ ρ")).decode("cp866") == '"Вода" -1 <= \\u03c1\n'


@pytest.mark.parametrize(("minor", "is_taken"), [(10, False), (11, True), (14, True), (15, False)])
def test_make_takes_the_versions_of_python_that_are_stated(minor, is_taken):
    check = re.search(r"\$\(PYTHON\) -c '(.*)'", (ROOT / "Makefile").read_text())[1]
    program = f"import sys; sys.version_info = (3, {minor}, 2)\n{check}"
    assert (subprocess.run([sys.executable, "-S", "-c", program], capture_output=True).returncode == 0) == is_taken
    assert tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"] == ">=3.11,<3.15"
    assert "Python 3.11 to 3.14" in (ROOT / "README.md").read_text(encoding="utf-8")
