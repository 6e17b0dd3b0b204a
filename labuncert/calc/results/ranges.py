"""The approved table of ranges, from which a LIMS can calculate U itself."""

from pydantic import Field

from labuncert.calc.analytes import LegalLimit, folded
from labuncert.calc.coverage import Coverage
from labuncert.calc.panel.result import PanelRow, RowRange
from labuncert.calc.results.approved_table import serious_warnings
from labuncert.calc.results.by_table import TableBudget
from labuncert.calc.rounding import Rounding
from labuncert.calc.schema import Figures, Notice
from labuncert.calc.summed.borders import WeakBorder


class RangeTerm(Figures):
    u_constant: float
    u_proportional: float
    dof: float | None


class ListedRange(Figures):
    """For results over `above`, up to and including `up_to`: U = k·√(u_constant² + (u_proportional · result)²)."""

    above: float | None
    up_to: float | None
    u_constant: float = Field(description="In the analyte's unit.")
    u_proportional: float = Field(description="A fraction of the result.")
    k: float
    statement: str = Field(description="For the whole range: of a low one, at its top.")
    terms: list[RangeTerm] | None = Field(
        description="Null, unless k follows the level. Then k is Student's, at the effective dof of these (GUM G.4)."
    )


class ListedRow(Figures):
    analyte: str
    spellings: list[str]
    matrix: str | None = Field(description="Null for a row that holds for all matrices.")
    further_matrices: list[str] = Field(description="Those that the laboratory has stated the row to hold for too.")
    unit: str | None
    loq: float | None = Field(description="A result below it gets no U.")
    limits: list[LegalLimit] = Field(description="Those of the matrices that the row holds for.")
    ranges: list[ListedRange] = Field(description="From the lowest up. Empty if the row has no figure.")
    levels: list[list[float | None]] | None = Field(description="Where it holds: intervals as [low, high].")
    weak_borders: list[WeakBorder] = Field(description="Levels near the border, where U is probably too small.")
    warnings: list[Notice] = Field(description="The serious ones, or why it has no figure.")


class RangeTable(Figures):
    coverage: Coverage
    rounding: Rounding
    rows: list[ListedRow]


def range_table(budget: TableBudget) -> RangeTable:
    table = budget.table
    analytes = {analyte.name: analyte for analyte in table.analytes}
    spellings = budget.names.spellings()
    rows = []
    for row in table.result.rows:
        analyte = analytes[row.analyte]
        further = table.further_matrices(row)
        matrices = {folded(name): name for name in (row.matrix or "", *further)}.values()
        limits = filter(None, map(analyte.limit_for, matrices)) if row.matrix else analyte.limits
        listed = ListedRow(
            analyte=row.analyte,
            spellings=spellings.get(row.analyte, []),
            matrix=row.matrix,
            further_matrices=further,
            unit=row.unit,
            loq=row.loq,
            limits=list(dict.fromkeys(limits)),
            ranges=[_listed(found, table.coverage) for found in row.ranges],
            levels=row.levels,
            weak_borders=row.weak_borders,
            warnings=_warnings(row),
        )
        rows.append(listed)
    return RangeTable(coverage=table.coverage, rounding=table.rounding, rows=rows)


def _warnings(row: PanelRow) -> list[Notice]:
    return serious_warnings(row) if row.ranges else [found for found in row.warnings if found.code == "no_figure"]


def _listed(found: RowRange, coverage: Coverage) -> ListedRange:
    """A top-down row is wholly relative, so the terms of a range that mixes both kinds are independent."""
    terms = None
    if coverage.basis == "t" and found.u_constant and found.u_proportional:
        terms = [
            RangeTerm(u_constant=part.at(0), u_proportional=part.u if part.proportional else 0, dof=part.dof)
            for part in found.parts
        ]
    return ListedRange(
        above=found.above,
        up_to=found.up_to,
        u_constant=found.u_constant,
        u_proportional=found.u_proportional,
        k=found.k,
        statement=found.statement,
        terms=terms,
    )
