"""The page on which a method's workbook is dropped, looked over and imported."""

import re
from collections import Counter, defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from budgets.workbook.actions import Outcome, Unanswered, import_workbook, preview_workbook
from budgets.workbook.sheets import Workbook
from budgets.workbook.summary import WorkbookQuestion, summary_of
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.parsing import read_upload
from labuncert.attachments.files import store_attachment
from labuncert.attachments.models import Attachment
from labuncert.calc.schema import ID_PATTERN
from labuncert.display.numbers import exact, percent
from labuncert.messages import Json, Refusal, gettext_noop, refusal
from labuncert.register.models import Method
from labuncert.tables.reading import check_bytes

_WAITING = {"waits_for": "workbook"}  # the reading of a file that has been dropped, and is not yet in a record
_MOST_OF_A_TOPIC = 30  # questions on the page
_MOST_COLUMNS = 300  # that the page offers for assigning, as a form can post only so many fields
_FEWEST_AT_ONCE = 3  # questions that are offered one answer for all


@require_http_methods(["GET", "HEAD", "POST"])
def workbook_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = require_role(request.user, Role.ANALYST)
    method = get_object_or_404(Method, pk=pk)
    context: dict[str, Any] = {"method": method}
    try:
        if "waiting" in request.GET:
            return _look_over(request, user, method, context)
        if request.method == "POST":
            return redirect(f"{reverse('method-workbook', args=[pk])}?waiting={_keep(request, user).pk}")
    except Refusal as refused:
        context["problems"] = [problem.message(_) for problem in refused.problems[:10]]
    return render(request, "workbook/page.html", context)


def _keep(request: HttpRequest, user: User) -> Attachment:
    """So that the file need not be chosen again after the preview."""
    if "file" not in request.FILES and request.POST.get("cells", "").strip():
        name, content = _("Pasted cells") + ".txt", request.POST["cells"].encode(errors="replace")
    elif "file" not in request.FILES:
        raise refusal(("file",), gettext_noop("Choose a file, or paste cells."))
    else:
        name, content = str(request.FILES["file"]), read_upload(request.FILES["file"])
    check_bytes(content)
    return store_attachment(user=user, name=name, content=content, reading=_WAITING)


def _look_over(request: HttpRequest, user: User, method: Method, context: dict[str, Any]) -> HttpResponse:
    waiting = request.GET["waiting"]
    own = Attachment.objects.filter(uploaded_by=user, reading__waits_for=_WAITING["waits_for"])
    file = own.filter(pk=waiting).first() if re.fullmatch(ID_PATTERN, waiting) else None
    if file is None:
        raise refusal(("file",), gettext_noop("That file is no longer kept. Choose it again."))
    workbook = Workbook.read(file.name, bytes(file.content))
    asked: dict[str, Any] = {"user": user, "method": method, "workbook": workbook, "answers": _answers(request)}
    outcome = None
    try:
        if "import" in request.POST:
            return _imported(request, method, import_workbook(**asked))
    except Unanswered as unanswered:
        outcome = unanswered.outcome
        context["problems"] = [_("Nothing is imported yet: answer the questions below.")]
    except Refusal as refused:
        context["problems"] = [problem.message(_) for problem in refused.problems[:10]]
    context |= _preview(outcome or preview_workbook(**asked))
    return render(request, "workbook/preview.html", context | {"file": file})


def _answers(request: HttpRequest) -> dict[str, str]:
    """What is typed counts over what is ticked."""
    fields = [(*name.split(":", 1), str(text).strip()) for name, text in request.POST.items() if ":" in name]
    return {key: text for wanted in ("answer", "typed") for kind, key, text in fields if kind == wanted and text}


def _imported(request: HttpRequest, method: Method, outcome: Outcome) -> HttpResponse:
    counts = [sheet.counts for sheet in outcome.plan.sheets]
    if outcome.is_stored:
        text = _("The workbook is imported. New rows: %(new)s. Stored already: %(stored)s.")
        stored = sum(count.stored + count.changed for count in counts)
        messages.success(request, text % {"new": sum(count.new for count in counts), "stored": stored})
    else:
        messages.success(request, _("The workbook has nothing new, so nothing has changed."))
    return redirect(outcome.budget or method)


