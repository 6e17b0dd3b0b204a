"""A table's figures, gathered into a line for each analyte in each row, whatever the layout."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from budgets.workbook.conditions import conditions_of, exclusions, joined, texts_of
from budgets.workbook.entries import (
    CONTROL,
    DUPLICATES,
    PROFICIENCY,
    PURE_NUMBERS,
    REFERENCE,
    About,
    Figure,
    Figures,
    scaled,
)
from budgets.workbook.facts import Detail, Facts
from budgets.workbook.figures import Figured, number_in, read_figures, read_one
from budgets.workbook.layout import Layout, Slot
from budgets.workbook.roles import DERIVED, MEASURED, role_of
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Refusal, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.grid import Cell, cell_text
from labuncert.tables.heading_words import coverage_factor, is_relative
from labuncert.tables.headings import split_unit
from labuncert.tables.table import Column, Table

_SPREADS = ("sigma", "sd", "u", "expanded", "u_assigned", "expanded_assigned")
_PLACE_OF_LABEL = {CONTROL: "material", REFERENCE: "material", PROFICIENCY: "round"}


@dataclass(slots=True)
class Line:
    """``results`` are the replicates, and ``stated`` all other figures by their roles. All are in ``unit``."""

    row: int
    name: str
    unit: str
    about: About
    results: list[Figure | None]
    stated: Figures
    excluded: str | None


@dataclass
class _Source:
    """A column, or a figure that is stated once for all rows."""

    key: str
    heading: str
    unit: str
    read: Figured
    column: Column
    is_constant: bool = False
    is_percentage: bool = False  # of the assigned or certified value


@dataclass
class _Rows:
    table: Table
    abouts: dict[int, About]
    names: Sequence[str | None]
    units: Sequence[str | None]
    excluded: Sequence[str | None]
    roles: Sequence[str | None]
    unit: str  # of the whole sheet
    read: dict[int, Figured] = field(default_factory=dict)


def lines_of(table: Table, layout: Layout, facts: Facts, purpose: str, unit: str) -> Iterator[Line]:
    """``unit`` is that of the figures that state none."""
    rows = _Rows(
        table,
        conditions_of(table, layout, facts, purpose),
        texts_of(table, layout, "analyte", as_written=True),
        texts_of(table, layout, "unit", as_written=True),
        exclusions(table, layout),
        texts_of(table, layout, "role", as_written=True),
        unit,
    )
    for (name, label), slots in groups_of(layout).items():
        sources = [_of_column(rows, slot, facts) for slot in slots]
        sources += _of_details(rows, facts, slots) if purpose not in (CONTROL, DUPLICATES) else ()
        lines = _lines(rows, name, sources, _labelled(rows.abouts, label, purpose), "analyte" in layout.conditions)
        yield from _joined_by_role(lines) if "role" in layout.conditions else (line for line, _role in lines)


def groups_of(layout: Layout) -> dict[tuple[str, str], list[Slot]]:
    """The columns of each analyte and label. A column that is of none, such as “Participants”, is in each."""
    groups: dict[tuple[str, str], list[Slot]] = defaultdict(list)
    for slot in layout.slots:
        if slot.role.key != DERIVED and (slot.column.kind != "empty" or slot.role.number):
            groups[slot.name, slot.label].append(slot)
    if len(groups) > 1 and not any(slot.role.key in MEASURED for slot in groups.get(("", ""), ())):
        shared = groups.pop(("", ""), [])
        for slots in groups.values():
            slots += [slot for slot in shared if slot.role.key not in {own.role.key for own in slots}]
    return dict(groups)


def _labelled(abouts: dict[int, About], label: str, purpose: str) -> dict[int, About]:
    if not label:
        return abouts
    key = _PLACE_OF_LABEL.get(purpose, "sample")
    changed = {about: about._replace(**{key: joined(getattr(about, key), label)}) for about in set(abouts.values())}
    return {index: changed[about] for index, about in abouts.items()}


def _of_column(rows: _Rows, slot: Slot, facts: Facts) -> _Source:
    column = slot.column
    key = slot.role.key
    if column.position not in rows.read:
        read = read_figures(rows.table, column, as_fractions=key == "recovery", is_result=key in MEASURED)
        rows.read[column.position] = read
    unit = column.unit or facts.units.get(column.position, "")
    return _Source(key, slot.heading, unit, rows.read[column.position], column)


def _of_details(rows: _Rows, facts: Facts, slots: Sequence[Slot]) -> Iterator[_Source]:
    """A row such as “Certified” holds for the results below it; or for those above, if it stands at their foot."""
    for key, details in facts.details.items():
        cells = [_cell_of(detail, slots) for detail in details]
        if not any(cell != "" for cell in cells) or any(slot.role.key == key for slot in slots):
            continue
        starts = [detail.row for detail in details]
        is_foot = bool(rows.abouts) and starts[0] > min(rows.table.rows[index] for index in rows.abouts)
        blocks = {index: bisect(starts, rows.table.rows[index]) - (not is_foot) for index in rows.abouts}
        blocks = {index: min(block, len(details) - 1) for index, block in blocks.items()}
        materials = {(block, rows.abouts[index].material) for index, block in blocks.items()}
        if key == "reference" and len(materials) > len(set(blocks.values())):
            text = _("One row “%(name)s” cannot serve several materials. Give each its own, above its results.")
            raise refusal(("file",), text, name=details[0].label)
        read = [read_one(rows.table, cell) for cell in cells]
        whole = Figured([None] * len(rows.table.rows), {}, {})
        for index, block in blocks.items():
            whole.figures[index] = read[block].figures[0]
            if read[block].units:
                whole.units[index] = read[block].units[0]
            if read[block].spreads:
                whole.spreads[index] = read[block].spreads[0]
        in_percent = any(cell_text(cell).endswith("%") and "±" not in str(cell) for cell in cells)
        unit = "%" if in_percent else split_unit(details[0].label)[1]
        yield _Source(key, details[0].label, unit, whole, slots[0].column, is_constant=True)


def _cell_of(detail: Detail, slots: Sequence[Slot]) -> Cell:
    cells = (detail.cells.get(None, detail.cells.get(slot.column.position, "")) for slot in slots)
    return next((cell for cell in cells if cell != ""), "")


def _lines(
    rows: _Rows, name: str, sources: list[_Source], abouts: dict[int, About], is_long: bool
) -> Iterator[tuple[Line, str | None]]:
    """Each with what a column says of its row's role."""
    _check_roles(sources)
    amounts = [source for source in sources if source.key not in PURE_NUMBERS and source.key not in _SPREADS]
    common = next((source.unit for source in amounts if source.unit), "")
    is_plain = len(sources) == 1 and sources[0].key == "value" and not sources[0].read.units
    numbers = rows.table.rows
    for index, about in abouts.items():
        own, unit = name, rows.units[index] or common
        if is_long:
            own, unit = _name_and_unit(rows.names[index] or "", unit)
        line = Line(numbers[index], own, unit or rows.unit, about, [], {}, rows.excluded[index])
        if is_plain:
            line.results.append(sources[0].read.figures[index])
        else:
            line.unit = next((s.read.units[index] for s in amounts if index in s.read.units), line.unit)
            _fill(line, index, sources, rows.table)
        has_figures = line.results.count(None) < len(line.results) or _has_own_figures(line, sources)
        if has_figures and is_long and not own:
            raise refusal(("file",), _("Row %(row)s names no analyte."), row=line.row)
        if has_figures:
            yield line, rows.roles[index]


