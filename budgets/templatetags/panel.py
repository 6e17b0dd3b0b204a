"""The rows of a budget of many analytes, for its templates."""

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString

from budgets.panel.table import PanelTable
from budgets.panel.table_body import table_body
from labuncert.records.models import Revision

register = template.Library()


@register.simple_tag
def panel_rows(table: PanelTable, revision: Revision, on_paper: object = False) -> SafeString:
    """On a page, each leads to its own."""
    if on_paper:
        return table_body(table, None)
    start = reverse("panel-row", args=[revision.record_id, revision.number, 0]).removesuffix("0/")
    return table_body(table, lambda position: f"{start}{position}/")