def _preview(outcome: Outcome) -> dict[str, Any]:
    summary = summary_of(outcome)
    roster = outcome.plan.roster
    purposes = {question.sheet: question for question in summary.answered if _topic(question) == "sheet"}
    by_key = {question.key: question for question in (*summary.questions, *summary.answered)}
    others = [by_key[key] for key in outcome.plan.interview.questions]
    others = [question for question in others if _topic(question) != "sheet" or question.answer is None]
    columns = defaultdict(list)
    for number, question in enumerate(question for question in summary.answered if question.column):
        if number < _MOST_COLUMNS or question.source != "assumed":
            columns[question.sheet].append(question)
    others = [question for question in others if not (question.column and question.answer)]
    asked = [question for question in others if question.source in (None, "given")]
    shown = _first_of_each_topic(sorted(asked, key=lambda question: question.answer is not None))
    told = [warning for warning in summary.warnings if warning.code not in ("assumed", "remembered")]
    return {
        "summary": summary,
        "sheets": [
            (
                sheet,
                purposes.get(sheet.name),
                [warning for warning in told if warning.sheet == sheet.name],
                columns[sheet.name],
                any(question.source != "assumed" for question in columns[sheet.name]),
            )
            for sheet in summary.sheets
        ],
        "remarks": [warning for warning in told if not warning.sheet],
        "new_rows": sum(sheet.new for sheet in summary.sheets),
        "stored_rows": sum(sheet.stored for sheet in summary.sheets),
        "changed_rows": sum(sheet.changed for sheet in summary.sheets),
        "added": [(name, roster.unit(name), *_figures(roster.entries[name])) for name in roster.added],
        "at_once": _at_once(summary.questions),
        "asked": [question for question in asked if question.key in shown],
        "not_shown": [question for question in asked if question.key not in shown],
        "assumed": [question for question in others if question.source in ("assumed", "remembered")],
    }


def _figures(analyte: Json) -> tuple[str, str]:
    """Its LOQ and its calibrator's u."""
    calibrator = percent(analyte["calibrator_u"], 3) if "calibrator_u" in analyte else ""
    return exact(analyte["loq"]) if "loq" in analyte else "", calibrator


def _topic(question: WorkbookQuestion) -> str:
    return question.key.partition(":")[0]


def _first_of_each_topic(questions: list[WorkbookQuestion]) -> set[str]:
    counts = Counter[str]()
    keys = set()
    for question in questions:
        counts[_topic(question)] += 1
        if counts[_topic(question)] <= _MOST_OF_A_TOPIC:
            keys.add(question.key)
    return keys


def _at_once(questions: list[WorkbookQuestion]) -> list[WorkbookQuestion]:
    """For many questions of one topic, one more that answers them all."""
    texts = {
        "sheet": _("For all the sheets that are unclear (%(count)s), unless you say otherwise below:"),
        "analyte": _("For all the unknown names (%(count)s), unless you say otherwise below:"),
        "changed": _("For all the rows that differ (%(count)s), unless you say otherwise below:"),
        "sheet_of": _("For all the sheets that are unclear (%(count)s), unless you say otherwise below:"),
        "listed": _("For all the analytes that differ (%(count)s), unless you say otherwise below:"),
    }
    found = []
    for topic, text in texts.items():
        alike = [question for question in questions if _topic(question) == topic]
        if len(alike) >= _FEWEST_AT_ONCE:
            choices = alike[0].choices[:2] if topic == "analyte" else alike[0].choices
            own = {"key": f"{topic}:*", "message": text % {"count": len(alike)}, "choices": choices}
            found.append(alike[0].model_copy(update=own | {"sheet": None, "details": []}))
    return found
