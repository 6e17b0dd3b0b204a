"""Which control material each of a workbook's series is on: one that is stored, or a new one."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from budgets.workbook import words
from budgets.workbook.conditions import joined
from budgets.workbook.entries import CONTROL, LEAVE_OUT, SheetReading
from budgets.workbook.questions import LEAVE_IT_OUT, Interview, Question, said
from budgets.workbook.stored import Book, Item
from labuncert.calc.analytes import folded
from labuncert.messages import Problem
from labuncert.messages import gettext_noop as _

Results = dict[str, list[float]]  # by analyte, from the oldest on
UNNAMED = "QC"
NEW = "new"
_NEAR = 1.5  # times: a control at a level nearer than this may be the same one
_SHIFTED = 1.25  # times: under its own name, a control that has moved further is asked about
_NEW_LOT = 2  # the same, for a lot that is new
_AGREEING = 0.8  # of the analytes
_ASSUMED_RSD = 0.05  # of a control with too few results to show its own
_RECENT = 10  # results
_JUDGED = 40  # analytes, which are enough to tell a material by


@dataclass(eq=False)
class Material:
    """``items`` are the workbook's rows on it."""

    book: Book
    results: Results
    lots: set[str | None]
    items: list[Item] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.book.document["material"])

    @property
    def matrix(self) -> str | None:
        return self.book.document.get("matrix")


def results_by_analyte(items: Iterable[Item]) -> Results:
    results = defaultdict(list)
    for item in items:
        if isinstance(value := item.figures["value"], float) and not item.excluded:
            results[item.analyte].append(value)
    return results


def material_in(sheet: SheetReading, written: str | None, unnamed: str) -> str:
    """“Level 1” on the sheet of one maker's controls is not that of another's."""
    if written and words.is_level(written) and sheet.rest and not words.names_matrix(sheet.rest):
        return joined(sheet.rest, written) or written
    return written or sheet.label or unnamed


def sort_into_materials(items: Sequence[Item], books: Sequence[Book], interview: Interview) -> list[Material]:
    """Those that get any rows. Rows that are left out or still unclear are in none."""
    in_use = [book for book in books if book.is_in_use]
    known = [Material(book, results_by_analyte(book.items), {i.about.lot for i in book.items}) for book in in_use]
    groups: dict[tuple[SheetReading, str | None, str | None], list[Item]] = defaultdict(list)
    for item in items:
        if item.sheet:
            groups[item.sheet, item.about.material, item.about.matrix].append(item)
    named = {key: material_in(key[0], key[1], UNNAMED) for key in groups}
    sorter = _Sorter(known, interview, list(named.values()))
    for key, own in groups.items():
        sheet, _written, matrix = key
        results = results_by_analyte(own)
        lots = {item.about.lot for item in own}
        if _is_pooled_by_choice(sheet, named[key], own, interview):
            material = sorter.find(sheet, named[key], matrix, results, lots)
        else:
            material = None
        if material:
            material.items += own
            material.lots |= lots
            material.results = results | material.results
    return [material for material in known if material.items]


def _is_pooled_by_choice(sheet: SheetReading, name: str, items: Sequence[Item], interview: Interview) -> bool:
    """Results of one lot that lie at two levels are asked about, as nothing in the sheet says which is which."""
    lot = items[-1].about.lot
    results = list(results_by_analyte(item for item in items if item.about.lot == lot).items())[:_JUDGED]
    parted = [(analyte, levels) for analyte, values in results if (levels := _two_levels(values))]
    if 2 * len(parted) <= len(results):
        return True
    text = _(
        "The results on “%(name)s” lie at two levels: %(analyte)s is near %(low)s and near %(high)s. "
        "Add a column “Level” or “Lot” that says which is which."
    )
    analyte, (low, high) = parted[0]
    choices = LEAVE_IT_OUT | {"pool": said(_("They belong together: pool them"))}
    problem = said(text, name=name, analyte=analyte, low=low, high=high)
    return interview.ask(Question(f"levels:{sheet.name}:{name}", problem, choices, sheet.name, basis=name)) == "pool"


