"""Decides what becomes of a workbook's rows beside the stored ones. A row that differs is asked about."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from budgets.workbook.entries import CONTROL, LEAVE_OUT, About, SheetReading
from budgets.workbook.matching import Identity, Match, contents_of, is_close, match, runs_of
from budgets.workbook.questions import Interview, Question, in_a_row, said
from budgets.workbook.stored import Book, Item
from labuncert.messages import Problem, Value
from labuncert.messages import gettext_noop as _

_MOST_ASKED = 20  # rows of a sheet, one by one
_MOST_SHOWN = 12  # differences in one question
_CHOICES = {
    "replace": said(_("It is a correction: replace what is stored")),
    "keep": said(_("Keep what is stored")),
    "add": said(_("It is a further run or sample: keep both")),
}


@dataclass
class Merge:
    added: list[Item] = field(default_factory=list)
    replaced: list[Match] = field(default_factory=list)


def merge(items: Sequence[Item], books: Sequence[Book], identity: Identity, interview: Interview) -> Merge:
    """Also counts each sheet's rows."""
    items = _without_repeats(items, identity)
    matching = match(items, [item for book in books if book.is_in_use for item in book.items], identity)
    merged = Merge(_unless_withdrawn(matching.new, books, identity, interview))
    further = set()
    for sheet, rows in _by_row(matching.changed, items).items():
        for answer, matches, row in _answered(sheet, rows, interview):
            if answer == "add":
                further.update(row)
                continue
            sheet.counts.changed += len(matches)
            merged.replaced += matches if answer == "replace" else []
    if further:
        further.update(merged.added)
        merged.added = [item for item in items if item in further]
    for item, _stored in matching.same:
        _sheet(item).counts.stored += item not in further
    for _item, stored in (*matching.same, *matching.changed):
        if stored.book:
            stored.book.is_met = True
    for item in merged.added:
        _sheet(item).counts.new += 1
    for sheet in dict.fromkeys(map(_sheet, items)) if matching.by_order else ():
        text = _("Rows with no date, run or sample are told from the stored ones by their order alone. Add dates.")
        sheet.remarks.add("rows_by_order", text)
    return merged


def _sheet(item: Item) -> SheetReading:
    if item.sheet is None:
        raise ValueError("a stored item, where one of the workbook is expected")
    return item.sheet


def _by_sheet(items: Sequence[Item]) -> dict[SheetReading, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[_sheet(item)].append(item)
    return groups


def _without_repeats(items: Sequence[Item], identity: Identity) -> list[Item]:
    """A run that an earlier sheet has too, as when a month's sheet repeats a part of the year's, is taken once."""
    sheets = _by_sheet(items)
    if len(sheets) < 2:
        return list(items)
    seen: dict[Hashable, SheetReading] = {}
    repeats = set()
    for sheet, own in sheets.items():
        for (about, replicate), run in runs_of(own).items():
            key = about, replicate, contents_of(run)
            if identity(about) is not None and (first := seen.setdefault(key, sheet)) is not sheet:
                repeats.update(run)
                text = _("Rows that the sheet “%(name)s” has too are taken once.")
                sheet.remarks.add("rows_repeated", text, name=first.name)
    return [item for item in items if item not in repeats]


def _unless_withdrawn(new: list[Item], books: Sequence[Book], identity: Identity, interview: Interview) -> list[Item]:
    """A routine import must not make the rows of a rejected revision count again."""
    for book in books:
        if not book.is_in_use and (held := {item for item, _stored in match(new, book.items, identity).same}):
            text = _("%(number)s was rejected or withdrawn, and holds some of these rows (%(count)s).")
            choices = {LEAVE_OUT: said(_("Leave them out")), "again": said(_("Import them again"))}
            problem = said(text, number=book.number, count=len(held))
            question = Question(f"withdrawn:{book.number}", problem, choices, basis=book.pk)
            if interview.ask(question) != "again":
                new = [item for item in new if item not in held]
    return new


Rows = list[tuple[list[Match], list[Item]]]  # what differs in each, and all that it has


def _by_row(changed: Sequence[Match], items: Sequence[Item]) -> dict[SheetReading, Rows]:
    """A control's run is asked about as a whole, and so is a row of any other sheet."""
    stored = dict(changed)
    found: dict[SheetReading, Rows] = defaultdict(list)
    for sheet, own in _by_sheet(items).items() if changed else ():
        for run in runs_of(own).values():
            rows = defaultdict(list)
            for item in run:
                rows[0 if sheet.purpose == CONTROL else item.place].append(item)
            for row in rows.values():
                if matches := [(item, stored[item]) for item in row if item in stored]:
                    found[sheet].append((matches, row))
    return found


def _answered(
    sheet: SheetReading, rows: Rows, interview: Interview
) -> Iterator[tuple[str | None, list[Match], list[Item]]]:
    if len(rows) > _MOST_ASKED:
        rows = [([found for matches, _row in rows for found in matches], [item for _m, row in rows for item in row])]
    for matches, row in rows:
        first = matches[0][0]
        if len({item.place for item, _stored in matches}) > 1:
            text = said(_("Some results differ from the stored ones (%(count)s)."), count=len(matches))
        else:
            text = said(_("Row %(row)s differs from what is stored."), row=first.place)
        details = [_difference(*found) for found in matches[:_MOST_SHOWN]]
        key = f"changed:{sheet.name}:{first.place}"
        while key in interview.questions:  # a row may hold several materials or replicates
            key += "+"
        basis = [(item.analyte, item.about, item.figures, stored.figures) for item, stored in matches]
        yield interview.ask(Question(key, text, _CHOICES, sheet.name, details, basis=basis)), matches, row


def _difference(item: Item, stored: Item) -> Problem:
    text = _("%(name)s: %(old)s is stored, and the workbook has %(new)s.")
    name = ", ".join(filter(None, (item.analyte, item.about.date, item.about.sample, item.about.round)))
    keys = [key for key in About._fields if getattr(item.about, key) not in (None, getattr(stored.about, key))]
    if item.excluded and not stored.excluded and item.figures == stored.figures:
        return said(_("%(name)s: the workbook excludes it (%(reason)s)."), name=name, reason=item.excluded)
    if item.figures.keys() == stored.figures.keys() and "first" not in item.figures:
        differing = [key for key, figure in item.figures.items() if not is_close(figure, stored.figures[key])]
    else:
        differing = [] if item.figures == stored.figures else list(item.figures | stored.figures)
    return said(text, name=name, old=_shown(stored, differing, keys), new=_shown(item, differing, keys))


def _shown(item: Item, figures: Sequence[str], conditions: Sequence[str]) -> Value:
    found = [item.figures[key] for key in figures if key in item.figures]
    return in_a_row([*found, *(getattr(item.about, key) or "—" for key in conditions)])
