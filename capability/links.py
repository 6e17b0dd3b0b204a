"""A chart's links: the budget whose claim it watches, and the study whose line it checks."""

from django.db.models import F

from labuncert.calc import calculate
from labuncert.messages import Json, Refusal, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.certificate_links import as_calibration
from labuncert.records.link_sites import Link, Site, resolve
from labuncert.records.links import Linker
from labuncert.records.models import Record

BUDGETS, STUDIES = ("topdown", "single-lab"), ("capability",)
_USES = ("target", "conformity", "working_range")


def _claim(site: Site, centre: float | None) -> Json | None:
    """s'_R at the chart's own level; of a single-laboratory budget, the within-laboratory reproducibility."""
    _link, source = site.open(Link, BUDGETS)
    factor, budget = site.factor(source), {key: part for key, part in source.calculated.items() if key not in _USES}
    if budget.get("log10"):
        raise refusal(("link", "record"), _("A budget on the logarithms of counts cannot be set against this chart."))
    if centre is None:  # a chart with no limits has no level yet
        site.cite(source)
        return None
    try:
        found = calculate(source.record.kind, budget | {"value": centre / factor})
    except Refusal as refused:
        text = _("%(origin)s cannot be evaluated here: %(cause)s")
        raise refusal(
            ("link", "record"), text, origin=source.record.number, cause=refused.problems[0].as_value()
        ) from None
    sd = found.get("adjusted_reproducibility_sd") or found["within_lab_sd"]
    return {"sd": sd * (abs(centre) if (budget | found).get("relative") else factor), "source": site.cite(source)}


def resolve_control_chart(document: Json, linker: Linker) -> Json:
    """With no claim of its own, a chart takes that of its method's budget: the last approved, or else the newest."""
    stated = document.get("claim")
    budgets = Record.objects.filter(method=linker.method, kind__in=BUDGETS, current__isnull=False)
    budgets = budgets.order_by(F("approved__reviewed_at").desc(nulls_last=True), "-pk")
    newest = budgets.values_list("pk", flat=True).first() if stated is None and linker.method else None
    if not newest and not (isinstance(stated, dict) and "link" in stated):
        return document
    centre = calculate("control-chart", document | {"claim": None})["centre"]
    linked = document | {"claim": stated or {"link": {"record": newest}}}
    try:
        return resolve(linked, linker, {("claim",): lambda site: _claim(site, centre)})
    except Refusal as refused:
        if not newest:
            raise
        text = _("The chart is not compared with the method's budget. %(cause)s")
        linker.notices.add("claim_not_compared", text, cause=refused.problems[0].as_value())
        return document


def _line(site: Site) -> Json:
    _link, source = site.open(Link, STUDIES, of_method=False)
    if not (line := source.result["regression"]):
        text = _("%(number)s has no line: that takes three or more standards.")
        raise refusal(("link", "record"), text, number=source.record.number)
    factor = site.factor(source)
    figures = {"intercept": factor * line["intercept"], "residual_sd": factor * line["residual_sd"]}
    return figures | {"slope": line["slope"], "dof": line["dof"], "source": site.cite(source)}


def resolve_linearity_chart(document: Json, linker: Linker) -> Json:
    return resolve(document, linker, {("line",): _line})


def resolve_capability(document: Json, linker: Linker) -> Json:
    return resolve(document, linker, {("calibration",): as_calibration}, "equipment")
