from pathlib import Path

import pytest

from labuncert.records.models import Record
from labuncert.register.models import Method
from tests.web.conftest import analyst, api, pages, qa, user_of  # noqa: F401

ELEMENTS = (Path(__file__).parent / "elements-in-water.xlsx").read_bytes()


@pytest.fixture
def method(db):
    return Method.objects.create(code="ICP-1", name="Elements in water")


@pytest.fixture
def drop(api, method):  # noqa: F811
    def drop(content, status=201, name="qc.xlsx", **fields):
        answer = api.upload(f"methods/{method.pk}/workbook/", content, name, **fields)
        assert answer.status_code == status, answer.json()
        return answer.json()

    return drop


def documents(kind):
    return [record.latest.document for record in Record.objects.filter(kind=kind).order_by("pk")]
