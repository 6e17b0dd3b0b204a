"""Brings each analyte's figures to its one unit, and finds the unit and the LOQ of a new analyte."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence

from budgets.workbook.entries import LEAVE_OUT, PURE_NUMBERS, Series, SheetReading, level_of
from budgets.workbook.naming import Roster
from budgets.workbook.questions import LEAVE_IT_OUT, Interview, Question, as_written, said
from labuncert.calc.censoring import read_censored
from labuncert.calc.limits import MAGNITUDE, NAME_CHARACTERS
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Problem, Refusal, quoted, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.numbers import read_decimal
from labuncert.tables.options import Remarks

Levels = dict[str, list[float]]  # of each analyte: the medians of its evidence, in its unit
SAME = "same"
_FAR = 2  # orders of magnitude: nearer to a thousandfold slip than to none
_FAR_ALONE = 2.5  # for a few analytes of a sheet whose others fit
_USUAL_UNITS = ("ng/L", "µg/L", "mg/L", "g/L", "ng/kg", "µg/kg", "mg/kg", "g/kg", "%", "nmol/L", "µmol/L", "mmol/L")
_TYPED = said(_("A unit, or the factor to multiply by"))


def convert_series(sheets: Sequence[SheetReading], roster: Roster, interview: Interview, levels: Levels) -> None:
    """Drops the series that are left out or still unclear. ``levels`` are those of the stored evidence."""
    amounts = {sheet: [series for series in sheet.series if _has_amounts(series)] for sheet in sheets}
    _adopt_units([series for listed in amounts.values() for series in listed], roster)
    for sheet, listed in amounts.items():
        for (unit, own), alike in _by_units(listed, roster).items():
            if unit:
                _convert_stated(sheet, alike, unit, own, interview)
                _note_levels(alike, levels)
    for sheet, listed in amounts.items():
        if unitless := [series for series in listed if not series.unit]:
            _convert_unitless(sheet, unitless, roster, interview, levels)
            _note_levels(unitless, levels)
    for sheet in sheets:
        sheet.series = [series for series in sheet.series if series.analyte]


def _has_amounts(series: Series) -> bool:
    return any(key not in PURE_NUMBERS for entry in series.entries for key in entry.figures)


def _adopt_units(listed: Sequence[Series], roster: Roster) -> None:
    """An analyte with no unit takes the one that most of its results have."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for series in listed:
        if series.unit and not roster.unit(series.analyte):
            counts[series.analyte][series.unit] += len(series.entries)
    for name, units in counts.items():
        roster.entries[name]["unit"] = shorten(units.most_common(1)[0][0], NAME_CHARACTERS)


def _by_units(listed: Sequence[Series], roster: Roster) -> dict[tuple[str, str], list[Series]]:
    groups = defaultdict(list)
    for series in listed:
        groups[series.unit, roster.unit(series.analyte)].append(series)
    return groups


def _note_levels(listed: Sequence[Series], levels: Levels) -> None:
    for series in listed:
        if series.analyte and (level := level_of(series.numbers())):
            levels.setdefault(series.analyte, []).append(level)


def _names(listed: Sequence[Series]) -> str:
    return quoted(dict.fromkeys(series.analyte for series in listed))


def _convert_stated(sheet: SheetReading, listed: list[Series], unit: str, own: str, interview: Interview) -> None:
    factor = result_conversion(unit, own)
    if factor is None:
        text = _("The results of %(names)s are in %(unit)s, which does not convert to their own unit, %(own)s.")
        problem = said(text, names=_names(listed), unit=unit, own=own)
        choices = {SAME: said(_("Here %(unit)s is the same as %(own)s"), unit=unit, own=own)} | LEAVE_IT_OUT
        basis = sorted({series.analyte for series in listed})
        question = Question(f"unit:{sheet.name}:{unit}:{own}", problem, choices, sheet.name, typed=_TYPED, basis=basis)
        factor = _factor(question, own, interview)
    elif factor != 1:
        text = _("The results of %(names)s are converted from %(unit)s to %(own)s.")
        sheet.remarks.add("unit_converted", text, names=_names(listed), unit=unit, own=own)
    _apply(listed, factor)


def _apply(listed: Sequence[Series], factor: float | None) -> None:
    for series in listed:
        if factor is None:
            series.analyte = ""
        else:
            series.convert(factor)


