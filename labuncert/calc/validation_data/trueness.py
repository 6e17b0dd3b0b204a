"""``reference-runs``, ``recoveries`` and ``method-comparison``: evidence of bias (Eurachem 7.7.4 to 7.7.7)."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.bias_test import BiasTest, judge_bias
from labuncert.calc.evidence import Evidence, EvidenceResult, Observation, WithUncertainty, retained, rows_field
from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.kinds import calculation
from labuncert.calc.pooling import warn_of_gross_pairs
from labuncert.calc.schema import Fraction, Label, Notices, Number, Positive
from labuncert.calc.scope import evidence_name
from labuncert.calc.sources import ratio
from labuncert.calc.type_a import summarise
from labuncert.calc.validation_data.groups import Group, grouped, series_name
from labuncert.messages import Json, quoted, refusal
from labuncert.messages import gettext_noop as _

LARGEST_RECOVERY = 5
MISMATCH = 0.1  # between a stated recovery and its amounts: more than their rounding


class Run(Observation):
    material: Label | None = Field(None, description="May be left out where there is one material.")
    run: Label | None = Field(None, description="Tells apart runs that have the same date and analyst.")
    value: Number
    lot: Label | None = None
    instrument: Label | None = None


class Certified(WithUncertainty):
    material: Label | None = None
    reference: Number
    analyte: Label | None = None

    @model_validator(mode="after")
    def _has_uncertainty(self) -> Self:
        if self.uncertainties() is None:
            raise refusal(("expanded",), _("Give the uncertainty of the certified value."))
        return self

    @property
    def u_reference(self) -> float:
        return (self.uncertainties() or (0, 0))[0]


class ReferenceRunsDocument(Evidence):
    """Results on reference materials, with their certified values."""

    results: list[Run] = rows_field()
    references: list[Certified] = Field(min_length=1, max_length=limits.LIST_LENGTH)

    def by_material(self, rows: Sequence[Run]) -> list[tuple[Certified, list[Run]]]:
        """Those of the materials that have any of these rows."""
        runs: dict[str, list[Run]] = {entry.material or "": [] for entry in self.references}
        for row in rows:
            runs[self._name_of(row)].append(row)
        return [pair for pair in zip(self.references, runs.values(), strict=True) if pair[1]]

    def _name_of(self, row: Run) -> str:
        return row.material or (self.references[0].material if len(self.references) == 1 else "") or ""

    @model_validator(mode="after")
    def _each_certified_once(self) -> Self:
        names = [entry.material or "" for entry in self.references]
        for index, name in enumerate(names):
            if name in names[:index] or (not name and len(names) > 1):
                raise refusal(("references", index, "material"), _("Give each material a name of its own."))
        for index, row in enumerate(self.results):
            if self._name_of(row) not in names:
                if not row.material:
                    raise refusal(("results", index, "material"), _("There are several materials, so name this one."))
                text = _("No certified value is given for %(name)s.")
                raise refusal(("results", index, "material"), text, name=quoted([row.material]))
        return self


class MaterialFigures(Group):
    material: str | None
    reference: float
    u_reference: float
    mean: float
    sd: float | None
    bias: BiasTest
    relative_bias: float | None


def any_significant(verdicts: Iterable[bool | None]) -> bool | None:
    """None where no group could be tested."""
    tested = [verdict for verdict in verdicts if verdict is not None]
    return any(tested) if tested else None


class TruenessResult(EvidenceResult):
    bias_significant: bool | None = Field(None, description="In any group, or overall. Null if none could be tested.")


class ReferenceRunsResult(TruenessResult):
    groups: list[MaterialFigures]


def _judged(tests: Sequence[BiasTest], notices: Notices) -> dict[str, Any]:
    """The fields of a ``TruenessResult``."""
    if significant := any_significant(test.significant for test in tests):
        text = _("A bias is significant. Correct for it, or report it with its uncertainty (Eurachem 7.16.2).")
        notices.add("significant_bias", text)
    return {"bias_significant": significant, "warnings": notices}


def _add_bias_verdict(stored: Json, test: str) -> Json:
    """Release 0.1.0 gave a verdict in each group alone. ``test`` is the key of a group's ``BiasTest``."""
    groups = list(stored["groups"])
    if "overall" in stored:
        groups.append(stored["overall"])
    return {"bias_significant": any_significant(group[test]["significant"] for group in groups)} | stored


@calculation("reference-runs", upgrades=[partial(_add_bias_verdict, test="bias")])
def evaluate_reference_runs(document: ReferenceRunsDocument) -> ReferenceRunsResult:
    groups = []
    notices = document.notices()
    for certified, rows in document.by_material(retained(document.results)):
        warn_of_gross_error([row.value for row in rows], series_name({"material": certified.material}), notices)
        found = summarise([row.value for row in rows])
        bias = found.mean - certified.reference
        groups.append(
            MaterialFigures(
                material=certified.material,
                reference=certified.reference,
                u_reference=certified.u_reference,
                **found._asdict(),
                bias=judge_bias(found._replace(mean=bias), certified.u_reference),
                relative_bias=ratio(bias, certified.reference),
            )
        )
    return ReferenceRunsResult(
        groups=groups, censored=document.censored(), **_judged([group.bias for group in groups], notices)
    )


