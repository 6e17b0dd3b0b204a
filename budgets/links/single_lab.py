"""A single-laboratory budget's links: its control sample, its duplicates and its evidence of bias."""

from budgets.links.selection import Selected, Selection, select, series_of
from budgets.links.top_down import one_material
from labuncert.calc.validation_data.precision import runs_of
from labuncert.messages import Json, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.certificate_links import as_effect
from labuncert.records.link_sites import EACH, Resolver, Site, resolve
from labuncert.records.links import Linker

CONTROL_DATA = ("replicates", "reference-runs")
DUPLICATE_DATA = ("duplicates",)
BIAS_DATA = ("pt-history", "reference-runs", "recoveries", "method-comparison")


def _control(site: Site) -> Json:
    found = select(site, *site.open(Selection, CONTROL_DATA))
    if found.kind == "reference-runs":
        one_material(found)
        runs = len({(row.date, row.analyst) for row in found.rows})
    else:
        if len(series := dict.fromkeys(map(series_of, found.rows))) > 1:
            names = quoted((", ".join(filter(None, key)) or "—" for key in series), 12)
            raise refusal(
                ("link", "material"),
                _("These are several series: %(names)s. Choose one by its sample, matrix or level."),
                names=names,
            )
        runs = len(runs_of(found.rows))
    if runs == 1:
        text = _("Nothing shows that the results of %(number)s come from different runs, as a control sample's must.")
        site.linker.notices.add("repeatability_only", text, number=found.number)
    return site.with_own({"values": found.scaled(*(row.value for row in found.rows))}) | {"source": found.source}


def _duplicates(site: Site) -> Json:
    found = select(site, *site.open(Selection, DUPLICATE_DATA))
    pairs = [found.scaled(row.first, row.second) for row in found.rows]
    return site.with_own({"pairs": pairs}) | {"source": found.source}


def _materials(found: Selected) -> Json:
    materials = []
    for certified, rows in found.data.by_material(found.rows):
        reference, u = found.scaled(certified.reference, certified.u_reference)
        results = {"values": found.scaled(*(row.value for row in rows))}
        materials.append({"label": certified.material, "reference": reference, "u_reference": u, "results": results})
    return (
        {"type": "reference_materials", "materials": materials}
        if materials[1:]
        else {"type": "reference_material"} | materials[0]
    )


def _rounds(site: Site, found: Selected) -> Json:
    if site.own.pop("corrected", False):
        raise refusal(("corrected",), _("Results are not corrected for a bias that is known from proficiency tests."))
    if lacking := [row for row in found.rows if row.assigned_uncertainty() is None]:
        text = _(
            "In %(number)s, these rounds give neither u of the assigned value, nor their SD and laboratories: "
            "%(names)s."
        )
        names = quoted(row.round or row.date or f"{row.own:g}" for row in lacking)
        raise refusal(("link", "record"), text, number=found.number, names=names)
    figures = (found.scaled(row.own, row.assigned, row.assigned_uncertainty()) for row in found.rows)
    return {
        "type": "proficiency",
        "rounds": [dict(zip(("own", "assigned", "u_assigned"), row, strict=True)) for row in figures],
    }


def _bias(site: Site) -> Json:
    found = select(site, *site.open(Selection, BIAS_DATA))
    bias: Json
    if found.kind == "reference-runs":
        bias = _materials(found)
    elif found.kind == "pt-history":
        bias = _rounds(site, found)
    elif found.kind == "recoveries":
        bias = {
            "type": "recovery",
            "recoveries": {"values": [row.fraction for row in found.rows]},
            "u_added": found.data.u_added,
        }
    else:
        bias = {"type": "reference_method", "pairs": [found.scaled(row.own, row.reference) for row in found.rows]}
    return site.with_own(bias) | {"source": found.source}


def resolve_single_lab(document: Json, linker: Linker) -> Json:
    own: dict[tuple[str, ...], Resolver] = {
        ("precision", "control"): _control,
        ("precision", "duplicates"): _duplicates,
        ("bias",): _bias,
    }
    document = resolve(document, linker, {("effects", EACH): as_effect}, "equipment")
    return resolve(document, linker, own | {("lower_ranges", EACH, *path): resolver for path, resolver in own.items()})
