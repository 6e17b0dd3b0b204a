"""Puts an item's current certificate in the place of ``{type: "equipment", equipment: ID}``."""

import math
from typing import Any

from django.utils.html import format_html

from labuncert.calc.schema import Document, Identifier, Notices
from labuncert.calc.units import conversion
from labuncert.calc.validation import read_document
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal, shorten
from labuncert.records.content import Id
from labuncert.records.kinds import Json
from labuncert.records.link_sites import Site


class ItemLink(Document):
    equipment: Id
    point: Identifier | None = None


def _entry(site: Site) -> tuple[Json, str, str]:
    """The certificate's figures, or those of one of its points; the item's name; and the citation."""
    link = read_document(ItemLink, {key: site.own.pop(key) for key in ("equipment", "point") if key in site.own})
    certificate = site.linker.certificate(link.equipment)
    entry: Json = {key: getattr(certificate, key) for key in ("value", "expanded", "k", "unit", "relative", "dof")}
    if link.point:
        points = {point["name"]: point for point in certificate.points}
        if link.point not in points:
            text = _("Certificate %(certificate)s has no point “%(point)s”. Its points are: %(names)s.")
            raise refusal(
                ("point",), text, certificate=str(certificate), point=link.point, names=quoted(points, 12) or "—"
            )
        entry |= {"value": None} | {key: figure for key, figure in points[link.point].items() if figure is not None}
    cited = ", ".join(
        filter(None, [f"№ {certificate.number}", link.point, certificate.issuer, str(certificate.issued_on)])
    )
    site.linker.notes.append(
        (
            (*site.path, "certificate"),
            format_html('<a href="{}" target="_blank">{}</a>', certificate.get_absolute_url(), cited),
        )
    )
    own = site.own.pop("source", "")
    return entry, shorten(str(certificate.equipment), 200), shorten(f"{cited}. {own}" if own else cited, 5000)


def _component(site: Site) -> tuple[Json, Json]:
    entry, item, cited = _entry(site)
    if fixed := next((key for key in ("expanded", "k", "p", "unit", "relative") if key in site.own), None):
        raise refusal((fixed,), _("The certificate gives this."))
    figures = {"relative": True} if entry["relative"] else {"unit": entry["unit"] or None}
    stated = {"label": item, "dof": entry["dof"]} | site.own | figures
    return entry, stated | {"type": "expanded", "expanded": entry["expanded"], "k": entry["k"], "source": cited}


def as_effect(site: Site) -> Json:
    entry, component = _component(site)
    if site.document.get("relative") and not entry["relative"] and not entry["unit"] and "sensitivity" not in component:
        raise refusal(("equipment",), _("This certificate has no unit, so its uncertainty cannot be made relative."))
    return component


def as_component(site: Site) -> Json:
    """``certified`` is for ``with_certified_value`` to take off again."""
    entry, component = _component(site)
    return component | ({} if entry["value"] is None else {"certified": (entry["value"], entry["unit"])})


def with_certified_value(stated: Any, notices: Notices) -> Any:
    """An input with no value of its own takes the certified one."""
    components = stated.get("components") if isinstance(stated, dict) else None
    marked = (
        [c for c in components if isinstance(c, dict) and isinstance(c.get("certified"), tuple)]
        if isinstance(components, list)
        else []
    )
    values, own_unit = [], stated.get("unit") if marked and isinstance(stated.get("unit"), str) else None
    for component in marked:
        value, unit = component.pop("certified")
        if (factor := conversion(unit, own_unit) if unit else 1.0) is not None:
            values.append(float(f"{value * factor:.15g}"))
    if len(values) != 1:
        return stated
    if (typed := stated.get("value")) is None:
        from_data = any(
            isinstance(c, dict) and c.get("type") in ("readings", "calibration") and not c.get("relative")
            for c in components or ()
        )
        return stated if from_data else stated | {"value": values[0]}
    if isinstance(typed, int | float) and abs(typed) < 1e100 and not math.isclose(typed, values[0], rel_tol=1e-9):
        text = _(
            "The value of “%(name)s” is %(value)s, but its certificate has %(certified)s. Leave it empty to follow "
            "the certificate."
        )
        notices.add("value_differs", text, name=shorten(str(stated.get("name"))), value=typed, certified=values[0])
    return stated


def as_calibration(site: Site) -> Json:
    """For a capability study, in its own unit."""
    entry, _item, _cited = _entry(site)
    unit = site.document.get("unit")
    factor = conversion(entry["unit"], unit if isinstance(unit, str) else None) if entry["unit"] else 1.0
    if factor is None or (entry["relative"] and entry["value"] is None):
        raise refusal(("equipment",), _("The certificate's uncertainty cannot be brought to this study's unit."))
    size = abs(entry["value"]) if entry["relative"] else 1
    return site.own | {"expanded": entry["expanded"] * size * factor, "k": entry["k"]}
