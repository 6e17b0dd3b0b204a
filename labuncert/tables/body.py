"""Which rows below the headings hold data, and which are totals, notes or the start of another table."""

import statistics
from collections.abc import Sequence

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten
from labuncert.tables.grid import cell_text
from labuncert.tables.headings import is_numbered, is_summary, is_total, likeness
from labuncert.tables.number_cells import is_number
from labuncert.tables.numbers import read_decimal
from labuncert.tables.options import Remarks
from labuncert.tables.shape import Row, Shape, filled, is_figure

_TAIL = 30  # rows in which totals are looked for
_BLOCK_TITLES = ("level", "sample", "material", "matrix", "operator")


def data_rows(
    rows: Sequence[Row], numbers: Sequence[int], start: int, upper: Row, headings: Row, shape: Shape, remarks: Remarks
) -> list[int]:
    end = len(rows)
    while end > max(start + 1, len(rows) - _TAIL) and _is_closing(
        rows[end - 1], numbers[end - 1] - numbers[end - 2] > 1, shape
    ):
        end -= 1
    end = _unlabelled_totals(rows, start, end, shape)
    _refuse_blocks(rows, numbers, start, end, headings)
    totals = {
        cell
        for cell in {next(filter(None, row), "") for row in rows[start:end]}
        if isinstance(cell, str) and is_total(cell)
    }
    # A name that most rows have is a name, such as a laboratory called SD.
    marked = [index for index in range(start, end) if next(filter(None, rows[index]), "") in totals] if totals else []
    left_out = {*range(end, len(rows)), *(marked if 2 * len(marked) < end - start else ())}
    left_out |= _summaries_of_trials(rows, start, end, upper, headings)
    if headings and start + 1 < end and _numbers_the_columns(rows[start], shape):
        remarks.add("row_left_out", _("Row %(row)s numbers the columns, and is left out."), row=numbers[start])
        start += 1
    for index in sorted(left_out)[: Remarks.MOST_ALIKE]:
        text = _("Row %(row)s (“%(text)s”) is taken as a total or a note, and is left out.")
        remarks.add("row_left_out", text, row=numbers[index], text=shorten(cell_text(filled(rows[index])[0][1]), 40))
    return [index for index in range(start, end) if index not in left_out and rows[index] != headings]


def _summaries_of_trials(rows: Sequence[Row], start: int, end: int, upper: Row, headings: Row) -> set[int]:
    """AVE and R below trials 1, 2 and 3, as AIAG's form has them."""
    found = set()
    for position, heading in (dict(filled(upper)) | dict(filled(headings))).items():
        if likeness(str(heading), "trial") and not is_numbered(str(heading)):
            labels = {i: cell_text(rows[i][position]) for i in range(start, end) if position < len(rows[i])}
            distinct = set(labels.values())
            if any(map(is_numbered, distinct)):
                summaries = set(filter(is_summary, distinct))
                found |= {index for index, label in labels.items() if label in summaries}
    return found


def _is_closing(row: Row, after_gap: bool, shape: Shape) -> bool:
    cells = filled(row)
    if any(isinstance(cell, str) and is_total(cell) for _position, cell in cells[:2]):
        return True
    text = str(cells[0][1])
    is_prose = after_gap or text.startswith(("*", "#")) or text.count(" ") > 2
    return (
        len(cells) == 1 and len(shape.used) > 1 and cells[0][0] <= min(shape.used) and is_prose and not is_figure(text)
    )


def _numbers_the_columns(row: Row, shape: Shape) -> bool:
    """1, 2, 3, 4 under the headings, as GOST forms have it."""
    texts = [cell_text(cell) for _position, cell in filled(row)]
    return (
        len(texts) >= max(3, len(shape.used))
        and texts == [str(n) for n in range(1, len(texts) + 1)]
        and (len(texts) > 3 or shape.used != shape.figures)
    )


def _unlabelled_totals(rows: Sequence[Row], start: int, end: int, shape: Shape) -> int:
    """Where the data end: last rows that lack the label which all others have, and start with their mean or sum."""
    first = min(shape.used, default=0)
    gap = next((i for i in range(start, end) if first not in dict(filled(rows[i]))), end) if end - start < 5000 else end
    if gap - start < 2 or not 0 < end - gap <= 5 or any(first in dict(filled(row)) for row in rows[gap:end]):
        return end
    position, cell = filled(rows[gap])[0]
    above = [dict(filled(row)).get(position, "") for row in rows[start:gap]]
    if not all(map(is_number, [cell, *above])):
        return end
    total, *values = (read_decimal(cell_text(found).removesuffix("%"), decimal_comma=True) for found in (cell, *above))
    close = 0.51 * 10.0 ** max(int(total.as_tuple().exponent), total.adjusted() - 9)
    return gap if any(abs(float(total - figure)) <= close for figure in (sum(values), statistics.mean(values))) else end


def _refuse_blocks(rows: Sequence[Row], numbers: Sequence[int], start: int, end: int, headings: Row) -> None:
    """Blocks under titles such as “Level 2” would run together as one."""
    for index in range(start, end):
        if (
            len(row := rows[index]) - row.count("") == 1
            and len(filled(headings)) > 1
            and not is_figure(title := filled(row)[0][1])
        ):
            above = cell_text(dict(filled(headings)).get(filled(row)[0][0], ""))
            names_a_block = any(likeness(str(title), key) and not likeness(above, key) for key in _BLOCK_TITLES)
            if names_a_block or (index + 1 < end and rows[index + 1] == headings and row not in rows[:start]):
                text = _(
                    "Row %(row)s (“%(text)s”) starts another block. Make one table, with a column that names each "
                    "row's block."
                )
                raise refusal(("file",), text, row=numbers[index], text=shorten(str(title), 40))
