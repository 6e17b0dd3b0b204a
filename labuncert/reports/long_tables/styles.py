"""What the stylesheets say of an element, and text measured and drawn in that style."""

from types import SimpleNamespace
from typing import Any

from weasyprint.draw.color import get_color
from weasyprint.draw.text import draw_emojis, draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.text.line_break import Layout, line_size, strut

from labuncert.reports.long_tables.markup import Unsuited

Colour = Any
Rule = tuple[float, Colour]  # its thickness, first


def _pixels(length: Any) -> float:
    if getattr(length, "unit", "") not in ("px", None):
        raise Unsuited
    return float(length.value)


class Style:
    def __init__(self, computed: Any) -> None:
        if computed["white_space"] not in ("normal", "nowrap"):
            raise Unsuited
        self.computed = computed
        self.wraps = computed["white_space"] == "normal"
        self.is_block = "block" in computed["display"]
        self.is_badge = "flow-root" in computed["display"]
        self.is_struck = "line-through" in computed["text_decoration_line"]
        self.colour = computed["color"]
        background = get_color(computed, "background_color")
        self.background = background if background.alpha else None
        self.top, self.right, self.bottom, self.left = (
            _pixels(computed[f"padding_{side}"]) for side in ("top", "right", "bottom", "left")
        )
        self.rule_above = self._rule("top")
        self.rule_below = self._rule("bottom")
        self.slack_before = {"right": 1, "center": 0.5}.get(computed["text_align_all"], 0)
        self.is_in_the_middle = computed["vertical_align"] == "middle"
        self.rise = 0 if isinstance(computed["vertical_align"], str) else computed["vertical_align"]
        line_height, baseline = strut(computed)
        self.ascent: float = baseline + self.rise
        self.descent: float = line_height - self.ascent
        self._layout = Layout(computed)
        self._widths: dict[str, float] = {}

    def _rule(self, side: str) -> Rule | None:
        thickness = self.computed[f"border_{side}_width"]
        return (thickness, get_color(self.computed, f"border_{side}_color")) if thickness else None

    @property
    def size(self) -> tuple[float, float]:
        return _pixels(self.computed["width"]), _pixels(self.computed["height"])

    def width(self, text: str) -> float:
        if (width := self._widths.get(text)) is None:
            self._layout.set_text(text)
            width = self._widths[text] = line_size(self._layout.get_first_line()[0], self.computed)[0]
        return width

    def draw(self, stream: Any, text: str, x: float, baseline: float) -> None:
        y = baseline - self.rise
        self._layout.set_text(text)
        box = SimpleNamespace(text=text, style=self.computed, pango_layout=self._layout)
        stream.set_color(self.colour)
        stream.begin_text()
        emojis = draw_first_line(stream, box, "clip", "none", Matrix(d=-1, e=x, f=y))
        stream.end_text()
        draw_emojis(stream, self.computed, x, y, emojis)
        if self.is_struck:
            thickness = self._layout.strikethrough_thickness
            stream.rectangle(x, y - self._layout.strikethrough_position - thickness / 2, self.width(text), thickness)
            stream.fill()
