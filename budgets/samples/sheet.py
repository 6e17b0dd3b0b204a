"""A pasted or uploaded sheet of many analytes' results: a row for each result, or a column for each analyte."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from budgets.samples.sample_list import column_of_names, unused_numbers
from labuncert.calc import limits
from labuncert.calc.censoring import read_censored
from labuncert.calc.results.names import KnownNames
from labuncert.calc.sent_values import factor_to
from labuncert.messages import Json, Refusal, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.cell_parts import parts_of
from labuncert.tables.headings import NUMBERED, WHOLE, is_known, is_unit, likeness, split_suffix, split_unit
from labuncert.tables.signs import with_signs
from labuncert.tables.table import Column, Table, filled_down, is_written_once

# What a column is for. A RESULT is of the analyte that its row names, and OF_HEADING of the one in its heading.
SAMPLE = "sample"
ANALYTE = "analyte"
MATRIX = "matrix"
UNIT = "unit"
RESULT = "value"
OF_HEADING = "heading"
Uses = Mapping[int, str]  # by the column's position
_BRACKETS = str.maketrans("（）［］", "()[]")


@dataclass
class Sheet:
    """``results`` are JSON data, to be checked as ``SentResults``. ``rows`` has each one's row in the file."""

    results: list[Json] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    empty_cells: int = 0


def with_plain_brackets(table: Table) -> Table:
    """A unit in full-width brackets must not be passed over."""
    for column in table.columns:
        column.heading = column.heading.translate(_BRACKETS)
    return table


def _headed(column: Column, names: KnownNames) -> tuple[str, str] | None:
    """The analyte as a heading spells it, with the unit that it states. “Cd (RSD)” names none."""
    if names.find(column.heading):
        return column.heading, column.unit
    for name, suffix in (split_suffix(column.heading), column.heading.rpartition(" ")[::2]):
        analyte = names.find(name)
        if analyte and analyte.unit and suffix == analyte.unit.upper():
            return name, analyte.unit  # “µg/L” in capitals would look like “MG/L” in a statement
        if analyte and (is_unit(suffix) or factor_to(analyte.unit, suffix)):
            return name, suffix
    above = split_unit(column.group)[0]
    if likeness(column.heading, "value") >= WHOLE and names.find(above):
        return above, column.unit
    return None


def _lists_analytes(column: Column, names: KnownNames) -> bool:
    texts = [text for text in column.first_texts() if text]
    return column.kind == "text" and 2 * sum(bool(names.find(text)) for text in texts) >= len(texts)


def _lists_units(column: Column) -> bool:
    """Whatever its heading. One letter may as well name a sample or an element."""
    texts = [text for text in column.first_texts() if text]
    return column.kind == "text" and any("/" in text for text in texts) and 2 * sum(map(is_unit, texts)) > len(texts)


def _first_headed(columns: Sequence[Column], meaning: str) -> Column | None:
    return next((column for column in columns if likeness(column.heading, meaning) >= WHOLE), None)


def guess_uses(table: Table, names: KnownNames) -> dict[int, str]:
    """What is not certain is left for the user to choose."""
    uses: dict[int, str] = {}

    def free() -> list[Column]:
        return [column for column in table.columns if column.position not in uses and column.kind != "empty"]

    def take(column: Column | None, use: str) -> None:
        if column:
            uses[column.position] = use

    take(_first_headed(free(), "unit") or next(filter(_lists_units, free()), None), UNIT)
    take(_first_headed(free(), "matrix"), MATRIX)
    listing = [column for column in free() if _lists_analytes(column, names)]
    take(_first_headed(listing, "analyte") or next(iter(listing), None) or _first_headed(free(), "analyte"), ANALYTE)
    if ANALYTE not in uses.values():
        uses |= {column.position: OF_HEADING for column in free() if _headed(column, names)}
    take(_first_headed(free(), "sample") or _column_of_samples(free()), SAMPLE)
    if ANALYTE in uses.values():
        uses |= {column.position: RESULT for column in _columns_of_results(table, uses, free())}
    return uses


def _column_of_samples(columns: list[Column]) -> Column | None:
    """A column of “n.d.”, or of “<”, is text too."""
    texts = [column for column in columns if not any(map(read_censored, column.first_texts()))]
    return column_of_names([column for column in texts if not likeness(column.heading, "value")])


def _columns_of_results(table: Table, uses: Uses, free: Sequence[Column]) -> list[Column]:
    """The one that is headed as such, or the only one of numbers. Without a column of samples, each may be a sample."""
    for least in (NUMBERED, 1):
        if headed := [column for column in free if likeness(column.heading, "value") >= least]:
            return headed if len(headed) == 1 else []
    numbers = [column for column in unused_numbers(table, uses) if not is_no_result(column)]
    return numbers if len(numbers) == 1 or SAMPLE not in uses.values() else []


def is_no_result(column: Column) -> bool:
    """Its heading says that it is something else, such as an LOQ."""
    return is_known(column.heading) or likeness(column.heading, "derived") >= WHOLE


