"""Who may approve, and what is said of a budget that rests on an unapproved one."""

import pytest
from django.test import Client

from budgets.panel.actions import budget_on_evidence
from budgets.transfer.files import import_budget
from labuncert.accounts.actions import create_user, update_laboratory
from labuncert.accounts.models import User
from labuncert.audit.trail import CONSOLE
from labuncert.records.jobs.recalculation import work_through
from labuncert.records.models import Record
from labuncert.records.reporting.report import report_pdf
from labuncert.records.two_people.rule import Hands
from labuncert.records.upkeep.attention import matters_for
from labuncert.register.models import Method
from tests import pdf
from tests.calc.helpers import budget, given
from tests.forms import form_values
from tests.web.conftest import Api
from tests.web.test_panel import text_of
from tests.worked import document

pytestmark = pytest.mark.usefixtures("quick_reports")


def stated(u):
    return budget("y = x", given("x", 1, u))


def create(client, content=None, kind="budget", **more):
    made = client.send("post", "budgets/", {"title": "T", "kind": kind, "document": content or stated(0.1)} | more)
    assert made.status_code == 201, made.json()
    return made.json()["id"]


def edit(client, pk, **changes):
    assert client.send("patch", f"budgets/{pk}/", changes).status_code == 200


def step(client, pk, name, slug="budgets"):
    assert client.send("post", f"{slug}/{pk}/{name}/", {"comment": "Seen"}).status_code == 200


def browser(client):
    pages = Client()
    pages.force_login(client.user)
    return pages


def may_approve(client, pk, slug="budgets"):
    """The home page's list, the review page and the step itself must all agree."""
    matters = {found["code"]: found["records"] for found in client.get("/api/v1/me/attention/").json()["matters"]}
    is_listed = pk in [record["id"] for record in matters.get("to_review", ())]
    is_offered = b'name="password"' in browser(client).get(f"/{slug}/{pk}/review/").content
    status = client.send("post", f"{slug}/{pk}/approve/").status_code
    assert (is_listed, is_offered, status) in ((True, True, 200), (False, False, 403))
    return is_listed


@pytest.fixture
def other_qa(db):
    return Api(create_user(actor=CONSOLE, username="olga", role="qa", password=None))


# Each step is a person and what they do: a figure for u, or a word.
HISTORIES = {
    "a dot in the notes": ("qa 0.002, api notes, api submit", False),
    "a colleague's further figure": ("qa 0.002, api 0.003, api submit", False),
    "a rejection in between": ("qa 0.002, api submit, other reject, api notes, api submit", False),
    "a colleague restores their figure": ("qa 0.002, api 0.1, api 0.002, api submit", False),
    "another method": ("qa method, api submit", False),
    "another measurand": ("qa measurand, api submit", False),
    "their own renewal": ("qa renew, qa submit", False),
    "their own title": ("qa title, qa submit", False),
    "their renewal, which they submit again": ("qa renew, api submit, qa reject, qa submit", False),
    "their renewal, which a colleague submits again": ("qa renew, qa submit, qa reject, api submit", True),
    "a colleague's renewal": ("api renew, qa submit", True),
    "a mended title": ("api 0.2, api submit, qa title, qa submit", True),
    "a mended title that a colleague submits": ("api 0.2, qa title, api submit", True),
    "their change is undone": ("api 0.2, qa 0.002, api 0.1, api 0.3, api submit", True),
    "they undo their own change": ("api 0.2, qa 0.002, qa 0.2, api submit", True),
    "their change was approved": ("qa 0.002, qa submit, other approve, api 0.003, api submit", True),
}


@pytest.mark.parametrize(("history", "expected"), HISTORIES.values(), ids=HISTORIES)
def test_who_may_approve_after_an_approval(api, qa, other_qa, approve, history, expected):
    approve(pk := create(api))
    for who, what in map(str.split, history.split(", ")):
        client = {"api": api, "qa": qa, "other": other_qa}[who]
        if what[0].isdigit():
            edit(client, pk, document=stated(float(what)))
        elif what == "method":
            edit(client, pk, method=api.send("post", "methods/", {"code": "M", "name": "M"}).json()["id"])
        elif what in ("title", "notes", "measurand"):
            edit(client, pk, **{what: "."})
        else:
            step(client, pk, what)
    assert may_approve(qa, pk) is expected
    assert expected or may_approve(other_qa, pk)


