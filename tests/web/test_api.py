import json
import re
import sys
from collections import Counter

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import get_resolver
from pydantic import BaseModel

from labuncert.accounts.actions import issue_token, revoke_token
from labuncert.accounts.models import Token
from labuncert.audit.models import AuditEntry
from labuncert.audit.trail import CONSOLE
from labuncert.records.models import Record
from tests.worked import document
from tools.translations import PACKAGES

A1 = document("eurachem/a1-cadmium-standard")
NEW = {"title": "Cadmium", "kind": "budget", "document": A1}


def first_error(response, status=400):
    assert response.status_code == status
    (key,) = response.json()
    assert key == "errors"
    assert set(response.json()["errors"][0]) == {"path", "message"}
    return response.json()["errors"][0]


def test_calculate(api):
    assert api.send("post", "calculate/budget/", A1).json()["outputs"][0]["rounded"] == {
        "value": "1002.7",
        "expanded": "1.7",
    }
    assert api.send("post", "calculate/topdown/", document("iso21748/c1-exhaust-co")).json()[
        "expanded"
    ] == pytest.approx(0.56)
    assert not Record.objects.exists()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"{", "not valid JSON"),
        (b"[1]", "must be an object"),
        (b"null", "must be an object"),
        (b"", "is required"),
        (b'{"model": NaN}', "NaN"),
        (b'{"model": [], "model": []}', "twice"),
        (b"[" * 100_000, "nested"),
        (b"1" * 10_000, "digits"),
        (b'{"\xe0\xe1": 1}', "UTF-8"),
        (b'{"model": ["y = 1"], "inputs": [], "\\ud800": 1}', ""),
    ],
    ids=range(10),
)
def test_a_malformed_body_is_refused(api, body, words):
    assert words in first_error(api.send("post", "calculate/budget/", body))["message"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(api, encoding):
    body = json.dumps(document("pitfalls/russian-units"), ensure_ascii=False).encode(encoding)
    assert api.send("post", "calculate/budget/", body).json()["outputs"][0]["unit"] == "мг/дм3"


def test_every_refusal_has_the_one_shape(api):
    assert "16 MB" in first_error(api.send("post", "calculate/budget/", b" " * (16 * 2**20 + 1)), 413)["message"]
    first_error(api.send("post", "calculate/nonsense/", {}), 404)
    first_error(api.send("get", "calculate/budget/"), 405)
    first_error(api.send("get", "budgets/99/"), 404)
    first_error(api.send("get", f"budgets/{10**30}/report.pdf", Accept="application/pdf"), 404)
    first_error(api.post("/api/v1/calculate/budget/", {"a": "b"}), 415)
    assert first_error(api.get("/api/v1/budgets/?status=odd"))["path"] == "status"


def test_tokens_are_stored_hashed_and_can_be_revoked(analyst):
    secret = issue_token(actor=CONSOLE, owner=analyst)
    assert secret not in str(list(Token.objects.values())) + str(list(AuditEntry.objects.values()))

    def status(token):
        return Client().get("/api/v1/methods/", headers={"Authorization": f"Bearer {token}"}).status_code

    assert [status(secret), status(secret[:-1]), status(Token.objects.get().digest)] == [200, 401, 401]
    revoke_token(user=analyst, token=Token.objects.get())
    assert status(secret) == 401


def test_a_deactivated_users_token_stops_working(api, analyst):
    analyst.is_active = False
    analyst.save()
    first_error(api.send("get", "methods/"), 401)


def test_methods(api):
    made = api.send("post", "methods/", {"code": "ГОСТ 8462", "name": "Прочность"})
    assert made.status_code == 201
    assert first_error(api.send("post", "methods/", {"code": "ГОСТ 8462", "name": "Again"}))["path"] == "code"
    assert first_error(api.send("post", "methods/", {"code": "X", "name": "Y", "nmae": "Z"}))["path"] == "nmae"
    url = f"methods/{made.json()['id']}/"
    assert first_error(api.send("patch", url, {"name": " "}))["path"] == "name"
    assert api.send("patch", url, {"name": "Прочность при сжатии"}).json()["code"] == "ГОСТ 8462"
    listed = api.get("/api/v1/methods/", {"q": "СЖАТИИ"}).json()
    assert (list(listed), listed["count"]) == (["count", "next", "previous", "results"], 1)
    entry = AuditEntry.objects.first()
    assert (entry.action, entry.before, entry.after) == (
        "method.changed",
        {"name": "Прочность"},
        {"name": "Прочность при сжатии"},
    )


def test_a_budget_is_stored_as_revisions_with_an_audit_entry_each(api, analyst):
    method = api.send("post", "methods/", {"code": "M1", "name": "Gravimetry"}).json()["id"]
    made = api.send("post", "budgets/", NEW | {"method": method})
    first, url = made.json(), f"budgets/{made.json()['id']}/"
    assert made.status_code == 201
    assert {key: first[key] for key in ("revision", "status", "approved", "stale", "method", "document")} == {
        "revision": 1, "status": "draft", "approved": None, "stale": False, "method": method, "document": A1,
    }  # fmt: skip
    assert first["result"] == api.send("post", "calculate/budget/", A1).json()

    change = {"document": A1 | {"coverage": {"k": 3}}, "reason": "The customer asks for k = 3"}
    second = api.send("patch", url, change, **{"If-Match": made["ETag"]}).json()
    assert (second["revision"], second["title"], second["method"]) == (2, "Cadmium", method)
    assert second["result"]["outputs"][0]["rounded"]["expanded"] == "2.5"
    assert api.send("patch", url, change).json()["revision"] == 2, "nothing differs"
    assert api.send("get", f"{url}revisions/").json()["results"][1]["result"] == first["result"]

    revised, created = AuditEntry.objects.filter(subject_type="records.record")
    assert (created.action, created.actor, created.before) == ("record.created", analyst, None)
    assert (revised.before["revision"], revised.after["revision"], revised.reason) == (1, 2, change["reason"])


def test_a_stale_if_match_gets_412(api):
    made = api.send("post", "budgets/", NEW)
    url = f"budgets/{made.json()['id']}/"
    api.send("patch", url, {"title": "First"})
    for etag in (made["ETag"], "nonsense"):
        first_error(api.send("patch", url, {"title": "Second"}, **{"If-Match": etag}), 412)
    assert api.send("get", url).json()["title"] == "First"


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"title": ""}, "title"),
        ({"title": "a\0"}, "title"),
        ({"kind": "other"}, "kind"),
        ({"method": 999}, "method"),
        ({"status": "approved"}, "status"),
        ({"document": A1 | {"model": ["c = m/V/0"]}}, "document.model.0"),
    ],
)
def test_a_refused_budget_leaves_nothing_behind(api, store, change, path):
    record, entries = store(), AuditEntry.objects.count()
    assert first_error(api.send("post", "budgets/", NEW | change))["path"] == path
    assert first_error(api.send("patch", f"budgets/{record.pk}/", change))["path"] == path
    assert (Record.objects.get().revisions.count(), AuditEntry.objects.count()) == (1, entries)


