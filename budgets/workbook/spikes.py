"""In a table of recoveries: which columns hold the additions, and which the recoveries themselves."""

import statistics
from collections.abc import Iterable

from budgets.workbook.layout import Layout, Slot, condition_named, has_few_figures, says_spiked
from budgets.workbook.roles import MEASURED, Role
from labuncert.tables.table import Table


def find_additions(layout: Layout) -> None:
    """Where nothing else is the addition, “Spiked” beside “Found” is, and so is “Level, mg/kg”."""
    if "added" in layout.roles:
        return
    for slot in layout.slots:
        if slot.role.key == "found" and says_spiked(slot.column):
            others = {other.role.key for other in layout.slots if other is not slot and slot.name in ("", other.name)}
            is_nominal = has_few_figures(slot.column) and len(slot.column.cells) > 1
            if "found" in others or (is_nominal and others & set(MEASURED) and "native" not in others):
                slot.role = Role("added")
    if layout.roles & {"added", "native"}:
        return
    named = [slot for slot in layout.slots if condition_named(slot.column.heading) == "level"]
    for column in (*layout.conditions.get("level", ()), *(slot.column for slot in named)):
        if column.kind == "number" and column.unit not in ("", "%"):
            layout.slots = [slot for slot in layout.slots if slot.column is not column]
            layout.slots.append(Slot(column, "", Role("added")))
            return


def middle_of(table: Table, slots: Iterable[Slot]) -> float | None:
    read = (table.numbers.read(slot.column.figures[:200], percent=slot.column.in_percent) for slot in slots)
    numbers = [figure for figures in read for figure in figures if isinstance(figure, float)]
    return statistics.median(numbers) if numbers else None


def may_be_recovery(figure: float) -> bool:
    return 0.2 <= figure <= 2 or 20 <= figure <= 200
