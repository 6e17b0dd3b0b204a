"""A LIMS finds its U by a method's code and an analyte's name. Only a QA manager may lead either somewhere else."""

from collections.abc import Iterator, Sequence

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext

from budgets.panel.actions import KIND as PANEL
from labuncert.accounts.models import User
from labuncert.audit.models import AuditEntry
from labuncert.calc.analytes import Analyte
from labuncert.calc.results.approved_table import approved_table
from labuncert.calc.results.rerouting import rerouted
from labuncert.records.kinds import budget_kinds
from labuncert.records.models import ONCE_APPROVED, Record, Revision
from labuncert.register.models import Method


def guard_routing(user: User, stored: Method, code: str, analytes: Sequence[Analyte] | None) -> None:
    """Refuses an analyst's change to a method, if a LIMS would then get another U for the same request."""
    if user.can_review:
        return
    if code != stored.code:
        _guard_own_code(stored)
        _guard_freed_code(stored, code)
    if analytes is not None:
        _guard_spellings(stored, analytes)


def _approved_budgets(method: Method) -> Iterator[Record]:
    if method.pk:
        yield from Record.objects.filter(kind__in=budget_kinds(), method=method, approved__isnull=False).order_by("pk")


def _guard_own_code(method: Method) -> None:
    if budget := next(_approved_budgets(method), None):
        text = gettext(
            "Only a QA manager can change this code: a LIMS finds the approved budget %(number)s by “%(code)s”."
        )
        raise PermissionDenied(text % {"number": budget.number, "code": method.code})


def _guard_freed_code(method: Method, code: str) -> None:
    renamings = AuditEntry.objects.filter(action="method.changed", before__has_key="code")
    approved = Revision.objects.filter(record__kind__in=budget_kinds(), status__in=ONCE_APPROVED)
    for holder, before, at in renamings.values_list("subject_id", "before", "at"):
        is_freed = before["code"] == code and holder != method.pk
        if is_freed and approved.filter(evidence__method__id=holder, reviewed_at__lt=at).exists():
            text = gettext(
                "Only a QA manager can give out this code: a LIMS may still use “%(code)s” for the method %(method)s."
            )
            raise PermissionDenied(text % {"code": code, "method": Method.objects.get(pk=holder)})


def _approved_analytes(budget: Record) -> Sequence[Analyte]:
    revision = budget.in_force_or_latest
    if budget.kind == PANEL:
        return approved_table(revision.calculated, revision.result_model).analytes
    symbol = revision.document.get("name") if budget.kind != "budget" else None
    return [Analyte(name=symbol)] if symbol else []


def _guard_spellings(method: Method, analytes: Sequence[Analyte]) -> None:
    stored = method.analyte_models()
    if [(entry.name, entry.spellings) for entry in stored] == [(entry.name, entry.spellings) for entry in analytes]:
        return
    approved = {budget: _approved_analytes(budget) for budget in _approved_budgets(method)}
    if not approved:
        return
    # The trail remembers a name that one edit took away, before another gives it to a different analyte.
    earlier = AuditEntry.objects.about(method).filter(before__has_key="analytes").values_list("before", flat=True)
    former = [
        *stored,
        *(entry for listed in approved.values() for entry in listed),
        *(Analyte(name=old["name"], spellings=old.get("spellings", [])) for was in earlier for old in was["analytes"]),
    ]
    for budget, listed in approved.items():
        if found := next(rerouted(listed, stored, analytes, former), None):
            text = gettext(
                "Only a QA manager can make this change: “%(name)s” has stood for “%(former)s”, and its results would "
                "get the U that %(number)s gives for “%(analyte)s”."
            )
            raise PermissionDenied(text % (found._asdict() | {"number": budget.number}))
