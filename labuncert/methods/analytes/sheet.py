"""Takes analytes from a file or from pasted cells into the table. A line that it has already is found by its name."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext

from labuncert.calc import limits
from labuncert.calc.analytes import Analyte, AnalyteNames, folded, name_key
from labuncert.calc.units import same_unit
from labuncert.display.numbers import exact
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal
from labuncert.methods.analytes.lines import (
    AMOUNTS,
    COLUMNS,
    OF_A_LIMIT,
    OF_THE_ANALYTE,
    Line,
    spellings_text,
    split_spellings,
)
from labuncert.methods.analytes.reading import Cell
from labuncert.tables.grid import Grid, cell_text
from labuncert.tables.headings import WORDS, plain, split_unit

MOST_LINES = limits.ANALYTE_GROUPS
_SEARCHED = 20  # rows, for the headings
# A bare “Limit” may be of detection, and a bare “Target” a control's value, so neither is here.
_HEADINGS = {
    "name": "name|analyte name|determinand|название|наименование|наименование показателя|вещество",
    "spellings": "other spellings|spellings|synonyms|other names|aliases|другие написания|синонимы",
    "unit": "|".join(WORDS["unit"]),
    "loq": "loq|limit of quantification|limit of quantitation|quantification limit|пко|"
    "предел количественного определения",
    "target": "target u|target uncertainty|target expanded uncertainty|целевая u|целевая неопределенность",
    "matrix": "|".join(WORDS["matrix"]),
    "lower": "lower limit|lower|min|minimum|нижний предел|нижняя граница|не менее",
    "upper": "upper limit|upper|max|maximum|legal limit|mrl|mcl|parametric value|верхний предел|верхняя граница|"
    "не более|пдк|норматив",
    "guard_band": "guard band|guard band u|защитная полоса|защитная полоса u",
    "source": "source|regulation|specification|источник|нд|нормативный документ",
    "calibrator_u": "calibrator u|calibrator s u|u calibrator|u cal|u калибратора",
}
_COLUMN_OF = dict.fromkeys(WORDS["analyte"], "name") | {
    heading: key for key, headings in _HEADINGS.items() for heading in headings.split("|")
}


def _column_of(heading: str) -> str | None:
    key = _COLUMN_OF.get(plain(heading)) or _COLUMN_OF.get(plain(split_unit(heading)[0]))
    if key == "calibrator_u" and ("%" not in heading or re.search(r"\bU\b", heading)):
        return None  # it may be expanded, or an amount
    return key


def _texts(grid: Grid) -> list[list[str]]:
    rows = [[exact(cell) if isinstance(cell, float) else cell_text(cell) for cell in row] for row in grid.rows]
    for merge in grid.merges:
        for row in rows[merge.top + 1 : merge.bottom + 1]:
            if merge.left < min(len(row), len(rows[merge.top])):
                row[merge.left] = rows[merge.top][merge.left]
    return [row for row in rows if any(row)]


def read_lines(grid: Grid, *, pasted: bool) -> tuple[list[Line], list[str]]:
    """The lines, and remarks on the reading. Pasted cells may lack headings, and are then in the table's order."""
    rows = _texts(grid)
    if len(rows) > MOST_LINES:
        text = _("The table has %(count)s rows, and the limit is %(most)s.")
        raise refusal((), text, count=len(rows), most=MOST_LINES)
    for index, row in enumerate(rows[:_SEARCHED]):
        if "name" in map(_column_of, row):
            return _under_headings(row, rows[index + 1 :])
    if any(any(row[len(COLUMNS) if pasted else 1 :]) for row in rows) or not rows:
        text = _("No heading says which column names the analytes. Head the columns as here: %(names)s.")
        raise refusal((), text, names=quoted(map(str, COLUMNS.values()), len(COLUMNS)))
    return [Line.model_validate(dict(zip(COLUMNS, row, strict=False))) for row in rows], []


def _under_headings(headings: list[str], rows: Sequence[list[str]]) -> tuple[list[Line], list[str]]:
    keys = [_column_of(heading) for heading in headings]
    for key in COLUMNS:
        if keys.count(key) > 1:
            rivals = quoted(heading for heading, its_key in zip(headings, keys, strict=True) if its_key == key)
            text = _("%(names)s could each be “%(field)s”. Keep one of these columns, or rename the others.")
            raise refusal((), text, names=rivals, field=str(COLUMNS[key]))
    units = {key: split_unit(heading)[1] for heading, key in zip(headings, keys, strict=True) if key in AMOUNTS}
    lines = [Line.model_validate({key: text for key, text in zip(keys, row, strict=False) if key}) for row in rows]
    for line in lines:
        for key, text in line.filled(tuple(units)).items():
            if units[key]:
                _take_unit(line, key, text, units[key])
    unused = [heading for heading, key in zip(headings, keys, strict=True) if heading and not key]
    remarks = [gettext("These columns are not used: %(names)s.") % {"names": quoted(unused, 12)}] if unused else []
    return [line for line in lines if line.filled()], remarks


def _take_unit(line: Line, key: str, text: str, unit: str) -> None:
    """That of a heading. One that is not the line's stays beside the figure, which is then refused at its cell."""
    is_relative = key == "target" and unit == "%"
    if not is_relative:
        line.unit = line.unit or unit
    if is_relative or not same_unit(line.unit, unit):
        setattr(line, key, f"{text.removesuffix(unit).strip()} {unit}")


def merge_lines(lines: Sequence[Line], read: Sequence[Line]) -> tuple[list[Line], list[Cell]]:
    """The table with what was read, and the cells that have changed. An empty cell changes nothing."""
    groups: dict[str, list[Line]] = {}
    for position, line in enumerate(lines):
        if line.filled():
            groups.setdefault(name_key(line.name) or f" {position}", []).append(line.model_copy())
    originals = {id(line): line.model_copy() for group in groups.values() for line in group}
    names = AnalyteNames(
        Analyte.model_construct(name=group[0].name, spellings=split_spellings(group[0].spellings))
        for group in groups.values()
    )
    taken: set[tuple[int, str]] = set()
    for position, line in enumerate(read):
        known = names.find(line.name) if line.name else None
        key = name_key(known.name if known else line.name) or f" read {position}"
        _merge_line(groups.setdefault(key, [Line(name=line.name)]), line, taken)
    merged = [line for group in groups.values() for line in group]
    changed = [
        (position, key)
        for position, line in enumerate(merged)
        for key, text in line.filled().items()
        if text != getattr(originals.get(id(line)), key, "")
    ]
    return merged, changed


def _merge_line(group: list[Line], read: Line, taken: set[tuple[int, str]]) -> None:
    """``taken`` are the cells that earlier lines have filled. One that contradicts them is added, to be refused."""
    first = group[0]
    own = read.filled(OF_THE_ANALYTE)
    limit = read.filled(OF_A_LIMIT)
    if "spellings" in own:
        both = split_spellings(first.spellings) + split_spellings(own.pop("spellings"))
        first.spellings = spellings_text(list(dict.fromkeys(both)))
    same_matrix = [line for line in group if folded(line.matrix) == folded(read.matrix) or not line.filled(OF_A_LIMIT)]
    further = Line(name=first.name, was=first.was)
    for line, cells in ((first, own), (next(iter(same_matrix), further), limit)):
        if any((id(line), key) in taken and getattr(line, key) != text for key, text in cells.items()):
            line = further
        for key, text in cells.items():
            setattr(line, key, text)
            taken.add((id(line), key))
    if further.filled((*OF_THE_ANALYTE, *OF_A_LIMIT)):
        group.append(further)
