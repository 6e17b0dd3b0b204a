"""Webhooks: what they tell, how they are retried, and how an administrator looks after them."""

import json
import re
from datetime import datetime, timedelta

import pytest
from django.db import transaction
from django.utils import timezone
from standardwebhooks import Webhook as Verifier
from standardwebhooks import WebhookVerificationError

from labuncert.accounts.models import Laboratory
from labuncert.accounts.outbox import Mail
from labuncert.audit.models import AuditEntry
from labuncert.records.actions.analytes import save_analytes
from labuncert.records.jobs import recalculation
from labuncert.register.models import Method
from labuncert.tasks import tidy_up
from labuncert.webhooks import sending
from labuncert.webhooks.models import Delivery, Event, Webhook
from tests.receivers import Receiver, with_status
from tests.web import test_panel
from tests.web.conftest import Api
from tests.web.test_control_runs import ANALYTES, run, steady
from tests.web.test_new_rows import Bench

pytestmark = pytest.mark.usefixtures("quick_reports")
CHART = {"centre": 10, "sd": 1, "unit": "g", "results": [{"value": 10}]}


@pytest.fixture
def admin(user_of):
    return Api(user_of("admin"))


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def hook(admin, receiver):
    return admin.send("post", "webhooks/", {"name": "LIMS", "url": receiver.url, "events": Event.values}).json()


def work():
    for pk in sending.receivers_with_work():
        while sending.send_next(pk):
            pass


@pytest.fixture
def told(hook, receiver):
    """The type and data of what has come since the last call, each verified by the specification's own library."""

    def told():
        work()
        messages = [Verifier(hook["secret"]).verify(one.body, one.headers) for one in receiver.received]
        receiver.received.clear()
        return [(message["type"], message["data"]) for message in messages]

    return told


@pytest.fixture
def chart(api):
    """Calling it posts a value."""
    pk = api.send("post", "control-charts/", {"title": "QC", "kind": "control-chart", "document": CHART}).json()["id"]

    def chart(value):
        answer = api.send("post", f"control-charts/{pk}/rows/", {"rows": [{"date": "2026-03-02", "value": value}]})
        assert answer.status_code == 201

    chart.id = pk
    return chart


def time_passes():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())
    Webhook.objects.update(rests_until=timezone.now())


def test_approval_and_withdrawal_name_the_revision_and_its_method(api, qa, store, approve, told):
    method = api.send("post", "methods/", {"code": "ГОСТ 1", "name": "Cd"}).json()["id"]
    pk = store(method=method).pk
    approve(pk, comment="Seen")
    api.send("patch", f"budgets/{pk}/", {"title": "A draft", "method": None})
    qa.send("post", f"budgets/{pk}/withdraw/", {"comment": "Wrong flask"})
    about = {"record": pk, "number": f"MU-{pk:04d}", "kind": "budget", "revision": 1, "title": "Cadmium"}
    about |= {"method": method, "method_code": "ГОСТ 1", "url": f"/api/v1/budgets/{pk}/"}
    about |= {"headline": "c = (1002.7 ± 1.7) mg/L, k = 2"}  # Eurachem A1
    assert told() == [
        ("record.approved", about | {"comment": "Seen", "stale": False}),
        ("record.withdrawn", about | {"reason": "Wrong flask"}),
    ]


def test_staleness_is_told_once_and_a_withdrawn_certificate_at_any_depth(api, approve, balance, weighing, told):
    approve(first := weighing()["id"])
    weighing("A draft")
    linked = {"model": ["z = y"], "inputs": [{"name": "y", "unit": "g", "components": [{"link": {"record": first}}]}]}
    approve(second := api.send("post", "budgets/", {"title": "Z", "kind": "budget", "document": linked}).json()["id"])
    told()
    balance(number="C-2", issued_on="2021-01-01")
    assert [(event, data["record"]) for event, data in told()] == [("record.stale", first), ("record.stale", second)]
    api.send("post", f"certificates/{balance.first['id']}/withdraw/", {"reason": "Forged"})
    ((event, data),) = told()
    assert (event, data["number"], data["reason"], data["count"]) == ("certificate.withdrawn", "C-1", "Forged", 2)
    assert [record["record"] for record in data["records"]] == [first, second]


