"""The numbers in a table's cells. The rest of the table settles whether 1,234 has a decimal sign or a grouping one."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, lru_cache

from labuncert.messages import Refusal, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.grid import Cell
from labuncert.tables.numbers import LONGEST, read_decimal
from labuncert.tables.options import Remarks

_PLAIN = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,20})?")
_EITHER = re.compile(r"[-−–+]? ?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_START = r"^[<>≤≥]? ?[-−–+]?"
_END = r"(?: ?%)?$"
_SHOWS_DECIMAL = {
    sign: re.compile(
        rf"{_START}(?![1-9][0-9]{{0,2}}[{sign}][0-9]{{3}}{_END})[0-9 '{other}]*[{sign}][0-9]+"
        rf"(?:[eE][-+]?[0-9]+)?{_END}",
        re.MULTILINE,
    )
    for sign, other in (".,", ",.")
}
_SHOWS_GROUPING = {
    sign: re.compile(
        rf"{_START}[1-9][0-9]{{0,2}}(?:[{sign}][0-9]{{3}})+(?:[{sign}][0-9]{{3}}|[{other}][0-9]+){_END}", re.MULTILINE
    )
    for sign, other in (".,", ",.")
}
_WIDE = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F)}


def decimal_in(text: str) -> Decimal:
    """Of a cell that ``is_number``, with a comma as its decimal sign."""
    return read_decimal(text.translate(_WIDE).removesuffix("%"), decimal_comma=True)


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):
        return True
    return len(cell) <= LONGEST + 1 and _reads_as_number(cell)


@lru_cache(maxsize=4096)  # the same dates and names are tried again and again
def _reads_as_number(text: str) -> bool:
    try:
        decimal_in(text)
    except Refusal:
        return False
    return True


def _all_plain(cells: Sequence[Cell]) -> list[float | Refusal | None] | None:
    """The usual column, read at once: every cell is a plain number that can mean one thing only."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if len(texts) < len(cells) or not all(map(_PLAIN.fullmatch, texts)):
        return None
    whole = "\n".join(texts)
    signs = {sign for sign in ".," if sign in whole}
    if len(signs) > 1 or signs != _shown(_SHOWS_DECIMAL, whole):
        return None
    return list(map(float, whole.replace(",", ".").split()))


def _joined(cells: Sequence[Cell]) -> str:
    return "\n".join({cell for cell in cells if isinstance(cell, str) and len(cell) < 100})


def _shown(patterns: dict[str, re.Pattern[str]], text: str) -> set[str]:
    return {sign for sign, pattern in patterns.items() if sign in text and pattern.search(text)}


class NumberReader:
    def __init__(
        self,
        columns: Sequence[Sequence[Cell]],
        stated: str | None,
        separator: str | None,
        in_russian: bool,
        remarks: Remarks,
    ) -> None:
        self.columns = columns
        self.separator = separator
        self.in_russian = in_russian
        self.remarks = remarks
        self.stated = {"point": ".", "comma": ","}.get(stated or "")

    @cached_property
    def _whole_table(self) -> tuple[set[str], set[str]]:
        """The signs that are shown to be decimal, and those shown to group digits."""
        text = "\n".join(map(_joined, self.columns))
        return _shown(_SHOWS_DECIMAL, text), _shown(_SHOWS_GROUPING, text)

    def read(self, cells: Sequence[Cell], *, percent: bool = False) -> list[float | Refusal | None]:
        """For each cell its number, why it has none, or None if it is empty. With ``percent`` all end in %."""
        if not self.stated and (plain := _all_plain(cells)):
            return plain
        decided: dict[str, bool | None] = {}

        def number(cell: str) -> float | Refusal:
            text = cell.removesuffix("%").rstrip() if percent else cell
            text = text if text.isascii() else text.translate(_WIDE)
            if either := _EITHER.fullmatch(text):
                if (sign := either[1]) not in decided:
                    decided[sign] = self._is_decimal(sign, cells, text)
                if decided[sign] is None:
                    message = _("“%(text)s” may be %(whole)s or %(decimal)s. Choose the decimal sign.")
                    return refusal(
                        ("decimal",), message, text=text, whole=text.replace(sign, ""), decimal=text.replace(",", ".")
                    )
                text = text.replace(sign, "." if decided[sign] else "")
            try:
                return float(
                    text.replace(",", ".") if _PLAIN.fullmatch(text) else read_decimal(text, decimal_comma=True)
                )
            except Refusal as refused:
                return Refusal(*refused.problems)  # without its traceback, which would keep the whole table alive

        known: dict[Cell, float | Refusal | None] = {"": None}
        for cell in cells:
            if cell not in known:
                known[cell] = cell if isinstance(cell, float) and math.isfinite(cell) else number(str(cell))
        return [known[cell] for cell in cells]

    def _is_decimal(self, sign: str, column: Sequence[Cell], example: str) -> bool | None:
        """For a sign with three digits after it. None where nothing tells."""
        if self.stated:
            return sign == self.stated
        own = _shown(_SHOWS_DECIMAL, _joined(column))
        if own == {sign}:
            return True
        in_table, grouping = self._whole_table
        decimal = own or in_table
        if sign in grouping:
            return None if sign in decimal else False
        if decimal == {sign} or (not decimal and grouping):
            return True
        if not decimal and sign == "." and self.separator != "semicolon":
            return True
        if not decimal and (self.in_russian or self.separator in ("semicolon", "none")):
            text = _("“%(text)s” is read with a decimal sign. If the sign groups thousands, choose the decimal sign.")
            self.remarks.add("decimal_assumed", text, text=example)
            return True
        if not own and decimal == {"."} and self.separator == "comma":
            text = _("In “%(text)s” the comma is taken to group thousands, as other columns have decimal points.")
            self.remarks.add("decimal_assumed", text, text=example)
            return False
        return None
