"""Sources of uncertainty, each turned into a standard uncertainty (GUM 4.2 and 4.3)."""

from typing import Annotated

from pydantic import Field

from labuncert.calc.components.observed import Anova, Calibration, Counts, Pooled, Readings
from labuncert.calc.components.ready import Glassware, MolarMass, Purity, Weighing
from labuncert.calc.components.stated import (
    Bounds,
    Expanded,
    Limits,
    MeanCorrection,
    Resolution,
    Specification,
    Standard,
    Trapezoidal,
)
from labuncert.calc.components.upstream import Upstream

Stated = Standard | Expanded | Limits | Trapezoidal | Bounds | Resolution | Specification | MeanCorrection
Observed = Readings | Pooled | Counts | Calibration | Anova
Component = Annotated[
    Stated | Observed | Weighing | Glassware | Purity | MolarMass | Upstream, Field(discriminator="type")
]
