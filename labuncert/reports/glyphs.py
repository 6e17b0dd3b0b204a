"""Characters that the fonts lack. PDF/A forbids the empty box (ISO 19005-3 6.2.11.8), and the reader must be told."""

import re
import unicodedata
from base64 import b64decode, b64encode
from collections.abc import Sequence

from django.template.loader import render_to_string

from labuncert.reports.fonts import repertoire

STAND_IN = "\N{REPLACEMENT CHARACTER}"
MOST_NAMED = 20
# All but the commonest Latin, Greek, Cyrillic and signs, for which the fonts need not be read.
_UNUSUAL = re.compile("[^\t\n\r -~\xa0-\u017f\u0391-\u03a1\u03a3-\u03c9\u0400-\u045f\u2010-\u2026\u2116\u2212]")
# Joiners, marks of direction and selectors of a variant have no shape, so nothing is lost with them.
_SHAPELESS = re.compile("[\u2060-\u206f\ufe00-\ufe0f\ufeff\U000e0000-\U000e01ef]")
_PLOT = re.compile(r'(<img class="plot" [^>]*?;base64,)([^"]*)')


def _is_lacking(character: str) -> bool:
    """A character for private use counts: a font that has one there has another sign than its writer meant."""
    if _SHAPELESS.match(character):
        return False
    return character not in repertoire() or unicodedata.category(character) in ("Cc", "Co")


def lacking(text: str) -> list[str]:
    """Each character that a PDF cannot show, once, in the order of the text."""
    return [character for character in dict.fromkeys(_UNUSUAL.findall(text)) if _is_lacking(character)]


def named(characters: Sequence[str], *, shown: bool = False) -> str:
    """By their codes. A page can have them ``shown`` as well, as a browser has more fonts."""
    names = [
        f"{character if shown and character.isprintable() else ''} U+{ord(character):04X}" for character in characters
    ]
    return ", ".join(name.strip() for name in names[:MOST_NAMED]) + ("…" if len(names) > MOST_NAMED else "")


def printable(html: str) -> str:
    """With a stand-in for each character that is lacking, in the plots too, and a notice of them under the title."""
    found: dict[str, str] = {}

    def mended(text: str) -> str:
        stand_ins = dict.fromkeys(lacking(text), STAND_IN)
        found.update(stand_ins)
        text = _SHAPELESS.sub("", text).replace("\u2028", "\n")  # Pango draws a box for that line separator
        return text.translate(str.maketrans(stand_ins)) if stand_ins else text

    def mended_plot(image: re.Match[str]) -> str:
        return image[1] + b64encode(mended(b64decode(image[2]).decode()).encode()).decode()

    html = _PLOT.sub(mended_plot, mended(html))
    if not found:
        return html
    notice = render_to_string("reports/lacking.html", {"characters": named(list(found))})
    return html.replace("</h1>", f"</h1>{notice}", 1) if "</h1>" in html else html + notice
