"""The trial's precision at a given level (ISO 21748 7.5), and its method-bias term."""

import math
from dataclasses import dataclass
from typing import Literal

from labuncert.calc.level_models import Coefficients, FittedLevelModel, fit_level_model
from labuncert.calc.schema import Notices
from labuncert.calc.topdown.document import Study
from labuncert.messages import Path, located, refusal
from labuncert.messages import gettext_noop as _

ADVISED_LEVELS = 5  # 7.5.1
FAR_OFF = 3  # times


@dataclass(frozen=True)
class Precision:
    reproducibility_sd: float
    repeatability_sd: float | None
    # Where the document would give the missing s_r.
    path: Path = ("study", "repeatability_sd")

    def parts(self) -> tuple[float, float]:
        """s_L and s_r (equation 3), for the steps that cannot do without them."""
        if self.repeatability_sd is None:
            text = _(
                "The trial's repeatability SD is needed here: the checks, replicates and equation 15 all "
                "split the reproducibility into its two parts."
            )
            raise refusal(self.path, text)
        s_R, s_r = self.reproducibility_sd, self.repeatability_sd
        return math.sqrt((s_R - s_r) * (s_R + s_r)), s_r


class Trial:
    def __init__(self, study: Study, notices: Notices) -> None:
        self.study, self.notices = study, notices
        self.models: dict[Literal["reproducibility", "repeatability"], Coefficients | None] = {
            "reproducibility": study.reproducibility_coefficients,
            "repeatability": study.repeatability_coefficients,
        }
        self.range = study.lowest_level, study.highest_level
        if study.levels and study.level_model and study.level_model != "bands":
            means = [level.mean for level in study.levels]
            self.range = (
                min(means) if study.lowest_level is None else study.lowest_level,
                max(means) if study.highest_level is None else study.highest_level,
            )
            for name in self.models:
                sds = [getattr(level, f"{name}_sd") for level in study.levels]
                with located("study", "levels"):
                    self.models[name] = fit_level_model(study.level_model, means, sds) if all(sds) else None
            if len(means) < ADVISED_LEVELS:
                text = _("The level model rests on %(count)s levels. ISO 21748 7.5.1 advises five or more.")
                notices.add("few_levels", text, count=len(means))

    @property
    def repeatability_dof(self) -> float:
        study = self.study
        return study.repeatability_dof or (study.labs or 0) * ((study.replicates or 1) - 1) or math.inf

    def level_models(self) -> list[FittedLevelModel]:
        return [
            FittedLevelModel(
                of=name, model=self.study.level_model or "", coefficients=model.model_dump(exclude_none=True)
            )
            for name, model in self.models.items()
            if model
        ]

    def at(self, level: float | None, path: Path) -> Precision:
        """``path`` is where the document gives this level."""
        study, (lowest, highest) = self.study, self.range
        if level is not None and ((lowest is not None and level < lowest) or (highest is not None and level > highest)):
            text = _(
                "The level %(level)s is outside the range that the trial covered, so its precision is extrapolated."
            )
            self.notices.add("extrapolation", text, level=level)
        if level is not None and study.level and not 1 / FAR_OFF <= level / study.level <= FAR_OFF:
            text = _("The trial's figures are for the level %(own)s, which is far from %(level)s.")
            self.notices.add("extrapolation", text, own=study.level, level=level)
        if study.reproducibility_sd or level is None:
            return Precision(study.reproducibility_sd or 0, study.repeatability_sd)
        with located(*path):
            return self._fitted(level) if self.models["reproducibility"] else self._band(level)

    def _band(self, level: float) -> Precision:
        levels = self.study.levels or []
        tops = sorted((math.inf if band.up_to is None else band.up_to, index) for index, band in enumerate(levels))
        index = next((index for top, index in tops if level <= top), None)
        if index is None:
            text = _("%(level)s is above the last band, which ends at %(top)s. The trial gives no precision there.")
            raise refusal((), text, level=level, top=tops[-1][0])
        band = levels[index]
        return Precision(band.reproducibility_sd, band.repeatability_sd, ("study", "levels", index, "repeatability_sd"))

    def _fitted(self, level: float) -> Precision:
        s_R, s_r = (model.sd_at(level) if model else None for model in self.models.values())
        if s_R and s_r and s_r > s_R:
            text = _("At %(level)s the level models put s_r above s_R. s_R is raised to s_r, and s_L is 0.")
            self.notices.add("levels_cross", text, level=level)
            s_R = s_r
        path = (
            ("study", "levels", 0, "repeatability_sd") if self.study.levels else ("study", "repeatability_coefficients")
        )
        return Precision(s_R or 0, s_r, path)

    def method_bias_terms(self, precision: Precision, value: float | None) -> list[tuple[float, float]]:
        """Equation 15, as (u, dof) of the trial's mean and of its reference value."""
        study = self.study
        if not study.has_trueness:
            return []
        if (u_reference := study.u_reference) is None:  # the nearest level's, in the ratio of s_R
            known = [level for level in study.levels or () if level.u_reference is not None]
            nearest = min(known, key=lambda level: abs(level.mean - (value or 0)))
            u_reference = (nearest.u_reference or 0) * precision.reproducibility_sd / nearest.reproducibility_sd
        if not study.labs or not study.replicates:
            text = _("Equation 15 needs the number of laboratories in the trial, and of replicates in each.")
            raise refusal(("study", "replicates" if study.labs else "labs"), text)
        s_L, s_r = precision.parts() if study.replicates > 1 else (precision.reproducibility_sd, 0.0)
        of_mean = math.hypot(s_L, s_r / math.sqrt(study.replicates)) / math.sqrt(study.labs)
        return [(of_mean, study.labs - 1), (u_reference, math.inf)]
