"""``published-precision``: a trial's s_r and s_R by level, as a method's standard prints them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.interlab.trial import LIMIT_FACTOR, LevelPrecision, TrialDocument, fit_all_models, precision_figures
from labuncert.calc.level_models import FittedLevelModel
from labuncert.calc.schema import Count, Document, Flag, Label, Number, Positive, Result
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

MISMATCH = 0.2  # between a printed SD and its printed limit over 2.8: more than rounding


class PublishedLevel(Document):
    """Give each standard deviation, or its limit."""

    level: Label | None = None
    mean: Number
    repeatability_sd: Positive | None = None
    reproducibility_sd: Positive | None = None
    repeatability_limit: Positive | None = None
    reproducibility_limit: Positive | None = None
    labs: Annotated[Count, Field(ge=2)] | None = None
    up_to: Number | None = Field(None, description="The top of this level's band, where the standard gives bands.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        s_r, s_R = self.sd("repeatability"), self.sd("reproducibility")
        if s_R is None:
            raise refusal(("reproducibility_sd",), _("Give the reproducibility SD s_R, or the limit R."))
        if s_r and s_r > s_R:
            text = _("The repeatability SD cannot exceed the reproducibility SD, which includes it. Are they swapped?")
            raise refusal(("repeatability_sd",), text)
        return self

    def sd(self, of: str) -> float | None:
        sd: float | None = getattr(self, f"{of}_sd")
        limit: float | None = getattr(self, f"{of}_limit")
        return sd or (limit and limit / LIMIT_FACTOR)


class PublishedDocument(TrialDocument):
    """A collaborative trial's precision by level. With `log10`, the means are logarithms too."""

    levels: list[PublishedLevel] = Field(min_length=1, max_length=limits.LIST_LENGTH)
    in_percent: Flag = Field(False, description="The SDs and limits are percentages of each level's mean.")
    labs: Annotated[Count, Field(ge=2)] | None = None
    replicates: Count | None = None


class PublishedResult(Result):
    levels: list[LevelPrecision]
    level_models: list[FittedLevelModel]


def _level(document: PublishedDocument, stated: PublishedLevel, name: str) -> LevelPrecision:
    if document.in_percent and stated.mean <= 0:
        raise refusal(("mean",), _("Percentages need a level above zero."))
    size, labs = stated.mean / 100 if document.in_percent else 1, stated.labs or document.labs
    s_r, s_R = stated.sd("repeatability"), stated.sd("reproducibility") or 0
    return LevelPrecision(
        level=name,
        labs=labs,
        replicates=document.replicates,
        mean=stated.mean,
        repeatability_dof=(labs or 0) * ((document.replicates or 1) - 1) or None,
        reproducibility_dof=None,
        **precision_figures(s_r and s_r * size, s_R * size),
    )


def evaluate_published(document: PublishedDocument) -> PublishedResult:
    notices, levels = document.notices(), dict[str, LevelPrecision]()
    for index, stated in enumerate(document.levels):
        name = stated.level or str(index + 1)
        with located("levels", index):
            if name in levels:
                raise refusal(("level",), _("“%(name)s” is listed twice."), name=name)
            levels[name] = _level(document, stated, name)
        for of in ("repeatability", "reproducibility"):
            limit = getattr(stated, f"{of}_limit")
            if limit and abs(limit / LIMIT_FACTOR / (stated.sd(of) or 1) - 1) > MISMATCH:
                text = _("At level “%(level)s” a limit is not 2.8 times its standard deviation. The latter is used.")
                notices.add("limit_mismatch", text, level=name)
    found = list(levels.values())
    return PublishedResult(levels=found, level_models=fit_all_models(found), warnings=notices)
