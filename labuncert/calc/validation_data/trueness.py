"""``reference-runs``, ``recoveries`` and ``method-comparison``: evidence of bias (Eurachem 7.7.4 to 7.7.7)."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.bias_test import BiasTest, judge_bias
from labuncert.calc.distributions import student_cdf
from labuncert.calc.evidence import (
    MOST_NAMED,
    AnalyteEvidence,
    EvidenceResult,
    Observation,
    WithUncertainty,
    analytes_of,
    by_analyte,
    retained,
    rows_field,
)
from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.kinds import calculation
from labuncert.calc.many_tests import beyond_chance
from labuncert.calc.pooling import warn_of_gross_pairs
from labuncert.calc.schema import Fraction, Label, Notices, Number, Positive
from labuncert.calc.scope import evidence_name
from labuncert.calc.sources import ratio
from labuncert.calc.type_a import summarise
from labuncert.calc.validation_data.groups import (
    Group,
    grouped,
    overall_figures,
    rarer_alarms,
    series_name,
    warn_of_unlike_lots,
)
from labuncert.messages import Json, located, quoted, refusal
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


class Certificates:
    """Finds the certified value that a run is compared with. What there is only one of need not be named."""

    def __init__(self, references: Sequence[Certified], analytes: Sequence[str]) -> None:
        named = analytes or analytes_of(references)
        self._only_analyte = named[0] if len(named) == 1 else ""
        self._positions: dict[str, dict[str, int]] = {}
        for index, entry in enumerate(references):
            if len(named) > 1 and not entry.analyte:
                raise refusal(("references", index, "analyte"), _("There are several analytes, so name this one."))
            materials = self._positions.setdefault(entry.analyte or self._only_analyte, {})
            name = entry.material or ""
            if name in materials or (materials and (not name or "" in materials)):
                place = materials.get("", index) if name else index
                raise refusal(("references", place, "material"), _("Give each material a name of its own."))
            materials[name] = index

    def position_of(self, row: Run) -> int:
        """In `references`. A row that has no certified value is refused."""
        materials = self._positions.get(row.analyte or self._only_analyte, {})
        if not materials and not row.analyte:
            raise refusal(("analyte",), _("There are several analytes, so name this one."))
        if not row.material and len(materials) == 1:
            return next(iter(materials.values()))
        if not row.material and materials:
            raise refusal(("material",), _("There are several materials, so name this one."))
        if (row.material or "") not in materials:
            name = ", ".join(filter(None, (row.analyte, row.material)))
            place = "material" if materials else "analyte"
            raise refusal((place,), _("No certified value is given for %(name)s."), name=quoted([name]))
        return materials[row.material or ""]


class ReferenceRunsDocument(AnalyteEvidence):
    """Results on reference materials, with a certified value for each analyte in each material."""

    results: list[Run] = rows_field()
    references: list[Certified] = Field(min_length=1, max_length=limits.ANALYTE_GROUPS)

    def by_material(self, rows: Sequence[Run]) -> list[tuple[Certified, list[Run]]]:
        """Those of the certified values that have any of these rows: one for each analyte in each material."""
        certificates = Certificates(self.references, self.analytes())
        runs: dict[int, list[Run]] = {}
        for row in rows:
            runs.setdefault(certificates.position_of(row), []).append(row)
        return [(self.references[position], runs[position]) for position in sorted(runs)]

    @model_validator(mode="after")
    def _each_certified_once(self) -> Self:
        certificates = Certificates(self.references, self.analytes())
        for index, row in enumerate(self.results):
            with located("results", index):
                certificates.position_of(row)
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
    biased_analytes: list[str] = Field(
        [], description="Of several analytes, those with a bias beyond what chance gives in so many tests."
    )


class ReferenceRunsResult(TruenessResult):
    groups: list[MaterialFigures]


def _judged(tests: Sequence[tuple[Group, BiasTest]], notices: Notices) -> dict[str, Any]:
    """The fields of a ``TruenessResult``."""
    significant = any_significant(test.significant for _group, test in tests)
    biased = []
    if len(analytes_of(group for group, _test in tests)) > 1:
        biased = _biased_analytes(tests)
        if biased:
            text = _(
                "The bias is significant for %(analytes)s. Correct for it, or report it with its uncertainty "
                "(Eurachem 7.16.2)."
            )
            notices.add("significant_bias", text, analytes=quoted(biased, MOST_NAMED))
    elif significant:
        text = _("A bias is significant. Correct for it, or report it with its uncertainty (Eurachem 7.16.2).")
        notices.add("significant_bias", text)
    return {"bias_significant": significant, "biased_analytes": biased, "warnings": notices}


def _biased_analytes(tests: Sequence[tuple[Group, BiasTest]]) -> list[str]:
    """An analyte's only group is also all its rows, and counts once."""
    made = {
        (group.analyte or "", group.n, test.mean): _p_value(test, group.n)
        for group, test in tests
        if test.u is not None
    }
    failed = zip(made, beyond_chance(list(made.values())), strict=True)
    return list(dict.fromkeys(analyte for (analyte, _n, _mean), fails in failed if fails))


def _p_value(test: BiasTest, n: int) -> float:
    if test.t is None:  # no scatter at all
        return 0 if test.significant else 1
    return 2 * student_cdf(-test.t, n - 1)


