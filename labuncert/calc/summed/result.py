"""What any summed budget gives."""

from typing import Literal

from pydantic import Field

from labuncert.calc.components.base import Distribution, Evaluation
from labuncert.calc.conformity import Decision
from labuncert.calc.coverage import CoverageBasis
from labuncert.calc.rounding import Rounded
from labuncert.calc.schema import Figures, Result
from labuncert.calc.scope import Scope
from labuncert.calc.summed.borders import WeakBorder
from labuncert.calc.target import TargetVerdict
from labuncert.calc.working_range import WorkingRange

TermKind = Literal[
    "reproducibility",
    "between_lab",
    "repeatability",
    "method_bias",
    "bias_check",
    "control",
    "duplicates",
    "bias",
    "bias_scatter",
    "reference",
    "effect",
    "instruments",
    "calibrator",
]


class Term(Figures):
    """A row of the budget. `contribution` is a fraction in a relative budget."""

    name: str
    kind: TermKind
    label: str | None = None
    source: str | None = None
    evaluation: Evaluation = "A"
    distribution: Distribution = "normal"
    unit: str | None = Field(None, description="Of `amount` and `u`, where they are not on the budget's scale.")
    amount: float
    divisor: float = 1
    u: float
    dof: float | None
    sensitivity: float = 1
    contribution: float
    share: float | None = None
    carried_from: Literal["relative", "absolute"] | None = Field(
        None, description="The scale on which an effect was stated, where that is not this range's."
    )
    negligible: bool = Field(False, description="An effect below 0.2·s_R (clause 9). It is counted all the same.")


class SummedResult(Result):
    value: float | None = Field(description="After the correction for method bias, if there is one.")
    unit: str | None
    log10_value: float | None
    u: float | None
    relative_u: float | None
    dof: float | None
    k: float
    coverage: CoverageBasis
    expanded: float | None
    relative_expanded: float | None
    rounded: Rounded | None
    statement: str
    interval: list[float] | None
    contributions: list[Term]
    scope: Scope | None = None
    working_range: WorkingRange | None = None
    target: TargetVerdict | None = None
    conformity: Decision | None = Field(None, description="Null too where a bias check has failed.")
    weak_borders: list[WeakBorder] | None = Field(
        None, description="Where two ranges meet and U is probably too small. Null if that was not looked for."
    )

    @property
    def reportable(self) -> bool:
        return True
