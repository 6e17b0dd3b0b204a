"""Plots, drawn by matplotlib as SVG images for pages and PDFs alike."""

import io
import threading
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.utils.html import format_html
from django.utils.safestring import SafeString

from labuncert.display import Words
from labuncert.display.numbers import decimal_sign

ACCENT, PALE, SECOND, GREY = "#16608a", "#b9d5e6", "#b45309", "#56626e"
MOST_DOTS = 2000
_drawing = threading.Lock()  # matplotlib's settings are global
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "labuncert",
    "text.parse_math": False,  # a $ in a user's unit is a dollar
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
    """

    shape: Literal["dots", "line", "area", "steps", "marks", "level"]
    x: Sequence[float] = ()
    y: Sequence[float] = ()
    label: Words = ""
    colour: str = ACCENT
    dashed: bool = False
    spread: Sequence[float] | None = None


def _draw(axes: Any, layer: Layer) -> None:
    style = {"color": layer.colour, "label": str(layer.label) or None}
    line = style | {"linestyle": "--" if layer.dashed else "-", "linewidth": 1.2}
    match layer.shape:
        case "dots":
            every = slice(None, None, 1 + len(layer.x) // MOST_DOTS)
            bars = layer.spread and layer.spread[every]
            axes.errorbar(
                layer.x[every], layer.y[every], bars, fmt="o", markersize=3.5, capsize=3, elinewidth=1, **style
            )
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
        case "marks":
            for index, x in enumerate(layer.x):
                axes.axvline(x, **(line | {"label": None} if index else line))
        case "level":
            axes.axhline(layer.y[0], **(line | {"linewidth": 0.8}))


def plot(
    description: Words,
    layers: Sequence[Layer],
    *,
    x_label: Words,
    y_label: Words = "",
    height: float = 2.4,
    whole_x: bool = False,
) -> SafeString:
    """Without ``y_label`` the upright axis is left out, as for a probability density."""
    import matplotlib  # a third of a second, which most requests need not pay
    from matplotlib.figure import Figure

    with _drawing, matplotlib.rc_context(_SETTINGS):  # type: ignore[arg-type]
        figure = Figure(figsize=(6.6, height))
        axes = figure.add_axes((0.115, 0.42 / height, 0.865, 1 - 0.72 / height))
        for layer in layers:
            _draw(axes, layer)
        axes.set_xlabel(str(x_label))
        axes.set_ylabel(str(y_label))
        axes.locator_params(axis="x", nbins=6, integer=whole_x)
        axes.locator_params(axis="y", nbins=5)
        if not y_label:
            axes.set_position((0.04, axes.get_position().y0, 0.92, axes.get_position().height))
            axes.set_ylim(bottom=0)
            axes.yaxis.set_visible(False)
            axes.spines.left.set_visible(False)
        if any(layer.label for layer in layers):
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, borderaxespad=0.2, columnspacing=1.2)
        _localise(axes)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return format_html(
        '<img class="plot" alt="{}" src="data:image/svg+xml;base64,{}">',
        description,
        b64encode(svg.getvalue()).decode(),
    )


def _localise(axes: Any) -> None:
    from matplotlib.ticker import ScalarFormatter

    class Local(ScalarFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos).replace(".", decimal_sign())

    axes.xaxis.set_major_formatter(Local())
    axes.yaxis.set_major_formatter(Local())


def axis_label(name: Words, unit: str | None) -> str:
    return f"{name}, {unit}" if unit else str(name)
