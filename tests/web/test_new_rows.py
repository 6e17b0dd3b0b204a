"""Budgets under a LIMS that posts all day: which rows count, when, and what a review then shows."""

import datetime
import math
import statistics

import pytest
from django.utils import timezone

from labuncert.accounts.models import Laboratory, User
from labuncert.accounts.outbox import Mail
from labuncert.records.history.check import find_faults
from labuncert.records.jobs import new_rows, recalculation
from labuncert.records.models import NewRows, Recalculation, Record, Revision
from labuncert.records.upkeep import weighing
from labuncert.records.upkeep.reminders import flag_what_is_due
from tests.web.conftest import Api
from tests.web.test_panel import ANALYTES, Lab

pytestmark = pytest.mark.usefixtures("quick_reports")
VALUES = [round(statistics.NormalDist(10, 0.1).inv_cdf((17 * n % 40 + 0.5) / 40), 3) for n in range(40)]
U_ASSIGNED = 0.02


def day(number):
    return str(datetime.date(2026, 1, 1) + datetime.timedelta(number))


def expanded(*further):
    """Nordtest TR 537, with no bias but the uncertainty of the assigned values."""
    return 2 * math.hypot(statistics.stdev([*VALUES, *further]), U_ASSIGNED)


def row(value, number, **more):
    return {"analyte": "Cd", "matrix": "water", "level": "low", "date": day(number), "value": value} | more


class Bench:
    """A control sample's results, and a single-laboratory budget on those of 2026 for Cd in water at one level."""

    def __init__(self, api, **more):
        self.api = api
        self.days = len(VALUES)
        rows = [row(value, number) for number, value in enumerate(VALUES)]
        self.data = self.store("validation-data", "replicates", {"unit": "mg/L", "results": rows})
        link = {"record": self.data, "analyte": "Cd", "matrix": "water", "level": "low", "last_date": "2026-12-31"}
        rounds = [{"own": 10, "assigned": 10, "u_assigned": U_ASSIGNED}] * 6
        stated = {"precision": {"control": {"link": link}}, "bias": {"type": "proficiency", "rounds": rounds}}
        self.pk = self.store("budgets", "single-lab", {"value": 10, "unit": "mg/L"} | stated | more)

    def store(self, slug, kind, document):
        answer = self.api.send("post", f"{slug}/", {"title": kind, "kind": kind, "document": document})
        assert answer.status_code == 201, answer.json()
        return answer.json()["id"]

    def post(self, *values, **more):
        for value in values:
            self.days += 1
            rows = [row(value, self.days, **more)]
            assert self.api.send("post", f"validation-data/{self.data}/rows/", {"rows": rows}).status_code == 201

    def change(self, **changes):
        assert self.api.send("patch", f"validation-data/{self.data}/", changes).status_code == 200

    def since(self, query=""):
        return self.api.get(f"/api/v1/budgets/{self.pk}/new-rows/{query}").json()


def standing(pk):
    """After the worker has had its turn: whether it is stale, its number of revisions, and the messages."""
    recalculation.work_through()
    assert not recalculation.has_work()
    record = Record.objects.get(pk=pk)
    return record.stale, record.latest.number, Mail.objects.count()


@pytest.fixture
def with_mail(settings, qa):
    def with_mail():
        settings.SENDS_MAIL = True
        User.objects.filter(role="qa").update(email="qa@lab.example")

    return with_mail


@pytest.fixture
def bench(api, approve, with_mail):
    bench = Bench(api)
    assert approve(bench.pk)["result"]["expanded"] == pytest.approx(expanded())
    with_mail()
    return bench


def test_rows_that_the_link_does_not_take_change_nothing(bench, pages):
    Laboratory.objects.create(pk=1, recalculate_above_percent=0)
    for other in ({"date": "2027-01-01"}, {"analyte": "Pb"}, {"level": "high"}, {"matrix": "soil"}):
        bench.post(50, 70, **other)
        assert not Record.objects.get(pk=bench.pk).stale
        assert standing(bench.pk) == (False, 1, 0)
    assert (bench.since()["rows"], Recalculation.objects.count()) == (0, 0)
    assert "new-rows" not in pages.get(f"/budgets/{bench.pk}/").content.decode()
    bench.post(10)
    assert standing(bench.pk) == (True, 2, 1)


