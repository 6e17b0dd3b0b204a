"""What a workbook would change in a method: its analytes and its records. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from budgets.workbook.certificates import Certificates, family_of
from budgets.workbook.entries import CONTROL, EVIDENCE, LEAVE_OUT, REFERENCE, RESULTS, About, SheetReading, level_of
from budgets.workbook.instruments import tell_sheets_apart
from budgets.workbook.items import checked, items_of
from budgets.workbook.matching import Identity
from budgets.workbook.materials import sort_into_materials
from budgets.workbook.merging import merge
from budgets.workbook.naming import Roster, name_series
from budgets.workbook.questions import Interview, said
from budgets.workbook.roles import Headings
from budgets.workbook.sheets import Workbook, read_sheets
from budgets.workbook.stored import KINDS, Book, Item, Translator, read_items
from budgets.workbook.units import Levels, adopt_loqs, convert_series
from budgets.workbook.writing import write_certificates, write_rows, write_runs
from labuncert.calc.analytes import AnalyteList, folded
from labuncert.calc.documents import read_document
from labuncert.messages import Json, Problem, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.options import Remarks


@dataclass
class Plan:
    """``books`` are the records that hold the workbook's rows. Those that are ``fed`` are to be stored."""

    sheets: list[SheetReading]
    roster: Roster
    interview: Interview
    remarks: Remarks
    reason: str
    books: list[Book] = field(default_factory=list)
    matrices: dict[SheetReading, list[str]] = field(default_factory=dict)
    materials: dict[SheetReading, list[str]] = field(default_factory=dict)

    @property
    def analytes(self) -> list[Json]:
        return list(self.roster.entries.values())

    def warnings(self) -> Iterator[tuple[str, str, Problem]]:
        """Each with its code and its sheet."""
        yield from ((code, "", remark) for code, remark in self.remarks)
        for sheet in self.sheets:
            if sheet.purpose == LEAVE_OUT:
                why = sheet.why_left_out or said(_("So it was chosen."))
                yield "sheet_left_out", sheet.name, said(_("The sheet is left out. %(why)s"), why=why.as_value())
            else:
                yield from ((code, sheet.name, remark) for code, remark in sheet.remarks)
        for question in self.interview.questions.values():
            is_left_out = question.source == "assumed" and question.answer == LEAVE_OUT and not question.column
            is_told = question.source == "remembered" or is_left_out
            if is_told and question.answer and not (question.topic == "sheet" and question.answer == LEAVE_OUT):
                answer = question.choices[question.answer].as_value() if question.answer in question.choices else None
                values = {"question": question.text.as_value(), "answer": answer or question.answer}
                if question.source == "remembered":
                    text = _("%(question)s The earlier answer is used: %(answer)s.")
                else:
                    text = _("%(question)s This is assumed: %(answer)s.")
                yield str(question.source), question.sheet, said(text, **values)


def make_plan(
    workbook: Workbook, method_name: str, analytes: Sequence[Json], books: list[Book], interview: Interview, reason: str
) -> Plan:
    """``books`` are the method's records of evidence, whose documents become what they are to be.

    ``reason`` is what the records are to say of the change.
    """
    roster = Roster.of(analytes)
    sheets = read_sheets(workbook, Headings(roster.names()), interview)
    plan = Plan(sheets, roster, interview, Remarks(workbook.remarks), reason)
    tell_sheets_apart(sheets, interview)
    name_series(sheets, roster, interview, method_name)
    _adopt_stored_units(books, roster)
    translator = Translator(roster)
    for book in books:
        read_items(book, translator)
    convert_series(sheets, roster, interview, _levels(books))
    adopt_loqs(sheets, roster, plan.remarks)
    read_document(AnalyteList, {"analytes": plan.analytes})
    items = items_of(sheets, _matrices(books, roster), interview)
    for purpose in EVIDENCE:
        own = [book for book in books if book.purpose == purpose]
        plan.matrices |= _named(items[purpose], "matrix")
        if purpose == CONTROL:
            _plan_controls(plan, items[purpose], own)
        else:
            _plan_rows(plan, purpose, items[purpose], own, Translator(roster))
    _check_answers(plan)
    return plan


