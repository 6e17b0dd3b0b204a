"""What a top-down budget gives. Standard deviations and biases are on the document's scale."""

from typing import Literal

from pydantic import Field

from labuncert.calc.components.base import Distribution, Evaluation
from labuncert.calc.conformity import Decision
from labuncert.calc.coverage import CoverageBasis
from labuncert.calc.rounding import Rounded
from labuncert.calc.schema import Figures, Result
from labuncert.calc.target import TargetVerdict
from labuncert.calc.working_range import WorkingRange

TermKind = Literal["reproducibility", "between_lab", "repeatability", "method_bias", "bias_check", "effect"]


class BiasVerdict(Figures):
    type: str
    label: str | None
    n: int | None = None
    bias: float | None = None
    within_sd: float | None = None
    sd: float | None = Field(None, description="s_D.")
    limit: float | None = None
    passed: bool | None = Field(description="Null where the check proves nothing: z-scores with σ_PT above s_R.")
    u: float | None = Field(None, description="The check's own uncertainty.")
    u_limit: float | None = Field(None, description="0.2·s_R.")
    precise_enough: bool | None = None
    corrected: bool = Field(False, description="The known method bias was taken off first.")


class RepeatabilityVerdict(Figures):
    sd: float
    dof: float
    study_sd: float = Field(description="s_r at the level of the comparison.")
    study_dof: float | None
    f: float
    f_critical: float
    f_critical_low: float
    verdict: Literal["consistent", "worse", "better"]
    used: bool = Field(description="The laboratory's SD replaces s_r.")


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
    negligible: bool = Field(False, description="An effect below 0.2·s_R (clause 9). It is counted all the same.")


class FittedLevelModel(Figures):
    of: Literal["repeatability", "reproducibility"]
    model: str
    coefficients: dict[str, float]


class TopdownResult(Result):
    value: float | None = Field(description="After the correction for method bias, if there is one.")
    unit: str | None
    log10_value: float | None
    reproducibility_sd: float
    repeatability_sd: float | None
    between_lab_sd: float | None
    level_models: list[FittedLevelModel]
    adjusted_reproducibility_sd: float
    u_method_bias: float
    bias_checks: list[BiasVerdict]
    repeatability: RepeatabilityVerdict | None
    status: Literal["verified", "unverified", "failed"]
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
    working_range: WorkingRange | None = None
    target: TargetVerdict | None = None
    conformity: Decision | None = Field(None, description="Null too where a bias check has failed.")
