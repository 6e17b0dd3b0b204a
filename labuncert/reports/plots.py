"""Plots, drawn by matplotlib as SVG images for pages and PDFs alike."""

import datetime
import io
import textwrap
import threading
import warnings
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from labuncert.display import Words
from labuncert.display.numbers import decimal_sign
from labuncert.messages import shorten

ACCENT = "#16608a"
PALE = "#b9d5e6"
SECOND = "#b45309"
GREY = "#56626e"
ALARM = "#b3261e"
SHADES = (ACCENT, "#d98e32", "#5aa9c9", "#4d8a57", "#7a5c99", GREY)
MOST_DOTS = 2000
MOST_TICKS = 45
_drawing = threading.Lock()  # matplotlib's settings are global
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "labuncert",
    "text.parse_math": False,  # a $ in a user's unit is a dollar
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],  # the first is matplotlib's own; the rest are for browsers
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Layer:
    """``y`` holds the heights of "steps" between the edges ``x``. "marks" are upright lines, and "level" a flat one.

    ``spread`` is the half-length of a dot's error bar, or the half-width of a band about a line.
    "down" and "up" are triangles that point that way.
    """

    shape: Literal["dots", "line", "area", "steps", "marks", "level", "bars", "down", "up"]
    x: Sequence[float] = ()
    y: Sequence[float] = ()
    label: Words = ""
    colour: str = ACCENT
    dashed: bool = False
    spread: Sequence[float] | None = None
    width: float = 0.8  # of a bar


def _thinned(y: Sequence[float]) -> Sequence[int]:
    """Of many points, the lowest and the highest of each stretch, so that no outlier goes unseen."""
    if len(y) <= MOST_DOTS:
        return range(len(y))
    step = 1 + 3 * len(y) // MOST_DOTS
    stretches = (range(start, min(start + step, len(y))) for start in range(0, len(y), step))
    return sorted(
        {i for part in stretches for i in (part[0], min(part, key=y.__getitem__), max(part, key=y.__getitem__))}
    )


def _draw(axes: Any, layer: Layer) -> None:
    from matplotlib.collections import PolyCollection

    style: dict[str, Any] = {"color": layer.colour, "label": str(layer.label) or None}
    line = style | {"linestyle": "--" if layer.dashed else "-", "linewidth": 1.2}
    match layer.shape:
        case "dots":
            kept = _thinned(layer.y)
            size = 3.5 if len(layer.x) < 200 else 1.8
            x, y, bars = (
                figures and [figures[index] for index in kept] for figures in (layer.x, layer.y, layer.spread)
            )
            axes.errorbar(x, y, bars, fmt="o", markersize=size, capsize=size - 0.5, elinewidth=1, **style)
        case "down" | "up":
            kept = _thinned(layer.y)
            marker = "v" if layer.shape == "down" else "^"
            axes.plot([layer.x[i] for i in kept], [layer.y[i] for i in kept], marker, markersize=6, **style)
        case "line":
            axes.plot(layer.x, layer.y, **line)
            if layer.spread:
                low, high = (
                    [y + side * half for y, half in zip(layer.y, layer.spread, strict=True)] for side in (-1, 1)
                )
                axes.fill_between(layer.x, low, high, color=PALE, linewidth=0)
        case "area":
            axes.fill_between(layer.x, layer.y, linewidth=0, **style)
        case "steps":
            axes.stairs(layer.y, layer.x, fill=True, **style)
        case "bars":
            left, right = ([x + side * layer.width / 2 for x in layer.x] for side in (-1, 1))
            corners = [[(a, 0), (a, y), (b, y), (b, 0)] for a, b, y in zip(left, right, layer.y, strict=True)]
            axes.add_collection(PolyCollection(corners[:MOST_DOTS], linewidth=0, **style))
            axes.autoscale_view()
        case "marks":
            for index, mark in enumerate(layer.x):
                axes.axvline(mark, **(line | {"label": None} if index else line))
        case "level":
            for index, level in enumerate(layer.y):
                axes.axhline(level, **(line | {"linewidth": 0.8} | ({"label": None} if index else {})))


def plot(
    description: Words,
    layers: Sequence[Layer],
    *,
    x_label: Words,
    y_label: Words = "",
    height: float = 2.4,
    whole_x: bool = False,
    ticks: Sequence[tuple[float, str]] = (),
    log_x: bool = False,
) -> SafeString:
    """Without ``y_label`` the upright axis is left out, as for a probability density. ``ticks`` name places on x."""
    drawn = tuple(replace(layer, label=str(layer.label)) for layer in layers)
    picture = _Picture(drawn, str(x_label), str(y_label), height, whole_x, tuple(ticks), decimal_sign(), log_x)
    return format_html('<img class="plot" alt="{}" src="data:image/svg+xml;base64,{}">', description, _render(picture))