def _factor(question: Question, own: str, interview: Interview) -> float | None:
    answer = interview.ask(question)
    if answer is None or answer == LEAVE_OUT:
        return None
    if answer == SAME:
        return 1.0
    try:
        factor = float(read_decimal(answer))
    except Refusal:
        factor = (result_conversion(answer, own) if own else None) or 0
    if not 1 / MAGNITUDE < factor < MAGNITUDE:
        question.reopen(said(_("“%(answer)s” is neither a factor nor a unit that converts."), answer=answer[:70]))
        return None
    return factor


def _convert_unitless(
    sheet: SheetReading, listed: list[Series], roster: Roster, interview: Interview, levels: Levels
) -> None:
    """They are taken to be in their analytes' units, unless they are orders of magnitude off."""
    orders = {series: off for series in listed if (off := _orders_off(series, roster, levels)) is not None}
    is_all_off = bool(orders) and abs(statistics.median(orders.values())) >= _FAR
    doubtful = listed if is_all_off else [series for series, off in orders.items() if abs(off) >= _FAR_ALONE]
    for (_none, own), alike in _by_units(doubtful, roster).items():
        off = statistics.median([orders[series] for series in alike if series in orders] or list(orders.values()))
        question = Question(
            f"unit:{sheet.name}:{own}".rstrip(":"),
            _told_off(alike, off),
            _units_near(own) | LEAVE_IT_OUT,
            sheet.name,
            typed=_TYPED,
            basis=round(off / 3),
        )
        _apply(alike, _factor(question, own, interview))
    asked = set(doubtful)
    if units := list(
        dict.fromkeys(roster.unit(s.analyte) for s in listed if s not in asked and roster.unit(s.analyte))
    ):
        text = _("No unit is stated, so the results are taken to be in their analytes' own: %(units)s.")
        sheet.remarks.add("unit_assumed", text, units=", ".join(units[:6]))


def _orders_off(series: Series, roster: Roster, levels: Levels) -> float | None:
    """From the middle of the analyte's other evidence. Within the span of that, it is not off."""
    level = level_of(series.numbers())
    known = levels.get(series.analyte)
    if not level:
        return None
    if (loq := roster.entries[series.analyte].get("loq")) and level < loq / 10:
        return min(math.log10(level / loq), -_FAR_ALONE)
    if not known:
        return None
    if min(known) / 5 <= level <= 5 * max(known):
        return 0
    return math.log10(level) - (math.log10(min(known)) + math.log10(max(known))) / 2


def _told_off(listed: Sequence[Series], off: float) -> Problem:
    if off > 0:
        text = _(
            "No unit is stated, and the results of %(names)s are far above their other evidence. What is the unit?"
        )
    else:
        text = _(
            "No unit is stated, and the results of %(names)s are far below their other evidence. What is the unit?"
        )
    return said(text, names=_names(listed))


def _units_near(own: str) -> dict[str, Problem]:
    if not own:
        return {SAME: said(_("The same as in the other sheets"))}
    others = [unit for unit in _USUAL_UNITS if result_conversion(unit, own) not in (None, 1)]
    return {SAME: as_written(own)} | {unit: as_written(unit) for unit in others}


def adopt_loqs(sheets: Sequence[SheetReading], roster: Roster, remarks: Remarks) -> None:
    """A new analyte's LOQ is the bound of its “<” results, if they all have the same."""
    texts: dict[str, set[str]] = {name: set() for name in roster.added if "loq" not in roster.entries[name]}
    for sheet in sheets:
        for series in sheet.series:
            if series.analyte in texts:
                texts[series.analyte].update(series.texts())
    taken = []
    unclear = []
    for name, written in texts.items():
        censored = (found for text in written if (found := read_censored(text)) and found.side == "below")
        bounds = {found.known_bound for found in censored if (found.known_bound or 0) > 0}
        if len(bounds) == 1:
            roster.entries[name]["loq"] = bounds.pop()
            taken.append(name)
        elif bounds:
            unclear.append(name)
    if taken:
        remarks.add("loq_assumed", _("The LOQ of %(names)s is taken from the “<” results."), names=quoted(taken, 12))
    if unclear:
        text = _("The “<” results of %(names)s have different bounds, so enter the LOQ in the method's analytes.")
        remarks.add("loq_unclear", text, names=quoted(unclear, 12))
