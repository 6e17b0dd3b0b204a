import re

import pytest
from django.test import Client
from django.utils import translation

from labuncert.accounts import mail
from labuncert.accounts.models import User
from labuncert.display.standards import cited
from labuncert.records.kinds import COLLECTIONS
from labuncert.records.reporting.exports import export_template
from labuncert.tables.mapping import guess_map
from labuncert.tables.options import FileOptions
from labuncert.tables.reading import read_table
from tests import pdf
from tests.calc.helpers import budget, given

CELLS = {"date": "2026-01-0{}", "name": "A{}", "text": "Spilt {}", "flag": "yes", "decision": "yes"}
RUSSIAN = {"Accept-Language": "ru"}


@pytest.mark.parametrize(
    ("reference", "wanted"),
    [
        ("GUM 5.1.2", "ГОСТ 34100.3, 5.1.2"),
        ("ISO 21748 C.1", "ГОСТ Р ИСО 21748, C.1"),
        ("ISO 22514-7", "ГОСТ Р ИСО 22514-7"),
        ("ISO/IEC 17025 7.8.6", "ГОСТ ISO/IEC 17025, 7.8.6"),
        ("Eurachem A1", "ЕВРАХИМ/СИТАК A1"),
        ("GOST 8462, RMG 43", "ГОСТ 8462, РМГ 43"),
    ],
)
def test_standards_have_their_gost_designations(reference, wanted):
    assert cited(reference) == reference
    with translation.override("ru"):
        assert cited(reference) == wanted


def test_the_choice_follows_the_user_to_another_browser_and_into_mail(api, qa, store, settings, mailoutbox):
    (first := Client()).force_login(qa.user)
    first.post("/accounts/language/", {"language": "ru"})
    (second := Client()).post("/accounts/login/", {"username": "qa", "password": "secret"})
    assert all('lang="ru"' in browser.get("/").content.decode()[:50] for browser in (first, second))
    settings.SENDS_MAIL = True
    User.objects.filter(role="qa").update(email="qa@lab.example")
    api.send("post", f"budgets/{store().pk}/submit/")
    mail.send_waiting()
    assert (mailoutbox[0].subject.startswith("На рассмотрении"), "1002,7" in mailoutbox[0].body) == (True, True)


def test_a_record_reads_in_the_readers_language_whoever_saved_it(api, pages):
    stated = budget("y = x", given("x", 1.5, None, "g", {"type": "readings", "values": [1.4, 1.6]}))
    made = api.send("post", "budgets/", {"title": "Lot 1.2", "kind": "budget", "document": stated}, **RUSSIAN).json()
    assert made["result"]["outputs"][0]["statement"] == "y = (1.50 ± 0.20) g, k = 2"
    assert "(1.50" in pages.get("/budgets/").content.decode()
    page = pages.get(f"/budgets/{made['id']}/", headers=RUSSIAN).content.decode()
    assert all(text in page for text in ("(1,50", "Lot 1.2", "k = 12,71", "ГОСТ 34100.3, G.6.6"))


def test_a_refusal_is_in_russian(api):
    refused = api.send("post", "calculate/budget/", budget("y = x", given("x", 1, -0.5)), **RUSSIAN).json()
    assert re.fullmatch("x: [^a-z]*«u»[^a-z]+-0,5[.]", refused["errors"][0]["message"])


def test_an_approved_report_is_stored_in_each_language(api, pages, approve, store, laboratory):
    approve(pk := store().pk)
    url = f"/api/v1/budgets/{pk}/report.pdf"
    english, russian = api.get(url).content, api.get(f"{url}?language=ru").content
    assert ("1002.7" in pdf.page_texts(english)[0], "(1002,7 ± 1,7)" in pdf.page_texts(russian)[0]) == (True, True)
    assert pages.get(f"/budgets/{pk}/revisions/1/report.pdf", headers=RUSSIAN).content == russian
    assert api.upload("verify/", russian).json()["status"] == "approved"
    assert api.get(f"{url}?language=xx").status_code == 400


@pytest.mark.parametrize(("language", "separator"), [("en", ","), ("ru", ";")])
@pytest.mark.parametrize("readers_language", ["en", "ru"])
def test_each_heading_of_a_template_finds_its_own_field(language, separator, readers_language):
    translation.activate(readers_language)
    wrong = []
    for kind in (kind for collection in COLLECTIONS.values() for kind in collection.kinds.values()):
        for key, rows in kind.tables.items():
            fields = [f for f in rows.format.stored for _n in range(3 if rows.format.is_list(f) else 1)]
            fields = [f for f in fields if not f.only_if_used]  # a template leaves those out
            lines = [separator.join(CELLS.get(f.type, "1{}").format(n) for f in fields) for n in range(1, 4)]
            with translation.override(language):
                headings = export_template(kind, key, "csv").content.decode("utf-8-sig").strip()
            table = read_table("\n".join([headings, *lines]).encode(), FileOptions())
            found = {c.position: name for name, cs in guess_map(table, rows.format, None).columns.items() for c in cs}
            wrong += [
                f"{kind.name}: “{column.heading}” is {field.key}, not {found.get(column.position)}"
                for column, field in zip(table.columns, fields, strict=True)
                if found.get(column.position) != field.key
            ]
    assert not wrong, "\n".join(wrong)
