"""Puts new and corrected rows into the documents of a method's records."""

from collections.abc import Sequence

from budgets.workbook.certificates import KEYS, UNNAMED, Certificates
from budgets.workbook.conditions import joined
from budgets.workbook.entries import REFERENCE, About, converted, scaled
from budgets.workbook.matching import is_close, runs_of
from budgets.workbook.merging import Merge
from budgets.workbook.naming import Roster
from budgets.workbook.stored import KINDS, OMITTED, Book, Item, Kind, Translator
from capability.runs.converting import Column, columns_of, fitted
from labuncert.calc.analytes import Analyte
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.calc.units import same_unit
from labuncert.messages import Json
from labuncert.messages import gettext_noop as _

_OF_A_RUN = ("date", "analyst", "run", "lot", "instrument")


def _conditions(about: About, keys: Sequence[str] = About._fields) -> Json:
    return {key: text for key in keys if (text := getattr(about, key))}


def _notes(item: Item) -> Json:
    """Without an id that is stored as the name of the sample or the material."""
    notes = item.sheet.notes.get(item.place, {}) if item.sheet else {}
    names = (item.about.sample, item.about.material)
    return {key: note for key, note in notes.items() if note not in names and len(note) <= LABEL_CHARACTERS}


def write_runs(book: Book, merged: Merge, roster: Roster, reason: str) -> None:
    """The runs stay in order of date. ``reason`` is noted beside each result that is corrected."""
    for item, stored in merged.replaced:
        _correct_run(book, item, stored, reason)
        book.feed(item.sheet)
    if merged.added:
        _add_runs(book, merged.added, roster)
    if book.fed and all(run.get("date") for run in book.table("runs")):
        book.table("runs").sort(key=lambda run: run["date"])


def _correct_run(book: Book, item: Item, stored: Item, reason: str) -> None:
    """What was first entered stays beside the result (ISO/IEC 17025 7.5.2)."""
    runs = book.table("runs")
    run = runs[stored.place] | _conditions(item.about, _OF_A_RUN)
    name = run["analytes"][stored.position]
    remarks = {remark["analyte"]: remark for remark in run.get("remarks", ())}
    remark = dict(remarks.get(name, {"analyte": name}))
    if not is_close(item.figures["value"], stored.figures["value"]):
        remark.pop("action", None)  # what was done about the wrong value does not answer a signal of the right one
        remark.setdefault("first_entered", run["values"][stored.position])
        remark["corrected"] = reason
        run["values"] = list(run["values"])
        run["values"][stored.position] = scaled(item.figures["value"], 1 / stored.factor)
    if item.excluded and not stored.excluded:
        remark["excluded"] = item.excluded
    if len(remark) > 1:
        run["remarks"] = list((remarks | {name: remark}).values())
    runs[stored.place] = run


def _add_runs(book: Book, items: Sequence[Item], roster: Roster) -> None:
    analytes = [Analyte.model_construct(**entry) for entry in roster.entries.values()]
    columns = columns_of(book.document.get("analytes", ()), analytes)
    units: dict[str, str | None] = {item.analyte: None for item in items}
    for name in units:
        if name not in columns:
            columns[name] = Column(name, roster.unit(name) or None)
            book.table("analytes").append({"name": name} | ({"unit": roster.unit(name)} if roster.unit(name) else {}))
        units[name] = (columns[name].unit and roster.unit(name)) or columns[name].unit
    for (about, _replicate), own in runs_of(items).items():
        run = _conditions(about, _OF_A_RUN) | _notes(own[0])
        run |= {"analytes": [item.analyte for item in own], "values": [item.figures["value"] for item in own]}
        if len(reasons := {item.excluded for item in own}) > 1:
            run["remarks"] = [{"analyte": item.analyte, "excluded": item.excluded} for item in own if item.excluded]
        elif reason := reasons.pop():
            run["excluded"] = reason
        book.table("runs").append(fitted(run, units, columns))
    for item in items:
        book.feed(item.sheet)