def _adopt_stored_units(books: Sequence[Book], roster: Roster) -> None:
    """An analyte with no unit of its own has that of its stored results."""
    names = roster.names()
    for book in books:
        rows = book.document.get("analytes" if book.purpose == CONTROL else book.kind.table, ())
        for written, unit in {row.get("name") or row.get("analyte"): row.get("unit") for row in rows}.items():
            found = names.find(written) if written and book.is_in_use else None
            if found and not roster.unit(found.name) and (unit := unit or book.document.get("unit")):
                roster.entries[found.name]["unit"] = unit


def _levels(books: Sequence[Book]) -> Levels:
    levels = defaultdict(list)
    for book in books:
        numbers: dict[str, list[float]] = defaultdict(list)
        for item in book.items if book.is_in_use else ():
            for key, figure in item.figures.items():
                if key in RESULTS and isinstance(figure, float):
                    numbers[item.analyte].append(figure)
        for name, own in numbers.items():
            if level := level_of(own):
                levels[name].append(level)
    return dict(levels)


def _matrices(books: Sequence[Book], roster: Roster) -> list[str]:
    limits = [limit.get("matrix") for entry in roster.entries.values() for limit in entry.get("limits", ())]
    stored = [
        matrix for book in books for matrix in (book.document.get("matrix"), *{i.about.matrix for i in book.items})
    ]
    return list(filter(None, (*limits, *stored)))


def _named(items: Sequence[Item], key: str) -> dict[SheetReading, list[str]]:
    found = defaultdict(list)
    for sheet, name in dict.fromkeys((item.sheet, getattr(item.about, key)) for item in items):
        if sheet and name:
            found[sheet].append(name)
    return found


def _identity(purpose: str) -> Identity:
    """What a row is known by from month to month. None for one that has only its place."""

    def identity(about: About) -> Hashable:
        if purpose in (CONTROL, REFERENCE):
            when = about.date or (about.run and folded(about.run))
            return when and (when, family_of(about.material) if purpose == REFERENCE else "")
        label = folded(getattr(about, KINDS[purpose].label) or "")
        return (about.date, label) if about.date or label else None

    return identity


def _plan_controls(plan: Plan, items: list[Item], books: list[Book]) -> None:
    for material in sort_into_materials(items, books, plan.interview):
        bare = {about: about._replace(material=None, matrix=None) for about in {item.about for item in material.items}}
        for item in material.items:
            item.about = bare[item.about]
        withdrawn = [b for b in books if not b.is_in_use and folded(b.document["material"]) == folded(material.name)]
        merged = merge(material.items, [material.book, *withdrawn], _identity(CONTROL), plan.interview)
        write_runs(material.book, merged, plan.roster, plan.reason)
        plan.books += [material.book] if material.book.fed or material.book.is_met else []
        for sheet in dict.fromkeys(item.sheet for item in material.items if item.sheet):
            plan.materials.setdefault(sheet, []).append(material.name)


def _plan_rows(plan: Plan, purpose: str, items: list[Item], books: list[Book], translator: Translator) -> None:
    certificates = Certificates(plan.interview)
    if purpose == REFERENCE:
        certificates.read_stored(books, translator)
        items = certificates.sort(items)
        plan.materials |= _named(items, "material")
    merged = merge(checked(purpose, items, plan.interview), books, _identity(purpose), plan.interview)
    write_rows(purpose, books, merged, plan.roster)
    write_certificates(books, certificates, translator)
    plan.books += [book for book in books if book.fed or book.is_met]


def _check_answers(plan: Plan) -> None:
    """A slip in a sheet's name must not import a sheet that was to be left out."""
    names = [sheet.name for sheet in plan.sheets]
    for key in plan.interview.given:
        topic, _colon, subject = key.partition(":")
        if topic == "sheet" and subject not in ("*", *names, *(name.rpartition(" #")[0] for name in names)):
            text = _("There is no sheet %(sheet)s. The sheets are %(sheets)s.")
            raise refusal(("answers", key), text, sheet=quoted([subject]), sheets=quoted(names, 30))