class Spike(Observation):
    """A `recovery` as a fraction, or the amounts `found` and `added`, with what was there before as `native`."""

    sample: Label | None = None
    recovery: Number | None = None
    found: Number | None = None
    native: Number | None = None
    added: Positive | None = None

    @model_validator(mode="after")
    def _has_a_recovery(self) -> Self:
        if self.recovery is None and (self.found is None or self.added is None):
            raise refusal(("recovery",), _("Give the recovery, or the amounts found and added."))
        if self.recovery is not None and self.found is not None and self.added:
            worked_out = (self.found - (self.native or 0)) / self.added
            if abs(worked_out - self.recovery) > MISMATCH:
                text = _("The amounts give a recovery of %(percent)s %%, which is not the one that is stated.")
                raise refusal(("recovery",), text, percent=round(100 * worked_out, 1))
        check_recovery(self.fraction, "found" if self.recovery is None else "recovery")
        return self

    @property
    def fraction(self) -> float:
        return ((self.found or 0) - (self.native or 0)) / (self.added or 1) if self.recovery is None else self.recovery


def check_recovery(fraction: float, *path: str) -> None:
    if abs(fraction) > LARGEST_RECOVERY:
        text = _("A recovery of %(percent)s %% cannot be right. Is a percentage given where a fraction is meant?")
        raise refusal(path, text, percent=100 * fraction)


class RecoveriesDocument(Evidence):
    """Recoveries of known additions."""

    results: list[Spike] = rows_field()
    u_added: Annotated[Fraction, Field(description="The relative standard uncertainty of the amount added.")] = 0


class RecoveryFigures(Group):
    sd: float | None
    recovery: BiasTest


class RecoveriesResult(TruenessResult):
    recoveries: list[float] = Field(description="One for each row.")
    overall: RecoveryFigures
    groups: list[RecoveryFigures]


@calculation("recoveries", upgrades=[partial(_add_bias_verdict, test="recovery")])
def evaluate_recoveries(document: RecoveriesDocument) -> RecoveriesResult:
    def figures(names: dict[str, Any], rows: Sequence[Spike]) -> RecoveryFigures:
        found = summarise([row.fraction for row in rows])
        return RecoveryFigures(**names, sd=found.sd, recovery=judge_bias(found, found.mean * document.u_added, 1))

    rows = retained(document.results)
    overall = figures({"n": len(rows)}, rows)
    groups = [figures(*group) for group in grouped(rows)]
    notices = document.notices()
    for names, alike in grouped(rows):
        warn_of_gross_error([row.fraction for row in alike], series_name(names), notices)
    return RecoveriesResult(
        censored=document.censored(),
        recoveries=[row.fraction for row in document.results],
        overall=overall,
        groups=groups,
        **_judged([group.recovery for group in (overall, *groups)], notices),
    )


class Compared(Observation):
    sample: Label | None = None
    own: Number
    reference: Number


class MethodComparisonDocument(Evidence):
    """The same samples by this method and by a reference method."""

    results: list[Compared] = rows_field()


class ComparisonFigures(Group):
    sd: float | None = Field(description="Of the differences.")
    difference: BiasTest
    relative_difference: BiasTest | None = Field(description="With each difference over its reference result.")


class MethodComparisonResult(TruenessResult):
    overall: ComparisonFigures
    groups: list[ComparisonFigures]


def _compared(names: dict[str, Any], rows: Sequence[Compared]) -> ComparisonFigures:
    found = summarise([row.own - row.reference for row in rows])
    relative = None
    if all(row.reference for row in rows):
        relative = judge_bias(summarise([(row.own - row.reference) / abs(row.reference) for row in rows]), 0)
    return ComparisonFigures(**names, sd=found.sd, difference=judge_bias(found, 0), relative_difference=relative)


@calculation("method-comparison", upgrades=[partial(_add_bias_verdict, test="difference")])
def evaluate_method_comparison(document: MethodComparisonDocument) -> MethodComparisonResult:
    rows = retained(document.results)
    overall = _compared({"n": len(rows)}, rows)
    groups = [_compared(*group) for group in grouped(rows)]
    notices = document.notices()
    warn_of_gross_pairs([(row.own, row.reference) for row in rows], evidence_name("bias"), notices)
    judged = _judged([group.difference for group in (overall, *groups)], notices)
    return MethodComparisonResult(overall=overall, groups=groups, censored=document.censored(), **judged)