def test_rows_gather_until_u_has_moved_and_then_make_one_draft_and_one_notice(bench, pages):
    assert 1.025 < expanded(10.15, 9.85) / expanded() < 1.05 < expanded(10.15, 9.85, 10.25) / expanded()
    bench.post(10.15, 9.85)
    assert "still being weighed" in pages.get(f"/budgets/{bench.pk}/").content.decode()
    assert standing(bench.pk) == (False, 1, 0)
    page = pages.get(f"/budgets/{bench.pk}/").content.decode()
    assert all(text in page for text in ("2 new rows have come", "more than 5 %"))
    bench.post(10.25)
    assert standing(bench.pk) == (True, 2, 1)
    draft = Record.objects.get(pk=bench.pk).latest
    assert draft.result["expanded"] == pytest.approx(expanded(10.15, 9.85, 10.25))
    assert draft.reason.startswith("New rows: 3. U moves by 8.")
    for value in (10, 10, 10, 10.3, 9.7):  # U falls back within the share, and then leaves the draft's behind
        bench.post(value)
        assert standing(bench.pk) == (True, 2, 1)
    assert (bench.since()["rows"], bench.since("?revision=1")["rows"]) == (5, 8)


def test_many_posts_are_weighed_once_and_never_in_their_request(bench, monkeypatch):
    calculated = []
    calculate = weighing.calculate
    monkeypatch.setattr(weighing, "calculate", lambda *given: calculated.append(given[0]) or calculate(*given))
    bench.post(*[9.9, 10.1] * 3)
    assert (calculated, NewRows.objects.count(), recalculation.has_work()) == ([], 1, True)
    assert (standing(bench.pk), calculated) == ((False, 1, 0), ["single-lab"])


def test_a_row_that_comes_while_others_are_weighed_is_not_lost(bench, monkeypatch):
    def overtaken(revision):
        weight = weighing.weigh(revision)
        bench.post(10.3, 9.7)
        return weight

    bench.post(10)
    with monkeypatch.context() as patch:
        patch.setattr(new_rows, "weigh", overtaken)
        recalculation.work_through()
    assert recalculation.has_work()
    assert standing(bench.pk) == (True, 2, 1)


def test_what_a_dead_worker_had_in_hand_is_taken_up_again(bench):
    bench.post(10.3, 9.7)
    NewRows.objects.update(heard_at=timezone.now(), attempt=1)
    assert standing(bench.pk) == (False, 1, 0)
    NewRows.objects.update(heard_at=timezone.now() - datetime.timedelta(minutes=5))
    assert standing(bench.pk) == (True, 2, 1)


def test_a_changed_verdict_does_not_wait(api, approve):
    assert expanded() < 0.205 < expanded(10.2) < 1.05 * expanded()
    bench = Bench(api, target={"expanded": 0.205})
    approve(bench.pk)
    bench.post(10.2)
    assert standing(bench.pk)[:2] == (True, 2)
    assert "verdict on the target uncertainty would change" in Record.objects.get(pk=bench.pk).latest.reason


def test_a_new_serious_warning_does_not_wait(bench):
    Laboratory.objects.create(pk=1, recalculate_above_percent=100)
    again = [row(value, number) for number, value in enumerate(VALUES[:6])]
    bench.api.send("post", f"validation-data/{bench.data}/rows/", {"rows": again})
    assert standing(bench.pk) == (True, 2, 1)
    assert "Was a file read in twice?" in bench.since("?revision=1")["findings"][0]


def test_rows_that_the_budget_must_refuse_put_it_out_of_date(bench):
    bench.post(10, instrument="ICP 2")
    assert standing(bench.pk) == (True, 1, 0)
    assert "name their instrument" in bench.since()["findings"][0]


def test_the_periodic_review_takes_up_what_has_gathered(bench):
    bench.post(10)
    assert standing(bench.pk) == (False, 1, 0)
    Revision.objects.filter(record=bench.pk).update(reviewed_at=timezone.now() - datetime.timedelta(366))
    for _ in range(2):
        flag_what_is_due()
        assert standing(bench.pk)[:2] == (True, 2)
    assert Mail.objects.filter(subject__startswith="Recalculated").count() == 1


def test_a_submitted_revision_is_approved_as_it_was_submitted(api, qa, client):
    bench = Bench(api)
    api.send("post", f"budgets/{bench.pk}/submit/")
    bench.post(10.3, 9.7)
    client.force_login(qa.user)
    page = client.get(f"/budgets/{bench.pk}/review/").content.decode()  # before the worker has seen them
    assert all(text in page for text in ("2 new rows have come", "as it was submitted", "Your password"))
    (effect,) = bench.since()["uncertainties"]
    assert (effect["before"], effect["after"]) == pytest.approx((expanded(), expanded(10.3, 9.7)))
    assert standing(bench.pk)[:2] == (True, 1)
    approved = qa.send("post", f"budgets/{bench.pk}/approve/").json()
    assert approved["approved"]["result"]["expanded"] == pytest.approx(expanded())
    assert (standing(bench.pk)[:2], list(find_faults())) == ((True, 2), [])


