"""A single-laboratory budget's links: its control sample, its duplicates and its evidence of bias."""

from collections.abc import Sequence

from budgets.summed.linked_analyte import CONTROL_RUNS
from budgets.summed.linked_rows import (
    AnySelected,
    ComparedSamples,
    Recoveries,
    ReferenceRuns,
    Replicates,
    Rounds,
    material_of,
    one_material,
    series_of,
)
from budgets.summed.selection import Selection, select, warn_of_pooling
from labuncert.calc.pooling import warn_of_few
from labuncert.calc.scope import evidence_name
from labuncert.calc.single_lab.survey import FEWEST_FOR_BIAS
from labuncert.calc.units import conversion
from labuncert.calc.validation_data.precision import Duplicate, Replicate
from labuncert.calc.validation_data.trueness import Run, Spike
from labuncert.messages import Json, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.records.links.certificates import as_effect
from labuncert.records.links.linker import Linker
from labuncert.records.links.sites import EACH, Resolver, Site, resolve

CONTROL_DATA = ("replicates", "reference-runs", CONTROL_RUNS)
DUPLICATE_DATA = ("duplicates",)
BIAS_DATA = ("pt-history", "reference-runs", "recoveries", "method-comparison")


def resolve_single_lab(document: Json, linker: Linker) -> Json:
    """The document with the linked certificates and data in the place of its links, in each of its ranges."""
    of_main_range: dict[tuple[str, ...], Resolver] = {
        ("precision", "control"): _control,
        ("precision", "duplicates"): _duplicates,
        ("bias",): _bias,
    }
    of_lower_ranges = {("lower_ranges", EACH, *path): resolver for path, resolver in of_main_range.items()}
    document = resolve(document, linker, {("effects", EACH): as_effect}, "equipment")
    return resolve(document, linker, of_main_range | of_lower_ranges)


def _runs(rows: Sequence[Replicate | Run | Spike]) -> list[str]:
    """Each row's run, by its number. Rows of one date, analyst, instrument and run are replicates."""
    numbers: dict[tuple[str | None, ...], int] = {}
    runs = []
    for row in rows:
        names = () if isinstance(row, Spike) else (row.run, row.instrument)
        key = tuple(name or None for name in (row.date, row.analyst, *names))
        runs.append(str(numbers.setdefault(key, len(numbers) + 1)))
    return runs


def _in_runs(found: AnySelected, rows: Sequence[Replicate | Run]) -> Json:
    """The runs are named only where they matter: there are several, and some have replicates."""
    series: Json = {"values": found.scaled(*(row.value for row in rows))}
    runs = _runs(rows)
    if 1 < len(set(runs)) < len(runs):
        series["runs"] = runs
    return series


def _control(site: Site) -> Json:
    link, source = site.open(Selection, CONTROL_DATA)
    found = select(site, link, source)
    match found:
        case ReferenceRuns():
            one_material(found)
            warn_of_pooling(site, found)
        case Replicates():
            _refuse_several_series(found)
    has_runs = any(len(set(_runs(rows))) > 1 for rows in _by_name(found.rows, "instrument"))
    if not has_runs:
        text = _("Nothing shows that the results of %(number)s come from different runs, as a control sample's must.")
        site.linker.notices.add("repeatability_only", text, number=found.number)
    lots = [lot for rows in _by_name(found.rows, "instrument") for lot in _by_name(rows, "lot")]
    control = _in_lots(found, lots, has_runs) if len(lots) > 1 else _in_runs(found, found.rows)
    if "values" in control and len(set(_runs(found.rows))) == len(found.rows):
        control["per_run"] = 1
    return site.with_own(control | found.scope) | {"source": found.source}


def _by_name(rows: Sequence[Replicate | Run], key: str) -> list[list[Replicate | Run]]:
    """The rows of each lot, or of each instrument, whatever the case of its name."""
    parts: dict[str, list[Replicate | Run]] = {}
    for row in rows:
        parts.setdefault((getattr(row, key) or "").casefold(), []).append(row)
    return list(parts.values())


def _in_lots(found: AnySelected, lots: Sequence[Sequence[Replicate | Run]], has_runs: bool) -> Json:
    """An entry for each lot on each instrument. One that was run only once must say so, or it would count as many."""
    if len({bool(rows[0].instrument) for rows in lots}) > 1:
        text = _("Some rows of %(number)s name their instrument, and others do not. Name it in all, or in none.")
        raise refusal(("link", "record"), text, number=found.number)
    entries = []
    for rows in lots:
        entry: Json = {"label": rows[0].lot or None, "instrument": rows[0].instrument or None}
        runs = _runs(rows)
        if has_runs and len(set(runs)) < len(runs):
            entry["runs"] = runs
        entries.append(entry | {"values": found.scaled(*(row.value for row in rows))})
    return {"lots": entries}


