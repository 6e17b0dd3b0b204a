"""What a LIMS must not miss: an overdue review, a withdrawal, and a parameter or filter that has no effect."""

from datetime import timedelta

import pytest
from django.utils import timezone

from labuncert.accounts.models import Laboratory
from labuncert.records.jobs import running
from labuncert.records.models import Revision
from labuncert.records.upkeep.reminders import due_for_review
from tests.calc.helpers import budget, codes, given
from tests.calc.test_results import LIMITED
from tests.web.conftest import Api
from tests.web.test_evaluate import RATIO, TOP_DOWN, samples

pytestmark = pytest.mark.usefixtures("quick_reports")
RESULTS = {"results": [{"analyte": "Cd", "value": 10}]}
PANEL = {"analytes": [LIMITED]}


@pytest.fixture
def approved(api, approve):
    def approved(document, kind="budget", **more):
        made = api.send("post", "budgets/", {"title": "T", "kind": kind, "document": document} | more).json()
        assert "id" in made, made
        return approve(made["id"])["id"]

    return approved


def answers(api, route, body, query=""):
    """At once, and by a job."""
    job = api.send("post", f"{route}/evaluate/{query}", body, Prefer="respond-async").json()
    running.run_job(job["id"])
    return [api.send("post", f"{route}/evaluate/{query}", body).json(), api.get(job["url"]).json()["result"]]


@pytest.fixture
def every_answer(api, approved):
    """To columns and results, of a single budget and of many analytes, and the table of ranges."""
    single, panel = (
        f"budgets/{pk}" for pk in (approved(TOP_DOWN | {"name": "Cd"}, "topdown"), approved(PANEL, "panel"))
    )

    def every_answer(query=""):
        asked = [(route, body) for route in (single, panel) for body in (samples(10, name="Cd"), RESULTS)]
        found = [answer for route, body in asked for answer in answers(api, route, body, query)]
        return [*found, api.send("get", f"{panel}/ranges/{query}").json()]

    return every_answer


def test_an_overdue_review(every_answer):
    def said():
        return {(answer["review_overdue"], "review_overdue" in codes(answer)) for answer in every_answer()}

    Revision.objects.update(reviewed_at=timezone.now() - timedelta(days=364))
    assert (said(), due_for_review().count()) == ({(False, False)}, 0)
    Laboratory.objects.create(pk=1, name="L", review_months=11)
    assert (said(), due_for_review().count()) == ({(True, True)}, 2)


def test_ignored_parameters(every_answer):
    for answer in every_answer("?revision=7&language=ru&format=json&matrix=Soil"):
        ignored = {w["values"]["name"]: w["grade"] for w in answer["warnings"] if w["code"] == "ignored_parameter"}
        assert (ignored, answer["revision"]) == ({"revision": "serious", "format": "advice", "matrix": "serious"}, 1)


def test_a_matrix_is_ignored_only_where_nothing_knows_one(api, approved):
    summed = approved(TOP_DOWN, "topdown")
    linked = approved(budget("y = m", given("m", 10, None, "g/kg", {"link": {"record": summed}})))
    in_soil = samples(10) | {"matrix": "Soil"}
    assert [codes(answer) for answer in answers(api, f"budgets/{approved(RATIO)}", in_soil)] == [{"ignored_field"}] * 2
    for pk in (summed, linked):
        assert "ignored_field" not in codes(api.send("post", f"budgets/{pk}/evaluate/", in_soil).json())


@pytest.mark.parametrize("is_replaced_first", [False, True])
def test_a_withdrawn_certificate(api, approved, approve, balance, weighing, is_replaced_first):
    approve(direct := weighing()["id"])
    through = approved(budget("z = m", given("m", 2, None, "g", {"link": {"record": direct}})))
    summed = approved(TOP_DOWN | {"name": "Cd"}, "topdown")
    if is_replaced_first:
        balance(number="C-2", issued_on="2021-01-01")
        assert not api.send("post", f"budgets/{direct}/evaluate/", samples(2)).json()["certificate_withdrawn"]
    api.send("post", f"certificates/{balance.first['id']}/withdraw/", {"reason": "Wrong weights"})
    for answer in (*answers(api, f"budgets/{direct}", samples(2)), *answers(api, f"budgets/{through}", samples(2))):
        (warning,) = (warning for warning in answer["warnings"] if warning["code"] == "certificate_withdrawn")
        assert (answer["certificate_withdrawn"], warning["grade"]) == (True, "serious")
        assert "B-1: C-1" in warning["message"]
        assert warning["message"].endswith("Wrong weights")
    assert not api.send("post", f"budgets/{summed}/evaluate/", RESULTS).json()["certificate_withdrawn"]


def test_results_tell_of_any_budget_that_gave_some(api, approved):
    method = api.send("post", "methods/", {"code": "M", "name": "M"}).json()["id"]
    item = api.send("post", "equipment/", {"code": "S", "name": "Standard"}).json()["id"]
    stated = {"equipment": item, "number": "1", "issued_on": "2020-01-01", "expanded": 0.01, "k": 2, "relative": True}
    certificate = api.send("post", "certificates/", stated).json()["id"]
    approved(PANEL, "panel", method=method)
    lead = TOP_DOWN | {"name": "Pb", "effects": [{"type": "equipment", "equipment": item}]}
    approved(lead, "topdown", method=method)
    api.send("post", f"certificates/{certificate}/withdraw/", {"reason": "Wrong"})
    both = {"results": [*RESULTS["results"], {"analyte": "Pb", "value": 10}]}
    for answer in answers(api, "methods/by-code/M", both):
        assert [part["certificate_withdrawn"] for part in (answer, *answer["budgets"])] == [True, False, True]


def test_the_usual_call_still_runs_two_queries(api, approve, weighing, django_assert_max_num_queries):
    approve(pk := weighing()["id"])
    api.send("post", f"budgets/{pk}/evaluate/", samples(2))
    with django_assert_max_num_queries(2):
        assert api.send("post", f"budgets/{pk}/evaluate/", samples(2)).json()["warnings"] == []


def test_a_poll_shows_a_withdrawal_behind_a_draft(api, qa, approved, approve):
    def polled(**filters):
        found = api.get("/api/v1/records/", filters).json()["results"]
        return [
            [row[key] for key in ("status", "approved_revision", "withdrawn", "withdrawn_revisions")] for row in found
        ]

    pk = approved(RATIO)
    api.send("patch", f"budgets/{pk}/", {"title": "A draft"})
    assert (polled(withdrawn=False), polled(withdrawn=True)) == ([["draft", 1, False, []]], [])
    since = timezone.now().isoformat()
    qa.send("post", f"budgets/{pk}/withdraw/", {"comment": "Wrong"})
    assert polled(updated_after=since) == polled(withdrawn=True) == [["draft", None, True, [1]]]
    approve(pk)
    assert polled(updated_after=since) == polled(withdrawn=False) == [["approved", 2, False, [1]]]


def test_a_filter_that_names_nothing_does_not_list_everything(user_of, store):
    admin = Api(user_of("admin"))
    store()
    for query in (
        *(
            "records/?method_code=",
            "records/?method_code=%20",
            "records/?method_code=A&method_code=",
            "budgets/?method=",
        ),
        *("methods/?code=", "equipment/?code=", "certificates/?equipment=", "users/?username=", "audit/?actor="),
        *("records/?approved=yes", "users/?is_active=no"),
    ):
        (error,) = admin.send("get", query).json()["errors"]
        assert f"?{error['path']}=" in query
    assert admin.send("get", "records/?q=&status=&kind=&stale=&approved=False").json()["count"] == 1
