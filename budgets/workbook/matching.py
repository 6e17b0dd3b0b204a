"""Which of a workbook's rows are stored already, which are new, and which differ from what is stored."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

from budgets.workbook.entries import About, Figure, Figures
from budgets.workbook.stored import Item
from labuncert.calc.analytes import folded

Match = tuple[Item, Item]  # the workbook's, and the stored one
Identity = Callable[[About], Hashable]
_TELL_APART = ("run", "instrument")  # where both rows state one of these and it differs, they are different rows
_DESCRIBE = ("analyst", "lot", "matrix", "level")  # a difference in these is a correction
_OVERLAP = 3  # equal figures in a row, which chance does not give
_AGREEING = 0.7  # of the rows that overlap: the others are corrections


@dataclass
class Matching:
    new: list[Item] = field(default_factory=list)
    same: list[Match] = field(default_factory=list)
    changed: list[Match] = field(default_factory=list)
    by_order: bool = False  # some rows have nothing but their order to be known by

    def add(self, own: Item, stored: Item) -> None:
        is_same = _has_same_figures(own, stored) and not _differ(own.about, stored.about, _DESCRIBE)
        (self.same if is_same and (stored.excluded or not own.excluded) else self.changed).append((own, stored))


def match(items: Sequence[Item], stored: Sequence[Item], identity: Identity) -> Matching:
    """Each stored row stands for at most one of the workbook's, so that equal results on one day are all kept."""
    matching = Matching()
    if not stored:
        matching.new = list(items)
        return matching
    kept = _buckets(stored, identity)
    unplaced = []
    for key, own in _buckets(items, identity).items():
        others = kept.get(key, [])
        if key[1] is None and others:
            unplaced.append((own, others))
        elif len(own) == len(others) == 1 and own[0].about == others[0].about:
            matching.add(own[0], others[0])
        else:
            _match_bucket(own, others, matching)
    _match_in_order(unplaced, matching)
    _find_moved(stored, matching)
    order = {item: index for index, item in enumerate(items)}
    matching.new.sort(key=order.__getitem__)
    return matching


def _buckets(items: Sequence[Item], identity: Identity) -> dict[tuple[str, Hashable], list[Item]]:
    known: dict[About, Hashable] = {}
    buckets = defaultdict(list)
    for item in items:
        if item.about not in known:
            known[item.about] = identity(item.about)
        buckets[item.analyte, known[item.about]].append(item)
    return buckets


def _differ(one: About, other: About, keys: Sequence[str]) -> bool:
    pairs = ((getattr(one, key), getattr(other, key)) for key in keys)
    return one != other and any(a and b and folded(a) != folded(b) for a, b in pairs)


def is_close(one: Figure | None, other: Figure | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-11)
    return one == other


def _has_same_figures(own: Item, stored: Item) -> bool:
    """The workbook may lack a figure, have a pair the other way round, or still have what was corrected here."""
    if stored.first_entered is not None and is_close(own.figures.get("value"), stored.first_entered):
        return True
    if own.figures == stored.figures or ("first" in own.figures and _key(own.figures) == _key(stored.figures)):
        return True
    return all(is_close(figure, stored.figures.get(key)) for key, figure in own.figures.items())


def _key(figures: Figures) -> tuple[str, ...]:
    texts = [figure if isinstance(figure, str) else f"{figure:.11g}" for _key, figure in sorted(figures.items())]
    return tuple(sorted(texts) if "first" in figures else texts)


