"""Which rows and which limits hold for an analyte's results in a matrix, or in one that is not named."""

from typing import NamedTuple

from labuncert.calc.analytes import Analyte, LegalLimit, folded
from labuncert.calc.panel.result import PanelRow
from labuncert.calc.results.approved_table import ApprovedTable
from labuncert.calc.results.result import repeated_warning
from labuncert.calc.schema import Notice
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted


class Choice(NamedTuple):
    """The largest U of the ``rows`` is taken. A decision is made if all the ``limits`` give it; None gives none."""

    rows: list[PanelRow]
    limits: list[LegalLimit | None]
    warnings: list[Notice]


def choose(table: ApprovedTable, analyte: Analyte, matrix: str | None) -> Choice:
    """``matrix`` is as it was sent."""
    every = table.result.by_analyte[analyte.name]
    own = own_rows(table, analyte, matrix)
    rows = own or every
    warnings = [] if own else [_of_matrix(analyte, matrix, every)]
    if any(row.ranges for row in rows) and (lacking := [row.matrix or "" for row in rows if not row.ranges]):
        text = _("%(name)s has no figure for %(matrices)s, where its U may be larger.")
        warnings.append(repeated_warning("other_matrix", text, name=analyte.name, matrices=quoted(lacking)))
    limits = _limits(table, analyte, matrix, has_row=bool(own))
    only = limits[0] if len(limits) == 1 else None
    if only and only.matrix and not matrix and rows[0].matrix is None:
        text = _("No matrix is named, so %(name)s is held against its limit for “%(matrix)s”.")
        warnings.append(repeated_warning("matrix_not_named", text, name=analyte.name, matrix=only.matrix))
    return Choice(rows, limits, warnings)


def own_rows(table: ApprovedTable, analyte: Analyte, matrix: str | None) -> list[PanelRow]:
    """Those that are known to hold: the one for all matrices, the matrix's own, or those whose scope names it."""
    rows = table.result.by_analyte[analyte.name]
    if rows[0].matrix is None:
        return rows
    if not matrix:
        return rows if len(table.matrices) == 1 else []
    name = folded(matrix)
    own = [row for row in rows if folded(row.matrix or "") == name]
    return own or [row for row in rows if name in map(folded, table.further_matrices(row))]


def _of_matrix(analyte: Analyte, matrix: str | None, rows: list[PanelRow]) -> Notice:
    values = {"name": analyte.name, "matrices": quoted(row.matrix or "" for row in rows)}
    if matrix:
        text = _("%(name)s has no row for “%(matrix)s”, so the largest U of its matrices is taken: %(matrices)s.")
        return repeated_warning("other_matrix", text, matrix=matrix, **values)
    text = _("No matrix is named, so %(name)s takes the largest U of its matrices: %(matrices)s.")
    return repeated_warning("matrix_not_named", text, **values)


def _limits(table: ApprovedTable, analyte: Analyte, matrix: str | None, *, has_row: bool) -> list[LegalLimit | None]:
    """A matrix that the budget does not know may be another name for any that it does."""
    if not table.matrices or (matrix and folded(matrix) in table.matrices):
        return [analyte.limit_for(matrix)]
    limits = [analyte.limit_for(name) for name in table.matrices.values()]
    general = analyte.limit_for(None)
    # Where a row for all matrices serves it, nothing warns of that matrix, so no other's limit may stand for its own.
    if matrix and (general or has_row):
        limits.append(general)
    return list(dict.fromkeys(limits))


def undecided(analyte: Analyte) -> Notice:
    text = _("There is no decision, because the limit of %(name)s depends on the matrix: %(matrices)s.")
    matrices = quoted(limit.matrix for limit in analyte.limits if limit.matrix)
    return repeated_warning("matrix_not_named", text, name=analyte.name, matrices=matrices)
