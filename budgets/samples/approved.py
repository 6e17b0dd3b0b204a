"""The approved revision that evaluates samples, and what an answer says of it."""

import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone
from pydantic import Field

from budgets.kinds import BUDGETS
from labuncert.api.repeated import RepeatedQuery
from labuncert.calc.routine import Prepared, RoutineResult, prepare
from labuncert.calc.schema import Notices
from labuncert.messages import gettext_noop as _
from labuncert.records.models import Record, Revision


class Evaluation(RoutineResult):
    budget: int
    number: str = Field(examples=["MU-0012"])
    revision: int = Field(description="The approved revision that gave these figures.")
    stale: bool = Field(description="Its evidence has changed since.")
    expired: bool = Field(description="One of its certificates has expired.")


class Approved(NamedTuple):
    """One query's worth: the rest of an approved revision never changes, and is kept in memory."""

    pk: int
    kind: str
    stale: bool
    expires_on: datetime.date | None
    approved: int | None
    approved__number: int
    approved__reviewed_at: datetime.datetime

    @property
    def number(self) -> str:
        return BUDGETS.number(self.pk)

    @property
    def document(self) -> dict[str, Any]:
        return _loaded(self.approved, self.kind, self.approved__reviewed_at)[0]

    @property
    def budget(self) -> Prepared:
        return _loaded(self.approved, self.kind, self.approved__reviewed_at)[1]

    def described(self) -> dict[str, Any]:
        notices, expired = Notices(), self.expires_on is not None and self.expires_on < timezone.localdate()
        if self.stale:
            text = _("The evidence of %(number)s has changed since this revision was approved.")
            notices.add("stale_budget", text, number=self.number)
        if expired:
            text = _("A certificate that %(number)s rests on expired on %(date)s.")
            notices.add("certificate_expired", text, number=self.number, date=str(self.expires_on))
        identity = {"budget": self.pk, "number": self.number, "revision": self.approved__number}
        return identity | {"stale": bool(self.stale), "expired": expired, "warnings": notices.as_json()}

    def answer(self, result: RoutineResult) -> dict[str, Any]:
        described, figures = self.described(), result.model_dump()
        return described | figures | {"warnings": described["warnings"] + figures["warnings"]}


def _budgets(**conditions: Any) -> QuerySet[Record, Any]:
    return Record.objects.filter(kind__in=BUDGETS.kinds, **conditions).values_list(*Approved._fields)[:20]


_BY_ID = RepeatedQuery(lambda pk: _budgets(pk=pk), 0)
_BY_METHOD = RepeatedQuery(lambda code: _budgets(method__code=code, approved__isnull=False), "code")


def find_budget(pk: int) -> Approved:
    if pk >= 2**63 or not (rows := _BY_ID.rows(pk)):
        raise Http404
    return Approved(*rows[0])


def approved_budgets(method_code: str) -> list[Approved]:
    return [Approved(*row) for row in _BY_METHOD.rows(method_code)]


@lru_cache(maxsize=128)
def _loaded(pk: int, kind: str, approved_at: datetime.datetime) -> tuple[dict[str, Any], Prepared]:
    """The time is in the key because a restored database may give an id to another revision."""
    document = {key: part for key, part in Revision.objects.get(pk=pk).calculated.items() if key != "samples"}
    return document, prepare(kind, document)
