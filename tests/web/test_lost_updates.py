"""A form that was opened before someone else's change does not undo it, and keeps what was typed."""

import io

import pytest
from django.test import Client
from PIL import Image

from capability.charts.actions import choose_budget
from capability.runs.actions import add_runs
from labuncert.accounts.actions import update_laboratory, update_user
from labuncert.accounts.models import Laboratory, User
from labuncert.records.models import Record
from labuncert.register.actions import save_equipment, save_method
from labuncert.webhooks.actions import create_webhook, update_webhook
from labuncert.webhooks.models import Event
from tests.forms import form_values
from tests.web.conftest import Api
from tests.web.test_control_runs import UNITS, run, steady
from tests.web.test_evaluate import SINGLE_LAB
from tests.web.test_two_people import create


@pytest.fixture
def admin(laboratory):
    return User.objects.get(role="admin")


@pytest.fixture
def browser(admin, analyst):
    update_user(user=admin, account=analyst, email="anna@example.org")
    client = Client()
    client.force_login(admin)
    return client


@pytest.mark.parametrize("is_numbered", [True, False], ids=["today's page", "a page of 0.1.0"])
def test_a_stale_form_does_not_reactivate_a_user(browser, admin, api, is_numbered):
    url = f"/accounts/users/{api.user.pk}/"
    typed = form_values(browser.get(url)) | {"full_name": "Anna"}
    if not is_numbered:
        del typed["opened_at"]
    update_user(user=admin, account=api.user, is_active=False)
    refused = browser.post(url, typed)
    assert (refused.status_code, api.get("/api/v1/me/").status_code) == (409, 401)
    assert browser.post(url, form_values(refused)).status_code == 302
    stored = User.objects.get(pk=api.user.pk)
    assert (stored.full_name, stored.is_active, api.get("/api/v1/me/").status_code) == ("Anna", False, 401)
    assert browser.post(url, form_values(browser.get(url)) | {"is_active": "on"}).status_code == 302  # on purpose
    assert User.objects.get(pk=api.user.pk).is_active


@pytest.mark.parametrize("what", ["laboratory", "method", "item", "user"])
def test_both_changes_are_kept(browser, admin, analyst, what):
    method = save_method(user=admin, code="M", name="Method", scope="One\nTwo")
    item = save_equipment(user=admin, code="B", name="Balance")
    url, route, mine, theirs = {
        "laboratory": ("/accounts/laboratory/", "laboratory/", "name", {"one_person": True, "review_months": 6}),
        "method": (f"/methods/{method.pk}/edit/", f"methods/{method.pk}/", "name", {"scope": "Three\nFour"}),
        "item": (f"/equipment/{item.pk}/edit/", f"equipment/{item.pk}/", "name", {"retired": True, "code": "C"}),
        "user": (f"/accounts/users/{analyst.pk}/", f"users/{analyst.pk}/", "full_name", {"role": "viewer"}),
    }[what]
    typed = {key: text.replace("\n", "\r\n") for key, text in form_values(browser.get(url)).items()} | {mine: "Mine"}
    api = Api(admin)
    assert api.send("patch", route, theirs | {mine: "Theirs"}).status_code == 200  # with no If-Match
    refused = browser.post(url, typed)
    assert (refused.status_code, api.get(f"/api/v1/{route}").json()[mine]) == (409, "Theirs")
    assert "The admin changed this" in refused.content.decode()
    assert "“Theirs”" in refused.content.decode()
    assert browser.post(url, form_values(refused)).status_code == 302
    assert api.get(f"/api/v1/{route}").json().items() >= (theirs | {mine: "Mine"}).items()


def test_a_mistake_in_the_form_does_not_make_it_fresh(browser, admin):
    typed = form_values(browser.get("/accounts/laboratory/"))
    again = form_values(browser.post("/accounts/laboratory/", typed | {"review_months": "0"}))
    update_laboratory(user=admin, address="New")
    assert browser.post("/accounts/laboratory/", again | {"review_months": "6"}).status_code == 409


def test_a_new_logo_holds_up_only_a_form_that_would_replace_it(browser, admin):
    typed = form_values(browser.get("/accounts/laboratory/"))
    Image.new("RGB", (9, 4)).save(logo := io.BytesIO(), "PNG")
    update_laboratory(user=admin, logo=logo.getvalue())
    assert browser.post("/accounts/laboratory/", typed | {"without_logo": "on"}).status_code == 409
    assert browser.post("/accounts/laboratory/", typed).status_code == 302
    assert Laboratory.current().logo


@pytest.mark.parametrize(
    ("first", "second", "now"),
    [
        ({"do": "limits", "centre": "10.5"}, {"do": "limits", "centre": "9.5"}, "Centre line 10.5"),
        ({"do": "correct", "value": "9.95"}, {"do": "correct", "value": "9.85"}, "9.95"),
        ({"do": "exclude"}, {"do": "count"}, "9.9; excluded: Why"),
    ],
)
def test_the_forms_of_a_chart(pages, analyst, first, second, now):
    method = save_method(user=analyst, code="M", name="Method")

    def add(*runs):
        return add_runs(user=analyst, method=method, material="QC", runs=runs, units=UNITS)

    add(*steady())
    url = f"/control-charts/{Record.objects.get().pk}/runs/chart/?analyte=Cd&amend=0"
    opened = form_values(pages.get(url)) | {"reason": "Why", "limits_reason": "Why"}
    add(run(Cd=10))  # which holds up no form
    assert pages.post(url, opened | first).status_code == 302
    refused = pages.post(url, opened | second)
    assert f"It is now: {now}." in refused.content.decode()
    assert Record.objects.get().latest.number == 3
    again = form_values(refused) | {"do": second["do"]}
    assert again.items() >= second.items()
    assert pages.post(url, again).status_code == 302


def test_the_choice_of_a_charts_budget(api, pages, analyst):
    chart = Record.objects.get(pk=api.from_sample("control-chart", unit=SINGLE_LAB["unit"])["id"])
    first, second = (create(api, SINGLE_LAB, "single-lab") for _ in range(2))
    choose_budget(user=analyst, record=chart, budget=first)
    refused = pages.post(f"/control-charts/{chart.pk}/budget/", {"revision": 1, "record": second})
    assert "someone changed this" in refused.content.decode()
    assert Record.objects.get(pk=chart.pk).latest.document["claim"]["link"]["record"] == first


def test_a_webhooks_form(browser, admin):
    first, second = Event.values[:2]
    details = {"name": "LIMS", "url": "http://127.0.0.1:9/", "events": [first]}
    webhook = create_webhook(user=admin, details=details)
    url = f"/webhooks/{webhook.pk}/edit/"
    typed = form_values(browser.get(url)) | {"name": "Mine"}
    update_webhook(user=admin, webhook=webhook, changes={"events": [second]})
    refused = browser.post(url, typed)
    assert (refused.status_code, browser.post(url, form_values(refused)).status_code) == (409, 302)
    webhook.refresh_from_db()
    assert (webhook.name, webhook.events) == ("Mine", [second])