def test_no_change_is_kept_without_its_audit_entry(store, monkeypatch):
    monkeypatch.setattr(AuditEntry, "save", lambda *args, **kwargs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        store()
    assert not Record.objects.exists()


def test_a_copy_is_a_new_record(api, store):
    original = store()
    copied = api.send("post", f"budgets/{original.pk}/copy/").json()
    assert (copied["title"], copied["revision"], copied["document"]) == ("Copy of Cadmium", 1, A1)
    assert copied["id"] != original.pk


def test_no_two_models_share_a_name_by_which_the_schema_knows_them():
    def descendants(model):
        return {model}.union(*map(descendants, model.__subclasses__()))

    get_resolver().url_patterns  # noqa: B018 (imports every view's models)
    declared = [model for model in descendants(BaseModel) if model.__name__ in vars(sys.modules[model.__module__])]
    ours = [model.__name__ for model in declared if model.__module__.startswith(PACKAGES)]
    assert (len(ours) > 100, [name for name, count in Counter(ours).items() if count > 1]) == (True, [])


def test_the_schema_is_valid_and_describes_documents_and_results(api, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    schema = Client().get("/api/v1/schema/").json()
    assert {"/api/v1/calculate/budget/", "/api/v1/budgets/{id}/report.pdf", "/api/v1/methods/"} <= set(schema["paths"])
    assert "half_width" in schema["components"]["schemas"]["Limits"]["properties"]
    assert "bias_checks" in schema["components"]["schemas"]["TopdownResult"]["properties"]
    assert "//" not in Client().get("/api/v1/docs/").content.decode(), "nothing comes from another host"
    assert not re.search('"(ge|le|gt|lt|nullable)": ', json.dumps(schema))


def test_a_write_without_its_closing_slash_does_not_pass_for_done(api):
    assert "end with a slash" in api.send("post", "methods", {"code": "A", "name": "A"}).json()["errors"][0]["message"]
    assert api.get("/api/v1/methods").status_code == 301


@pytest.mark.parametrize("query", ["records/?updated_since=2030-01-01", "records/?kind=controlchart", "methods/?c=1"])
def test_a_mistyped_filter_is_refused(api, query):
    assert api.get(f"/api/v1/{query}").status_code == 400


def test_a_fault_in_a_posted_row_has_its_place_in_the_request(api):
    url = f"validation-data/{api.from_sample('duplicates')['id']}/rows/"
    refused = api.send("post", url, {"rows": [{"first": 1, "second": 2}, {"first": 1}]})
    assert refused.json()["errors"][0]["path"] == "rows.1.second"


@pytest.mark.parametrize(
    ("kind", "stated", "meant"),
    [
        ("topdown", {"model": "y = x"}, []),
        ("control-chart", {"results": [{"value": 1, "sample": "A"}]}, ["sample_id"]),
        ("budget", {"inputs": [{"name": "x", "components": [{"type": "readings", "value": [1, 2]}]}]}, ["values"]),
    ],
)
def test_only_a_key_that_may_stand_there_is_suggested(api, kind, stated, meant):
    said = " ".join(error["message"] for error in api.send("post", f"calculate/{kind}/", stated).json()["errors"])
    assert ("not a known field" in said, re.findall("Did you mean “(.+?)”", said)) == (True, meant)