def test_a_budget_of_many_analytes_turns_stale_with_its_methods_list(api, approve, told):
    lab = test_panel.Lab(api)
    approve(lab.budget()["id"], comment="Seen")
    lab.list_analytes([analyte | {"loq": 0.5} for analyte in test_panel.ANALYTES])
    assert [(event, data["kind"]) for event, data in told()] == [
        ("record.approved", "panel"),
        ("record.stale", "panel"),
    ]


def test_each_signal_of_a_chart_is_told_once(api, chart, told):
    for value in (11, 13.5, 9, "<2", "<9"):
        chart(value)
    api.send("post", f"control-charts/{chart.id}/signals/", {"action": "Repeated", "indexes": [2]})
    signals = [signal for _event, data in told() for signal in data["signals"]]
    assert [[signal[key] for key in ("position", "verdict", "rules", "values", "unit")] for signal in signals] == [
        [2, "signal", ["beyond_action_limit"], [13.5], "g"],
        [1_000_000, "signal", ["beyond_action_limit"], ["<2"], "g"],
        [1_000_001, "undecided", [], ["<9"], "g"],
    ]


def test_an_equal_result_is_new_and_one_that_has_only_moved_is_not(api, chart, told):
    chart(20)
    chart(20)
    assert [signal["position"] for _event, data in told() for signal in data["signals"]] == [1, 2]
    without_first = CHART | {"results": [{"date": "2026-03-02", "value": 20}] * 2}
    assert api.send("patch", f"control-charts/{chart.id}/", {"document": without_first}).json()["revision"] == 4
    assert told() == []


def test_new_rows_are_told_only_once_they_count(api, approve, told):
    bench = Bench(api)
    approve(bench.pk)
    bench.post(50, analyte="Pb")
    recalculation.work_through()
    assert [(event, data.get("cause")) for event, data in told()] == [("record.approved", None)]
    for value in (10.4, 9.6):
        bench.post(value)
        recalculation.work_through()
    assert [(event, data["record"]) for event, data in told()] == [("record.stale", bench.pk)]


def test_an_approval_says_if_it_is_stale_already(api, qa, told):
    bench = Bench(api)
    api.send("post", f"budgets/{bench.pk}/submit/")
    bench.post(10.4, 9.6)
    recalculation.work_through()
    qa.send("post", f"budgets/{bench.pk}/approve/", {"comment": "As submitted"})
    assert [(event, data["stale"]) for event, data in told()] == [("record.approved", True)]


def test_a_file_full_of_signals_makes_one_small_message(api, told):
    pairs = {"sd": 0.1, "results": [{"first": 1, "second": 3 + number} for number in range(80)]}
    assert (
        api.send("post", "control-charts/", {"title": "R", "kind": "range-chart", "document": pairs}).status_code == 201
    )
    ((_event, data),) = told()
    assert (data["count"], len(data["signals"]), data["signals"][-1]["values"]) == (80, 50, [1, 82])


def test_signals_of_control_runs(api, analyst, told):
    method = save_analytes(user=analyst, method=Method.objects.create(code="ICP", name="E"), analytes=ANALYTES)
    document = {"material": "QC low", "analytes": ANALYTES, "runs": [*steady(), run("2025-02-01", Cd=12, Pb=50)]}
    api.send(
        "post", "control-charts/", {"title": "Q", "kind": "control-runs", "method": method.pk, "document": document}
    )
    for lead in (60, 50):
        results = [{"analyte": "Cd", "value": 10}, {"analyte": "Pb", "value": lead}]
        api.send("post", "methods/by-code/ICP/control-results/", {"material": "QC low", "results": results})
    assert [
        (data["method_code"], *(signal[key] for key in ("material", "analyte", "position", "values")))
        for _event, data in told()
        for signal in data["signals"]
    ] == [("ICP", "QC low", "Cd", 20, [12]), ("ICP", "QC low", "Pb", 21, [60])]


