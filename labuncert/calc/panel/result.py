"""What a budget of many analytes gives. A row keeps its terms, so that U at any level follows from the result alone."""

import math
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import Field, computed_field

from labuncert.calc.analytes import LegalLimit, folded
from labuncert.calc.coverage import Coverage, effective_dof
from labuncert.calc.panel.document import BiasSource
from labuncert.calc.schema import Figures, Notice, Result
from labuncert.calc.scope import Interval, interval
from labuncert.calc.summed.borders import WeakBorder
from labuncert.calc.summed.result import TermKind
from labuncert.calc.summed.terms import OF_A_TRIAL
from labuncert.calc.topdown.result import BiasVerdict

PartGroup = Literal["precision", "bias", "effects"]
OF_PRECISION = ("control", "instruments", "duplicates", *OF_A_TRIAL)


class Part(Figures):
    """A term of one range."""

    kind: TermKind
    label: str | None
    source: str | None
    u: float = Field(description="A fraction of the result if `proportional`, and else in the analyte's unit.")
    proportional: bool
    dof: float | None
    share: float = Field(description="Of the variance, at the range's `level`.")

    @property
    def group(self) -> PartGroup:
        return "precision" if self.kind in OF_PRECISION else "effects" if self.kind == "effect" else "bias"

    def at(self, level: float) -> float:
        return self.u * abs(level) if self.proportional else self.u


class Uncertainty(NamedTuple):
    u: float
    k: float
    dof: float

    @property
    def expanded(self) -> float:
        return self.k * self.u


class RowRange(Figures):
    """For results over `above`, up to and including `up_to`: u² = u_constant² + (u_proportional · result)²."""

    above: float | None
    up_to: float | None
    relative: bool
    level: float | None = Field(description="Where its figures are taken: a low range's top, or else its control's.")
    u_constant: float
    u_proportional: float
    dof: float | None
    k: float
    expanded: float | None = Field(description="Of an absolute range, in the analyte's unit.")
    relative_expanded: float | None = Field(description="Of a relative range, as a fraction.")
    statement: str = Field(examples=["U = 0.014 µg/L, k = 2", "U_rel = 11 %, k = 2"])
    parts: list[Part]

    def dof_at(self, level: float) -> float:
        """As in any summed budget, a trial's precision terms count as one."""
        trial = [part for part in self.parts if part.kind in OF_A_TRIAL]
        terms = [(part.at(level), part.dof or math.inf) for part in self.parts if part.kind not in OF_A_TRIAL]
        if trial:
            terms.append((math.hypot(*(part.at(level) for part in trial)), trial[0].dof or math.inf))
        return effective_dof(terms)

    def u_at(self, level: float) -> float:
        return math.hypot(self.u_constant, self.u_proportional * level)

    def at(self, level: float, coverage: Coverage) -> Uncertainty:
        u = self.u_at(level)
        is_mixed = self.u_constant and self.u_proportional
        dof = self.dof_at(level) if is_mixed else self.dof or math.inf
        return Uncertainty(u, coverage.factor(dof) if is_mixed else self.k, dof)

    @property
    def largest(self) -> PartGroup:
        groups: list[PartGroup] = ["precision", "bias", "effects"]
        return max(groups, key=lambda group: sum(part.share for part in self.parts if part.group == group))


class ControlLevel(Figures):
    material: str | None
    n: int
    censored: int
    source: str | None
    mean: float | None = None
    sd: float | None = Field(
        None, description="Within the laboratory, in the analyte's unit. Null with too few results."
    )
    gives: Literal["absolute", "relative"] | None = Field(None, description="The range that rests on it, if one does.")


class BiasOption(Figures):
    """What one kind of evidence gives. The figures are fractions, unless the whole row is absolute."""

    source: BiasSource
    n: int = Field(description="Rounds, results or recoveries.")
    relative: bool
    mean: float | None
    u_bias: float
    significant: bool | None
    corrected: bool
    taken: bool


class RowTarget(Figures):
    level: float | None = Field(description="Where it is judged. Null for a whole relative range.")
    limit: float = Field(description="The target: in the analyte's unit at that level, or else a fraction.")
    attained: float
    met: bool


class PanelRow(Figures):
    analyte: str
    matrix: str | None
    unit: str | None
    loq: float | None
    limit: LegalLimit | None
    kind: Literal["single-lab", "topdown"]
    ranges: list[RowRange] = Field([], description="From the lowest up. Empty if the row has no figure.")
    levels: list[list[float | None]] | None = Field(None, description="Where it holds: intervals as [low, high].")
    weak_borders: list[WeakBorder] = Field([], description="Levels near the border, where U is probably too small.")
    controls: list[ControlLevel] = []
    duplicates: int = Field(0, description="The pairs that are counted.")
    biases: list[BiasOption] = []
    bias_checks: list[BiasVerdict] = Field([], description="Of a top-down row.")
    target: RowTarget | None = None
    warnings: list[Notice] = Field([], description="A row with no figure has “no_figure”, which says why.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def needs_look(self) -> bool:
        """It has no figure, or a serious warning, or it misses its target."""
        misses_target = self.target is not None and not self.target.met
        return not self.ranges or misses_target or any(warning.grade == "serious" for warning in self.warnings)

    @property
    def name(self) -> str:
        return f"{self.analyte} ({self.matrix})" if self.matrix else self.analyte

    @property
    def bias(self) -> BiasOption | None:
        return next((option for option in self.biases if option.taken), None)

    @property
    def intervals(self) -> list[Interval] | None:
        return None if self.levels is None else [interval(*ends) for ends in self.levels]

    def range_of(self, level: float) -> RowRange:
        return next(found for found in self.ranges if found.up_to is None or level <= found.up_to)

    def at(self, level: float, coverage: Coverage) -> Uncertainty:
        return self.range_of(level).at(level, coverage)

    def precision_at(self, level: float) -> float:
        """The within-laboratory reproducibility, or a top-down row's s'_R."""
        return math.hypot(*(part.at(level) for part in self.range_of(level).parts if part.group == "precision"))


class PanelResult(Result):
    rows: list[PanelRow] = Field(description="In the order of the method's analytes.")

    @cached_property
    def by_analyte(self) -> dict[str, list[PanelRow]]:
        rows: dict[str, list[PanelRow]] = {}
        for row in self.rows:
            rows.setdefault(row.analyte, []).append(row)
        return rows

    def claimed_sd(self, analyte: str, level: float, matrix: str | None = None) -> float | None:
        """The SD that a control chart at this level is held against (ISO 21748 6.4), in the analyte's unit.

        A control material of no matrix serves each of the analyte's rows, so it must meet the smallest claim.
        """
        rows = [row for row in self.by_analyte.get(analyte, ()) if row.ranges]
        own = [row for row in rows if matrix and folded(row.matrix or "") == folded(matrix)]
        return min((row.precision_at(level) for row in own or rows), default=None)
