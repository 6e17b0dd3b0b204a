"""New results under the names and in the units that their record has."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from labuncert.calc.analytes import Analyte, AnalyteNames
from labuncert.calc.censoring import read_censored
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Json, refusal
from labuncert.messages import gettext_noop as _

_SIGNS = {("below", False): "<", ("below", True): "≤", ("above", False): ">", ("above", True): "≥"}


class Column(NamedTuple):
    """An analyte as a record has it."""

    name: str
    unit: str | None


def columns_of(listed: Sequence[Json], analytes: Sequence[Analyte]) -> dict[str, Column]:
    """A record's analytes, by the names that its method has for them today. A renamed one keeps its chart."""
    names = AnalyteNames(analytes)
    columns = {entry["name"]: Column(entry["name"], entry.get("unit")) for entry in listed}
    for name in list(columns):
        analyte = names.find(name)
        if analyte and analyte.name not in columns:
            columns[analyte.name] = columns.pop(name)
    return columns


def converted(value: float | str, unit: str | None, column: Column) -> float | str:
    """A result in its column's unit. Of a censored one, the bound is converted."""
    if (unit or None) == (column.unit or None):
        return value
    if not column.unit:
        text = _("“%(name)s” has no unit so far, and these results are in “%(unit)s”. State its unit first.")
        raise refusal((), text, name=column.name, unit=unit or "")
    factor = result_conversion(unit, column.unit) if unit else None
    if factor is None:
        text = _("The results of “%(name)s” are kept in “%(kept)s”, and “%(unit)s” cannot be converted to that.")
        raise refusal((), text, name=column.name, kept=column.unit, unit=unit or "")
    if factor == 1:
        return value
    if not isinstance(value, str):
        return float(f"{value * factor:.15g}")
    require_one_reading(value)
    found = read_censored(value, unit)
    if found is None or found.known_bound is None:
        return value
    return f"{_SIGNS[found.side, found.inclusive]}{found.known_bound * factor:.15g}"


def require_one_reading(censored: str) -> None:
    if (found := read_censored(censored)) and found.is_ambiguous:
        text = _("The comma in “%(text)s” can be read in two ways. Write a decimal point, or leave the comma out.")
        raise refusal((), text, text=censored)


def fitted(run: Json, units: Mapping[str, str | None], columns: Mapping[str, Column]) -> Json:
    """A checked row of ``runs``, whose values are in ``units``, as its record stores it."""
    names = run["analytes"]
    row = run | {
        "analytes": [columns[name].name for name in names],
        "values": [
            converted(value, units[name], columns[name]) for name, value in zip(names, run["values"], strict=True)
        ],
    }
    if run.get("remarks"):
        row["remarks"] = [remark | {"analyte": columns[remark["analyte"]].name} for remark in run["remarks"]]
    return row
