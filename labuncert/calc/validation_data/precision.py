"""``replicates`` and ``duplicates``: precision within the laboratory (Eurachem 7.7.2, Nordtest TR 537 clause 5)."""

from collections.abc import Sequence

from pydantic import Field

from labuncert.calc.evidence import AnalyteEvidence, EvidenceResult, Observation, by_analyte, retained, rows_field
from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.kinds import calculation
from labuncert.calc.pooling import warn_of_gross_pairs
from labuncert.calc.schema import Label, Number
from labuncert.calc.scope import evidence_name
from labuncert.calc.sources import ratio
from labuncert.calc.type_a import duplicate_sd, pooled_sd, summarise
from labuncert.calc.validation_data.groups import (
    Group,
    grouped,
    overall_figures,
    rarer_alarms,
    series_name,
    warn_of_unlike_lots,
)
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

SERIES = ("sample", "matrix", "level")


class Replicate(Observation):
    sample: Label | None = None
    run: Label | None = Field(None, description="Tells apart runs that have the same date and analyst.")
    value: Number
    lot: Label | None = Field(None, description="Of the control material.")
    instrument: Label | None = None


class ReplicatesDocument(AnalyteEvidence):
    """Repeated results on stable samples. Those of one sample, date, analyst and run are replicates."""

    results: list[Replicate] = rows_field()


class SampleSeries(Group):
    sample: str | None
    runs: int
    mean: float
    sd: float | None = Field(
        description="Of all the results: within-laboratory reproducibility, if there are many runs."
    )
    relative_sd: float | None
    repeatability_sd: float | None = Field(description="Pooled within runs.")
    repeatability_dof: int
    within_lots_sd: float | None = Field(
        None, description="Pooled within each lot on each instrument, where there are several (ISO/TS 20914)."
    )


class ReplicatesResult(EvidenceResult):
    groups: list[SampleSeries]


def runs_of(rows: Sequence[Replicate]) -> list[list[float]]:
    """The results that were obtained under repeatability conditions, run by run."""
    runs: dict[tuple[str | None, ...], list[float]] = {}
    for row in rows:
        names = row.date, row.analyst, row.run, row.sample, row.matrix, row.level, row.analyte, row.lot, row.instrument
        runs.setdefault(tuple([name or None for name in names]), []).append(row.value)
    return list(runs.values())


def lots_of(rows: Sequence[Replicate]) -> list[list[float]]:
    """The results of each lot on each instrument."""
    lots: dict[tuple[str, str], list[float]] = {}
    for row in rows:
        lots.setdefault((row.lot or "", row.instrument or ""), []).append(row.value)
    return list(lots.values())


def _pooled_within(parts: Sequence[Sequence[float]]) -> tuple[float | None, int]:
    repeated = [summarise(part) for part in parts if len(part) > 1]
    return pooled_sd(repeated) if repeated else (None, 0)


@calculation("replicates")
def evaluate_replicates(document: ReplicatesDocument) -> ReplicatesResult:
    groups = []
    notices = document.notices()
    rarer = rarer_alarms(document.results)
    for names, rows in grouped(document.results, SERIES):
        warn_of_gross_error([row.value for row in rows], series_name(names), notices, rarer)
        warn_of_unlike_lots(rows, series_name(names), notices, rarer)
        lots = lots_of(rows)
        (mean, sd, _n) = summarise([row.value for row in rows])
        runs = runs_of(rows)
        within, dof = _pooled_within(runs)
        relative = None if sd is None else ratio(sd, mean)
        groups.append(
            SampleSeries(
                **names,
                runs=len(runs),
                mean=mean,
                sd=sd,
                relative_sd=relative,
                repeatability_sd=within,
                repeatability_dof=dof,
                within_lots_sd=_pooled_within(lots)[0] if len(lots) > 1 else None,
            )
        )
    if all(group.sd is None for group in groups):
        raise refusal(("results",), _("No sample has two results, so there is no scatter to evaluate."))
    return ReplicatesResult(groups=groups, censored=document.censored(), warnings=notices)


class Duplicate(Observation):
    sample: Label | None = None
    first: Number
    second: Number


class DuplicatesDocument(AnalyteEvidence):
    """Routine samples, each analysed twice."""

    results: list[Duplicate] = rows_field()


class DuplicateFigures(Group):
    lowest: float
    highest: float
    sd: float = Field(description="√(Σd²/2n).")
    relative_sd: float | None = Field(description="The same, with each difference over its pair's mean.")


class DuplicatesResult(EvidenceResult):
    overall: DuplicateFigures | None = Field(description="Null where there are several analytes.")
    groups: list[DuplicateFigures]
    analytes: list[DuplicateFigures] = Field([], description="Of all the pairs of each analyte that is named.")


def _of_pairs(names: dict[str, object], rows: Sequence[Duplicate]) -> DuplicateFigures:
    means = [(row.first + row.second) / 2 for row in rows]
    differences = [row.first - row.second for row in rows]
    relative = duplicate_sd([d / mean for d, mean in zip(differences, means, strict=True)]) if all(means) else None
    return DuplicateFigures(
        **names, lowest=min(means), highest=max(means), sd=duplicate_sd(differences), relative_sd=relative
    )


@calculation("duplicates")
def evaluate_duplicates(document: DuplicatesDocument) -> DuplicatesResult:
    rows = retained(document.results)
    notices = document.notices()
    rarer = rarer_alarms(rows)
    for analyte, own in by_analyte(rows).items():
        pairs = [(row.first, row.second) for row in own]
        warn_of_gross_pairs(pairs, analyte or evidence_name("duplicates"), notices, rarer)
    return DuplicatesResult(
        **overall_figures(rows, _of_pairs),
        groups=[_of_pairs(*group) for group in grouped(rows)],
        censored=document.censored(),
        warnings=notices,
    )
