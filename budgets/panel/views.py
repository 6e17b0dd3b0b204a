"""The page of one row, and the table at the top of a method's page."""

from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from budgets.panel import row_page, words
from budgets.panel.actions import KIND, panel_of
from budgets.panel.table import panel_table
from labuncert.calc.documents import read_document
from labuncert.calc.panel.document import PanelDocument, RowChoices
from labuncert.calc.panel.result import PanelResult
from labuncert.calc.panel.rows import Row
from labuncert.calc.rounding import Rounding
from labuncert.calc.schema import Result
from labuncert.records.kinds import collection_of
from labuncert.records.views.pages import find_revision
from labuncert.register.models import Method


@require_safe
def row(request: HttpRequest, pk: int, number: int, position: int) -> HttpResponse:
    """``position`` counts the revision's rows from 0."""
    collection = collection_of(KIND)
    revision = find_revision(collection, pk, number)
    if revision.record.kind != KIND or position >= len(revision.result["rows"]):
        raise Http404
    document: PanelDocument = revision.document_model
    result: PanelResult = revision.result_model
    figures = result.rows[position]
    analyte = next(found for found in document.analytes if found.name == figures.analyte)
    stated = Row(document, analyte, figures.matrix, RowChoices.model_construct(analyte=analyte.name))
    neighbours = {"previous": position - 1, "next": position + 1}
    context = {
        "collection": collection,
        "record": revision.record,
        "revision": revision,
        "row": figures,
        "result": Result(warnings=[warning for warning in figures.warnings if warning.code != "no_figure"]),
        "statement": row_page.statement(figures, document) if figures.ranges else "",
        "reasons": words.reasons_to_look(figures),
        "holds": words.holds(figures),
        "evidence": words.evidence(figures),
        "outcome": list(row_page.outcome(figures, document)),
        "details": list(row_page.details(figures, stated)),
        "asked": urlencode({"analyte": figures.analyte, "matrix": figures.matrix or ""}),
        "neighbours": {
            side: (at, result.rows[at].name) for side, at in neighbours.items() if 0 <= at < len(result.rows)
        },
    }
    return render(request, "budgets/panel_row.html", context)


def method_table(request: HttpRequest, method: Method) -> str:
    """The approved table of the method's budget of many analytes, or else its draft."""
    record = panel_of(method)
    if record is None:
        return ""
    revision = record.approved or record.latest
    record.know(revision)
    rounding = read_document(Rounding, revision.document.get("rounding", {}))
    context = {
        "record": record,
        "revision": revision,
        "has_newer": record.latest_id != revision.pk,
        "table": panel_table(revision.result_model, rounding),
    }
    return render_to_string("budgets/panel_of_method.html", context, request)
