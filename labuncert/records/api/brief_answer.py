"""The short answer to added rows: where they went and what they signal, without the document and the result."""

import re
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response

from labuncert.messages import Json, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.models import Record

PARAMETERS = [
    OpenApiParameter("Prefer", str, "header", description="`return=minimal` asks for the short answer."),
    OpenApiParameter("return", str, enum=["minimal", "representation"], description="The same, without the header."),
]
_MINIMAL = re.compile(r'(?:^|,)\s*return\s*=\s*"?minimal"?\s*(?:$|[,;])', re.IGNORECASE)  # RFC 7240 4.2


class RowSignal(BaseModel):
    row: int = Field(description="Its place among the request's rows, from 0.")
    index: int = Field(description="As `signals/` takes it.")
    rule: str = Field(description="The one that it breaks; `undecided` for a censored result that may break one.")
    open: bool


class RowsAdded(BaseModel):
    id: int
    number: str
    revision: int
    headline: str
    failed: bool = Field(description="Of a chart: a signal is open, be it one of these rows' or an earlier one.")
    added: int
    signals: list[RowSignal] = Field(description="Those of these rows. Empty for a record that is no chart.")
    warnings: list[dict[str, Any]] = Field(description="The whole result's.")


def wants_brief(request: Request) -> bool:
    asked = request.query_params.get("return")
    if asked not in (None, "minimal", "representation"):
        raise refusal(("return",), _("Ask for “minimal” or “representation”."))
    return asked == "minimal" if asked else bool(_MINIMAL.search(request.headers.get("Prefer", "")))


def brief_answer(record: Record, places: dict[str, list[int]]) -> Response:
    """``places`` has, for each list of the document, the places in the request of the rows at its end."""
    revision = record.latest
    kind = record.record_kind
    document = kind.tabulate(revision.document)
    rows = {
        (table, index): place
        for table, own in places.items()
        for index, place in enumerate(own, len(document.get(table, ())) - len(own))
    }
    signals: list[Json] = [
        signal | {"row": rows[where]} for where, signal in kind.signals(revision.result) if where in rows
    ]
    added = RowsAdded(
        id=record.pk,
        number=record.number,
        revision=revision.number,
        headline=revision.headline,
        failed=revision.failed,
        added=len(rows),
        signals=[RowSignal(**signal) for signal in sorted(signals, key=lambda signal: signal["row"])],
        warnings=revision.graded_result["warnings"],
    )
    headers = {"ETag": record.full_etag, "Preference-Applied": "return=minimal"}
    return Response(added.model_dump(), status=201, headers=headers)