def _has_own_figures(line: Line, sources: Sequence[_Source]) -> bool:
    return any(not source.is_constant and source.key in line.stated for source in sources)


def _name_and_unit(text: str, unit: str) -> tuple[str, str]:
    name, own = split_unit(text) if "/" in text or "%" in text or "pp" in text else (text, "")
    return name.removesuffix("."), own or unit


def _check_roles(sources: Sequence[_Source]) -> None:
    seen: dict[str, _Source] = {}
    for source in sources:
        if source.key != "value" and (other := seen.setdefault(source.key, source)) is not source:
            text = _("“%(name)s” and “%(other)s” seem to hold the same thing. Rename or remove one of them.")
            raise refusal(("file",), text, name=other.heading, other=source.heading)
        source.is_percentage = source.key in _SPREADS and ("%" in source.unit or is_relative(source.heading))


def _fill(line: Line, index: int, sources: Sequence[_Source], table: Table) -> None:
    percentages = []
    for source in sources:
        figure = source.read.figures[index]
        unit = source.read.units.get(index, source.unit)
        if source.is_percentage and (line.unit != "%" or is_relative(source.heading)):
            percentages.append((source, figure))
        elif figure is not None and unit and unit != line.unit and source.key not in PURE_NUMBERS:
            figure = scaled(figure, _factor(unit, line, source))
        if source.key == "value":
            line.results.append(figure)
        elif figure is not None:
            line.stated[source.key] = figure
            if source.key == "expanded" and (k := coverage_factor(source.heading)):
                line.stated.setdefault("k", k)
        if index in source.read.spreads and source.key in ("reference", "assigned") and isinstance(figure, float):
            spread = source.read.spreads[index]
            size = number_in(table, source.column, index, spread.removesuffix("%"))
            factor = figure / 100 if spread.endswith("%") else _factor(unit or line.unit, line, source)
            line.stated.setdefault(
                "expanded" if source.key == "reference" else "expanded_assigned", scaled(size, factor)
            )
    for source, figure in percentages:
        if figure is not None and "%" not in source.unit:
            text = _("“%(name)s” is relative, but may hold percentages or fractions. Give it in %%, and say so.")
            raise refusal(("file",), text, name=source.heading)
        _take_percentage(line, source.key, figure)


