"""A workbook's entries as items of evidence: with their matrix and round, checked, and with “<” results set apart."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from budgets.workbook import words
from budgets.workbook.conditions import joined
from budgets.workbook.entries import (
    CONTROL,
    DUPLICATES,
    LEAVE_OUT,
    PROFICIENCY,
    RECOVERIES,
    About,
    Figures,
    SheetReading,
)
from budgets.workbook.questions import Interview, Question, said
from budgets.workbook.stored import KINDS, Item
from budgets.workbook.writing import row_of
from labuncert.calc.analytes import folded
from labuncert.calc.censoring import read_censored
from labuncert.calc.documents import read_document
from labuncert.messages import Refusal
from labuncert.messages import gettext_noop as _

_MOST_SHOWN = 12


def items_of(sheets: Sequence[SheetReading], matrices: Iterable[str], interview: Interview) -> dict[str, list[Item]]:
    """By purpose. ``matrices`` are those that the method has, in the spelling that is kept."""
    spellings = {folded(matrix).rstrip("."): matrix for matrix in matrices}
    found: dict[str, list[Item]] = defaultdict(list)
    for sheet in sheets:
        if not sheet.series:
            continue
        abouts = dict.fromkeys(entry.about for entry in sheet.entries())
        matrix = _matrix_of(sheet, sheets, spellings, interview) if not any(a.matrix for a in abouts) else ""
        if matrix is None:
            continue
        placed = {about: _placed(about, sheet, matrix, spellings) for about in abouts}
        own = [
            Item(series.analyte, placed[entry.about], entry.figures, entry.excluded, entry.row, sheet)
            for series in sheet.series
            for entry in series.entries
        ]
        if sheet.purpose != CONTROL:
            own.sort(key=lambda item: (item.about.date or "", item.place))
        if sheet.purpose == RECOVERIES:
            own = _with_native_settled(sheet, own, interview)
        sheet.counts.censored = sum(str in map(type, item.figures.values()) for item in own)
        found[str(sheet.purpose)] += own
    return found


def _matrix_of(
    sheet: SheetReading, sheets: Sequence[SheetReading], spellings: dict[str, str], interview: Interview
) -> str | None:
    """Of a sheet that has no column for it: what its name says. None while that is unclear."""
    if sheet.purpose not in (DUPLICATES, RECOVERIES) or not sheet.rest:
        return ""
    has_rivals = any(other.purpose == sheet.purpose and folded(other.rest) != folded(sheet.rest) for other in sheets)
    is_known = folded(sheet.rest) in spellings or (has_rivals and words.names_matrix(sheet.rest))
    if not has_rivals and not is_known:
        return ""
    text = said(_("Is “%(name)s”, in the name of this sheet, a matrix?"), name=sheet.rest)
    choices = {"yes": said(_("Yes: keep its results apart")), "no": said(_("No: they serve every matrix"))}
    question = Question(f"matrix:{sheet.name}", text, choices, sheet.name, basis=sheet.rest)
    answer = interview.ask(question, "yes" if is_known else None)
    return answer and (sheet.rest if answer == "yes" else "")


def _placed(about: About, sheet: SheetReading, matrix: str, spellings: dict[str, str]) -> About:
    if named := about.matrix or matrix:
        about = about._replace(matrix=spellings.setdefault(folded(named).rstrip("."), named))
    if sheet.purpose == PROFICIENCY:
        is_named = not about.round and not about.date and words.without_period(sheet.label) != sheet.label
        named = about.round or (sheet.label if is_named or (sheet.rest and not about.date) else "")
        about = about._replace(round=joined(named, about.level), level=None)
    return about


def _with_native_settled(sheet: SheetReading, items: list[Item], interview: Interview) -> list[Item]:
    texts = (item for item in items if isinstance(item.figures.get("native"), str))
    below = [item for item in texts if (found := read_censored(str(item.figures["native"]))) and found.side == "below"]
    if not below:
        return items
    text = _("The content before the addition is a “<” result, first in row %(row)s. How is it to be taken?")
    choices = {"zero": said(_("As zero")), LEAVE_OUT: said(_("List those recoveries as left out"))}
    question = Question(f"native:{sheet.name}", said(text, row=below[0].place), choices, sheet.name, basis="native")
    for item in below if interview.ask(question) == "zero" else ():
        item.figures = item.figures | {"native": 0.0}
    return items


def checked(purpose: str, items: Sequence[Item], interview: Interview) -> list[Item]:
    """Those that their record can take. A row with a “<” in it is omitted whole."""
    kind = KINDS[purpose]
    faults: dict[SheetReading | None, dict[Item, Refusal]] = defaultdict(dict)
    for item in items:
        if str in map(type, item.figures.values()):
            item.figures = _as_omitted(item.figures)
        elif kind.row:
            try:
                read_document(kind.row, row_of(item, kind))
            except Refusal as refused:
                faults[item.sheet][item] = Refusal(*refused.problems)
    for sheet, refusals in faults.items():
        text = _("Row %(row)s, %(name)s: %(message)s")
        shown = list(refusals.items())[:_MOST_SHOWN]
        details = [said(text, row=i.place, name=i.analyte, message=found.problems[0].as_value()) for i, found in shown]
        problem = said(_("Some rows cannot be stored (%(count)s). Mend them, or leave them out."), count=len(refusals))
        name = sheet.name if sheet else ""
        basis = [(item.analyte, item.about, item.figures) for item in refusals]
        choices = {LEAVE_OUT: said(_("Leave them out"))}
        interview.ask(Question(f"faulty:{name}", problem, choices, name, details, basis=basis))
    return [item for item in items if item not in faults.get(item.sheet, ())]


def _as_omitted(figures: Figures) -> Figures:
    texts = [figure for figure in figures.values() if isinstance(figure, str)]
    omitted: Figures = {"text": texts[0]}
    if "first" in figures and len(texts) > 1:
        omitted["other_text"] = texts[1]
    elif "first" in figures:
        omitted["other"] = next(figure for figure in figures.values() if isinstance(figure, float))
    return omitted
