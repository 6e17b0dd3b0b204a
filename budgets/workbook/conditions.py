"""The conditions of each row of a table: its date, analyst, sample, matrix, material, lot and instrument."""

import re
from collections.abc import Sequence
from typing import Any

from budgets.workbook import words
from budgets.workbook.entries import CONTROL, PROFICIENCY, REFERENCE, About
from budgets.workbook.facts import Facts
from budgets.workbook.layout import Layout
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.messages import Json, Refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables.cells import read_cells, read_names
from labuncert.tables.headings import is_detail, is_total
from labuncert.tables.notes import is_heading_of_ids, note_columns, read_notes
from labuncert.tables.reading import read_times
from labuncert.tables.row_format import Field, RowFormat
from labuncert.tables.table import Table, listed_rows

Names = list[str | None]
_DATE = Field("date", "", "date", merged=True)
_EXCLUDED = Field("excluded", "", "text", states="reason")
_NOTED = RowFormat([Field("time", "", "time")])
_SECOND = re.compile(r"[ _/(-]*(?:dupl?(?:icate)?|rep(?:eat)?|повтор|дубль)\.?\)?$|(?<=\d)[ _-]?[abdабд]$", re.I)


def texts_of(table: Table, layout: Layout, key: str, *, as_written: bool = False) -> Names:
    """Those of all the columns of one condition. Names that differ only in case are one, unless ``as_written``."""
    if key not in layout.conditions:
        return [None] * len(table.rows)
    wanted = Field(key, "", "text" if as_written else "name", merged=True)
    return [name and shorten(name, LABEL_CHARACTERS) for name in read_names(table, wanted, layout.conditions[key])]


def exclusions(table: Table, layout: Layout) -> Names:
    columns = layout.conditions.get("excluded")
    return read_names(table, _EXCLUDED, columns) if columns else [None] * len(table.rows)


def notes_of(table: Table, layout: Layout) -> dict[int, Json]:
    """By the number of each row. Samples are ids where their heading says so."""
    ids = [column for column in layout.conditions.get("sample", ()) if is_heading_of_ids(column.heading)]
    columns = note_columns(table, _NOTED) | {"date": layout.conditions.get("date", []), "sample_id": ids}
    return dict(zip(table.rows, read_notes(table, _NOTED, columns), strict=False))


def joined(*names: str | None) -> str | None:
    return shorten(", ".join(dict.fromkeys(filter(None, names))), LABEL_CHARACTERS) or None


def without_mark_of_second(sample: str) -> str:
    """“26-0003” of “26-0003 dup” and of “26-0003B”."""
    return _SECOND.sub("", sample) or sample


def conditions_of(table: Table, layout: Layout, facts: Facts, purpose: str) -> dict[int, About]:
    """By the index of each row of results, from the oldest on."""
    found = {key: texts_of(table, layout, key, as_written=key == "sample") for key in About._fields[1:]}
    found["date"], summaries = _dates(table, layout, found)
    for key in ("matrix", "lot", "instrument", "round"):
        if key not in layout.conditions and key in facts.names:
            found[key] = [shorten(facts.names[key], LABEL_CHARACTERS)] * len(table.rows)
    for key in ("level", "lot"):  # an export may write 1 as 1.0
        whole = {name: name and re.sub(r"^(\d+)[.,]0$", r"\1", name) for name in set(found[key])}
        found[key] = [whole[name] for name in found[key]]
    _arrange(found, purpose)
    known: dict[About, About] = {}
    abouts = [known.setdefault(about, about) for about in map(About, *(found[key] for key in About._fields))]
    if summaries:
        text = _("These rows are not read as results: %(rows)s.")
        table.remarks.add("row_left_out", text, rows=listed_rows([table.rows[index] for index in sorted(summaries)]))
    return {index: abouts[index] for index in _in_order(table, layout, found["date"]) if index not in summaries}


def _dates(table: Table, layout: Layout, found: dict[str, Names]) -> tuple[Names, set[int]]:
    """Also the rows that have a word such as “Mean” for their date, run or sample."""
    labels = [found[key] for key in ("run", "sample", "round") if key in layout.conditions]
    summaries = {index for names in labels for index in _summaries(names)}
    for counter in layout.conditions.get("counter", ()):
        words_in = {text for text in set(counter.texts()) if len(text) > 1 and _names_statistic(text)}
        summaries |= {index for index, text in enumerate(counter.texts()) if text in words_in}
    if "date" not in layout.conditions:
        return [None] * len(table.rows), summaries
    column = layout.conditions["date"][0]
    dates: list[Any] = read_cells(table, _DATE, column, is_result=False)
    texts = column.texts()
    for index, date in enumerate(dates):
        if isinstance(date, Refusal):
            if index not in summaries and not _names_statistic(texts[index] or texts[index - 1]):
                raise Refusal(table.at(index, column, date.problems[0]))
            summaries.add(index)
            dates[index] = None
    return dates, summaries


def _names_statistic(text: str) -> bool:
    return is_total(text) or is_detail(text, after_another=True) or is_total(words.without_period(text)) or text == "n"


def _summaries(names: Names) -> list[int]:
    totals = {name for name in set(names) if name and is_total(name)}
    marked = [index for index, name in enumerate(names) if name in totals] if totals else []
    return marked if 2 * len(marked) < len(names) else []


def _arrange(found: dict[str, Names], purpose: str) -> None:
    """Gives each name the place that it has in a record of this purpose."""
    nothing: Names = [None] * len(found["date"])
    if purpose in (CONTROL, REFERENCE):
        named = list(map(joined, found["material"], found["level"]))
        found["material"] = named if any(named) else _samples_as_materials(found, purpose)
        found["sample"] = found["level"] = found["round"] = nothing
    elif purpose == PROFICIENCY:
        found["level"] = list(map(joined, found["sample"], found["material"], found["level"]))
        found["round"] = list(map(joined, found["run"], found["round"]))
        found["sample"] = found["material"] = found["run"] = found["lot"] = found["instrument"] = nothing
    else:
        materials = [None if name and words.purposes_in(name) else name for name in found["material"]]
        found["matrix"] = found["matrix"] if any(found["matrix"]) else materials
        found["sample"] = found["sample"] if any(found["sample"]) else found["run"]
        found["material"] = found["run"] = found["round"] = found["lot"] = found["instrument"] = nothing


def _samples_as_materials(found: dict[str, Names], purpose: str) -> Names:
    """A sample that comes back is a material. A number that is new in each run is not, but may hold its level."""
    samples = found["sample"]
    distinct = set(samples) - {None}
    dated = {(sample, date) for sample, date in zip(samples, found["date"], strict=True) if sample}
    comes_back = 2 * len(distinct) <= (len(dated) if any(found["date"]) else len(samples))
    is_named = all(name and not re.search(r"\d{3}", name) for name in distinct) or purpose == REFERENCE
    if comes_back or (is_named and len(distinct) < 4):
        return samples
    return [words.level_in(sample) or None if sample else None for sample in samples]


def _in_order(table: Table, layout: Layout, dates: Sequence[str | None]) -> list[int]:
    order = list(range(len(dates)))
    if not all(dates):
        return order
    times = read_times(table, layout.conditions["date"][0])
    moments = [(date, time or 0.0) for date, time in zip(dates, times, strict=True)]
    if moments[0] != moments[-1] and moments == sorted(moments, reverse=True):
        order.reverse()
    return sorted(order, key=moments.__getitem__)