def _take_percentage(line: Line, key: str, figure: Figure | None) -> None:
    base = line.stated.get("assigned", line.stated.get("reference"))
    if isinstance(figure, float) and isinstance(base, float):
        line.stated[key] = scaled(figure, abs(base) / 100)
    else:
        line.stated.pop(key, None)


def _factor(unit: str, line: Line, source: _Source) -> float:
    if (factor := 1.0 if unit == line.unit or not line.unit else result_conversion(unit, line.unit)) is None:
        text = _("Row %(row)s: “%(name)s” is in %(unit)s, which does not convert to the row's %(other)s.")
        raise refusal(("file",), text, row=line.row, name=source.heading, unit=unit, other=line.unit)
    return factor


def _joined_by_role(lines: Iterator[tuple[Line, str | None]]) -> Iterator[Line]:
    """Where a round has a row for its own result, another for the assigned value, and so on."""
    whole: dict[tuple[str, About], Line] = {}
    percentages = []
    for line, text in lines:
        role = role_of(text or "")
        figure = line.results[0] if line.results else None
        if not role or role.key == DERIVED or figure is None:
            continue
        first = whole.setdefault((line.name, line.about), line)
        if first is line:
            line.results = []
        if role.key == "value":
            first.results.append(figure)
        elif role.key in first.stated:
            raise _twice(line, text)
        elif role.key in _SPREADS and "%" in (text or ""):
            percentages.append((first, role.key, figure))
        else:
            first.stated[role.key] = figure
    for line, key, figure in percentages:
        _take_percentage(line, key, figure)
    return iter(whole.values())


def _twice(line: Line, text: str | None) -> Refusal:
    message = _("Row %(row)s is a second “%(name)s” of the same round or sample. Give each its own name or date.")
    return refusal(("file",), message, row=line.row, name=text or "")
