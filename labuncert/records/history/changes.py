"""What changed from one revision to another, and what that does to U."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from pydantic import BaseModel

from labuncert.display.numbers import amount, estimate, fixed, percent, quantity
from labuncert.editor.differences import Difference, differences
from labuncert.records.models import Revision


def _certificate(found: dict[str, Any]) -> str:
    expanded = percent(found["expanded"], 6) if found["relative"] else quantity(found["expanded"], found["unit"])
    value = [] if found["value"] is None else [quantity(found["value"], found["unit"])]
    dates = " – ".join(filter(None, [found["issued_on"], found["valid_until"]]))
    return "; ".join([f"№ {found['number']}", dates, *value, f"U = {expanded}", f"k = {estimate(found['k'])}"])


def _evidence(revision: Revision) -> dict[str, str]:
    evidence = revision.evidence
    written = {
        _("Title"): revision.title,
        _("Measurand"): revision.measurand,
        _("Notes for the report"): revision.notes,
    }
    return written | {
        _("Method"): evidence.get("method", {}).get("code", ""),
        _("Files read"): ", ".join(file["name"] for file in evidence.get("attachments", ())),
        _("Version of labuncert"): revision.engine_version,
        _("Version of the method's list of analytes"): str(evidence.get("analytes_version", "")),
        **{
            f"{link['number']} {_('(linked)')}": f"{link['number']}/{link['revision']} {link['title']}"
            for link in evidence.get("links", ())
        },
        **{found["item"]: _certificate(found) for found in evidence.get("certificates", ())},
    }


def changes(old: Revision, new: Revision) -> list[Difference]:
    """The figures that links brought in are compared too, where they come from certificates."""
    before = _evidence(old)
    after = _evidence(new)
    listed = [
        Difference(key, before.get(key, ""), after.get(key, ""))
        for key in after | before
        if before.get(key) != after.get(key)
    ]
    elements = new.record.record_kind.form.elements
    written = differences(elements, old.document, new.document)
    if not listed and not written and old.calculated != new.calculated:
        return [Difference(_("Linked evidence"), "", _("Its figures have changed"))]
    only_certificates = (
        not any("links" in revision.evidence for revision in (old, new)) and "certificates" in new.evidence
    )
    return listed + list(
        dict.fromkeys(written + (differences(elements, old.calculated, new.calculated) if only_certificates else []))
    )


class EffectOnU(BaseModel):
    """One result's expanded uncertainty in two revisions."""

    name: str
    unit: str
    before: float | None
    after: float
    change_percent: float | None

    @property
    def amounts(self) -> str:
        return f"{amount(self.before, self.unit)} → {amount(self.after, self.unit)}"

    @property
    def change(self) -> str:
        if self.change_percent is None:
            return ""
        sign = "+" if self.change_percent > 0 else ""
        return f"{sign}{fixed(self.change_percent)}\u00a0%" if self.change_percent else _("no change")


def effects_on_u(old: Revision, new: Revision) -> Iterator[EffectOnU]:
    kind = new.record.record_kind
    earlier = {(name, unit): expanded for name, expanded, unit in kind.uncertainties(old.result_model)}
    for name, expanded, unit in kind.uncertainties(new.result_model):
        before = earlier.get((name, unit))
        change = 100 * (expanded / before - 1) if before else None
        yield EffectOnU(name=name, unit=unit, before=before, after=expanded, change_percent=change)
