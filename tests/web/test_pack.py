"""The assessor's pack: what it holds, what it tells on its first page, and its verification."""

import io
import json
import re
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone
from python_calamine import CalamineWorkbook

from labuncert.display.abridging import abridged
from labuncert.display.sections import Section
from labuncert.display.tables import Column, Table
from labuncert.methods.pack_contents import contents_of
from labuncert.methods.pack_files import MOST_BYTES, those_that_fit
from labuncert.methods.pack_findings import points_to_note
from labuncert.records.models import Revision
from labuncert.register.models import Certificate, Method
from labuncert.reports.pdf import Attached
from tests import pdf
from tests.web.test_assessor import verdict, with_data

pytestmark = pytest.mark.usefixtures("quick_reports")
BIAS = {"type": "reference_material", "reference": 10, "u_reference": 0.05, "results": {"values": [10.1, 9.9, 10.2]}}
PAIRS = [{"first": 10 + step / 8, "second": 10.25 + step / 16} for step in range(12)]


@pytest.fixture
def method(api):
    return api.send("post", "methods/", {"code": "SOP-1", "name": "<b>Mass"}).json()["id"]


@pytest.fixture
def add(api, method):
    def add(slug, kind, title, document):
        answer = api.send("post", f"{slug}/", {"kind": kind, "title": title, "method": method, "document": document})
        assert answer.status_code == 201, answer.json()
        return answer.json()["id"]

    return add


def pack_of(api, method):
    return api.get(f"/api/v1/methods/{method}/pack.pdf").content


def numbers(content):
    records = json.loads(pdf.read(content).attachments["labuncert.json"][0])["records"]
    return [f"{record['number']}/{record['revision']}" for record in records]


def points(method):
    return dict(points_to_note(contents_of(Method.objects.get(pk=method), 60)))


def test_it_holds_what_the_budget_took_and_no_draft_crowds_that_out(api, add, approve, method, weighing, monkeypatch):
    monkeypatch.setattr("labuncert.methods.pack.MOST_RECORDS", 1)
    trial = {"value": 9, "u": 0.1, "upper": 10}
    unused = [add("evaluations", "conformity", f"Unused {name}", trial) for name in ("draft", "first", "second")]
    for pk in unused[1:]:
        approve(pk, "evaluations")
    weighing("Unused budget", method=method)
    pairs = add("validation-data", "duplicates", "Pairs", {"unit": "g", "results": PAIRS})
    control = {"values": [10.1, 10.3, 9.9, 10.0, 10.2, 9.8, 10.4, 10.05]}
    precision = {"control": control, "duplicates": {"link": {"record": pairs}}}
    own = add("budgets", "single-lab", "Own data", {"value": 10, "unit": "g", "precision": precision, "bias": BIAS})
    approve(own)
    api.send("patch", f"budgets/{own}/", {"notes": "Unused note"})
    api.send("patch", f"validation-data/{pairs}/", {"title": "Unused title", "document": {"results": PAIRS[:9]}})
    chart = api.from_sample("control-chart", method=method, title="Daily control")["id"]

    content = pack_of(api, method)
    pack, texts = pdf.read(content), pdf.page_texts(content)
    held = [f"MU-{own:04}/1", f"VD-{pairs:04}/1", f"CC-{chart:04}/1", f"EV-{unused[1]:04}/1"]
    assert numbers(content) == held
    assert set(re.findall(r"Unused \w+", " ".join(texts))) == {"Unused first"}
    assert len(texts) <= 6
    for wanted in (
        "SOP-1 — <b>Mass",
        "Approved by: The qa",
        "Out of date",
        f"length: EV-{unused[2]:04}/1",
        "left out: 2.",
    ):
        assert wanted in texts[0]
    assert f"Used by: {held[0]} · Now at revision 2" in " ".join(texts)
    marks = [mark for marks in pack.outline if isinstance(marks, list) for mark in marks]
    assert [mark.title.split()[0] for mark in marks] == held
    for mark in marks:
        page = pack.get_destination_page_number(mark)
        assert mark.title in texts[page]
        line = re.search(rf"Contents .*?{mark.title} (.*?) (What|Control charts|Other|Trace)", texts[0])
        assert line[1].split()[-1] == str(page + 1)
    book = CalamineWorkbook.from_filelike(io.BytesIO(pack.attachments[f"VD-{pairs:04}-r1-results.xlsx"][0]))
    rows = [[cell for cell in row if cell != ""] for row in book.get_sheet_by_index(0).to_python()[1:]]
    assert rows == [list(pair.values()) for pair in PAIRS]
    assert pack.attachments[f"MU-{own:04}-r1-Own-data.pdf"] == [f"%PDF {held[0]}".encode()]


