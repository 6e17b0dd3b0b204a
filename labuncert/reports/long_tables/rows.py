"""A row that is laid out, and draws itself where WeasyPrint would draw an image."""

from collections.abc import Sequence
from typing import Any

from labuncert.reports.long_tables.cells import Cell, Line, Run
from labuncert.reports.long_tables.styles import Colour, Rule

_ROUND = 1  # a line's cap, in PDF


def _height(cell: Cell) -> float:
    return sum(line.ascent + line.descent for line in cell.lines)


def _fill(stream: Any, colour: Colour, *rectangle: float) -> None:
    stream.set_color(colour)
    stream.rectangle(*rectangle)
    stream.fill()


class DrawnRow:
    """Cells share the baseline of their first lines. ``edges`` are those of the columns, from the left."""

    def __init__(self, cells: Sequence[Cell], edges: Sequence[float], closing_rule: Rule | None) -> None:
        self.cells = cells
        self.edges = edges
        for cell in cells:
            cell.wrap(edges[cell.column + cell.span] - edges[cell.column])
        self.rule_above = cells[0].style.rule_above
        self.rule_below = cells[0].style.rule_below or closing_rule
        on_baseline = [cell for cell in cells if cell.lines and not cell.style.is_in_the_middle]
        self.baseline = max((cell.style.top + cell.lines[0].ascent for cell in on_baseline), default=0)
        self.inner_height = max(self._top(cell, 0) + _height(cell) + cell.style.bottom for cell in cells)
        self.height = self.inner_height + (self.rule_below[0] if self.rule_below else 0)

    def _top(self, cell: Cell, row_height: float) -> float:
        if cell.style.is_in_the_middle or not cell.lines:
            return max(cell.style.top, (row_height - _height(cell)) / 2)
        return self.baseline - cell.lines[0].ascent

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[float, float, None]:
        return self.edges[-1], self.height, None

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        if background := self.cells[0].style.background:
            _fill(stream, background, 0, 0, self.edges[-1], self.height)
        if self.rule_above:
            thickness, colour = self.rule_above
            _fill(stream, colour, 0, -thickness, self.edges[-1], thickness)
        if self.rule_below:
            thickness, colour = self.rule_below
            _fill(stream, colour, 0, self.inner_height, self.edges[-1], thickness)
        for cell in self.cells:
            y = self._top(cell, self.inner_height)
            for line in cell.lines:
                y += line.ascent
                self._draw_line(stream, cell, line, y)
                y += line.descent

    def _draw_line(self, stream: Any, cell: Cell, line: Line, baseline: float) -> None:
        x = self.edges[cell.column] + cell.style.left
        x += cell.style.slack_before * max(self.edges[cell.column + cell.span] - cell.style.right - x - line.width, 0)
        for run in line.runs:
            if run.bar:
                length, height = run.style.size
                _fill(stream, run.bar.colour, x, baseline - height, run.bar.share * length, height)
            elif run.style.is_badge:
                _draw_badge(stream, run, x, baseline)
            else:
                run.style.draw(stream, run.text, x, baseline)
            x += run.width


def _draw_badge(stream: Any, run: Run, x: float, baseline: float) -> None:
    """Its ground is one thick stroke with round ends."""
    style = run.style
    if style.background:
        radius = (style.top + style.ascent + style.descent + style.bottom) / 2
        y = baseline + (style.descent - style.ascent) / 2
        with stream.stacked():
            stream.set_color(style.background, stroke=True)
            stream.set_line_width(2 * radius)
            stream.set_line_cap(_ROUND)
            stream.move_to(x + radius, y)
            stream.line_to(x + run.width - radius, y)
            stream.stroke()
    style.draw(stream, run.text, x + style.left, baseline)