@pytest.mark.parametrize(
    ("certifier", "dot", "submitter", "expected"),
    [
        ("qa", False, "qa", False),
        ("qa", True, "qa", False),
        ("api", False, "qa", False),
        ("api", True, "qa", True),
        ("api", False, "api", True),
        ("qa", False, "api", True),
    ],
)
def test_the_workers_draft(api, qa, approve, weighing, balance, certifier, dot, submitter, expected):
    clients = {"api": api, "qa": qa}
    approve(pk := weighing()["id"])
    figures = {"equipment": balance.id, "number": "C-2", "issued_on": "2021-01-01", "expanded": 0.002, "k": 2}
    clients[certifier].send("post", "certificates/", figures | {"unit": "mg"})
    work_through()
    assert Record.objects.get().latest.author is None
    if dot:
        edit(api, pk, notes=".")
    step(clients[submitter], pk, "submit")
    assert may_approve(qa, pk) is expected


def test_to_withdraw_a_certificate_is_to_choose_the_one_before(api, qa, approve, weighing, balance):
    newer = balance(number="C-2", issued_on="2021-01-01", expanded=20)
    approve(pk := weighing()["id"])
    qa.send("post", f"certificates/{newer['id']}/withdraw/", {"reason": "Too large"})
    edit(api, pk, notes=".")
    step(qa, pk, "submit")
    assert not may_approve(qa, pk)


@pytest.mark.parametrize("what", ["rows", "analytes"])
@pytest.mark.parametrize("by_the_approver", [True, False])
def test_the_evidence_of_many_analytes(api, qa, approve, what, by_the_approver):
    analytes = [{"name": "Cd", "unit": "µg/L", "loq": 0.5}]
    method = api.send("post", "methods/", {"code": "M", "name": "M", "analytes": analytes}).json()["id"]

    def post_run(client, value):
        run = {"material": "QC", "results": [{"analyte": "Cd", "value": value}]}
        answer = client.send("post", f"methods/{method}/control-results/", run)
        assert answer.status_code < 300, answer.json()

    for value in (9.9, 10.1, 10):
        post_run(api, value)
    approve(pk := budget_on_evidence(user=api.user, method=Method.objects.get(), records=Record.objects.all()).pk)
    client = qa if by_the_approver else api
    if what == "rows":
        post_run(client, 10.05)
    else:
        client.send("patch", f"methods/{method}/", {"analytes": [analytes[0] | {"loq": 5}]})
    edit(api, pk, notes=".")
    step(qa, pk, "submit")
    assert may_approve(qa, pk) is not by_the_approver


def test_rows_that_the_approver_added_long_ago(api, qa):
    made = api.from_sample("duplicates")
    url = f"validation-data/{made['id']}/"
    for client in (qa, *[api] * 22):
        client.send("post", f"{url}rows/", {"rows": made["document"]["results"][:1]})
    step(api, made["id"], "submit", "validation-data")
    assert not may_approve(qa, made["id"], "validation-data")


@pytest.mark.parametrize("way", ["copy", "file"])
@pytest.mark.parametrize("was_approved", [False, True])
def test_a_copy_keeps_its_writers_until_they_are_approved(api, qa, other_qa, way, was_approved):
    pk = create(qa)
    if was_approved:
        step(qa, pk, "submit")
        step(other_qa, pk, "approve")
    for language in ("en", "ru"):
        if way == "copy":
            pk = api.send("post", f"budgets/{pk}/copy/", **{"Accept-Language": language}).json()["id"]
        else:
            pk = import_budget(user=api.user, content=api.get(f"/api/v1/budgets/{pk}/export.json").content)[0].pk
    step(api, pk, "submit")
    assert may_approve(qa, pk) is was_approved