@pytest.mark.parametrize("change", [{"value": 9.91}, {"excluded": "Spilt"}, None])
def test_a_changed_excluded_or_removed_row_counts_at_once_though_more_follow(api, qa, change):
    bench = Bench(api)
    api.send("post", f"budgets/{bench.pk}/submit/")
    first, *rest = Record.objects.get(pk=bench.data).latest.document["results"]
    bench.change(document={"unit": "mg/L", "results": [first | change, *rest] if change else rest})
    bench.post(10)
    assert Record.objects.get(pk=bench.pk).stale
    assert qa.send("post", f"budgets/{bench.pk}/approve/").status_code == 409


def test_a_title_is_no_figure_and_a_unit_is(bench):
    bench.change(title="Control sample", notes="From 2026")
    assert standing(bench.pk) == (False, 1, 0)
    bench.change(document=Record.objects.get(pk=bench.data).latest.document | {"unit": "µg/L"})
    assert Record.objects.get(pk=bench.pk).stale


def test_the_laboratory_sets_the_share_and_what_has_gathered_is_judged_by_it(bench, laboratory, client):
    admin = Api(User.objects.get(role="admin"))
    assert admin.get("/api/v1/laboratory/").json()["recalculate_above_percent"] == 5
    assert admin.send("patch", "laboratory/", {"recalculate_above_percent": -1}).status_code == 400
    bench.post(10.15, 9.85)
    assert standing(bench.pk)[:2] == (False, 1)
    admin.send("patch", "laboratory/", {"recalculate_above_percent": 2.5})
    assert recalculation.has_work()
    assert standing(bench.pk)[:2] == (True, 2)
    client.force_login(admin.user)
    assert 'value="2.5"' in client.get("/accounts/laboratory/").content.decode()


def test_with_every_change_a_row_counts_at_once(bench):
    Laboratory.objects.create(pk=1, recalculate_above_percent=None)
    bench.post(10)
    assert Record.objects.get(pk=bench.pk).stale
    assert standing(bench.pk) == (True, 2, 1)


@pytest.fixture
def panel(api, approve):
    lab = Lab(api)
    lab.pk = lab.budget()["id"]
    approve(lab.pk)

    def post(material, **results):
        listed = [{"analyte": name, "value": value, "unit": "µg/L"} for name, value in results.items()]
        posted = {"material": material, "date": "2026-03-01", "results": listed}
        answer = api.send("post", f"methods/{lab.method}/control-results/", posted)
        assert answer.status_code == 201, answer.json()
        return answer.json()

    lab.post = post
    lab.since = lambda: api.get(f"/api/v1/budgets/{lab.pk}/new-rows/?revision=1").json()
    return lab


def test_in_a_panel_any_rows_u_in_either_range_counts(panel):
    low = [run["values"][0] for run in panel.low["document"]["runs"]]
    panel.post("High", Cd=50.5, Pb=51)
    assert (standing(panel.pk)[:2], panel.since()["rows"]) == ((False, 1), 1)
    panel.post("Low", Cd=round(statistics.mean(low) + 2.8 * statistics.stdev(low), 3))
    assert standing(panel.pk)[:2] == (True, 2)
    largest = panel.since()["uncertainties"][0]
    assert (largest["name"], largest["unit"], largest["change_percent"] > 5) == ("Cd", "µg/L", True)


def test_a_panel_row_that_gains_its_figure_counts(api, approve):
    Laboratory.objects.create(pk=1, recalculate_above_percent=100)
    lab = Lab(api)
    rounds = lab.rounds["document"]["rounds"]
    half = len(rounds) // 2
    lab.rounds = lab.store("proficiency-tests", "pt-history", {"unit": "µg/L", "rounds": rounds[:half]})
    budget = lab.budget()
    assert [bool(found["ranges"]) for found in budget["result"]["rows"]] == [True, False]
    api.send("post", f"proficiency-tests/{lab.rounds['id']}/rows/", {"rows": rounds[half:]})
    assert standing(budget["id"])[0]
    assert "Pb would gain a figure." in api.get(f"/api/v1/budgets/{budget['id']}/new-rows/").json()["findings"]


def test_an_action_on_a_signal_is_no_figure_but_an_exclusion_and_the_analytes_are(panel, api, approve):
    posted = panel.post("High", Cd=500)
    recalculation.work_through()
    approve(panel.pk)
    runs = f"control-charts/{posted['record']}/runs"
    action = {"action": "Recalibrated", "revision": posted["revision"]}
    assert api.send("post", f"{runs}/actions/", action).status_code == 200
    assert standing(panel.pk)[:2] == (False, 2)
    assert api.send("post", f"{runs}/exclusions/", {"position": 0, "reason": "Spilt"}).status_code == 200
    assert Record.objects.get(pk=panel.pk).stale
    recalculation.work_through()
    approve(panel.pk)
    panel.list_analytes([*ANALYTES, {"name": "Zn"}])
    assert Record.objects.get(pk=panel.pk).stale