def _refuse_several_series(found: Replicates) -> None:
    names = {series_of(row): _joined(material_of(row), row.matrix, row.level) for row in found.rows}
    if len(names) > 1:
        text = _("These are several series: %(names)s. Choose one by its sample, matrix or level.")
        raise refusal(("link", "material"), text, names=quoted(names.values(), 12))


def _joined(*names: str | None) -> str:
    return ", ".join(filter(None, names)) or "—"


def _duplicates(site: Site) -> Json:
    link, source = site.open(Selection, DUPLICATE_DATA)
    found = select(site, link, source)
    warn_of_pooling(site, found)
    rows: list[Duplicate] = found.rows
    pairs = [found.scaled(row.first, row.second) for row in rows]
    return site.with_own({"pairs": pairs} | found.scope) | {"source": found.source}


def _bias(site: Site) -> Json:
    link, source = site.open(Selection, BIAS_DATA)
    found = select(site, link, source)
    warn_of_pooling(site, found)
    match found:
        case ReferenceRuns():
            bias = _materials(site, found)
        case Rounds():
            bias = _rounds(site, found)
        case Recoveries():
            bias = _recoveries(site, found)
        case ComparedSamples():
            bias = {"type": "reference_method", "pairs": found.pairs()}
    return site.with_own(found.scope | bias) | {"source": found.source}


def _materials(site: Site, found: ReferenceRuns) -> Json:
    materials: list[Json] = []
    for certified, rows in found.by_material():
        reference, u = found.scaled(certified.reference, certified.u_reference)
        results = _in_runs(found, rows)
        materials.append({"label": certified.material, "reference": reference, "u_reference": u, "results": results})
    if len(materials) > 1:
        _warn_of_few_runs(site, found.rows)
        return {"type": "reference_materials", "materials": materials}
    if "runs" not in materials[0]["results"]:  # the calculation counts named runs itself
        _warn_of_few_runs(site, found.rows)
    return {"type": "reference_material"} | materials[0]


def _recoveries(site: Site, found: Recoveries) -> Json:
    bias: Json = {
        "type": "recovery",
        "recoveries": {"values": [row.fraction for row in found.rows]},
        "u_added": found.data.u_added,
    }
    groups = [shorten(_joined(row.matrix, row.level)) for row in found.rows]
    if len(set(groups)) > 1:
        bias["groups"] = groups
    # Recoveries are ratios, so a budget may take them from a record whose amounts are in a unit of another kind.
    own_unit = site.document.get("unit")
    if found.data.unit and isinstance(own_unit, str) and found.has_amounts:
        factor = conversion(found.data.unit, own_unit)
        if factor:
            bias |= found.scope_at([factor * level for level in found.levels()])
    _warn_of_few_runs(site, found.rows)
    return bias


def _rounds(site: Site, found: Rounds) -> Json:
    if site.own.pop("corrected", False):
        raise refusal(("corrected",), _("Results are not corrected for a bias that is known from proficiency tests."))
    rounds = []
    lacking = []
    for row in found.rows:
        u = row.assigned_uncertainty()
        if u is None:
            lacking.append(row.round or row.date or f"{row.own:g}")
        else:
            own, assigned, u_assigned = found.scaled(row.own, row.assigned, u)
            rounds.append({"own": own, "assigned": assigned, "u_assigned": u_assigned})
    if lacking:
        text = _(
            "In %(number)s, these rounds give neither u of the assigned value, nor their SD and laboratories: "
            "%(names)s."
        )
        raise refusal(("link", "record"), text, number=found.number, names=quoted(lacking))
    return {"type": "proficiency", "rounds": rounds}


def _warn_of_few_runs(site: Site, rows: Sequence[Run | Spike]) -> None:
    """A bias that is corrected or left out keeps the error of its runs, however many replicates they had."""
    runs = len(set(_runs(rows)))
    is_uncounted = site.own.get("corrected") or site.own.get("leave_out_insignificant")
    if is_uncounted and all(row.date for row in rows) and runs < len(rows):
        warn_of_few(runs, FEWEST_FOR_BIAS, evidence_name("bias"), site.linker.notices)
