"""Imports a method's workbook: its analytes, its evidence and its budget, all or none."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext

from budgets.panel.actions import budget_on_evidence, panel_of
from budgets.workbook.entries import CONTROL
from budgets.workbook.plan import Plan, make_plan
from budgets.workbook.purposes import PURPOSES
from budgets.workbook.questions import Interview
from budgets.workbook.sheets import Workbook
from budgets.workbook.stored import PURPOSE_OF_KIND, Book
from capability.runs.materials import is_in_use
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.attachments.files import store_attachment
from labuncert.audit import trail
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.messages import Json, Refusal, located, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.records.actions.analytes import save_analytes
from labuncert.records.actions.revising import content_of, create_record, revise_record
from labuncert.records.models import Record, RememberedAnswers
from labuncert.register.models import Method
from labuncert.tables.options import Remarks

_MEMORY = "workbook"  # the kind under which a method's answers are remembered
_MOST_FILES = 1000  # that a revision can list. Earlier revisions keep the older ones
_TRIES = 2  # at planning outside the writers' queue, while others change the evidence


@dataclass
class Outcome:
    """``records`` hold the workbook's rows. Of a preview, they are those that exist already."""

    plan: Plan
    records: list[Record]
    budget: Record | None
    is_stored: bool = False


class Unanswered(Refusal):
    """The workbook has open questions, which its ``outcome`` lists."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(*(question.text for question in outcome.plan.interview.open))
        self.outcome = outcome


@dataclass
class _Planned:
    plan: Plan
    method: Method
    records: dict[int, Record]

    def as_preview(self) -> Outcome:
        records = [self.records[book.pk] for book in self.plan.books if book.pk]
        return Outcome(self.plan, records, panel_of(self.method))

    def is_current(self) -> bool:
        """Whether the analytes and the evidence are still those that it was made from."""
        now = _evidence(self.method).values_list("pk", "latest", "latest__status")
        read = {(record.pk, record.latest.pk, record.latest.status) for record in self.records.values()}
        has_analytes = Method.objects.filter(pk=self.method.pk, analytes_version=self.method.analytes_version).exists()
        return has_analytes and set(now) == read


def _evidence(method: Method) -> QuerySet[Record]:
    return Record.objects.filter(method=method, kind__in=PURPOSE_OF_KIND).order_by("pk")


def _memory(method: Method) -> Json:
    return {"kind": _MEMORY, "table": str(method.pk), "headings": ""}


def _plan(method: Method, workbook: Workbook, answers: Mapping[str, str], remember: bool) -> _Planned:
    method = Method.objects.get(pk=method.pk)
    listed = _evidence(method).select_related("latest").defer("latest__result", "latest__resolved")
    records = {record.pk: record for record in listed}
    books = [
        Book(PURPOSE_OF_KIND[record.kind], record.latest.document, record.pk, record.number, is_in_use(record))
        for record in records.values()
    ]
    kept = RememberedAnswers.objects.filter(**_memory(method)).first()
    interview = Interview(answers, kept.answers if kept and remember else {})
    reason = gettext("From the workbook %(name)s.") % {"name": workbook.name}
    return _Planned(make_plan(workbook, method.name, method.analytes, books, interview, reason), method, records)


def preview_workbook(
    *, user: User, method: Method, workbook: Workbook, answers: Mapping[str, str], remember: bool = True
) -> Outcome:
    """What an import would do. It stores nothing."""
    require_role(user, Role.ANALYST)
    return _plan(method, workbook, answers, remember).as_preview()


def import_workbook(
    *, user: User, method: Method, workbook: Workbook, answers: Mapping[str, str], remember: bool = True
) -> Outcome:
    """Stores what is new in it, and brings the method's budget up to date.

    Args:
        answers: By the keys of their questions. One that stays open is refused with ``Unanswered``.
        remember: Whether the answers of earlier imports are used. Without, they are also forgotten.
    """
    require_role(user, Role.ANALYST)
    for _try in range(_TRIES):
        planned = _answered(_plan(method, workbook, answers, remember))
        with trail.in_turn():
            if planned.is_current():
                return _store(user, workbook, planned)
    with trail.in_turn():
        return _store(user, workbook, _answered(_plan(method, workbook, answers, remember)))


def _answered(planned: _Planned) -> _Planned:
    plan = planned.plan
    if plan.interview.open:
        raise Unanswered(planned.as_preview())
    if not plan.books and not any(sheet.listed for sheet in plan.sheets):
        text = _("No sheet has results that can be imported. Each needs a row of headings, and results below it.")
        raise refusal(("file",), text)
    return planned


def _store(user: User, workbook: Workbook, planned: _Planned) -> Outcome:
    plan = planned.plan
    method = save_analytes(user=user, method=planned.method, analytes=plan.analytes)
    records = [_write(user, workbook, planned, book) for book in plan.books]
    before = panel_of(method)
    budget = budget_on_evidence(user=user, method=method, records=records) if records or before else None
    if answers := plan.interview.to_remember():
        kept = {"answers": answers, "corrects": False, "disputed": False, "given_by": user}
        RememberedAnswers.objects.update_or_create(defaults=kept, **_memory(method))
    else:
        RememberedAnswers.objects.filter(**_memory(method)).delete()
    has_revised = (budget and budget.latest_id) != (before and before.latest_id)
    has_analytes = method.analytes_version != planned.method.analytes_version
    return Outcome(plan, records, budget, has_revised or has_analytes or any(book.fed for book in plan.books))


def _write(user: User, workbook: Workbook, planned: _Planned, book: Book) -> Record:
    record = planned.records[book.pk] if book.pk else None
    if record and not book.fed:
        return record
    remarks = [asdict(problem) | {"code": code} for sheet in book.fed for code, problem in sheet.remarks]
    reading = {
        "table": book.kind.table,
        "rows": sum(book.fed.values()),
        "sheet": shorten(", ".join(sheet.name for sheet in book.fed), LABEL_CHARACTERS),
        "remarks": list({repr(remark): remark for remark in remarks}.values())[: Remarks.MOST_ALIKE],
    }
    file = store_attachment(user=user, name=workbook.name, content=workbook.content, reading=reading)
    content: Json = {"document": book.document, "reason": planned.plan.reason}
    with located(subject=str(reading["sheet"])):
        if record:
            content["attachments"] = [*content_of(record.latest)["attachments"], file.pk][-_MOST_FILES:]
            return revise_record(user=user, record=record, changes=content, etags=[record.etag])
        content |= {"title": _title(book), "method": planned.method.pk, "attachments": [file.pk]}
        return create_record(user=user, kind=book.kind.name, content=content)


def _title(book: Book) -> str:
    document = book.document
    if book.purpose == CONTROL:
        parts = [document["material"], document.get("matrix")]
    else:
        parts = [PURPOSES[book.purpose].message(gettext), document.get("unit")]
    return shorten(", ".join(filter(None, parts)), LABEL_CHARACTERS)
