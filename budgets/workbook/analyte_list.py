"""A sheet that lists the analytes, with their units, LOQs, target uncertainties, legal limits and calibrators."""

import re
from collections import defaultdict

from budgets.workbook.calibrators import UNCERTAINTY, VALUE, calibrator_columns, read_calibrators
from budgets.workbook.entries import Figure, scaled
from budgets.workbook.figures import read_figures
from budgets.workbook.layout import Layout, condition_named
from budgets.workbook.questions import Interview, Question, said
from labuncert.calc.analytes import Analyte
from labuncert.calc.documents import read_document
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Json, Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.claims import is_of_units
from labuncert.tables.heading_words import is_relative
from labuncert.tables.headings import plain, split_unit
from labuncert.tables.table import Column, Table

_WORDS = {
    "name": r"name|analyte name|название|наименование",
    "spellings": r"(?:other )?(?:spellings?|names)|synonyms?|alias\w*|also known as|синоним\w*|другие \w+",
    "loq": r"l?loq|limit of quanti\w+|quanti\w+ limit|reporting limit|н?пко|предел (?:количественного )?определения",
    "target": r"(?:target|max(?:imum)?|required) (?:u|mu|(?:expanded )?uncertainty)(?: rel\w*)?|u (?:target|max)|"
    r"target|целев\w+(?: (?:u|(?:расширенная )?неопределенность))?|u целев\w+",
    "lower": r"(?:lower|min(?:imum)?)(?: limit)?|нижн\w+ (?:предел|граница)|не менее",
    "upper": r"(?:(?:legal|upper|max(?:imum)?|regulatory) )?limit|max|maximum|mac|mcl|mrl|ml|parametric value|"
    r"пдк|мду|норматив|верхн\w+ (?:предел|граница)|не более",
}
_FORMS = {key: re.compile(pattern) for key, pattern in _WORDS.items()}
_FIGURES = ("loq", "target", "lower", "upper")
_SCALES = {
    "percent": said(_("Percentages of the result")),
    "fraction": said(_("Fractions of the result")),
    "amount": said(_("Amounts in the result's unit")),
}


def listing_columns(table: Table, layout: Layout, *, is_of_calibrators: bool) -> dict[str, Column]:
    """By what each holds. Empty unless one names the analytes and another says something of them."""
    named = ["analyte", "unit", "matrix"]
    found = {key: layout.conditions[key][0] for key in named if key in layout.conditions}
    for column in table.columns:
        key = next((key for key, form in _FORMS.items() if form.fullmatch(plain(column.heading))), None)
        if key and column.kind != "empty":
            found.setdefault("analyte" if key == "name" else key, column)
    if "analyte" not in found and table.columns and (first := table.columns[0]).kind == "text":
        found |= {} if is_of_units(first) or condition_named(first.heading) else {"analyte": first}
    calibrators = calibrator_columns(table, is_of_calibrators=is_of_calibrators)
    if is_of_calibrators and calibrators:  # its “Target” is the calibrator's value
        found = {key: column for key, column in found.items() if column not in calibrators.values()}
    found |= calibrators
    return found if "analyte" in found and found.keys() & {"unit", *_FIGURES, *calibrators} else {}


