"""The figures at the head of a chart's page: its limits, where they come from, and the budget's claim."""

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from capability.charts.rows import AnyChartDocument
from capability.charts.scale import scale_of
from labuncert.calc.charts.chart import ChartResult
from labuncert.calc.charts.individuals import ClaimVerdict, ControlChartDocument, ControlChartResult
from labuncert.calc.charts.linearity import LinearityChartDocument
from labuncert.display import Words
from labuncert.display.numbers import amount, figure, quantity
from labuncert.display.sections import Facts, badge

SD_FROM = {"moving_range": _("The baseline's moving ranges"), "sample": _("The baseline's sample SD")}


def chart_facts(document: AnyChartDocument, result: ChartResult) -> Facts:
    """A chart that has no limits yet gives only its number of results."""
    facts: Facts = [(_("Results"), str(result.n))]
    if result.sd is None or result.centre is None:
        return facts
    scale = scale_of(document)
    unit = scale.unit or ""
    facts.append((_("Centre line"), f"{scale.level(result.centre, result.sd)} {unit}"))
    facts.append((_("Standard deviation"), amount(scale.factor * result.sd, scale.unit)))
    for label, limits in ((_("Warning limits"), result.warning_limits), (_("Action limits"), result.action_limits)):
        if limits:
            levels = "; ".join(scale.level(limit, result.sd) for limit in scale.shown_limits(limits))
            facts.append((label, f"{levels} {unit}"))
    facts.append((_("Limits come from"), _origin_of_limits(document, result)))
    if isinstance(document, ControlChartDocument) and isinstance(result, ControlChartResult):
        if document.sd is None:
            facts.append((_("The SD comes from"), SD_FROM[document.sd_from]))
        facts += _scatter_facts(document, result)
    return facts


def _origin_of_limits(document: AnyChartDocument, result: ChartResult) -> str:
    if isinstance(document, LinearityChartDocument):
        return format_html(
            "y = {} + {}·x, K = {}<small>{}</small>",
            figure(document.line.intercept, 4),
            figure(document.line.slope, 6),
            document.standards,
            document.line.source or "",
        )
    if result.baseline:
        numbers = {"first": result.baseline[0] + 1, "last": result.baseline[1] + 1}
        return gettext("Results %(first)s to %(last)s") % numbers
    return gettext("Stated figures")


def _scatter_facts(document: ControlChartDocument, result: ControlChartResult) -> Facts:
    """The scatter that was observed, and that which the budget claims."""
    facts: Facts = []
    if result.observed_mean is not None and result.observed_sd is not None:
        mean = quantity(result.observed_mean, document.unit, result.observed_sd)
        facts.append((_("Observed mean and SD"), f"{mean}; {amount(result.observed_sd, document.unit)}"))
    if document.claim and result.claim:
        claimed = format_html(
            "{} {}<small>{}</small>",
            amount(result.claim.sd, document.unit),
            badge(*_claim_verdict(result.claim)),
            document.claim.source or "",
        )
        facts.append((_("SD that the budget claims"), claimed))
    return facts


def _claim_verdict(claim: ClaimVerdict) -> tuple[Words, str]:
    if claim.holds:
        return _("The claim holds"), "good"
    if claim.significant:
        return _("Clearly exceeded"), "bad"
    return _("Exceeded, within chance"), "doubtful"
