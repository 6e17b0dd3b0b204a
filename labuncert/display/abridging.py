"""Sections in brief, for the assessor's pack, which has the data attached."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.utils.translation import gettext

from labuncert.display.sections import Section

LONGEST_TABLE = 60  # rows


def abridged(sections: Iterable[Section], *, with_pictures: bool) -> Iterator[Section]:
    """Without the lists of raw results. A long table is left out whole, as a part of one could mislead."""
    for section in sections:
        if not section.in_editor:
            continue
        tables = [table for table in section.tables if len(table.body) <= LONGEST_TABLE]
        brief = replace(section, tables=tables, pictures=section.pictures if with_pictures else ())
        if rows := sum(len(table.body) for table in section.tables if len(table.body) > LONGEST_TABLE):
            note = gettext("Rows left out here: %(count)s. The attached data have them all.") % {"count": rows}
            yield replace(brief, legend=f"{section.legend} {note}" if tables else note)
        elif brief.verdict or brief.says or brief.facts or brief.pictures or any(tables):
            yield brief