def _add_bias_verdict(stored: Json, test: str) -> Json:
    """Release 0.1.0 gave a verdict in each group alone. ``test`` is the key of a group's ``BiasTest``."""
    groups = list(stored["groups"])
    if stored.get("overall"):
        groups.append(stored["overall"])
    return {"bias_significant": any_significant(group[test]["significant"] for group in groups)} | stored


@calculation("reference-runs", upgrades=[partial(_add_bias_verdict, test="bias")])
def evaluate_reference_runs(document: ReferenceRunsDocument) -> ReferenceRunsResult:
    groups = []
    notices = document.notices()
    rarer = rarer_alarms(document.results)
    for certified, rows in document.by_material(retained(document.results)):
        names = {"analyte": rows[0].analyte or certified.analyte or None, "material": certified.material}
        warn_of_gross_error([row.value for row in rows], series_name(names), notices, rarer)
        warn_of_unlike_lots(rows, series_name(names), notices, rarer)
        found = summarise([row.value for row in rows])
        bias = found.mean - certified.reference
        groups.append(
            MaterialFigures(
                **names,
                reference=certified.reference,
                u_reference=certified.u_reference,
                **found._asdict(),
                bias=judge_bias(found._replace(mean=bias), certified.u_reference),
                relative_bias=ratio(bias, certified.reference),
            )
        )
    judged = _judged([(group, group.bias) for group in groups], notices)
    return ReferenceRunsResult(groups=groups, censored=document.censored(), **judged)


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


class RecoveriesDocument(AnalyteEvidence):
    """Recoveries of known additions."""

    results: list[Spike] = rows_field()
    u_added: Annotated[Fraction, Field(description="The relative standard uncertainty of the amount added.")] = 0


class RecoveryFigures(Group):
    sd: float | None
    recovery: BiasTest


class RecoveriesResult(TruenessResult):
    recoveries: list[float] = Field(description="One for each row.")
    overall: RecoveryFigures | None = Field(description="Null where there are several analytes.")
    groups: list[RecoveryFigures]
    analytes: list[RecoveryFigures] = Field([], description="Of all the rows of each analyte that is named.")


@calculation("recoveries", upgrades=[partial(_add_bias_verdict, test="recovery")])
def evaluate_recoveries(document: RecoveriesDocument) -> RecoveriesResult:
    def figures(names: dict[str, Any], rows: Sequence[Spike]) -> RecoveryFigures:
        found = summarise([row.fraction for row in rows])
        return RecoveryFigures(**names, sd=found.sd, recovery=judge_bias(found, found.mean * document.u_added, 1))

    rows = retained(document.results)
    whole = overall_figures(rows, figures)
    groups = [figures(*group) for group in grouped(rows)]
    notices = document.notices()
    rarer = rarer_alarms(rows)
    for names, alike in grouped(rows):
        warn_of_gross_error([row.fraction for row in alike], series_name(names), notices, rarer)
    tested = [*(whole["analytes"] or [whole["overall"]]), *groups]
    return RecoveriesResult(
        censored=document.censored(),
        recoveries=[row.fraction for row in document.results],
        groups=groups,
        **whole,
        **_judged([(group, group.recovery) for group in tested], notices),
    )


class Compared(Observation):
    sample: Label | None = None
    own: Number
    reference: Number


class MethodComparisonDocument(AnalyteEvidence):
    """The same samples by this method and by a reference method."""

    results: list[Compared] = rows_field()


class ComparisonFigures(Group):
    sd: float | None = Field(description="Of the differences.")
    difference: BiasTest
    relative_difference: BiasTest | None = Field(description="With each difference over its reference result.")


class MethodComparisonResult(TruenessResult):
    overall: ComparisonFigures | None = Field(description="Null where there are several analytes.")
    groups: list[ComparisonFigures]
    analytes: list[ComparisonFigures] = Field([], description="Of all the rows of each analyte that is named.")


def _compared(names: dict[str, Any], rows: Sequence[Compared]) -> ComparisonFigures:
    found = summarise([row.own - row.reference for row in rows])
    relative = None
    if all(row.reference for row in rows):
        relative = judge_bias(summarise([(row.own - row.reference) / abs(row.reference) for row in rows]), 0)
    return ComparisonFigures(**names, sd=found.sd, difference=judge_bias(found, 0), relative_difference=relative)


@calculation("method-comparison", upgrades=[partial(_add_bias_verdict, test="difference")])
def evaluate_method_comparison(document: MethodComparisonDocument) -> MethodComparisonResult:
    rows = retained(document.results)
    whole = overall_figures(rows, _compared)
    groups = [_compared(*group) for group in grouped(rows)]
    notices = document.notices()
    rarer = rarer_alarms(rows)
    for analyte, own in by_analyte(rows).items():
        pairs = [(row.own, row.reference) for row in own]
        warn_of_gross_pairs(pairs, analyte or evidence_name("bias"), notices, rarer)
    tested = [*(whole["analytes"] or [whole["overall"]]), *groups]
    judged = _judged([(group, group.difference) for group in tested], notices)
    return MethodComparisonResult(groups=groups, censored=document.censored(), **whole, **judged)
