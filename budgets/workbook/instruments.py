"""What the names of control sheets mean, where each holds the same materials: “Cobas 1” and “Cobas 2”."""

from collections import defaultdict
from collections.abc import Sequence

from budgets.workbook import words
from budgets.workbook.conditions import joined
from budgets.workbook.entries import CONTROL, SheetReading
from budgets.workbook.materials import UNNAMED, material_in
from budgets.workbook.questions import Interview, Question, said
from labuncert.calc.analytes import folded
from labuncert.messages import gettext_noop as _

_CHOICES = {
    "instrument": said(_("Instrument")),
    "matrix": said(_("Matrix")),
    "material": said(_("Material")),
    "lot": said(_("Lot")),
    "pool": said(_("Nothing that sets its results apart")),
}


def tell_sheets_apart(sheets: Sequence[SheetReading], interview: Interview) -> None:
    """Gives the entries what their sheet's name stands for. A sheet has no series while that is unclear."""
    named = [sheet for sheet in sheets if sheet.purpose == CONTROL and sheet.rest and sheet.series]
    holders = defaultdict(set)
    held = {sheet: _held(sheet) for sheet in named}
    for sheet, own in held.items():
        for results in own:
            holders[results].add(folded(sheet.rest))
    for sheet in named:
        key = f"sheet_of:{sheet.name}"
        would_merge = any(len(holders[results]) > 1 for results in held[sheet])
        assumed = None
        if words.names_instrument(sheet.rest) and not any(entry.about.instrument for entry in sheet.entries()):
            assumed = "instrument"
        elif would_merge and words.names_matrix(sheet.rest):
            assumed = "matrix"
        if would_merge or assumed or interview.known(key, sheet.rest):
            text = said(_("What is “%(name)s”, in the name of this sheet?"), name=sheet.rest)
            _take_as(sheet, interview.ask(Question(key, text, _CHOICES, sheet.name, basis=sheet.rest), assumed))


def _held(sheet: SheetReading) -> set[tuple[str | None, ...]]:
    """Each analyte with all that keeps its results apart from another sheet's."""
    abouts = {(series.name, entry.about) for series in sheet.series if series.name for entry in series.entries}
    own = {(name, about.material, about.matrix, about.instrument) for name, about in abouts}
    return {(folded(name), folded(material_in(sheet, material, UNNAMED)), *rest) for name, material, *rest in own}


def _take_as(sheet: SheetReading, answer: str | None) -> None:
    if answer is None:
        sheet.series = []
    elif answer != "pool":
        abouts = {entry.about for entry in sheet.entries()}
        changed = {about: about._replace(**{answer: joined(sheet.rest, getattr(about, answer))}) for about in abouts}
        for entry in sheet.entries():
            entry.about = changed[entry.about]
        sheet.label = words.tidied(sheet.label.replace(sheet.rest, ""))
        sheet.rest = ""