def read_sheet(table: Table, uses: Uses, names: KnownNames) -> Sheet:
    """Row by row. Where a row holds several results, an empty cell is one that was not asked for."""
    by_use: dict[str, list[Column]] = {}
    for column in table.columns:
        by_use.setdefault(uses.get(column.position, ""), []).append(column)
    idle = by_use.pop("", [])
    _check_uses(by_use)
    figures = [column for column in table.columns if uses.get(column.position) in (RESULT, OF_HEADING)]
    signed = with_signs(table, figures, idle)
    labels = {use: _labels(by_use[use][0], use) for use in (SAMPLE, ANALYTE, MATRIX, UNIT) if use in by_use}
    columns = [
        (_of_column(column, uses, names), list(_values(table, signed.get(column.position) or column)))
        for column in figures
    ]
    sheet = Sheet()
    for index, row in enumerate(table.rows):
        of_row = {use: texts[index] for use, texts in labels.items() if texts[index]}
        for column, (of_column, values) in zip(figures, columns, strict=True):
            value, own_unit = values[index]
            if value is None and (len(figures) > 1 or ANALYTE not in of_row):
                sheet.empty_cells += 1
                continue
            result = {ANALYTE: ""} | of_row | of_column | {"value": value}
            units = [own_unit, of_row.get(UNIT), of_column.get(UNIT), column.unit_below]
            result[UNIT] = _one_unit(table, index, column, units)
            sheet.results.append(result)
            sheet.rows.append(row)
    if not sheet.results:
        raise refusal(("file",), _("The columns of results are empty."))
    return sheet


def _check_uses(by_use: Mapping[str, Sequence[Column]]) -> None:
    for use in (SAMPLE, ANALYTE, MATRIX, UNIT):
        if len(by_use.get(use, ())) > 1:
            text = _("The columns %(names)s have the same use. Keep one of them.")
            raise refusal(("file",), text, names=quoted(column.name for column in by_use[use]))
    if ANALYTE in by_use and RESULT not in by_use:
        raise refusal(("file",), _("Choose the column that holds the results."))
    if ANALYTE not in by_use and (RESULT in by_use or OF_HEADING not in by_use):
        text = _("Head each column of results with one of this budget's analytes, or choose a column that names them.")
        raise refusal(("file",), text)


def _labels(column: Column, use: str) -> list[str]:
    """A sample's name is often written once for all its rows. So is its matrix, but a gap there may be meant."""
    texts = [_shortened(text, use) for text in column.with_merges_filled().texts()]
    return filled_down(texts) if use == SAMPLE and is_written_once([text or None for text in texts]) else texts


def _shortened(text: str, use: str) -> str:
    return shorten(text, limits.NAME_CHARACTERS if use == UNIT else limits.LABEL_CHARACTERS)


def _of_column(column: Column, uses: Uses, names: KnownNames) -> dict[str, str]:
    """What a column's heading says of each of its results."""
    if uses[column.position] == OF_HEADING:
        analyte, unit = _headed(column, names) or (split_unit(column.heading)[0], column.unit)
        told = {ANALYTE: analyte, UNIT: unit}
    else:
        told = {UNIT: column.unit or _unit_beside_result(column.heading)}
        if SAMPLE not in uses.values() and not likeness(column.heading, "value"):
            told[SAMPLE] = split_unit(column.name)[0]
    return {use: _shortened(text, use) for use, text in told.items() if text}


def _unit_beside_result(heading: str) -> str:
    """Whatever stands there is taken for a unit, so that one which is not understood is refused and not passed over."""
    name, suffix = split_suffix(heading)
    return suffix if likeness(name, "value") and any(map(str.isalpha, suffix)) else ""


def _values(table: Table, column: Column) -> Iterator[tuple[float | str | None, str]]:
    """Each cell's number, or else its text, with the unit that stands in the cell."""
    own = [parts_of(cell) for cell in column.cells] if column.has_parts else [None] * len(column.cells)
    numbers = table.numbers.read(column.figures, percent=column.in_percent)
    for index, (number, text, parts) in enumerate(zip(numbers, column.texts(), own, strict=True)):
        if isinstance(number, Refusal) and number.problems[0].path == ("decimal",):
            raise Refusal(table.at(index, column, number.problems[0]))
        yield _shortened(text, RESULT) if isinstance(number, Refusal) else number, parts.unit if parts else ""


def _one_unit(table: Table, index: int, column: Column, stated: Sequence[str | None]) -> str | None:
    """A cell, its row and its heading may each state one, and they must agree."""
    units = [unit for unit in stated if unit]
    if any(factor_to(units[0], other) != 1 for other in units[1:]):
        conflict = refusal((), _("The result has two units: %(units)s. Keep one."), units=quoted(dict.fromkeys(units)))
        raise Refusal(table.at(index, column, conflict.problems[0]))
    return units[0] if units else None
