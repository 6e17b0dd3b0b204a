"""The relative standard uncertainty of each analyte's calibrator, from a sheet of calibrators or a column of a list."""

import re
from collections.abc import Sequence

from budgets.workbook import words
from budgets.workbook.figures import Figured, number_in, read_figures
from budgets.workbook.questions import Interview, Question, said
from budgets.workbook.roles import role_of
from labuncert.calc.units import conversion
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.tables.heading_words import coverage_factor, is_relative
from labuncert.tables.table import Column, Table

UNCERTAINTY = "calibrator_u"
VALUE = "calibrator_value"
_FACTOR = "calibrator_k"
_KEYS = {
    **dict.fromkeys(("u", "expanded", "u_assigned", "expanded_assigned"), UNCERTAINTY),
    **dict.fromkeys(("assigned", "reference", "value"), VALUE),
    "k": _FACTOR,
}
_FACTORS = {"2": said(_("An expanded uncertainty, at k = 2")), "1": said(_("A standard uncertainty"))}


def _role(column: Column) -> str:
    role = role_of(words.without_calibrator(column.heading))
    return role.key if role and not role.number else ""


def calibrator_columns(table: Table, *, is_of_calibrators: bool) -> dict[str, Column]:
    """Empty unless they give an uncertainty. On any other sheet, the heading must speak of the calibrator."""
    found: dict[str, Column] = {}
    for column in sorted(table.columns, key=lambda column: "%" not in column.unit):
        key = _KEYS.get(_role(column)) if column.kind == "number" else None
        if key and (is_of_calibrators or key == _FACTOR or words.names_calibrator(f"{column.group} {column.heading}")):
            found.setdefault(key, column)
    has_spreads = VALUE in found and "±" in "".join(found[VALUE].first_texts())
    return found if UNCERTAINTY in found or has_spreads else {}


def read_calibrators(
    sheet: str, table: Table, columns: dict[str, Column], units: Sequence[str], interview: Interview
) -> list[float | None]:
    """For each row, u as a fraction of the calibrator's value. ``units`` are those of the rows."""
    keys = (UNCERTAINTY, VALUE, _FACTOR)
    read = {key: read_figures(table, columns[key], is_result=False) for key in keys if key in columns}
    found: list[float | None] = []
    for index, row in enumerate(table.rows):
        share = _share(table, columns, read, index, units[index])
        stated = _number(read, _FACTOR, index)
        k = share and _coverage(sheet, columns.get(UNCERTAINTY) or columns[VALUE], stated, interview)
        if share and not 0 < share < 1:
            text = _("Row %(row)s: the calibrator's uncertainty must be above zero and below its value.")
            raise refusal(("file",), text, row=row)
        found.append(float(f"{share / k:.6g}") if share and k else None)
    return found


def _number(read: dict[str, Figured], key: str, index: int) -> float | None:
    figure = read[key].figures[index] if key in read else None
    return figure if isinstance(figure, float) else None


def _share(table: Table, columns: dict[str, Column], read: dict[str, Figured], index: int, unit: str) -> float | None:
    """The uncertainty as it is stated, over the value."""
    value = _number(read, VALUE, index)
    size = _number(read, UNCERTAINTY, index)
    if size is None:
        if not value or not (spread := read[VALUE].spreads.get(index)):
            return None
        size = number_in(table, columns[VALUE], index, spread.removesuffix("%"))
        return size / (100 if spread.endswith("%") else value)
    column = columns[UNCERTAINTY]
    own = read[UNCERTAINTY].units.get(index, column.unit)
    of_value = read[VALUE].units.get(index, columns[VALUE].unit or unit) if value else ""
    is_share = is_relative(column.heading)
    if "%" in own and (is_share or not value or columns[VALUE].unit != "%"):
        return size / 100
    factor = conversion(own or of_value or unit, of_value or own or unit)
    if not value or is_share or not factor:
        text = _("Row %(row)s: give “%(name)s” in %%, or in the unit of the calibrator's value, beside that value.")
        raise refusal(("file",), text, row=table.rows[index], name=column.name)
    return size * factor / value


def _coverage(sheet: str, column: Column, stated: float | None, interview: Interview) -> float | None:
    """None while it is unclear."""
    if k := coverage_factor(column.heading):
        return k
    if _role(column) in ("u", "u_assigned"):
        return 1
    if stated or re.search(r"95 ?%|0[.,]95", column.heading):
        return max(stated or 2, 1)
    text = said(_("“%(name)s” states no coverage factor. What is the calibrator's uncertainty?"), name=column.name)
    answer = interview.ask(Question(f"coverage:{sheet}", text, _FACTORS, sheet, basis=column.name))
    return float(answer) if answer else None
