"""What the pages of evidence share where it is of several analytes: one table by analyte, and no plot."""

from collections.abc import Sequence
from typing import TypeVar

from django.utils.translation import gettext

from labuncert.calc import limits
from labuncert.calc.evidence import MOST_NAMED, OfAnalyte, analytes_of
from labuncert.display import Words
from labuncert.display.rows import MOST_ROWS, cut_short
from labuncert.display.sections import Facts, Section
from labuncert.display.tables import Column, Table
from labuncert.messages import shorten

EntryT = TypeVar("EntryT", bound=OfAnalyte)

MOST_LINES = limits.ANALYTES  # in a table by analyte


def are_several(entries: Sequence[OfAnalyte]) -> bool:
    return len(analytes_of(entries)) > 1


def analyte_column() -> Column:
    """A table leaves it out where no row names its analyte."""
    return Column(gettext("Analyte"), "words")


def analyte_by_analyte(entries: Sequence[EntryT]) -> list[EntryT]:
    """Those of one analyte together, in the order in which the analytes first appear."""
    order = {analyte: position for position, analyte in enumerate(analytes_of(entries))}
    return sorted(entries, key=lambda entry: order.get(entry.analyte or "", 0))


def some_names(names: Sequence[str]) -> str:
    listed = ", ".join(shorten(name, 30) for name in names[:MOST_NAMED])
    return f"{listed}, …" if len(names) > MOST_NAMED else listed


def analyte_facts(entries: Sequence[OfAnalyte]) -> Facts:
    names = analytes_of(entries)
    if len(names) > 1:
        return [(gettext("Analytes"), f"{len(names)}: {some_names(names)}")]
    return [(gettext("Analyte"), name) for name in names]


def analytes_headline(entries: Sequence[OfAnalyte], n: int) -> str:
    return gettext("Analytes: %(count)s, n = %(n)s") % {"count": len(analytes_of(entries)), "n": n}


def table_section(title: Words, table: Table, lines: int, legend: Words) -> Section:
    """``lines`` is how many the table would have, were it not cut short. A long one would slow the editor down."""
    legend = f"{legend} {cut_short(lines, MOST_LINES)}".strip()
    return Section(title, tables=[table], legend=legend, in_editor=lines <= MOST_ROWS)
