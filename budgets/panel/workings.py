"""For the report: how the rows were calculated, each range's terms, and what each kind of evidence says of the bias."""

import math
from collections.abc import Iterator
from itertools import groupby

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from budgets.panel import words
from budgets.panel.form import FORM
from labuncert.calc.panel.bias_sources import BIAS_NAMES
from labuncert.calc.panel.document import PanelDocument
from labuncert.calc.panel.result import BiasOption, PanelResult, PanelRow, RowRange
from labuncert.display import Words
from labuncert.display.numbers import dof, figure, percent
from labuncert.display.sections import Section
from labuncert.display.symbols import symbol
from labuncert.display.tables import Column, Table, figure_columns
from labuncert.editor.differences import differences

_RULES = _(
    "Each row is a single-laboratory budget on that analyte's own data: u² = u²(within the laboratory) + u²(bias). "
    "The lowest control gives the absolute range and the highest the relative one; they meet where they agree, and "
    "each duplicate counts in its own range. The bias comes from six or more PT rounds, or else reference materials, "
    "recoveries or the calibrator."
)
_OF_TERMS = [("control", "instruments"), ("duplicates",), ("reproducibility", "between_lab", "repeatability")]


def choices_section(document: PanelDocument) -> Section:
    """The defaults, and each departure from them in the words of the editor."""
    stated = document.model_dump(include={"choices", "exceptions", "pool_matrices"}, exclude_defaults=True)
    table = Table([Column(_("Departure from these rules"), "words"), Column(_("Choice"), "words")])
    for difference in differences(FORM.elements, {}, stated):
        if not difference.place.endswith(tuple(f" › {label}" for label in (_("Analyte"), _("Matrix")))):
            table.add(difference.place, difference.after)
    return Section(_("How the figures are found"), says=_RULES, tables=[table])


def workings(result: PanelResult) -> Iterator[Section]:
    rows = [row for row in result.rows if row.ranges]
    if rows:
        legend = _(
            "Standard uncertainties. In a low range the bias and the effects grow with the result, and are shown at "
            "its top. ν is the effective degrees of freedom."
        )
        yield Section(_("The terms of each range"), tables=[_terms(rows)], legend=legend)
    if any(row.biases for row in rows):
        legend = _("The mean bias, and u(bias) in brackets. What is in bold is counted. * marks a significant bias.")
        yield Section(_("The bias by each kind of evidence"), tables=[_biases(rows)], legend=legend)


def _terms(rows: list[PanelRow]) -> Table:
    named = [Column(_("Analyte"), "words"), Column(_("Range"), "whole"), Column(_("Unit"), "whole")]
    terms = _("Control"), _("Duplicates"), _("Trial"), _("Bias"), _("Effects"), symbol("u_c"), symbol("nu")
    table = Table([*named, *figure_columns(*terms)])
    for row in rows:
        for found in row.ranges:
            unit = "%" if found.relative else row.unit
            table.add(row.name, words.span(found), unit, *_sizes(found), dof(found.dof))
    return table


def _sizes(found: RowRange) -> list[str]:
    """Of each column's terms together, and then of all."""
    level = 100 if found.relative else found.level or 0
    columns = [[part for part in found.parts if part.kind in kinds] for kinds in _OF_TERMS]
    columns += [[part for part in found.parts if part.group == group] for group in ("bias", "effects")]
    return [figure(math.hypot(*(p.at(level) for p in parts))) if parts else "" for parts in (*columns, found.parts)]


def _biases(rows: list[PanelRow]) -> Table:
    table = Table([Column(_("Analyte"), "words"), *(Column(gettext(name), "whole") for name in BIAS_NAMES.values())])
    for _analyte, of_analyte in groupby(rows, lambda row: row.analyte):
        listed = list(of_analyte)
        are_alike = all(row.biases == listed[0].biases for row in listed)  # as where no bias data name a matrix
        for row in listed[:1] if are_alike else listed:
            cells = {option.source: _bias(option, row) for option in row.biases}
            table.add(row.analyte if are_alike else row.name, *map(cells.get, BIAS_NAMES))
    return table


def bias_amount(number: float, option: BiasOption, row: PanelRow) -> str:
    return percent(number, 2) if option.relative else words.with_unit(figure(number, 2), row.unit)


def _bias(option: BiasOption, row: PanelRow) -> Words:
    mean = "" if option.mean is None else bias_amount(option.mean, option, row) + ("* " if option.significant else " ")
    text = f"{mean}({bias_amount(option.u_bias, option, row)})"
    return format_html("<b>{}</b>", text) if option.taken else text
