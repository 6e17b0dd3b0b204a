"""A stored budget of many analytes takes its analytes from its method, and their evidence from linked records."""

from collections.abc import Sequence

from budgets.panel.gathering import EVIDENCE_KINDS, EvidenceLink, Gathering
from labuncert.calc.analytes import Analyte
from labuncert.calc.documents import read_document
from labuncert.calc.panel.document import PanelDocument
from labuncert.messages import Json, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.links.linker import Linker
from labuncert.records.links.sites import EACH, Site, resolve
from labuncert.records.models import Revision


def resolve_panel(document: Json, linker: Linker) -> Json:
    """A document may bring its own analytes, with evidence that the links then add to."""
    if "analytes" in document:
        listed: Sequence[Analyte] = read_document(PanelDocument, {"analytes": document["analytes"]}).analytes
    else:
        listed = _of_the_method(linker)
    gathering = Gathering(listed)
    resolved = resolve(document, linker, {("sources", EACH): lambda site: _take(site, gathering)})
    if "analytes" in document and not linker.sources:
        return resolved
    return resolved | {"analytes": list(gathering.analytes.values())}


def _of_the_method(linker: Linker) -> list[Analyte]:
    if linker.record and linker.record.method_id not in (None, linker.method):
        raise refusal((), _("A budget of many analytes stays with its method. Make another for the other method."))
    listed = [Analyte.model_validate(entry) for entry in linker.analytes()]
    if not listed:
        raise refusal((), _("Choose a method that lists its analytes. A workbook on the method's page lists them."))
    return listed


def _take(site: Site, gathering: Gathering) -> Json:
    taken_before = set(site.linker.sources)
    link, source = site.open(EvidenceLink, EVIDENCE_KINDS)
    if link.record in taken_before:
        text = _("%(number)s is linked twice, so its rows would count twice.")
        raise refusal(("link", "record"), text, number=source.record.number)
    gathering.add(source.document_model, link, str(source))
    site.linker.note_taken(source, gathering.taken)
    _warn_of_rows_not_taken(site, source, gathering)
    site.linker.pass_on(source, [found for found in source.result["warnings"] if found["code"] == "repeated_rows"])
    period = " … ".join([link.first_date or "", link.last_date or ""]) if link.first_date or link.last_date else ""
    return site.with_own({"source": site.cite(source, link.analyte or "", period.strip())})


def _warn_of_rows_not_taken(site: Site, source: Revision, gathering: Gathering) -> None:
    notices = site.linker.notices
    number = source.record.number
    if "" in gathering.unknown:
        text = _(
            "%(number)s has rows that name no analyte, and they are not used. Name it in the rows, or in the link."
        )
        notices.add("evidence_unused", text, number=number)
    if names := [name for name in gathering.unknown if name]:
        text = _("%(number)s has rows of %(names)s, which the method does not list. They are not used.")
        notices.add("analyte_not_listed", text, number=number, names=quoted(names, 12))
    if gathering.unconverted:
        text = _(
            "The unit in %(number)s does not convert to that of %(names)s, so those rows are not used. Correct it."
        )
        notices.add("evidence_unused", text, number=number, names=quoted(gathering.unconverted, 12))
    if gathering.assumed:
        text = _("%(number)s states no unit, and each result is taken to be in its analyte's.")
        notices.add("unit_assumed", text, number=number)
