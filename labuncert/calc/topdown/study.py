"""The trial's precision at a given level (ISO 21748 7.5), and its method-bias term."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

from labuncert.calc.coverage import effective_dof
from labuncert.calc.level_models import Coefficients, FittedLevelModel, LevelModel, fit_level_model, interpolated_sd
from labuncert.calc.memory import Memory
from labuncert.calc.schema import Notices
from labuncert.calc.scope import NEARBY
from labuncert.calc.topdown.document import Level, Study
from labuncert.messages import Path, Refusal, located, refusal
from labuncert.messages import gettext_noop as _

ADVISED_LEVELS = 5  # 7.5.1
FAR_OFF = NEARBY.up
STEEPEST_RELATIVE = 0.3  # d ln s / d ln m. A relative SD falls with the level, or stays as it is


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
        s_R = self.reproducibility_sd
        s_r = self.repeatability_sd
        return math.sqrt((s_R - s_r) * (s_R + s_r)), s_r


def _fit(model: LevelModel, levels: list[Level], name: str, _notices: Notices) -> Coefficients | None:
    sds = [getattr(level, f"{name}_sd") for level in levels]
    with located("study", "levels"):
        return fit_level_model(model, [level.mean for level in levels], sds) if all(sds) else None


class Trial:
    def __init__(self, study: Study, notices: Notices, memory: Memory | None = None) -> None:
        self.study = study
        self.memory = memory or Memory()
        self.notices = notices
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
        if study.levels and study.level_model and study.level_model not in ("bands", "interpolated"):
            means = [level.mean for level in study.levels]
            for name in self.models:
                self.models[name] = self.memory.once(
                    name, partial(_fit, study.level_model, study.levels, name), notices
                )
            if len(means) < ADVISED_LEVELS:
                text = _("The level model rests on %(count)s levels. ISO 21748 7.5.1 advises five or more.")
                notices.add("few_levels", text, count=len(means))

    @property
    def repeatability_dof(self) -> float:
        study = self.study
        return study.repeatability_dof or (study.labs or 0) * ((study.replicates or 1) - 1) or math.inf

    def reproducibility_dof(self, precision: Precision) -> float:
        """As stated, or else by Satterthwaite's formula from the trial's size, as for a trial's own results."""
        study = self.study
        if study.reproducibility_dof or not study.labs:
            return study.reproducibility_dof or math.inf
        if (n := study.replicates or 1) == 1 or precision.repeatability_sd is None:
            return study.labs - 1
        s_L, s_r = precision.parts()
        of_cell_means = math.hypot(s_L, s_r / math.sqrt(n)), study.labs - 1
        return effective_dof([of_cell_means, (s_r * math.sqrt(1 - 1 / n), self.repeatability_dof)])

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
        study = self.study
        if study.reproducibility_sd or level is None:
            return Precision(study.reproducibility_sd or 0, study.repeatability_sd)
        if study.level_model == "interpolated":
            return self._interpolated(level)
        with located(*path):
            return self._fitted(level) if self.models["reproducibility"] else self._band(level)

    def near(self, level: float, otherwise: Precision) -> Precision:
        """For one of a check's many levels, which says nothing of the budget's value."""
        told = self.notices
        self.notices = Notices()
        try:
            return self.at(level, ())
        except Refusal:
            return otherwise
        finally:
            self.notices = told

    @staticmethod
    def printed(level: Level) -> Precision:
        return Precision(level.reproducibility_sd, level.repeatability_sd)

    def _band(self, level: float) -> Precision:
        levels = self.study.levels or []
        tops = sorted((math.inf if band.up_to is None else band.up_to, index) for index, band in enumerate(levels))
        index = next((index for top, index in tops if level <= top), None)
        if index is None:
            text = _("%(level)s is above the last band, which ends at %(top)s. The trial gives no precision there.")
            raise refusal((), text, level=level, top=tops[-1][0])
        band = levels[index]
        self._advise_on_band(band, level)
        return Precision(band.reproducibility_sd, band.repeatability_sd, ("study", "levels", index, "repeatability_sd"))

    def _advise_on_band(self, band: Level, level: float) -> None:
        """Bands that meet half-way between their levels only stand for the nearest level, which may understate."""
        levels = self.study.levels or []
        halfway = any(math.isclose(2 * (band.up_to or 0), band.mean + other.mean) for other in levels if other != band)
        between = interpolated_sd([found.mean for found in levels], [f.reproducibility_sd for f in levels], level)
        if halfway and between > 1.2 * band.reproducibility_sd:
            text = _(
                "The nearest level, %(nearest)s, has a smaller s_R than the trial's levels on both sides suggest. "
                "Interpolate between the levels."
            )
            self.notices.add("poor_level_fit", text, nearest=band.mean)

    def _interpolated(self, level: float) -> Precision:
        levels = self.study.levels or []
        means = [found.mean for found in levels]
        repeatability = [found.repeatability_sd or 0 for found in levels]
        s_R = interpolated_sd(means, [found.reproducibility_sd for found in levels], level)
        s_r = min(interpolated_sd(means, repeatability, level), s_R) if all(repeatability) else None
        return Precision(s_R, s_r, ("study", "levels", 0, "repeatability_sd"))

    def refuse_absolute_model(self, level: float) -> None:
        """For a relative budget, which would multiply a model of absolute SDs by the level a second time."""
        model = self.models["reproducibility"]
        name = self.study.level_model
        if model and level > 0:
            step = 1.001
            steepness = math.log(model.sd_at(level * step, name) / model.sd_at(level, name)) / math.log(step)
            if steepness > STEEPEST_RELATIVE:
                text = _(
                    "This level model grows with the level, as one of absolute SDs does, so a relative budget would "
                    "count the level twice. Untick “relative”, or give one relative SD."
                )
                raise refusal(("relative",), text)

    def _fitted(self, level: float) -> Precision:
        s_R, s_r = (model.sd_at(level, self.study.level_model) if model else None for model in self.models.values())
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