def row_of(item: Item, kind: Kind, factor: float = 1.0) -> Json:
    figures = converted(item.figures, factor)
    if item.is_omitted:
        label = getattr(item.about, kind.label)
        named = {"of": joined(label, item.about.date) or f"#{item.place}"} | ({"sample": label} if label else {})
        row = named | _conditions(item.about, ("date", "analyst", "matrix")) | figures
    else:
        fields = kind.row.model_fields if kind.row else {}
        row = _conditions(item.about, [key for key in About._fields if key in fields]) | figures
        if isinstance(labs := row.get("labs"), float) and labs.is_integer():
            row["labs"] = int(labs)
    return {"analyte": item.analyte} | row | _notes(item) | ({"excluded": item.excluded} if item.excluded else {})


def write_rows(purpose: str, books: list[Book], merged: Merge, roster: Roster) -> None:
    """Into one record for each unit. ``books`` gains those that are new."""
    kind = KINDS[purpose]
    moved: list[Item] = []
    for item, stored in merged.replaced:
        if book := stored.book:
            row = row_of(item, kind, 1 / stored.factor)
            old = book.table(OMITTED if stored.is_omitted else kind.table)[stored.place]
            kept = {key: old[key] for key in ("analyte", "excluded", "material") if key in old}
            row = {key: part for key, part in row.items() if key != "analyte"} | kept
            if item.is_omitted == stored.is_omitted:
                replaced = ("other", "other_text", *(kind.figures if "recovery" in kind.figures else ()))
                rest = {key: part for key, part in old.items() if key not in replaced}
                book.table(OMITTED if item.is_omitted else kind.table)[stored.place] = rest | row
            else:
                row = {key: part for key, part in row.items() if key != "material" or not item.is_omitted}
                book.table(OMITTED if item.is_omitted else kind.table).append(row)
                moved.append(stored)
            book.feed(item.sheet)
    for stored in sorted(moved, key=lambda item: -item.place):
        if stored.book:
            del stored.book.table(OMITTED if stored.is_omitted else kind.table)[stored.place]
    by_unit: dict[str, Book] = {}
    for item in merged.added:
        unit = roster.unit(item.analyte)
        if unit not in by_unit:
            by_unit[unit] = _book_for(purpose, unit, books)
        by_unit[unit].table(OMITTED if item.is_omitted else kind.table).append(row_of(item, kind))
        by_unit[unit].feed(item.sheet)
    for book in by_unit.values():
        if not book.document.get(kind.table) and book in books:
            _give_up(book, books)


def _book_for(purpose: str, unit: str, books: list[Book]) -> Book:
    """A record whose rows do not name their analyte or material cannot take rows that do."""
    for book in books:
        own = book.document.get("unit") or ""
        rows = book.document.get(book.kind.table, ())
        is_named = all(row.get("analyte") for row in rows)
        is_named &= all(row.get("analyte") and row.get("material") for row in book.document.get("references", ()))
        if book.is_in_use and is_named and (own == unit or (own and unit and same_unit(own, unit))):
            return book
    books.append(Book(purpose, {"unit": unit} if unit else {}))
    return books[-1]


def _give_up(book: Book, books: list[Book]) -> None:
    """A record cannot consist of “<” results alone."""
    books.remove(book)
    for sheet, count in book.fed.items():
        sheet.counts.new -= count
        text = _("Some rows are not stored (%(count)s), as no result in their unit is a number.")
        sheet.remarks.add("only_censored", text, count=count)


def write_certificates(books: Sequence[Book], certificates: Certificates, translator: Translator) -> None:
    """Corrects those that were to be, and gives each new material and analyte its own."""
    for book in books:
        if book.purpose != REFERENCE or not book.is_in_use:
            continue
        unit = book.document.get("unit")
        for index, row in enumerate(book.document.get("references", ())):
            own = translator.find(row.get("analyte"), unit)
            material = row.get("material") or UNNAMED
            if own and (sheet := certificates.corrected.get((material, own[0]))):
                rest = {key: part for key, part in row.items() if key not in KEYS}
                book.table("references")[index] = rest | converted(certificates.known[material][own[0]], 1 / own[1])
                book.feed(sheet)
        listed = {(row.get("analyte"), row.get("material")) for row in book.document.get("references", ())}
        named = dict.fromkeys((row.get("analyte"), row.get("material")) for row in book.document["results"])
        for analyte, material in named if book.fed else ():
            figures = certificates.known.get(material, {}).get(analyte)
            if figures and (analyte, material) not in listed and (None, material) not in listed:
                book.table("references").append({"analyte": analyte, "material": material} | figures)
