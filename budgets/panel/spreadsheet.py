"""The table of a budget of many analytes for a spreadsheet: a line for each range, with unrounded numbers."""

import math

from django.utils.translation import gettext as _

from budgets.panel import words
from labuncert.calc.panel.result import PanelResult, PanelRow, RowRange
from labuncert.display.symbols import statement_text
from labuncert.tables.writing import Written

Line = dict[str, Written]  # by the keys of the headings


def _headings() -> dict[str, str]:
    return {
        "analyte": _("Analyte"),
        "matrix": _("Matrix"),
        "unit": _("Unit"),
        "loq": _("LOQ"),
        "above": _("Values above"),
        "up_to": _("Values up to"),
        "statement": _("As reported"),
        "expanded": "U",
        "relative_expanded": _("U, % of the result"),
        "k": "k",
        "dof": _("Degrees of freedom"),
        "u_constant": _("u, the constant part"),
        "u_proportional": _("u, the part in % of the result"),
        "low": _("It holds from"),
        "high": _("It holds up to"),
        "precision": _("Share of precision, %"),
        "bias": _("Share of bias, %"),
        "evidence": _("Evidence"),
        "target": _("Target"),
        "warnings": _("Needs a look"),
    }


def panel_sheet(result: PanelResult) -> tuple[list[str], list[list[Written]]]:
    """The headings and the lines. A column that would be empty is left out."""
    lines = [_of_row(row) | found for row in result.rows for found in [*map(_of_range, row.ranges)] or [{}]]
    headings = {key: text for key, text in _headings().items() if any(line.get(key) is not None for line in lines)}
    return list(headings.values()), [[line.get(key) for key in headings] for line in lines]


def _of_row(row: PanelRow) -> Line:
    line: Line = {"analyte": row.analyte, "matrix": row.matrix, "unit": row.unit, "loq": row.loq}
    line["evidence"] = words.evidence(row) or None
    line["warnings"] = words.reasons_to_look(row) or None
    if row.target:
        line["target"] = _("met") if row.target.met else _("not met")
    if row.levels and len(row.levels) == 1:
        line["low"], line["high"] = row.levels[0]
    elif row.levels is not None:  # with a gap, or nowhere
        line["low"] = words.holds(row)
    return line


def _of_range(found: RowRange) -> Line:
    shares = {
        group: 100 * math.fsum(part.share for part in found.parts if part.group == group)
        for group in ("precision", "bias")
    }
    return {
        "above": found.above,
        "up_to": found.up_to,
        "statement": statement_text(found.statement),
        "expanded": found.expanded,
        "relative_expanded": None if found.relative_expanded is None else 100 * found.relative_expanded,
        "k": found.k,
        "dof": found.dof,
        "u_constant": found.u_constant,
        "u_proportional": 100 * found.u_proportional,
        **shares,
    }
