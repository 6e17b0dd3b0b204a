"""What a budget of many analytes shows on its page, in its report, in lists and in a review."""

from functools import partial

from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from budgets.panel.table import panel_table
from budgets.panel.workings import choices_section, workings
from budgets.summed.watched import BIAS, BIAS_CHECKS, TARGET
from labuncert.calc.panel.document import PanelDocument
from labuncert.calc.panel.result import PanelResult
from labuncert.calc.panel.row_warnings import OF_ROWS
from labuncert.calc.schema import Result
from labuncert.display import Words
from labuncert.display.symbols import statement_text
from labuncert.messages import Json
from labuncert.records.key_figures import SAME_WITHIN, KeyFigure, Watched

MOST_CHOSEN = 8  # rows above the warnings


def present(document: PanelDocument, result: PanelResult) -> Json:
    """The rows' serious warnings stand in the table. The workings are made only for the report, which calls them."""
    of_the_whole = [found for found in result.warnings if OF_ROWS not in found.values]
    return {
        "table": panel_table(result, document.rounding),
        "whole": Result(warnings=of_the_whole),
        "choices": [choices_section(document)],
        "workings": partial(workings, result),
    }


def present_live(document: PanelDocument, result: PanelResult) -> Json:
    """The rows that have choices of their own stand first, as those are what an editor works on."""
    table = panel_table(result, document.rounding)
    chosen = {exception.analyte for exception in document.exceptions}
    return {"table": table, "chosen": [line for line in table.lines if line.row.analyte in chosen][:MOST_CHOSEN]}


def headline(result: PanelResult) -> str:
    analytes = len({row.analyte for row in result.rows})
    told = [ngettext("%(count)s analyte", "%(count)s analytes", analytes) % {"count": analytes}]
    if relative := [
        100 * found.relative_expanded for row in result.rows for found in row.ranges if found.relative_expanded
    ]:
        ends = dict.fromkeys(f"{end:.0f}" if end >= 10 else f"{end:.2g}" for end in (min(relative), max(relative)))
        told.append(f"U = {statement_text(' … '.join(ends))} %")
    if lacking := sum(not row.ranges for row in result.rows):
        told.append(gettext("rows with no figure: %(count)s") % {"count": lacking})
    return "; ".join(told)


def clauses(document: PanelDocument, result: PanelResult) -> list[tuple[str, Words]]:
    applied: list[tuple[str, Words]] = []
    if any(row.kind == "single-lab" for row in result.rows):
        applied.append(("Eurachem 7.7", _("Uncertainty from in-house validation and quality control")))
        applied.append(("Nordtest TR 537", _("Within-laboratory reproducibility and bias, by range")))
    if any(row.kind == "topdown" for row in result.rows):
        applied.append(("ISO 21748 5.1", _("Uncertainty from a collaborative trial's precision")))
    applied.append(("GUM 7.2.3, 7.2.6", _("Reporting and rounding")))
    return applied


def uncertainties(result: PanelResult) -> list[tuple[str, float, str]]:
    """One for each range. Their units tell a row's two apart, even where its results are percentages."""
    listed = []
    for row in result.rows:
        for found in row.ranges:
            if found.relative_expanded is not None:
                listed.append((row.name, 100 * found.relative_expanded, "% rel." if row.unit == "%" else "%"))
            else:
                listed.append((row.name, found.expanded or 0, row.unit or ""))
    return listed


def watched(result: PanelResult) -> Watched:
    """Each row's U in each range, its verdicts and its own serious warnings."""
    verdicts: dict[tuple[str, str], object] = {}
    for row in result.rows:
        verdicts[row.name, TARGET] = row.target and row.target.met
        verdicts[row.name, BIAS] = (row.bias and row.bias.significant) or None
        verdicts[row.name, BIAS_CHECKS] = [check.passed for check in row.bias_checks] or None
    serious = {
        (row.name, warning.code): warning.model_dump(include={"template", "values"})
        for row in result.rows
        for warning in row.warnings
        if warning.grade == "serious"
    }
    return Watched({(name, unit): expanded for name, expanded, unit in uncertainties(result)}, verdicts, serious)


def key_figures(result: PanelResult) -> list[KeyFigure]:
    """Each row's number of ranges, its border, and u and k in each range."""
    figures = []
    for row in result.rows:
        figures.append(KeyFigure(f"n({row.name})", len(row.ranges)))
        for number, found in enumerate(row.ranges, 1):
            u = found.u_at(1 if found.relative else found.level or 0)
            figures.append(KeyFigure(f"U({row.name}, {number})", found.k * u, SAME_WITHIN * u))
            figures.append(KeyFigure(f"max({row.name}, {number})", found.up_to))
    return figures
