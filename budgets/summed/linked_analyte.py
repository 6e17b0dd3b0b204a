"""The one analyte whose rows a link takes. Those of several are never pooled."""

from typing import NamedTuple

from labuncert.calc.analytes import Analyte, AnalyteNames
from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.calc.documents import read_document
from labuncert.calc.elements import element_named
from labuncert.calc.evidence import MOST_NAMED
from labuncert.messages import Json, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.records.links.analytes import analytes_in, listed_analytes, proper_names, respelled, spellings_in
from labuncert.records.links.sites import Site
from labuncert.records.models import Revision

CONTROL_RUNS = "control-runs"


class Part(NamedTuple):
    """One analyte's part of a record, as a document of ``kind``. ``is_whole``: the record holds nothing else."""

    kind: str
    document: Json
    analyte: str | None
    is_whole: bool


def part_of(site: Site, source: Revision, wanted: str | None) -> Part:
    """``wanted`` is the analyte that the link names, in any of its spellings."""
    kind = source.record.kind
    document = source.calculated
    measured = analytes_in(document)
    if not measured and not wanted and kind != CONTROL_RUNS:
        return Part(kind, document, None, is_whole=True)
    # The method's list may have changed since the rows were stored.
    listed = listed_analytes(site.linker.method or source.method_id)
    proper = proper_names([*measured, *spellings_in(document)], listed)
    names = list(dict.fromkeys(proper[name] for name in measured))
    analyte = _chosen(site, source.record.number, names, listed, wanted)
    if kind == CONTROL_RUNS:
        spellings = [name for name in measured if proper[name] == analyte]
        return Part("replicates", _as_replicates(source, spellings), analyte, is_whole=False)
    document = respelled(document, proper)
    tables = {key: rows for key, rows in document.items() if isinstance(rows, list)}
    own = {key: [row for row in rows if (row.get("analyte") or analyte) == analyte] for key, rows in tables.items()}
    return Part(kind, document | own, analyte, is_whole=len(names) == 1)


def _chosen(site: Site, number: str, names: list[str], listed: list[Analyte], wanted: str | None) -> str:
    """Which of the record's ``names`` the link means."""
    known = {analyte.name for analyte in listed}
    finder = AnalyteNames([*listed, *(Analyte(name=name) for name in names if name not in known)])
    if wanted:
        found = finder.find(wanted)
        if found is None or found.name not in names:
            text = _("No row has %(name)s here. There are: %(names)s.") if names else _("No row has %(name)s here.")
            raise refusal(("link", "analyte"), text, name=quoted([wanted]), names=quoted(names, MOST_NAMED))
        analyte = found.name
    else:
        analyte = _by_symbol(site, number, names, finder)
    for other, its_number in site.linker.linked_analytes.items():
        if (found := finder.find(other)) is None or found.name != analyte:
            text = _("The budget takes “%(name)s” from %(number)s, but “%(other)s” from %(its_number)s.")
            values = {"name": analyte, "number": number, "other": other, "its_number": its_number}
            site.linker.notices.add("other_analyte", text, **values)
    site.linker.linked_analytes.setdefault(analyte, number)
    return analyte


def _by_symbol(site: Site, number: str, names: list[str], finder: AnalyteNames[Analyte]) -> str:
    """Where the link names none. One letter is usually a quantity, so w is never tungsten, and W only with a word."""
    symbol = str(site.document.get("name") or "").strip()
    found = finder.find(symbol) if len(symbol) > 1 or symbol in names else None
    if len(names) == 1:
        meant = found.name if found else len(symbol) > 1 and element_named(names[0]) and element_named(symbol)
        if meant and meant != names[0]:
            text = _("The budget is of “%(symbol)s”, but %(number)s holds results for “%(name)s”.")
            site.linker.notices.add("other_analyte", text, symbol=symbol, number=number, name=names[0])
        return names[0]
    if not names:
        raise refusal(("link", "record"), _("No row of %(number)s meets all these conditions."), number=number)
    if found is None or found.name not in names:
        text = _("%(number)s holds several analytes, which are never pooled. Choose one of %(names)s.")
        raise refusal(("link", "analyte"), text, number=number, names=quoted(names, MOST_NAMED))
    if len(symbol) == 1:
        text = _("The link to %(number)s names no analyte. It takes “%(name)s”, as that is the budget's symbol.")
        site.linker.notices.add("analyte_assumed", text, number=number, name=found.name)
    return found.name


def _as_replicates(source: Revision, spellings: list[str]) -> Json:
    """One analyte's results on a control material, in the order of the runs."""
    runs = read_document(ControlRunsDocument, source.calculated)
    units = {analyte.unit for analyte in runs.analytes if analyte.name in spellings}
    if len(units) > 1:
        text = _("%(number)s holds %(names)s, which are one analyte, in different units.")
        raise refusal(("link", "record"), text, number=source.record.number, names=quoted(spellings))
    series = runs.by_analyte()
    results = []
    omitted = []
    for entry in sorted((entry for name in spellings for entry in series[name]), key=lambda entry: entry.position):
        if not isinstance(entry.value, str):
            conditions = entry.run.model_dump(include={"date", "time", "analyst", "run", "lot", "instrument"})
            named = {"sample": runs.material, "matrix": runs.matrix}
            results.append(conditions | named | {"value": entry.value, "excluded": entry.excluded})
        elif not entry.excluded:
            omitted.append({"of": shorten(entry.run.date or runs.material), "text": entry.value})
    if not results:
        text = _("%(number)s has no result for “%(name)s” that is a number.")
        raise refusal(("link", "analyte"), text, number=source.record.number, name=spellings[0])
    return {"unit": units.pop(), "results": results, "omitted": omitted}