def test_nothing_is_told_of_what_was_undone_not_chosen_or_invented(admin, hook, chart, told):
    with transaction.atomic():
        chart(20)
        assert Delivery.objects.count() == 1
        transaction.set_rollback(True)
    admin.send("patch", f"webhooks/{hook['id']}/", {"events": ["record.approved"]})
    chart(21)
    admin.send("patch", f"webhooks/{hook['id']}/", {"events": ["chart.signal"]})
    Laboratory.objects.create(pk=1, name="Invented", is_demonstration=True)
    chart(22)
    assert told() == []


def test_retries_back_off_and_give_up_and_the_log_resends(admin, hook, receiver, chart, settings):
    settings.SENDS_MAIL = True
    admin.send("patch", f"users/{admin.user.pk}/", {"email": "admin@example.org"})
    receiver.answer = with_status(500)
    chart(20)
    for minutes in (5 / 60, 5, 30, 120, 300, 600, 840, 1200, 1440):  # the specification's schedule
        work()
        (delivery,) = Delivery.objects.all()
        waited = delivery.due_at - datetime.fromisoformat(delivery.attempts[-1]["at"])
        assert 1 <= waited / timedelta(minutes=minutes) <= 1.1
        time_passes()
    work()
    (logged,) = admin.send("get", "webhook-deliveries/?state=failed").json()["results"]
    assert [attempt["status"] for attempt in logged["attempts"]] == [500] * 10
    assert (Mail.objects.count(), admin.send("get", f"webhooks/{hook['id']}/").json()["failing"]) == (1, True)
    receiver.answer = with_status(200)
    assert admin.send("post", f"webhook-deliveries/{logged['id']}/resend/").json()["state"] == "waiting"
    work()
    assert (Delivery.objects.get().state, Webhook.objects.get().is_failing) == ("delivered", False)
    assert (len(receiver.received), len({(one.headers["webhook-id"], one.body) for one in receiver.received})) == (
        11,
        1,
    )


def test_a_refused_message_holds_up_no_other(hook, receiver, chart):
    receiver.answer = lambda handler: with_status(400 if len(receiver.received) == 1 else 200)(handler)
    chart(20)
    chart(21)
    work()
    assert list(Delivery.objects.order_by("pk").values_list("state", flat=True)) == ["waiting", "delivered"]


def test_an_overloaded_receiver_rests_and_one_that_is_gone_is_paused(admin, hook, receiver, chart):
    receiver.answer = with_status(429, Retry_After="9" * 400)
    chart(20)
    chart(21)
    work()
    assert len(receiver.received) == 1
    assert timedelta(minutes=30) < Webhook.objects.get().rests_until - timezone.now() <= timedelta(hours=1)
    receiver.answer = with_status(410)
    assert admin.send("post", f"webhooks/{hook['id']}/resend/").json() == {"count": 2}
    work()
    assert (len(receiver.received), Webhook.objects.get().pause) == (2, "gone")


def test_messages_wait_during_a_pause_but_a_test_goes(admin, hook, chart, told):
    assert admin.send("patch", f"webhooks/{hook['id']}/", {"paused": True}).json()["paused_because"] == "asked"
    chart(20)
    admin.send("post", f"webhooks/{hook['id']}/test/")
    assert told() == [("webhook.test", {"webhook": hook["id"], "name": "LIMS"})]
    assert admin.send("patch", f"webhooks/{hook['id']}/", {"name": "Renamed"}).json()["paused"]
    admin.send("patch", f"webhooks/{hook['id']}/", {"paused": False})
    assert [event for event, _data in told()] == ["chart.signal"]


def test_a_copy_at_another_address_pauses_itself(admin, hook, chart, told, settings):
    settings.SITE_URL = "https://staging.example.org"
    chart(20)
    assert (told(), Webhook.objects.get().pause, Delivery.objects.get().state) == ([], "moved", "failed")
    admin.send("patch", f"webhooks/{hook['id']}/", {"paused": False})
    chart(21)
    assert [data["signals"][0]["values"] for _event, data in told()] == [[21]]


