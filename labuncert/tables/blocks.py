"""A sheet may hold several tables, one below the other. A row of headings after rows of figures starts the next."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labuncert.tables.grid import Cell, cell_text
from labuncert.tables.headings import DECISIONS, is_known, is_total
from labuncert.tables.shape import Row, counts, filled, is_figure, is_word

MOST_BLOCKS = 30
_LIKE_A_FIGURE = frozenset("0123456789-−+<>.,")


class Block(NamedTuple):
    """Positions among the rows that are not empty. ``end`` is one past its last."""

    start: int
    end: int


def pattern_of(label: Cell) -> str:
    """“L7” and “L12” are alike."""
    return re.sub(r"\d+", "9", cell_text(label).casefold())


def _is_wordy(row: Row) -> bool:
    """It has words, and neither figures nor decisions. It may count replicates."""
    cells = filled(row)
    if any(str(cell).casefold() in DECISIONS and not is_figure(cell) for _position, cell in cells[1:]):
        return False
    return any(is_word(cell) for _position, cell in cells) and not any(is_figure(cell) for _position, cell in cells)


def _may_be_wordy(rows: Sequence[Row]) -> Iterator[int]:
    """Most rows of a long table are passed over at a glance."""
    for index, row in enumerate(rows):
        if float in map(type, row):
            continue
        for cell in map(str, row):
            if cell[-1:].isdigit() and cell[0] in _LIKE_A_FIGURE and is_figure(cell):
                break
        else:
            yield index


def find_blocks(rows: Sequence[Row], numbers: Sequence[int]) -> list[Block]:
    wordy = {index for index in _may_be_wordy(rows) if _is_wordy(rows[index])}
    starts = [0]
    after = 0
    for index in sorted(wordy):
        if index < after or len(starts) >= MOST_BLOCKS:
            continue
        after = index + 1
        while after < len(rows) and (after in wordy or (after == index + 1 and counts(rows[after]) and index == 0)):
            after += 1
        band = range(index, after)
        earlier = range(starts[-1], index)
        if after < len(rows) and any(at not in wordy for at in earlier[:100]):
            start = _start_in(band, earlier, rows, numbers)
            starts += [] if start is None else [start]
    return [Block(start, end) for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]


def _breaks_the_labels(row: Row, following: Row, above: Sequence[Row]) -> bool:
    """After L1 to L9, neither this row nor the next is labelled so."""
    labels = {other[0] for other in above if not _is_wordy(other)}
    patterns = set(map(pattern_of, labels))
    return len(labels) > 2 and len(patterns) == 1 and patterns.isdisjoint(map(pattern_of, (row[0], following[0])))


def _start_in(band: range, earlier: range, rows: Sequence[Row], numbers: Sequence[int]) -> int | None:
    """Where another table starts among these rows of words, if one of them is its headings."""
    below = {position for position, cell in filled(rows[band.stop]) if is_figure(cell)}
    above = [rows[index] for index in (*earlier[:50], *earlier[-50:])]
    if any(rows[index] in above and len(filled(rows[index])) > 1 for index in band):
        return None  # the same headings again, as on each page of a printout
    gaps = [index for index in band if numbers[index] - numbers[index - 1] > 1]
    for index in band:
        cells = filled(rows[index])
        over_figures = {str(cell) for position, cell in cells if position in below and is_word(cell)}
        position, label = cells[0]
        labels = {pattern_of(row[position]) for row in above if position < len(row)}
        if not over_figures or (is_total(str(label)) and len(cells) == 1):
            continue
        if position not in below and pattern_of(label) in labels and re.search(r"\d", str(label)):
            continue  # one more laboratory or sample, with words for its results
        known = sum(is_known(str(cell)) for _position, cell in cells)
        is_whole = len(cells) > 1 or len(filled(rows[band.stop])) == 1
        if is_whole and _breaks_the_labels(rows[index], rows[band.stop], above):
            return band.start
        if is_whole and (len(over_figures) > 1 or known >= min(2, len(cells)) or any(gap <= index for gap in gaps)):
            return max((gap for gap in gaps if gap <= index), default=band.start)
    return None
