"""What a sheet holds, by its headings, its name and its title. Where two readings remain, it is asked."""

from collections.abc import Sequence

from budgets.workbook import words
from budgets.workbook.entries import (
    ANALYTES,
    CONTROL,
    DUPLICATES,
    LEAVE_OUT,
    PROFICIENCY,
    RECOVERIES,
    REFERENCE,
    level_of,
)
from budgets.workbook.facts import Facts
from budgets.workbook.layout import Layout
from budgets.workbook.questions import LEAVE_IT_OUT, said
from budgets.workbook.roles import MEASURED
from labuncert.messages import gettext_noop as _
from labuncert.tables.table import Table

PURPOSES = {
    CONTROL: said(_("Control results")),
    DUPLICATES: said(_("Duplicates")),
    REFERENCE: said(_("Reference material")),
    PROFICIENCY: said(_("PT rounds")),
    RECOVERIES: said(_("Recoveries")),
    ANALYTES: said(_("List of analytes")),
} | LEAVE_IT_OUT
_VARIED = 2  # times: routine samples differ by more than this, and a control's results by less


def purpose_of(table: Table, layout: Layout, facts: Facts, texts: Sequence[str]) -> str | None:
    """``texts`` speak of the sheet, the most telling first. None where it is unclear."""
    roles = layout.roles | facts.details.keys()
    possible = _possible(layout, roles)
    shown = _shown(table, layout, roles)
    for text in (*texts, *_materials(layout)):
        spoken = words.purposes_in(text)
        fitting = set(spoken & possible)
        if fitting == {CONTROL} and shown in (DUPLICATES, RECOVERIES) and _is_varied(table, layout):
            return shown  # “QC” is also said of duplicates and spikes
        if fitting == {CONTROL} and shown == RECOVERIES and "added" in roles:
            return None
        if shown in fitting:
            return shown
        if len(fitting) > 1 and not words.level_in(text):
            fitting -= {CONTROL}
        if len(fitting) == 1:
            return fitting.pop()
        if fitting or spoken - {CONTROL, ANALYTES, LEAVE_OUT}:
            return None
    return shown


def _possible(layout: Layout, roles: set[str]) -> set[str]:
    if not roles & set(MEASURED):
        return {REFERENCE} if roles & {"reference", "assigned"} else set()
    possible = {CONTROL, DUPLICATES, REFERENCE, RECOVERIES} if roles & {"value", "own", "found"} else {RECOVERIES}
    if roles & {"assigned", "reference"}:
        possible.add(PROFICIENCY)
    if "round" in layout.conditions and "assigned" in roles:
        possible -= {CONTROL, DUPLICATES}
    return possible


def _shown(table: Table, layout: Layout, roles: set[str]) -> str | None:
    """What the headings alone show."""
    if "added" in roles:
        return RECOVERIES
    if roles & {"assigned", "reference"} and ("round" in layout.conditions or roles & {"sigma", "labs"}):
        return PROFICIENCY
    if "reference" in roles and (roles & {"expanded", "u"} or _has_spreads(layout)):
        return REFERENCE
    if roles & {"assigned", "reference"}:
        return None
    if "recovery" in roles:
        return None if roles & {"value", "own", "found"} else RECOVERIES
    if layout.replicates == 2 and _is_varied(table, layout):
        return DUPLICATES
    if any(words.is_level(slot.label) for slot in layout.slots) or "lot" in layout.conditions:
        return CONTROL
    return None


def _has_spreads(layout: Layout) -> bool:
    return any(slot.role.key == "reference" and "±" in "".join(slot.column.first_texts()) for slot in layout.slots)


def _materials(layout: Layout) -> list[str]:
    """What the first material or sample is called, as “QC low”; or the heading of the levels."""
    columns = [column for key in ("material", "level", "sample") for column in layout.conditions.get(key, ())]
    named = [next(filter(None, column.first_texts()), "") for column in columns]
    return [*named, *(column.heading for column in columns), *{slot.label for slot in layout.slots[:1]}]


def _is_varied(table: Table, layout: Layout) -> bool:
    """Whether the rows are of different samples: nothing names their levels, and these differ much."""
    if layout.conditions.keys() & {"material", "level"}:
        return False
    if samples := [text for column in layout.conditions.get("sample", ()) for text in column.first_texts()]:
        if any(CONTROL in words.purposes_in(text) for text in samples[:5]):
            return False
        if len(set(samples)) == len(samples) and len(samples) < 4 and layout.is_wide:
            return True
    results = [slot.column for slot in layout.slots if slot.role.key in MEASURED][:20]
    names = layout.conditions["analyte"][0].with_gaps_filled().texts() if "analyte" in layout.conditions else None
    spans = []
    for column in results:
        read = table.numbers.read(column.figures)
        own = [figure for index, figure in enumerate(read) if not names or names[index] == names[0]]
        if numbers := sorted(figure for figure in own if isinstance(figure, float) and figure > 0):
            spans.append(numbers[-1 - len(numbers) // 10] / numbers[len(numbers) // 10])
    return (level_of(spans) or 0) > _VARIED