def test_one_sender_at_a_time_and_a_dead_ones_message_is_sent_again(hook, chart, told, monkeypatch):
    def dying(*arguments):
        assert not sending.send_next(hook["id"])
        raise KeyboardInterrupt

    chart(20)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sending, "post", dying)
        work()
    assert told() == []
    Webhook.objects.update(taken_until=timezone.now())
    assert len(told()) == 1


def test_a_replaced_secret_signs_for_a_day(admin, hook, receiver):
    old, new = Verifier(hook["secret"]), Verifier(admin.send("post", f"webhooks/{hook['id']}/secret/").json()["secret"])
    for _ in range(2):
        admin.send("post", f"webhooks/{hook['id']}/test/")
        work()
        Webhook.objects.update(old_secret_until=timezone.now())
    during, after = ((one.body, one.headers) for one in receiver.received)
    assert old.verify(*during) == new.verify(*during) != new.verify(*after)
    with pytest.raises(WebhookVerificationError):
        old.verify(*after)


def test_each_step_is_in_the_trail_and_no_secret_is_anywhere(admin, hook, receiver, client, caplog, chart):
    address = f"webhooks/{hook['id']}/"
    receiver.answer = with_status(500)
    new = admin.send("post", f"{address}secret/", **{"Idempotency-Key": "1"}).json()["secret"]
    admin.send("patch", address, {"url": f"{receiver.url}?key=hunter2"})
    chart(20)
    work()
    for step in ("test", "resend"):
        admin.send("post", f"{address}{step}/")
    client.force_login(admin.user)
    shown = [admin.send("get", path).content.decode() for path in ("webhooks/", address, "webhook-deliveries/")]
    shown += [client.get(f"/{path}").content.decode() for path in ("webhooks/", address, f"{address}edit/")]
    assert admin.send("post", f"{address}remove/").status_code == 204
    entries = AuditEntry.objects.filter(action__startswith="webhook.").order_by("sequence")
    steps = [entry.action.removeprefix("webhook.") for entry in entries]
    assert steps == ["created", "secret_replaced", "changed", "tested", "resent", "removed"]
    logged = json.dumps(list(entries.values()), default=str) + caplog.text
    assert not [secret for secret in (hook["secret"], new) if secret[6:] in "".join([*shown, logged])]
    assert ("hunter2" in logged, receiver.received[0].path, Delivery.objects.count()) == (False, "/hook?key=hunter2", 0)


def test_refusals_name_their_place(admin, hook):
    for key, value in (("url", "ftp://lims/"), ("events", []), ("events", ["x"]), ("name", " "), ("secret", "mine")):
        (error,) = admin.send("patch", f"webhooks/{hook['id']}/", {key: value}).json()["errors"]
        assert error["path"].startswith(key)
    assert admin.send("patch", f"webhooks/{hook['id']}/", {"name": "B"}, **{"If-Match": '"old"'}).status_code == 412


def test_the_log_is_pruned(hook, chart):
    chart(20)
    chart(21)
    old, young = Delivery.objects.order_by("pk").values_list("pk", flat=True)
    for pk, days in ((old, 31), (young, 29)):
        Delivery.objects.filter(pk=pk).update(queued_at=timezone.now() - timedelta(days))
    tidy_up()
    assert Delivery.objects.get().pk == young


def test_the_pages(client, admin, receiver):
    client.force_login(admin.user)
    form = {"name": "<b>LIMS</b>", "url": "gopher://lims/", "events": ["chart.signal"]}
    assert "Give an address with http" in client.post("/webhooks/new/", form).text
    made = client.post("/webhooks/new/", form | {"url": receiver.url})
    assert ("<b>LIMS" in made.text, "no-store" in made["Cache-Control"]) == (False, True)
    page = Webhook.objects.get().get_absolute_url()
    receiver.answer = with_status(302, Location="/elsewhere")
    client.post(f"{page}test/")
    work()
    Verifier(re.search("whsec_[^<]+", made.text)[0]).verify(receiver.received[0].body, receiver.received[0].headers)
    assert re.search(r"Not delivered.+HTTP 302\.\s+A redirect", client.get(page).text, re.DOTALL)
    assert "An administrator has paused it." in client.post(f"{page}pause/", follow=True).text
