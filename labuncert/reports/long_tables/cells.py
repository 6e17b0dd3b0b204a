"""A cell's content, as words, and as the lines that they fill."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tinycss2.color5 import parse_color

from labuncert.reports.long_tables.markup import Unsuited
from labuncert.reports.long_tables.styles import Colour, Style

_SPACES = re.compile(r"[ \t\n\r\f\x85\u2028\u2029]+")
_AFTER_A_SPACE_OR_HYPHEN = re.compile(r"(?<= )|(?<=[^\W\d]-)(?=[^\W\d])")
_ROUNDING = 0.05  # px


class Bar(NamedTuple):
    """That of ``display.tables.bar``."""

    share: float
    colour: Colour


class Run(NamedTuple):
    """Text in one style, or a bar."""

    style: Style
    text: str
    bar: Bar | None = None

    @property
    def width(self) -> float:
        if self.bar:
            return self.style.size[0]
        padding = self.style.left + self.style.right if self.style.is_badge else 0
        return self.style.width(self.text) + padding


class Line(NamedTuple):
    """``style`` is that of the block around it, which gives it a least height."""

    style: Style
    runs: list[Run]

    @property
    def width(self) -> float:
        return sum(run.width for run in self.runs)

    @property
    def ascent(self) -> float:
        if self.runs and self.runs[0].bar:
            return self.runs[0].style.size[1]
        return max([self.style.ascent, *(run.style.ascent for run in self.runs)])

    @property
    def descent(self) -> float:
        if self.runs and self.runs[0].bar:
            return 0
        return max([self.style.descent, *(run.style.descent for run in self.runs)])


@dataclass(slots=True)
class Cell:
    style: Style
    column: int
    span: int
    lines: list[Line]

    def widest_line(self) -> float:
        return max((line.width for line in self.lines), default=0)

    def widest_word(self) -> float:
        if not self.style.wraps:
            return self.widest_line()
        return max((_width(word) for line in self.lines for word in _words(line)), default=0)

    def wrap(self, width: float) -> None:
        room = width - self.style.left - self.style.right + _ROUNDING
        if self.style.wraps and self.widest_line() > room:
            self.lines = [part for line in self.lines for part in _wrapped(line, room)]


def read_cell(element: Element, styles: Iterator[Style], column: int) -> Cell:
    """``styles`` gives those of the element and of all within it, in the order of the markup."""
    style = next(styles)
    lines = [Line(style, [])]
    _read(element, style, styles, lines)
    trimmed = (_trimmed(line) for line in lines)
    return Cell(style, column, int(element.get("colspan", 1)), [line for line in trimmed if line.runs])


def _read(element: Element, style: Style, styles: Iterator[Style], lines: list[Line]) -> None:
    _add(lines[-1], style, element.text)
    for child in element:
        own = next(styles)
        around = lines[-1].style
        if child.tag == "svg":
            lines += [Line(own, [Run(own, "", _bar(child))]), Line(around, [])]
            next(styles)
        elif own.is_block or child.tag == "br":
            lines.append(Line(own, []))
            _read(child, own, styles, lines)
            lines.append(Line(around, []))
        else:
            _read(child, own, styles, lines)
        _add(lines[-1], style, child.tail)


def _bar(svg: Element) -> Bar:
    if svg.get("class") != "bar" or len(svg) != 1:
        raise Unsuited
    return Bar(float(svg[0].attrib["width"]) / 100, parse_color(svg[0].attrib["fill"]))


def _add(line: Line, style: Style, text: str | None) -> None:
    """White space collapses, as in HTML."""
    text = _SPACES.sub(" ", text or "")
    if not line.runs or line.runs[-1].text.endswith(" "):
        text = text.removeprefix(" ")
    if text:
        line.runs.append(Run(style, text))


def _trimmed(line: Line) -> Line:
    if line.runs and line.runs[-1].text.endswith(" "):
        last = line.runs.pop()
        _add(line, last.style, last.text[:-1])
    return line


def _words(line: Line) -> Iterator[list[Run]]:
    """Each with the space that follows it. One may be in several styles, as a symbol with its subscript is."""
    word: list[Run] = []
    for run in line.runs:
        if not (run.style.wraps and run.text):
            word.append(run)
            continue
        *whole, rest = _AFTER_A_SPACE_OR_HYPHEN.split(run.text)
        for text in whole:
            yield [*word, Run(run.style, text)]
            word = []
        if rest:
            word.append(Run(run.style, rest))
    if word:
        yield word


def _width(word: list[Run]) -> float:
    """Without the space that follows it."""
    *others, last = word
    return sum(run.width for run in others) + last._replace(text=last.text.removesuffix(" ")).width


def _letters(word: list[Run]) -> Iterator[list[Run]]:
    """Each with its accents."""
    for run in word:
        if not (run.style.wraps and run.text):
            yield [run]
            continue
        starts = [place for place, sign in enumerate(run.text) if not (place and unicodedata.combining(sign))]
        for start, end in zip(starts, [*starts[1:], None], strict=True):
            yield [Run(run.style, run.text[start:end])]


def _wrapped(line: Line, room: float) -> Iterator[Line]:
    """A word that is wider than the cell starts a line, and is broken anywhere."""
    runs: list[Run] = []
    taken = 0.0
    for word in _words(line):
        is_too_wide = _width(word) > room
        for place, piece in enumerate(_letters(word) if is_too_wide else [word]):
            if runs and (taken + _width(piece) > room or (is_too_wide and not place)):
                yield _trimmed(Line(line.style, runs))
                runs = []
                taken = 0
            for run in piece:
                taken += run.width
                if runs and runs[-1].style is run.style:
                    runs[-1] = Run(run.style, runs[-1].text + run.text)
                else:
                    runs.append(run)
    if runs:
        yield _trimmed(Line(line.style, runs))
