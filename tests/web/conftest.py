import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from labuncert.accounts.actions import create_user, issue_token, update_laboratory
from labuncert.records.actions import create_record
from labuncert.records.audit import CONSOLE
from tests.samples import IMPORTS, sample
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

    def upload(self, path, content, name="data.csv", **fields):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        parts = {key: json.dumps(value) if isinstance(value, dict) else value for key, value in fields.items()}
        return self.post(f"/api/v1/{path}", parts | {"file": file})

    def from_sample(self, kind, unit="g/kg", **fields):
        slug, document = IMPORTS[kind]
        answer = self.upload(f"{slug}/import/", sample(kind), kind=kind, document=document | {"unit": unit}, **fields)
        assert answer.status_code == 201, answer.json()
        return answer.json()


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
