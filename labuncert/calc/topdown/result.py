"""What a top-down budget gives. Standard deviations and biases are on the document's scale."""

from typing import Literal

from pydantic import Field

from labuncert.calc.level_models import FittedLevelModel
from labuncert.calc.schema import Figures
from labuncert.calc.summed.result import SummedResult


class LevelVerdict(Figures):
    """The part of a check's data that is at one level, where they are at several (6.2.1.1, 6.3.2)."""

    level: float
    n: int = Field(description="Results of a bias check, or groups of a repeatability check.")
    found: float = Field(description="The bias, or the SD, at that level.")
    limit: float = Field(description="Set so that the levels together raise 1 % of false alarms.")
    passed: bool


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
    scatter: float | None = Field(None, description="The SD of the results about their references.")
    level: float | None = Field(None, description="Where the trial's precision was taken, if not at the value.")
    levels: list[LevelVerdict] = []
    farthest: float | None = Field(None, description="The largest deviation in any one PT round.")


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
    level: float | None = Field(None, description="Where the trial's precision was taken, if not at the value.")
    levels: list[LevelVerdict] = []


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
