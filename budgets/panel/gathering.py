"""Sorts the rows of one linked record into each analyte's evidence, in that analyte's unit."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import Field

from labuncert.calc.analytes import Analyte, AnalyteNames, folded
from labuncert.calc.charts.runs_document import ControlEntry, ControlRunsDocument
from labuncert.calc.evidence import Evidence, Observation
from labuncert.calc.interlab.history import HistoryDocument
from labuncert.calc.schema import Day, Document, Identifier
from labuncert.calc.units.comparing import result_conversion
from labuncert.calc.validation_data.precision import DuplicatesDocument, Replicate, ReplicatesDocument
from labuncert.calc.validation_data.trueness import RecoveriesDocument, ReferenceRunsDocument, Run
from labuncert.messages import Json, shorten
from labuncert.records.links.sites import Link

T = TypeVar("T")
RowT = TypeVar("RowT", bound=Observation)


class EvidenceLink(Link):
    first_date: Day | None = None
    last_date: Day | None = None
    analyte: Identifier | None = Field(None, description="Whose the rows are that name no analyte.")

    def takes(self, date: str | None) -> bool:
        if not self.first_date and not self.last_date:
            return True
        return date is not None and (self.first_date or "") <= date <= (self.last_date or date)


@dataclass
class Gathering:
    """The method's analytes as JSON data, to which each record adds its evidence.

    Attributes:
        unknown: Of the record in hand, the names that are not in the method's list. "" stands for rows with none.
        unconverted: Those of its analytes whose unit its own does not convert to.
        assumed: It states no unit, and its analytes have one.
        taken: Those of its rows that have gone to an analyte.
    """

    listed: Sequence[Analyte]
    unknown: dict[str, None] = field(default_factory=dict)
    unconverted: dict[str, None] = field(default_factory=dict)
    assumed: bool = False
    taken: list[Document] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.analytes = {analyte.name: analyte.model_dump(exclude_defaults=True) for analyte in self.listed}
        self._names = AnalyteNames(self.listed)
        self._factors: dict[tuple[str, str], float | None] = {}

    def add(self, data: Any, link: EvidenceLink, source: str) -> None:
        """``data`` is the document of a record of one of ``EVIDENCE_KINDS``."""
        self.unknown = {}
        self.unconverted = {}
        self.assumed = False
        self.taken = []
        _READERS[type(data)](_Reader(self, link, source), data)

    def name_of(self, written: str | None) -> str | None:
        if not written and len(self.listed) == 1:
            return self.listed[0].name
        if written and (analyte := self._names.find(written)):
            return analyte.name
        self.unknown[written or ""] = None
        return None

    def factor(self, name: str, unit: str | None) -> float | None:
        """From a record's unit to the analyte's. An analyte with none takes that of its first evidence."""
        analyte = self.analytes[name]
        if not unit:
            self.assumed |= bool(analyte.get("unit"))
            return 1.0
        analyte["unit"] = analyte.get("unit") or unit
        units = unit, analyte["unit"]
        if units not in self._factors:
            self._factors[units] = result_conversion(*units)
        return self._factors[units]


@dataclass(frozen=True)
class _Reader:
    """One record, as one link takes it."""

    gathering: Gathering
    link: EvidenceLink
    source: str

    def name_of(self, written: str | None) -> str | None:
        return self.gathering.name_of(written or self.link.analyte)

    def factor(self, name: str, unit: str | None) -> float | None:
        factor = self.gathering.factor(name, unit)
        if factor is None:
            self.gathering.unconverted[name] = None
        return factor

    def sets(self, data: Evidence, rows: Iterable[RowT]) -> list[tuple[str, Json, list[RowT]]]:
        """For each analyte and matrix: its name, what its set says of itself, and its rows."""
        kept = _grouped((row for row in rows if not row.excluded and self.link.takes(row.date)), self._key)
        omitted = _grouped((entry for entry in data.omitted if self.link.takes(entry.day)), self._key)
        self.gathering.taken += [row for part in (kept, omitted) for key, own in part.items() if key[0] for row in own]
        return [
            (name, self.about((kept.get(key) or omitted[key])[0].matrix, len(omitted.get(key, ()))), kept.get(key, []))
            for key in kept | omitted
            if (name := key[0])
        ]

    def _key(self, row: Any) -> tuple[str | None, str]:
        return self.name_of(row.analyte), folded(row.matrix) if row.matrix else ""

    def about(self, matrix: str | None, censored: int) -> Json:
        stated = {"matrix": matrix, "censored": censored, "source": self.source}
        return {key: part for key, part in stated.items() if part}

    def keep(self, name: str, kind: str, evidence: Json) -> None:
        self.gathering.analytes[name].setdefault(kind, []).append(evidence)


def _grouped(entries: Iterable[T], key: Callable[[T], Any]) -> dict[Any, list[T]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return dict(groups)


def _scaled(figures: Iterable[float], factor: float) -> list[float]:
    return list(figures) if factor == 1 else [float(f"{figure * factor:.15g}") for figure in figures]


def _series(values: list[float], runs: Sequence[Hashable]) -> Json:
    """The runs are named only where some have replicates."""
    if len(set(runs)) == len(runs):
        return {"values": values}
    numbers: dict[Hashable, str] = {}
    return {"values": values, "runs": [numbers.setdefault(run, str(len(numbers) + 1)) for run in runs]}


def _lot(lot: str | None, instrument: str | None, series: Json) -> Json:
    return {key: name for key, name in (("lot", lot), ("instrument", instrument)) if name} | series


def _control_runs(reader: _Reader, data: ControlRunsDocument) -> None:
    taken = [reader.link.takes(run.date) for run in data.runs]
    lots = [(folded(run.lot or ""), folded(run.instrument or "")) for run in data.runs]
    # Rows with neither a date nor a run's name are separate runs, as on any chart.
    runs = [(run.date, run.analyst, run.run) if run.date or run.run else at for at, run in enumerate(data.runs)]
    by_name: dict[str, list[tuple[ControlEntry, float]]] = defaultdict(list)
    for analyte, entries in zip(data.analytes, data.by_analyte().values(), strict=True):
        name = reader.name_of(analyte.name)
        if name and (factor := reader.factor(name, analyte.unit)):
            by_name[name] += [(entry, factor) for entry in entries if taken[entry.position] and not entry.excluded]
    used = {entry.position for scaled in by_name.values() for entry, _factor in scaled}
    reader.gathering.taken += [data.runs[position] for position in used]
    for name, scaled in by_name.items():
        numbers = [(entry, factor) for entry, factor in scaled if not isinstance(entry.value, str)]
        stated = []
        for members in _grouped(numbers, lambda pair: lots[pair[0].position]).values():
            values: list[Any] = [
                entry.value if factor == 1 else _scaled([float(entry.value)], factor)[0] for entry, factor in members
            ]
            series = _series(values, [runs[entry.position] for entry, _factor in members])
            first = members[0][0].run
            stated.append(_lot(first.lot, first.instrument, series))
        if scaled:
            about = reader.about(data.matrix, len(scaled) - len(numbers))
            reader.keep(name, "controls", about | {"material": data.material, "lots": stated})


def _run_of(row: Replicate | Run) -> Hashable:
    return row.date, row.analyst or None, row.run or None


def _replicates(reader: _Reader, data: ReplicatesDocument) -> None:
    """Which of an analyte's samples a “<” result was on is not recorded, so it counts with the lowest."""
    for name, about, rows in reader.sets(data, data.results):
        if not (factor := reader.factor(name, data.unit)):
            continue
        samples = _grouped(rows, lambda row: (folded(row.sample or ""), folded(row.level or "")))
        for order, sample in enumerate(sorted(samples.values(), key=lambda found: min(row.value for row in found))):
            stated = []
            for lot in _grouped(sample, lambda row: (folded(row.lot or ""), folded(row.instrument or ""))).values():
                series = _series(_scaled((row.value for row in lot), factor), [_run_of(row) for row in lot])
                stated.append(_lot(lot[0].lot, lot[0].instrument, series))
            material = shorten(", ".join(filter(None, [sample[0].sample, sample[0].level])), 200) or None
            own = about | {"censored": 0} if order else about
            reader.keep(name, "controls", own | {"material": material, "lots": stated})