@dataclass(frozen=True)
class _Picture:
    layers: Sequence[Layer]
    x_label: str
    y_label: str
    height: float
    whole_x: bool
    ticks: Sequence[tuple[float, str]]
    decimal_sign: str
    log_x: bool

    def __hash__(self) -> int:
        return hash((self.x_label, self.y_label, len(self.layers)))


@lru_cache(maxsize=24)  # an editor asks again after each edit, and most edits change no plot
def _render(picture: _Picture) -> str:
    layers = picture.layers
    x_label = picture.x_label
    y_label = picture.y_label
    height = picture.height
    upright = sum(len(name) + 2 for _x, name in picture.ticks) > 85
    below = 0.42 + (0.062 * max(len(name) - 2 for _x, name in picture.ticks) if upright else 0)
    height += below - 0.42
    import matplotlib  # a third of a second, which most requests need not pay
    from matplotlib.figure import Figure

    with _drawing, matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
        figure = Figure(figsize=(6.6, height))
        y_label = textwrap.fill(y_label, round(15 * (height - below - 0.3)), break_long_words=False)
        left = 0.115 + 0.02 * y_label.count("\n")
        axes = figure.add_axes((left, below / height, 0.98 - left, 1 - (below + 0.3) / height))
        for layer in layers:
            _draw(axes, layer)
        axes.set_xlabel(x_label)
        axes.set_ylabel(y_label)
        axes.locator_params(axis="x", nbins=6, integer=picture.whole_x)
        axes.locator_params(axis="y", nbins=5)
        if not y_label:
            axes.set_position((0.04, axes.get_position().y0, 0.92, axes.get_position().height))
            axes.set_ylim(bottom=0)
            axes.yaxis.set_visible(False)
            axes.spines.left.set_visible(False)
        if any(layer.label for layer in layers):
            axes.legend(
                loc="lower center",
                bbox_to_anchor=(0.5, 1),
                ncols=8,
                handlelength=1.5,
                borderaxespad=0.2,
                columnspacing=1.2,
            )
        _localise(axes)
        if picture.log_x:
            _logarithmic_x(axes)
        if picture.ticks:
            axes.set_xticks(*zip(*picture.ticks, strict=True), rotation=90 if upright else 0)
        svg = io.BytesIO()
        with warnings.catch_warnings():  # it only measures the text, which the browser or the PDF sets
            warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return b64encode(svg.getvalue()).decode()


def _localise(axes: Any) -> None:
    from matplotlib.ticker import ScalarFormatter

    class Local(ScalarFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos).replace(".", decimal_sign())

    axes.xaxis.set_major_formatter(Local())
    axes.yaxis.set_major_formatter(Local())


def _logarithmic_x(axes: Any) -> None:
    """Its ticks read 0.1, 1 and 10, and not as powers."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 3000 * low else (1,), numticks=12))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _position: f"{x:g}".replace(".", decimal_sign())))
    axes.xaxis.set_minor_formatter(NullFormatter())


def axis_label(name: Words, unit: str | None) -> str:
    return f"{name}, {unit}" if unit else str(name)


def name_ticks(names: Sequence[str]) -> list[tuple[float, str]]:
    """For things at 1, 2, 3 and so on. Too many go unnamed."""
    return [(x, shorten(name, 14)) for x, name in enumerate(names, 1)] if len(names) <= MOST_TICKS else []


def time_axis(dates: Sequence[str | None]) -> tuple[list[float], dict[str, Any]]:
    """Places for rows, and the arguments of ``plot`` that name them: by date if all have one, or else in turn."""
    if not all(dates) or len(set(dates)) < 2:
        return [float(number) for number in range(1, len(dates) + 1)], {"x_label": gettext("Row"), "whole_x": True}
    days = [float(datetime.date.fromisoformat(date or "").toordinal()) for date in dates]
    first = min(days)
    last = max(days)
    marked = sorted({round(first + (last - first) * step / 4) for step in range(5)})
    return days, {
        "x_label": gettext("Date"),
        "ticks": [(day, datetime.date.fromordinal(day).isoformat()) for day in marked],
    }
