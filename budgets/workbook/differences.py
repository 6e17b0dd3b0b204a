"""Whether the groups that a column names differ in their results, recoveries or scatter, analyte by analyte.

Means are compared by a one-way analysis of variance, and scatter by the same on the distances from each group's median
(the Brown–Forsythe test). The analytes of one run share its errors, so they are never counted as independent.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import fmean, median, pstdev
from typing import NamedTuple

from scipy.special import fdtrc

from budgets.workbook.entries import DUPLICATES, PROFICIENCY, RECOVERIES, Entry, Series
from labuncert.tables.splits import CHANCE

_MOST_SERIES = 60
_MOST_ENTRIES = 600  # of each
_FEWEST_RUNS = 3  # in a group
_WIDENING = 1.1  # times that pooling widens the SD. Less than that is not worth a question
_SCATTER = 1.5  # times, between two groups

Groups = dict[str, dict[Hashable, float]]  # by label: a figure for each run


class _Test(NamedTuple):
    chance: float
    widening: float
    means: list[float]


def groups_differ(listed: Sequence[Series], purpose: str, labels: Mapping[int, str]) -> bool:
    """``labels`` are by the numbers of the rows."""
    cells = _cells(listed, purpose, labels)
    if purpose == DUPLICATES:
        return _differ_in_scatter(cells)
    return _differ_in_level(cells) or _differ_in_scatter([_distances(groups) for groups in cells])


def _figure(entry: Entry, purpose: str) -> float | None:
    """What would be alike in all rows, if the groups were."""
    if entry.excluded or str in map(type, entry.figures.values()):
        return None
    own = {key: float(figure) for key, figure in entry.figures.items()}
    if purpose == DUPLICATES:
        size = abs(own["first"]) + abs(own["second"])
        return abs(own["first"] - own["second"]) / size if size else None
    if purpose == RECOVERIES and "recovery" not in own:
        return (own["found"] - own.get("native", 0)) / own["added"] if own["added"] else None
    if purpose == PROFICIENCY:
        return own["own"] / own["assigned"] if own["assigned"] else None
    return own.get("recovery", own.get("value"))


def _cells(listed: Sequence[Series], purpose: str, labels: Mapping[int, str]) -> list[Groups]:
    """One for each analyte in each material, matrix, lot and instrument. A day's replicates are averaged."""
    cells: dict[Hashable, dict[tuple[str, Hashable], list[float]]] = defaultdict(lambda: defaultdict(list))
    for series in listed[:_MOST_SERIES]:
        entries = series.entries[-_MOST_ENTRIES:]
        has_days = len({entry.about.date for entry in entries}) >= 2 * _FEWEST_RUNS
        for entry in entries:
            about = entry.about
            if (label := labels.get(entry.row)) and (figure := _figure(entry, purpose)) is not None:
                cell = series, about.material, about.level, about.matrix, about.lot, about.instrument
                run = about.date if has_days else about.sample or about.round or about.run or entry.row
                cells[cell][label, run].append(figure)
    found = []
    for runs in cells.values():
        groups: Groups = defaultdict(dict)
        for (label, own_run), figures in runs.items():
            groups[label][own_run] = fmean(figures)
        if len(large := {label: own for label, own in groups.items() if len(own) >= _FEWEST_RUNS}) > 1:
            found.append(large)
    return found


def _all_of(groups: Groups) -> list[float]:
    return [figure for own in groups.values() for figure in own.values()]


def _distances(groups: Groups) -> Groups:
    middles = {label: median(own.values()) for label, own in groups.items()}
    return {label: {run: abs(x - middles[label]) for run, x in own.items()} for label, own in groups.items()}


def _analysed(groups: Groups) -> _Test:
    figures = _all_of(groups)
    means = [fmean(own.values()) for own in groups.values()]
    dof = len(figures) - len(means)
    total = _squares(figures, fmean(figures))
    if total <= 1e-20 * _squares(figures, 0):
        return _Test(1, 1, means)
    within = sum(_squares(own.values(), mean) for own, mean in zip(groups.values(), means, strict=True))
    scatter = max(within, 1e-12 * total) / dof
    ratio = max(total - within, 0) / (len(means) - 1) / scatter
    return _Test(float(fdtrc(len(means) - 1, dof, ratio)), math.sqrt(total / (len(figures) - 1) / scatter), means)


def _squares(figures: Iterable[float], middle: float) -> float:
    return sum((figure - middle) ** 2 for figure in figures)


def _significant(cells: Sequence[Groups], scales: Sequence[tuple[float, float]]) -> list[_Test]:
    """Each cell alone, with Bonferroni's allowance; and each run's mean over the cells, each on its own scale."""
    shared: dict[str, dict[Hashable, list[float]]] = defaultdict(lambda: defaultdict(list))
    for groups, (zero, size) in zip(cells, scales, strict=True):
        for label, own in groups.items() if size else ():
            for run, figure in own.items():
                shared[label][run].append((figure - zero) / size)
    found = [test for test in map(_analysed, cells) if test.chance * len(cells) < CHANCE]
    if len(cells) > 1 and shared:
        whole = _analysed({label: {run: fmean(own) for run, own in runs.items()} for label, runs in shared.items()})
        found += [whole] if whole.chance < CHANCE else []
    return found


def _differ_in_level(cells: Sequence[Groups]) -> bool:
    scales = [(fmean(figures), pstdev(figures)) for figures in map(_all_of, cells)]
    # Means of runs scatter less than results, so the size of a difference is judged in the cells themselves.
    widenings = [_analysed(groups).widening for groups in cells]
    return bool(_significant(cells, scales)) and max(widenings) > _WIDENING


def _differ_in_scatter(cells: Sequence[Groups]) -> bool:
    scales = [(0.0, fmean(_all_of(groups))) for groups in cells]
    return any(max(test.means) > _SCATTER * min(test.means) for test in _significant(cells, scales))
