"""A top-down budget's link to a stored trial, which gives its ``study``."""

from collections.abc import Sequence

from pydantic import Field

from labuncert.calc.interlab.precision_study import PrecisionStudyDocument, PrecisionStudyResult, StudiedLevel
from labuncert.calc.interlab.published import PublishedDocument, PublishedResult
from labuncert.calc.interlab.trial import LevelPrecision, TrialDocument
from labuncert.calc.schema import Identifier, Notice
from labuncert.messages import Json, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.links.sites import Link, Site
from labuncert.records.models import Revision

TRIALS = ("precision-study", "published-precision")


class TrialLink(Link):
    level: Identifier | None = Field(
        None, description="One level of the trial. Otherwise the study needs a `level_model`."
    )


def resolve_trial(site: Site) -> Json:
    """The figures of one level, or those of all levels where the study has a level model."""
    link, source = site.open(TrialLink, TRIALS)
    trial: TrialDocument = source.document_model
    result: PrecisionStudyResult | PublishedResult = source.result_model
    factor = _factor(site, source, trial)
    levels = _chosen_levels(site, link, result.levels, source.record.number)
    _note_rows(site, source, {level.level for level in levels})
    value = _budget_value(site)
    nearest = min(levels, key=lambda level: abs(level.mean * factor - value))
    study: Json = {
        "labs": nearest.labs,
        "replicates": nearest.replicates,
        "repeatability_dof": nearest.repeatability_dof,
        "reproducibility_dof": nearest.reproducibility_dof,
    }
    if site.own.get("level_model"):
        study["levels"] = _modelled_levels(site, trial, levels, factor)
    else:
        study |= _standard_deviations(site, nearest, factor)
        study["level"] = None if trial.log10 else float(f"{nearest.mean * factor:.6g}")
    _pass_on_warnings(site, source, result.warnings, {level.level for level in levels})
    _warn_of_method_bias(site, source, nearest)
    cited = site.cite(source, link.level or "")
    known = {key: figure for key, figure in study.items() if figure is not None}
    return site.with_own(known) | {"source": cited}


def _note_rows(site: Site, source: Revision, levels: set[str]) -> None:
    trial: PrecisionStudyDocument | PublishedDocument = source.document_model
    rows = trial.levels if isinstance(trial, PublishedDocument) else trial.results
    site.linker.note_taken(source, (row for row in rows if not row.level or row.level in levels))


def _factor(site: Site, source: Revision, trial: TrialDocument) -> float:
    """From the trial's unit to the budget's. Logarithms cannot be converted by a factor."""
    number = source.record.number
    if trial.log10 != bool(site.document.get("log10")):
        text = _("The budget and %(number)s must both be on the logarithms of counts, or neither.")
        raise refusal(("link", "record"), text, number=number)
    factor = site.factor(source)
    if trial.log10 and factor != 1:
        raise refusal(("link", "record"), _("Counts must be in the same unit as those of %(number)s."), number=number)
    return factor


def _chosen_levels(site: Site, link: TrialLink, levels: Sequence[LevelPrecision], number: str) -> list[LevelPrecision]:
    """The level that the link names, or else all."""
    has_model = bool(site.own.get("level_model"))
    if link.level and has_model:
        raise refusal(("level_model",), _("Choose one level of the trial or a level model, not both."))
    names = quoted((level.level for level in levels), 12)
    chosen = [level for level in levels if not link.level or level.level == link.level]
    if link.level and not chosen:
        text = _("There is no level “%(level)s”. The levels are %(levels)s.")
        raise refusal(("link", "level"), text, level=link.level, levels=names)
    if len(chosen) > 1 and not has_model:
        text = _("%(number)s has the levels %(levels)s. Name one, or choose a level model.")
        raise refusal(("link", "level"), text, number=number, levels=names)
    return chosen


def _budget_value(site: Site) -> float:
    """Zero where the budget has none, or one that its calculation will refuse."""
    value = site.document.get("value")
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100:
        return value
    return 0


def _standard_deviations(site: Site, level: LevelPrecision, factor: float) -> Json:
    """On the budget's scale. A level with a reference value gives the uncertainty of that too."""
    if not level.reproducibility_sd or level.repeatability_sd == 0:
        raise refusal(("link", "record"), _("At level “%(level)s” the trial shows no scatter."), level=level.level)
    relative = site.document.get("relative")
    if relative and not level.mean:
        raise refusal(("link", "level"), _("A level with a mean of zero has no relative precision."))

    def on_scale(sd: float | None) -> float | None:
        if sd is None:
            return None
        return sd / abs(level.mean) if relative else sd * factor

    figures = {
        "reproducibility_sd": on_scale(level.reproducibility_sd),
        "repeatability_sd": on_scale(level.repeatability_sd),
    }
    if isinstance(level, StudiedLevel) and level.bias is not None:
        figures["u_reference"] = on_scale(level.u_reference) or 0.0
    return figures


def _modelled_levels(site: Site, trial: TrialDocument, levels: list[LevelPrecision], factor: float) -> list[Json]:
    """The figures that the study's level model is fitted to, or its bands."""
    model = site.own["level_model"]
    if trial.log10 or (site.document.get("relative") and model not in ("bands", "interpolated")):
        text = _(
            "A trial's level models are of absolute SDs. For a relative budget, or one on logarithms, name one level."
        )
        raise refusal(("level_model",), text)
    stated = [{"mean": level.mean * factor} | _standard_deviations(site, level, factor) for level in levels]
    if model != "bands":
        return stated
    tops = [level.up_to for level in trial.levels] if isinstance(trial, PublishedDocument) else []
    if all(top is None for top in tops):
        # No bands are printed, and the nearest level alone would understate those above it.
        site.own["level_model"] = "interpolated"
        return stated
    for level, top in zip(stated, tops, strict=True):
        level["up_to"] = None if top is None else float(f"{top * factor:.15g}")
    return stated


def _pass_on_warnings(site: Site, source: Revision, warnings: list[Notice], used: set[str]) -> None:
    """Those of the trial that concern the levels in use."""
    if any(warning.code == "outlier_kept" and warning.values["level"] in used for warning in warnings):
        text = _("%(number)s still has outliers in its figures.")
        site.linker.notices.add("outlier_kept", text, number=source.record.number)
    passed_on = []
    for warning in warnings:
        told_anew = warning.code in ("outlier_kept", "significant_bias")
        of_another_level = len(used) == 1 and "level" in warning.values and warning.values["level"] not in used
        if not told_anew and not of_another_level:
            passed_on.append(warning)
    site.linker.pass_on(source, [warning.model_dump() for warning in passed_on])


def _warn_of_method_bias(site: Site, source: Revision, level: LevelPrecision) -> None:
    if isinstance(level, StudiedLevel) and level.bias_significant and not site.document.get("method_bias"):
        text = _(
            "%(number)s shows a significant bias of the method at level “%(level)s”. Correct for it (ISO 21748 "
            "6.2.1.2)."
        )
        site.linker.notices.add("significant_bias", text, number=source.record.number, level=level.level)
