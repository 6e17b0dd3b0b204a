"""The columns and the cards that the editors of validation data share."""

from django.utils.translation import gettext_lazy as _

from labuncert.display import Words
from labuncert.editor.common import ANALYST, ANALYTE, DATE, LEVEL, MATRIX, SAMPLE_ID, SOURCE, TIME, UNIT
from labuncert.editor.data_rows import data_card, data_rows
from labuncert.editor.elements import Element
from labuncert.editor.layout import Group
from labuncert.tables.row_format import Field, RowFormat

CONDITIONS = [ANALYTE, DATE, TIME, SAMPLE_ID, ANALYST, MATRIX, LEVEL]
SAMPLE = Field("sample", _("Sample"))
RUN = Field("run", _("Run"), merged=True, rare=True)
VALUE = Field("value", _("Result"), "amount", required=True)


def results_card(rows: RowFormat, help: Words) -> Element:
    return data_card(data_rows("results", _("Results"), rows), help)


def about_card(*more: Element) -> Element:
    """The unit and the source of the results, with a kind's own fields between them."""
    return Group([UNIT, *more, SOURCE], style="card")
