"""The daily use of a control material's record: adding a run, dealing with many signals, and its spreadsheet."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_safe

from capability.runs.actions.adding import append_runs
from capability.runs.actions.amending import record_action
from capability.runs.answers import RunAnswer, answer_on_last_run, run_of
from capability.runs.export import export_runs
from capability.runs.form import LABELS
from capability.runs.materials import find_runs, result_of
from capability.runs.requests import RunLabels, SignalAction
from capability.runs.tiles import chart_url
from capability.runs.typed_run import boxes_of, read_clock, read_day, read_run, read_whole
from capability.runs.wall import Wall
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.calc.documents import read_document
from labuncert.messages import Json, Refusal, quoted
from labuncert.messages import render as worded
from labuncert.records.models import Record


def tell(request: HttpRequest, refused: Refusal) -> None:
    for problem in refused.problems:
        messages.error(request, problem.message(gettext))


def _open_signals(record: Record) -> list[Json]:
    """For each analyte that has any: their number, and the date of the latest."""
    runs = record.latest.document.get("runs", ())
    dates: dict[str, list[str]] = {}
    for chart in result_of(record).charts:
        for position in chart.open:
            dates.setdefault(chart.analyte, []).append(runs[position].get("date") or "")
    return [{"analyte": analyte, "count": len(days), "latest": max(days)} for analyte, days in dates.items()]


def runs_panel(request: HttpRequest, record: Record) -> str:
    """What stands above the latest revision: its buttons, and the charts that exceed their claims today."""
    context: Json = {"record": record, "has_open_signals": result_of(record).open_signals > 0}
    if record.method:
        wall = Wall(record.method, only=record)
        judged = [one for charts in wall.charts.values() for one in charts]
        exceeded = [chart for _record, chart, claim in judged if claim and claim.verdict == "exceeded"]
        context |= {"budget": wall.budget, "exceeded": [(one.name, chart_url(record.pk, one)) for one in exceeded]}
    return render_to_string("capability/runs_panel.html", context, request)


@require_http_methods(["GET", "HEAD", "POST"])
def deal_with_signals(request: HttpRequest, pk: int) -> HttpResponse:
    """Records one action for the open signals of the analytes that are ticked."""
    user = require_role(request.user, Role.ANALYST)
    record = find_runs(pk)
    typed = request.POST
    if request.method == "POST":
        try:
            stated = {
                "action": typed.get("action", ""),
                "revision": read_whole(typed.get("revision", "")),
                "analytes": typed.getlist("analytes"),
                "last_date": read_day(typed.get("last_date", "")),
            }
            record = record_action(user=user, record=record, taken=read_document(SignalAction, stated))
        except Refusal as refused:
            tell(request, refused)
        else:
            text = gettext("The action is recorded. Signals that are still open: %(count)s.")
            messages.success(request, text % {"count": result_of(record).open_signals})
            return redirect(record)
    context = {
        "record": record,
        "collection": record.collection,
        "revision": str(record.latest.number),
        "signals": _open_signals(record),
        "typed": typed,
        "ticked": set(typed.getlist("analytes")),
    }
    return render(request, "capability/runs_signals.html", context, status=400 if request.method == "POST" else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def add_run(request: HttpRequest, pk: int) -> HttpResponse:
    """Adds one run, and says which of its results give a signal."""
    user = require_role(request.user, Role.ANALYST)
    record = find_runs(pk)
    boxes = boxes_of(record)
    typed = {box.name: request.POST.get(f"value-{box.name}", "") for box in boxes}
    labels = {key: request.POST.get(key, "") for key in LABELS if key in RunLabels.model_fields}
    wrong = set()
    if request.method == "POST":
        try:
            new = read_run(record, boxes, typed, request.POST.get("pasted", ""))
            moment = {"date": read_day(labels["date"]), "time": read_clock(labels["time"])}
            run = run_of(read_document(RunLabels, labels | moment), new.values, record)
            record = append_runs(user=user, record=record, runs=[run], units=new.units)
        except Refusal as refused:
            tell(request, refused)
            wrong = {problem.subject for problem in refused.problems}
        else:
            _tell_verdicts(request, answer_on_last_run(record, list(new.values)))
            return redirect(record)
    else:
        last = (record.latest.document.get("runs") or [{}])[-1]
        labels |= {"date": timezone.localdate().isoformat(), "analyst": str(user)}
        labels |= {key: last.get(key) or "" for key in ("lot", "instrument")}
    charts = result_of(record).charts
    known = {key: sorted({getattr(chart, key) for chart in charts} - {None}) for key in ("lot", "instrument")}
    context = {
        "record": record,
        "collection": record.collection,
        "labels": [(key, LABELS[key], text, known.get(key)) for key, text in labels.items()],
        "boxes": [(box, typed[box.name], box.name in wrong) for box in boxes],
        "pasted": request.POST.get("pasted", ""),
    }
    return render(request, "capability/add_run.html", context, status=400 if request.method == "POST" else 200)


def _tell_verdicts(request: HttpRequest, answer: RunAnswer) -> None:
    if answer.needs_action:
        names = [result.analyte for result in answer.results if result.verdict in ("signal", "undecided")]
        text = gettext("The run is added. These results need action: %(names)s.")
        messages.error(request, text % {"names": quoted(names, 30)})
    else:
        messages.success(request, gettext("The run is added, and gives no signal."))
    if names := [result.analyte for result in answer.results if result.verdict == "no_limits"]:
        text = gettext("These have no limits yet, and so are not judged: %(names)s.")
        messages.warning(request, text % {"names": quoted(names)})
    for warning in answer.warnings:
        messages.warning(request, worded(warning.template, warning.values, gettext))


@require_safe
def export(request: HttpRequest, pk: int, suffix: str) -> HttpResponse:
    return export_runs(find_runs(pk).latest, suffix)
