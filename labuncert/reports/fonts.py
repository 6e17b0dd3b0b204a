"""The fonts of every PDF. They come with matplotlib and ziamath, so that a report is the same on any machine."""

import os
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

_DEJAVU = ("Sans", "Sans-Bold", "Sans-Oblique", "Sans-BoldOblique", "SansMono", "SansMono-Bold", "SansMono-Oblique")
# Whichever family is asked for, these two follow it.
_FALLBACK = b"""<?xml version="1.0"?>
<fontconfig>
  <match target="pattern">
    <edit name="family" mode="append_last" binding="strong">
      <string>DejaVu Sans</string>
      <string>STIX Two Math</string>
    </edit>
  </match>
</fontconfig>"""


def font_files() -> list[Path]:
    """Found without importing either package, which is slow."""
    folder = Path(str(distribution("matplotlib").locate_file("matplotlib/mpl-data/fonts/ttf")))
    maths = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
    return [*(folder / f"DejaVu{face}.ttf" for face in _DEJAVU), maths]


@cache
def repertoire() -> frozenset[str]:
    """The characters that one of the fonts has."""
    from fontTools.ttLib import TTFont

    codes = set[int]()
    for file in font_files():
        with TTFont(file, lazy=True) as font:
            codes.update(code for code, glyph in font.getBestCmap().items() if glyph != ".notdef")
    return frozenset(map(chr, codes))


def font_configuration(weasyprint: Any) -> Any:
    """WeasyPrint's own has the machine's fonts and rules, and @font-face only adds to those. This one has neither."""
    native = weasyprint.text.ffi
    native.ffi.cdef("FcConfig * FcConfigCreate (void);", override=True)
    ours = native.fontconfig.FcConfigCreate()
    native.fontconfig.FcConfigParseAndLoadFromMemory(ours, _FALLBACK, True)
    for file in font_files():
        name = str(file).encode() if os.name == "nt" else os.fsencode(file)
        if not native.fontconfig.FcConfigAppFontAddFile(ours, name):
            raise OSError(f"Cannot load the font {file}.")
    fonts = weasyprint.text.fonts.FontConfiguration()
    native.pangoft2.pango_fc_font_map_set_config(native.ffi.cast("PangoFcFontMap *", fonts.font_map), ours)
    native.fontconfig.FcConfigDestroy(ours)  # the font map keeps its own reference
    fonts._config = ours
    return fonts
