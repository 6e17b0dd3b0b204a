import pytest
from django.test import Client

from labuncert.accounts.actions import create_user, issue_token, update_laboratory
from labuncert.records.actions import create_record
from labuncert.records.audit import CONSOLE
from tests.worked import document


@pytest.fixture
def user_of(db):
    return lambda role: create_user(actor=CONSOLE, username=role, role=role, password="secret", full_name=f"The {role}")


@pytest.fixture
def analyst(user_of):
    return user_of("analyst")


@pytest.fixture
def laboratory(user_of):
    return update_laboratory(
        user=user_of("admin"), name="Лаборатория № 1", address="1 Mill Road", accreditation="RA.0001"
    )


@pytest.fixture
def pages(client, analyst):
    client.force_login(analyst)
    return client


class Api(Client):
    def __init__(self, user):
        super().__init__(
            enforce_csrf_checks=True, headers={"Authorization": f"Bearer {issue_token(actor=CONSOLE, owner=user)}"}
        )

    def send(self, method, path, body=None, **headers):
        return getattr(self, method)(f"/api/v1/{path}", body, content_type="application/json", headers=headers)


@pytest.fixture
def api(analyst):
    return Api(analyst)


@pytest.fixture
def store(analyst):
    def store(name="eurachem/a1-cadmium-standard", kind="budget", **content):
        return create_record(
            user=analyst, kind=kind, content={"title": "Cadmium", "document": document(name)} | content
        )

    return store
