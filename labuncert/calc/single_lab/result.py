"""What a single-laboratory budget gives. Standard deviations and biases are fractions where their range is relative."""

from pydantic import Field

from labuncert.calc.bias_test import BiasTest
from labuncert.calc.schema import Figures
from labuncert.calc.summed.result import SummedResult, Term


class Components(Figures):
    relative: bool
    within_lab_sd: float
    control_sd: float | None
    duplicate_sd: float | None
    rms_bias: float
    u_reference: float
    u_bias: float
    bias: BiasTest = Field(description="The mean bias with its own uncertainty, as Eurachem 7.16.2 asks to report it.")
    corrected: bool
    recovery: BiasTest | None = Field(description="Always as fractions.")
    significant_in: list[int] = Field([], description="The positions of the materials whose own bias is significant.")
    instrument_sd: float | None = Field(None, description="Of the instruments' means. `within_lab_sd` includes it.")
    bias_left_out: bool = Field(False, description="The bias is not significant, and only its uncertainty is counted.")


class RangeEstimate(Components):
    position: int | None = Field(description="Among `lower_ranges`; null for the main range.")
    above: float | None
    up_to: float | None
    level: float = Field(description="Its end, where terms are carried between the absolute and the relative scale.")
    holds_throughout: bool = Field(description="If not, U is larger elsewhere in the range.")
    dof: float | None
    k: float
    statement: str
    contributions: list[Term]


class SingleLabResult(Components, SummedResult):
    """The top level is the range that holds the value, or else the main one."""

    position: int | None = Field(description="Of that range among `lower_ranges`; null for the main one.")
    ranges: list[RangeEstimate] = Field(description="From the lowest up; empty if there are no lower ranges.")