def test_it_is_verified_as_one_file(api, qa, approve, method, weighing, pages, tmp_path):
    approve(pk := weighing(method=method)["id"])
    content = pack_of(api, method)
    assert re.search(
        r"Traceability Item .* B-1 — Balance C-1 Weights Ltd .* Review history .* The qa",
        " ".join(pdf.page_texts(content)[1:]),
    )
    forged = with_data(content, lambda data: data["records"][0]["result"]["outputs"][0].update(expanded=0.0003))
    assert verdict(api, content) == (True, True, "approved")
    assert verdict(api, content + b"\n") == (True, False, None)
    assert verdict(api, forged) == (False, False, None)
    assert f"MU-{pk:04}/1: outputs.0.expanded" in pages.post("/verify/", {"file": io.BytesIO(forged)}).text
    assert api.upload("verify/", with_data(content, lambda data: data["records"].append(1))).status_code == 400
    (file := tmp_path / "pack.pdf").write_bytes(content)
    call_command("verify", file, stdout=(said := io.StringIO()))
    assert "as the assessor's pack of SOP-1" in said.getvalue()

    assert qa.send("post", f"budgets/{pk}/withdraw/", {"comment": "Wrong balance"}).status_code == 200
    found = api.upload("verify/", content).json()
    assert found["status"] == "withdrawn"
    assert found["records"] == [{"number": f"MU-{pk:04}/1", "figures_agree": True, "status": "withdrawn"}]
    after = pack_of(api, method)
    assert re.search("no approved budget.*Withdrawn.*Wrong balance", " ".join(pdf.page_texts(after)))
    assert verdict(api, after) == (True, True, "draft")


def test_the_first_page_tells_what_an_assessor_would_ask(add, approve, method, weighing):
    source = weighing(method=method)["id"]
    stated = {
        "model": ["z = y"],
        "inputs": [{"name": "y", "unit": "g", "components": [{"type": "budget", "link": {"record": source}}]}],
    }
    approve(pk := add("budgets", "budget", "Resting", stated), comment="Seen")
    assert f"Not approved, but used by MU-{pk:04}/1." in points(method)[f"MU-{source:04}/1"]
    assert "B-1: C-1" not in points(method)
    Revision.objects.filter(record=pk).update(reviewed_at=timezone.now() - timedelta(400))
    assert "Due for review" in points(method)[f"MU-{pk:04}/1"]
    Certificate.objects.update(valid_until="2021-01-01")
    assert points(method)["B-1: C-1"] == "The certificate expired on 2021-01-01."
    Certificate.objects.update(withdrawn="Mistyped")
    assert points(method)["B-1: C-1"] == "The certificate is withdrawn: Mistyped"


def test_a_sound_method_has_no_point_to_note(approve, method, weighing):
    approve(weighing(method=method)["id"])
    assert points(method) == {}


def test_a_rounds_participants_stay_unnamed(api, approve, method):
    made = api.from_sample("proficiency", method=method)
    name = "Laboratory of Dr Secret"
    made["document"]["results"][0]["lab"] = name
    assert api.send("patch", f"proficiency-tests/{made['id']}/", {"document": made["document"]}).status_code == 200
    approve(made["id"], "proficiency-tests")
    content = pack_of(api, method)
    files = pdf.read(content).attachments
    assert numbers(content) == [f"PT-{made['id']:04}/2"]
    assert not [file for file in files if file.endswith(".xlsx")]
    assert name not in " ".join([*pdf.page_texts(content), files["labuncert.json"][0].decode()])


def test_a_long_table_is_left_out_whole_and_told_of():
    long = Table([Column("x")], [("", ["1"])] * 61)
    (section,) = abridged(
        [Section("Long", tables=[long]), Section("Raw", says="1", in_editor=False)], with_pictures=False
    )
    assert (section.tables, section.legend) == ([], "Rows left out here: 61. The attached data have them all.")


def test_files_that_would_make_it_too_large_to_verify_are_named():
    sizes = {"data": 10, "first": MOST_BYTES // 2, "second": MOST_BYTES // 2, "small": 1000}
    data, *files = (Attached(name, bytes(size), "", timezone.now()) for name, size in sizes.items())
    kept, left_out = those_that_fit(data, iter(files))
    assert ([file.name for file in kept], left_out) == (["data", "first", "small"], ["second"])