def read_list(sheet: str, table: Table, columns: dict[str, Column], unit: str, interview: Interview) -> list[Json]:
    """Empty while the scale of the targets is unclear."""
    scale = _scale(sheet, columns["target"], interview) if "target" in columns else "amount"
    texts = {key: column.with_gaps_filled().texts() for key, column in columns.items() if key in ("analyte", "unit")}
    texts |= {key: columns[key].texts() for key in ("matrix", "spellings") if key in columns}
    figures = {key: read_figures(table, columns[key], is_result=False) for key in _FIGURES if key in columns}
    listed: dict[str, Json] = {}
    for index, written in enumerate(texts["analyte"] if scale else ()):
        if not written:
            continue
        name, own = split_unit(written)
        units = {key: read.units.get(index, columns[key].unit) for key, read in figures.items()}
        stated = [own, texts["unit"][index] if "unit" in texts else "", units.get("loq"), units.get("upper"), unit]
        entry = listed.setdefault(name, {"name": name})
        if first := next(filter(None, stated), None):
            entry.setdefault("unit", first)
        amounts = {key: _amount(read.figures[index]) for key, read in figures.items()}
        try:
            _fill(entry, amounts, units, str(scale), {key: cells[index] for key, cells in texts.items()})
            read_document(Analyte, entry)
        except Refusal as refused:
            text = _("Row %(row)s: %(message)s")
            raise refusal(("file",), text, row=table.rows[index], message=refused.problems[0].as_value()) from None
    if scale and columns.keys() & {UNCERTAINTY, VALUE}:
        of_rows = [own or unit for own in texts.get("unit", [""] * len(table.rows))]
        _take_calibrators(listed, texts["analyte"], read_calibrators(sheet, table, columns, of_rows, interview), table)
        if VALUE in columns and not columns.keys() & {*_FIGURES, "spellings"}:  # the units are the calibrators'
            listed = {
                name: {"name": name, UNCERTAINTY: own[UNCERTAINTY]}
                for name, own in listed.items()
                if UNCERTAINTY in own
            }
    if unused := [column.name for column in table.columns if column not in columns.values()]:
        table.remarks.add("column_left_out", _("These columns are not used: %(names)s."), names=quoted(unused, 12))
    return list(listed.values())


def _take_calibrators(listed: dict[str, Json], names: list[str], shares: list[float | None], table: Table) -> None:
    stated = defaultdict(set)
    for written, share in zip(names, shares, strict=True):
        if written and share:
            stated[split_unit(written)[0]].add(share)
    for name, own in stated.items():
        listed[name][UNCERTAINTY] = max(own)
    if several := [name for name, own in stated.items() if len(own) > 1]:
        text = _("Of the several calibrators of %(names)s, the largest relative uncertainty is taken.")
        table.remarks.add("calibrator_assumed", text, names=quoted(several, 12))


def _scale(sheet: str, column: Column, interview: Interview) -> str | None:
    if "%" in column.unit:
        return "percent"
    if column.unit and not is_relative(column.heading):
        return "amount"
    text = said(_("What are the figures in “%(name)s”?"), name=column.name)
    return interview.ask(Question(f"column:{sheet}:{column.name}", text, _SCALES, sheet, basis="target"))


def _amount(figure: Figure | None) -> float | None:
    """An LOQ or a limit may be written with its “<”."""
    if not isinstance(figure, str):
        return figure
    if bound := re.fullmatch(r"[<≤>≥]([\d.e+-]+)", figure):
        return float(bound[1])
    return None


def _fill(entry: Json, amounts: dict[str, float | None], units: dict[str, str], scale: str, texts: Json) -> None:
    figures = {}
    for key, amount in amounts.items():
        unit = units[key] or texts.get("unit")
        if amount is None:
            continue
        if key == "target" and scale != "amount":
            entry["target"] = {"relative_expanded": scaled(amount, 0.01 if scale == "percent" else 1)}
        elif (factor := result_conversion(unit, entry["unit"]) if unit else 1) is None:
            raise refusal((), _("%(unit)s does not convert to %(other)s."), unit=unit or "", other=entry["unit"])
        else:
            figures[key] = scaled(amount, factor)
    if "loq" in figures and entry.setdefault("loq", figures["loq"]) != figures["loq"]:
        raise refusal((), _("“%(name)s” is given two LOQs. A method has one for each analyte."), name=entry["name"])
    if "target" in figures:
        entry["target"] = {"expanded": figures["target"]}
    if limit := {key: figures[key] for key in ("lower", "upper") if key in figures}:
        entry.setdefault("limits", []).append(limit | ({"matrix": texts["matrix"]} if texts.get("matrix") else {}))
    if spellings := [text.strip() for text in re.split(r";|, ", texts.get("spellings", "")) if text.strip()]:
        entry["spellings"] = list(dict.fromkeys([*entry.get("spellings", ()), *spellings]))