def _duplicates(reader: _Reader, data: DuplicatesDocument) -> None:
    for name, about, rows in reader.sets(data, data.results):
        if factor := reader.factor(name, data.unit):
            pairs = [_scaled((row.first, row.second), factor) for row in rows]
            reader.keep(name, "duplicates", about | {"pairs": pairs})


def _reference_runs(reader: _Reader, data: ReferenceRunsDocument) -> None:
    certified = {id(row): entry for entry, rows in data.by_material(data.results) for row in rows}
    for name, about, rows in reader.sets(data, data.results):
        if not (factor := reader.factor(name, data.unit)):
            continue
        materials = _grouped(rows, lambda row: id(certified[id(row)])).values()
        for order, runs in enumerate(sorted(materials, key=lambda found: certified[id(found[0])].reference)):
            material = certified[id(runs[0])]
            reference, u = _scaled((material.reference, material.u_reference), factor)
            names = [_run_of(row) if row.date or row.run else id(row) for row in runs]
            series = _series(_scaled((row.value for row in runs), factor), names)
            own = about | {"censored": 0} if order else about
            stated = {"material": material.material, "reference": reference, "u_reference": u}
            reader.keep(name, "reference_materials", own | stated | series)


def _proficiency(reader: _Reader, data: HistoryDocument) -> None:
    for name, about, rows in reader.sets(data, data.rounds):
        if not (factor := reader.factor(name, data.unit)):
            continue
        rounds = []
        for row in rows:
            amounts = {"own": row.own, "assigned": row.assigned, "u_assigned": row.assigned_uncertainty()}
            known = {key: amount for key, amount in (amounts | {"sigma": row.sigma}).items() if amount is not None}
            stated: Json = dict(zip(known, _scaled(known.values(), factor), strict=True))
            rounds.append(stated | ({"labs": row.labs} if row.labs else {}))
        reader.keep(name, "proficiency", about | {"rounds": rounds})


def _recoveries(reader: _Reader, data: RecoveriesDocument) -> None:
    """They are ratios, so the record's unit matters only for the levels."""
    for name, about, rows in reader.sets(data, data.results):
        stated: Json = {"values": [row.fraction for row in rows], "u_added": data.u_added}
        if len({row.level or "" for row in rows}) > 1:
            stated["groups"] = [row.level or "" for row in rows]
        levels = [(row.native or 0) + row.added for row in rows if row.added]
        if data.unit and len(levels) == len(rows) and (factor := reader.gathering.factor(name, data.unit)):
            stated["added"] = _scaled((level for level in levels if level > 0), factor)
        reader.keep(name, "recoveries", about | stated)


_READERS: dict[type, Callable[[_Reader, Any], None]] = {
    ControlRunsDocument: _control_runs,
    ReplicatesDocument: _replicates,
    DuplicatesDocument: _duplicates,
    ReferenceRunsDocument: _reference_runs,
    HistoryDocument: _proficiency,
    RecoveriesDocument: _recoveries,
}
EVIDENCE_KINDS = ("control-runs", "replicates", "duplicates", "reference-runs", "pt-history", "recoveries")
