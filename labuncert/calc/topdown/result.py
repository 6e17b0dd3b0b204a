"""What a top-down budget gives. Standard deviations and biases are on the document's scale."""

from typing import Literal

from pydantic import Field

from labuncert.calc.level_models import FittedLevelModel
from labuncert.calc.schema import Figures
from labuncert.calc.summed.result import SummedResult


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


class TopdownResult(SummedResult):
    reproducibility_sd: float
    repeatability_sd: float | None
    between_lab_sd: float | None
    level_models: list[FittedLevelModel]
    adjusted_reproducibility_sd: float
    u_method_bias: float
    bias_checks: list[BiasVerdict]
    repeatability: RepeatabilityVerdict | None
    status: Literal["verified", "unverified", "failed"]

    @property
    def reportable(self) -> bool:
        return self.status != "failed"
