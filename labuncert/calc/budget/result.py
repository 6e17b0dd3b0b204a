"""What a bottom-up budget gives."""

from typing import Literal

from pydantic import Field

from labuncert.calc.coverage import CoverageBasis
from labuncert.calc.rounding import Rounded
from labuncert.calc.schema import Figures, Result
from labuncert.calc.sources import SourceRow
from labuncert.calc.statements import Statements

Origin = Literal["stated", "simultaneous", "calibration"]


class InputEstimate(Figures):
    name: str
    description: str | None
    unit: str | None
    value: float
    u: float
    dof: float | None
    components: list[SourceRow]


class ComponentContribution(SourceRow):
    contribution: float
    share: float | None


class Contribution(Figures):
    """An input's row. `value` and `u` are in its own unit, `contribution` in the output's."""

    name: str
    unit: str | None
    value: float
    u: float
    dof: float | None
    sensitivity: float
    measured_sensitivity: bool
    contribution: float
    share: float | None = Field(description="contribution²/u²; null where the output's u is 0.")
    components: list[ComponentContribution]


class Total(Figures):
    """The combined standard uncertainty of one type of evaluation (GUM 7.2.1)."""

    u: float
    dof: float | None


class OutputEstimate(Figures):
    name: str
    description: str | None
    unit: str | None
    value: float
    u: float
    relative_u: float | None
    dof: float | None
    k: float
    coverage: CoverageBasis
    expanded: float
    relative_expanded: float | None
    interval: list[float]
    rounded: Rounded
    statement: str
    statements: Statements
    type_a: Total
    type_b: Total
    correlation_share: float | None = Field(description="What covariances add to the shares to make 1.")
    contributions: list[Contribution]


class OutputCorrelation(Figures):
    between: list[str]
    r: float | None


class InputCorrelation(Figures):
    between: list[str]
    r: float
    origin: Origin


class BudgetResult(Result):
    outputs: list[OutputEstimate]
    correlations: list[OutputCorrelation]
    inputs: list[InputEstimate]
    input_correlations: list[InputCorrelation]