def _match_bucket(own: list[Item], stored: list[Item], matching: Matching) -> None:
    """First the rows that are alike in all, then those with the same figures, and then any that may be the same."""
    exact = defaultdict(list)
    for item in reversed(stored):
        exact[item.about, _key(item.figures)].append(item)
    left = []
    for item in own:
        if twins := exact.get((item.about, _key(item.figures))):
            matching.add(item, twins.pop())
        else:
            left.append(item)
    free = sorted((item for twins in exact.values() for item in twins), key=lambda item: item.place)
    tests: list[Callable[[Item, Item], bool]] = [
        lambda a, b: _has_same_figures(a, b) and not _differ(a.about, b.about, _DESCRIBE),
        lambda a, b: not _differ(a.about, b.about, _DESCRIBE),
        _has_same_figures,
    ]
    for fits in tests:
        unmatched = []
        for item in left:
            found = (other for other in free if fits(item, other) and not _differ(item.about, other.about, _TELL_APART))
            if twin := next(found, None):
                free.remove(twin)
                matching.add(item, twin)
            else:
                unmatched.append(item)
        left = unmatched
    matching.new += left


def _match_in_order(unplaced: list[tuple[list[Item], list[Item]]], matching: Matching) -> None:
    """Rows with no date, run or sample are known by their place in the series."""
    keys = [([_key(item.figures) for item in own], [_key(item.figures) for item in kept]) for own, kept in unplaced]
    all_repeat = all(new == old[-len(new) :] for new, old in keys)
    all_go_on = all(new[: len(old)] == old for new, old in keys)
    for (own, stored), (new, old) in zip(unplaced, keys, strict=True):
        matching.by_order = True
        start = len(old) - len(new) if all_repeat else 0 if all_go_on else _start_of_overlap(new, old)
        for item, other in zip(own, stored[start:], strict=False):
            matching.add(item, other)
        matching.new += own[len(stored) - start :]


def _start_of_overlap(new: Sequence[Hashable], old: Sequence[Hashable]) -> int:
    """Where in the stored series the workbook's begins. That is its end, if they do not overlap."""
    starts = {index - shift for shift, key in enumerate(new[:3]) for index, other in enumerate(old) if other == key}
    best = len(old)
    most = _OVERLAP - 1
    for start in sorted(start for start in starts if start >= 0)[:200]:
        pairs = list(zip(new, old[start:], strict=False))
        equal = sum(one == other for one, other in pairs)
        if equal > most and equal >= _AGREEING * len(pairs):
            best, most = start, equal
    return best


def runs_of(items: Sequence[Item]) -> dict[tuple[About, int], list[Item]]:
    """Items under the same conditions, with each analyte once. Replicates make further runs."""
    seen: Counter[tuple[About, str]] = Counter()
    runs = defaultdict(list)
    for item in items:
        runs[item.about, seen[item.about, item.analyte]].append(item)
        seen[item.about, item.analyte] += 1
    return runs


def contents_of(run: Sequence[Item]) -> Hashable:
    return frozenset((item.analyte, _key(item.figures)) for item in run)


def _find_moved(stored: Sequence[Item], matching: Matching) -> None:
    """In a workbook that holds what is stored, a run that has gone and a new one with its figures are one."""
    met = {other for _own, other in (*matching.same, *matching.changed)}
    analytes = {item.analyte for item in matching.new}
    gone = [item for item in stored if item not in met and item.analyte in analytes and any(item.about)]
    if not gone or len(gone) > len(met):
        return
    by_contents = {contents_of(run): run for run in runs_of(gone).values()}
    twins = [(run, by_contents.pop(contents_of(run), None)) for run in runs_of(matching.new).values()]
    is_cumulative = sum(len(earlier or ()) for _run, earlier in twins) == len(gone)
    dates = sorted(item.about.date or "" for item in met)
    moved = set()
    for run, earlier in twins:
        # One or two equal figures may be chance, where the workbook has merely dropped its oldest rows.
        if earlier and (is_cumulative or len(run) > _OVERLAP or dates[0] < (earlier[0].about.date or "") < dates[-1]):
            by_analyte = {item.analyte: item for item in earlier}
            matching.changed += [(item, by_analyte[item.analyte]) for item in run]
            moved.update(run)
    matching.new = [item for item in matching.new if item not in moved]