def _two_levels(values: Sequence[float]) -> tuple[float, float] | None:
    ordered = sorted(values)
    least = max(2, len(ordered) // 10)
    if len(ordered) < 2 * least or ordered[least - 1] <= 0:
        return None
    cut = max(range(least, len(ordered) - least + 1), key=lambda index: ordered[index] / ordered[index - 1])
    low, high = ordered[:cut], ordered[cut:]
    spread = max(_spread(low) / statistics.median(low), _spread(high) / statistics.median(high))
    gap = high[0] / low[-1]
    is_parted = gap > (_NEAR if len(ordered) > 9 else 2 * _NEAR) and math.log(gap) > 2 * min(spread, 0.5)
    return (statistics.median(low), statistics.median(high)) if is_parted else None


def _spread(values: Sequence[float]) -> float:
    """A robust SD, as in ISO 13528 C.2.2."""
    middle = statistics.median(values)
    mad = 1.483 * statistics.median(abs(value - middle) for value in values)
    return (mad or statistics.pstdev(values)) if len(values) > 4 else _ASSUMED_RSD * abs(middle)


@dataclass(frozen=True)
class _Likeness:
    """Of a series and a material, over the analytes that they share."""

    times: float  # by which their levels typically differ
    agrees: bool  # within what their scatter gives
    example: Problem


def _likeness(own: Results, other: Results) -> _Likeness | None:
    shared = [name for name in own if other.get(name)][:_JUDGED]
    compared = []
    for name in shared:
        level = statistics.median(own[name])
        kept = min((other[name], other[name][-_RECENT:]), key=lambda values: abs(statistics.median(values) - level))
        stored = statistics.median(kept)
        tolerance = _spread(other[name]) * (0.5 + 3 * math.sqrt(1 / len(own[name]) + 1 / len(other[name])))
        times = max(level / stored, stored / level) if level * stored > 0 else math.inf
        compared.append((1.0 if level == stored else times, abs(level - stored) <= tolerance, name, level, stored))
    if not compared:
        return None
    times, _agrees, name, level, stored = sorted(compared)[len(compared) // 2]
    text = _("%(analyte)s is near %(level)s here, and near %(stored)s there.")
    agrees = sum(entry[1] for entry in compared) >= _AGREEING * len(compared)
    return _Likeness(times, agrees, said(text, analyte=name, level=level, stored=stored))


@dataclass
class _Sorter:
    known: list[Material]
    interview: Interview
    named: list[str]  # in this workbook

    def find(
        self, sheet: SheetReading, name: str, matrix: str | None, results: Results, lots: set[str | None]
    ) -> Material | None:
        rivals = [other for other in self.known if not (matrix and other.matrix) or _same(matrix, other.matrix)]
        rivals.sort(key=lambda other: (not _same(other.name, name), not _same(other.matrix, matrix)))
        stem = words.stem_of(name)
        namesakes = [other for other in rivals if words.stem_of(other.name) == stem]
        alike = {other: _likeness(results, other.results) for other in rivals}
        for other in namesakes:
            if _same(other.name, name) and _has_stayed(alike[other], results, bool(lots - other.lots - {None})):
                return other
        agreeing = [other for other in namesakes if (found := alike[other]) is None or found.agrees]
        present = {words.stem_of(text) for text in self.named}
        near = [
            other
            for other in rivals
            if (found := alike[other]) and found.times < _NEAR and words.stem_of(other.name) not in present
        ]
        if not namesakes and not near:
            return self._start(name, matrix)
        doubted = [*agreeing, *(other for other in (*namesakes, *near) if other not in agreeing)]
        likeness = alike[doubted[0]]
        text = said(_("Is “%(name)s” the same control material as “%(other)s”?"), name=name, other=doubted[0].name)
        choices = {
            other.name: said(_("It is “%(name)s”: add the results to that"), name=other.name) for other in doubted
        }
        choices |= {NEW: said(_("It is another material"))} | LEAVE_IT_OUT
        key = ":".join(filter(None, ("material", sheet.name, None if name == sheet.name else name, matrix)))
        basis = (
            stem,
            doubted[0].name,
            likeness and likeness.agrees,
            likeness and round(math.log(min(likeness.times, 1e9)), 1),
        )
        question = Question(key, text, choices, sheet.name, [likeness.example] if likeness else [], basis=basis)
        answer = self.interview.ask(question, agreeing[0].name if len(agreeing) == 1 else None)
        if answer == NEW:
            return self._start(name, matrix, is_apart=True)
        if question.source == "assumed":
            message = _("“%(name)s” is taken as the control material “%(other)s”, whose name and level it has.")
            sheet.remarks.add("material_assumed", message, name=name, other=str(answer))
        return None if answer == LEAVE_OUT else next((other for other in doubted if other.name == answer), None)

    def _start(self, name: str, matrix: str | None, *, is_apart: bool = False) -> Material:
        """A material that runs through the sheets of several months is not named after the first."""
        stem = words.stem_of(name)
        if not is_apart and len({text for text in self.named if words.stem_of(text) == stem}) > 1:
            name = words.without_period(name) or name
        taken = [other.name for other in self.known if _same(other.matrix, matrix) or not (matrix and other.matrix)]
        document = {"material": unused_name(name, taken)} | ({"matrix": matrix} if matrix else {})
        self.known.append(Material(Book(CONTROL, document), {}, set()))
        return self.known[-1]


def _has_stayed(likeness: _Likeness | None, results: Results, is_new_lot: bool) -> bool:
    """A drift is a matter for the chart. A result or two may be far off, and still be on the same material."""
    is_few = max(map(len, results.values()), default=0) * len(results) < 3
    most = _NEW_LOT if is_new_lot or is_few else _SHIFTED
    return likeness is None or likeness.agrees or likeness.times < most


def _same(name: str | None, other: str | None) -> bool:
    return folded(name or "") == folded(other or "")


def unused_name(name: str, taken: Iterable[str]) -> str:
    used = set(map(folded, taken))
    candidates = (name if number == 1 else f"{name[:190]} ({number})" for number in range(1, len(used) + 2))
    return next(candidate for candidate in candidates if folded(candidate) not in used)