def test_a_number_from_another_installation_bars_nobody(api, qa):
    pk = create(api, stated(0.3), reason=f"Imported from a file: {Record.objects.get(pk=create(qa)).latest} Elsewhere")
    step(api, pk, "submit")
    assert may_approve(qa, pk)


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("budget", stated(0.1)),
        ("budget", document("eurachem/a1-cadmium-standard")),
        ("topdown", document("iso21748/c2-meat-nitrogen")),
    ],
)
def test_a_title_that_is_mended_in_the_editor_changes_no_document(api, qa, kind, content):
    url = f"/budgets/{create(api, content, kind)}/edit/"
    pages = browser(qa)
    assert "saved" in pages.post(url, form_values(pages.get(url)) | {"title": "Mended"}).json()
    assert Hands(Record.objects.get().latest).writers == {}


def test_the_review_says_who_is_barred_and_what_to_do(api, qa, other_qa, pages):
    edit(api, pk := create(qa), notes=".")
    step(api, pk, "submit")
    cause = "The qa wrote changes that nobody has approved yet, first in MU-"
    assert f"May approve olga May not approve {cause}" in text_of(pages.get(f"/budgets/{pk}/review/"))
    assert "Ask another QA manager" in text_of(browser(qa).get(f"/budgets/{pk}/review/"))
    assert cause in qa.send("post", f"budgets/{pk}/approve/").json()["errors"][0]["message"]


def test_the_home_page_looks_past_those_that_are_barred(api, qa):
    step(api, pk := create(api, title="For you"), "submit")
    for _ in range(3):
        step(api, create(qa), "submit")
    assert [record.pk for record in matters_for(qa.user, 2)[0].records] == [pk]


def test_the_report_names_the_second_person_or_the_exception(api, qa, approve, laboratory):
    edit(qa, pk := create(api), title="Mended")
    approve(pk)
    text = text_of(browser(qa).get(f"/budgets/{pk}/"))
    assert ("Written or submitted by The analyst" in text, "their own work" in text) == (True, False)
    update_laboratory(user=User.objects.get(role="admin"), one_person=True)
    edit(qa, pk, document=stated(0.002))
    edit(api, pk, notes=".")
    step(api, pk, "submit")
    assert may_approve(qa, pk)
    assert "approved their own work" in text_of(browser(qa).get(f"/budgets/{pk}/"))


def resting_on(pk, **more):
    linked = {"type": "linked", "link": {"record": pk}}
    return budget("y = x", {"name": "x", "value": 1, "components": [linked]} | more)


def test_a_budget_on_an_unapproved_one_says_so_until_that_is_approved(api, qa, approve, pages):
    bottom = create(api, title="Flask")
    approve(middle := create(api, resting_on(bottom)))
    step(api, top := create(api, resting_on(middle)), "submit")
    told = f"It rests on the budget {Record.objects.get(pk=bottom).latest} “Flask”, which nobody has approved."

    def answers():
        samples = {"columns": [{"name": "x", "values": [1]}]}
        results = [
            api.get(f"/api/v1/budgets/{top}/").json()["result"],
            api.send("post", f"budgets/{top}/evaluate/", samples).json(),
        ]
        return [[(found["code"], found["message"]) for found in result["warnings"]] for result in results]

    assert told in text_of(pages.get(f"/budgets/{top}/review/"))
    typed = {"etag": Record.objects.get(pk=top).etag, "password": "secret"}
    assert browser(qa).post(f"/budgets/{top}/review/approve/", typed).status_code == 400  # it needs a comment
    step(qa, top, "approve")
    assert answers() == [[("source_unapproved", told)]] * 2
    assert told in " ".join(pdf.page_texts(report_pdf(Record.objects.get(pk=top).latest))[0].split())
    etag = api.get(f"/api/v1/budgets/{top}/")["ETag"]
    approve(bottom)
    assert answers() == [[], []]
    assert api.get(f"/api/v1/budgets/{top}/", headers={"If-None-Match": etag}).status_code == 200
    assert "Approved on budgets that nobody had approved" in text_of(pages.get(f"/budgets/{top}/"))
