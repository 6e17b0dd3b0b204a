"""Numbers as people type and paste them: 1,5E-3, −0.2, 1 234,5. What could mean two things is refused."""

import math
import re
from decimal import Decimal

from labuncert.messages import Refusal, refusal, shorten
from labuncert.messages import gettext_noop as _

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans("−–—Ее’", "---ee'", "\u200b\u200e\u200f\ufeff")
_POWER_OF_TEN = re.compile(r"\s*[×x*·⋅]\s*10(?:\^|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)\s*$)")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?) ?(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?"
)
_FRACTION = r"(?:[0-9]*|(?:[0-9]{3} )+[0-9]{1,4})"
_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[ '][0-9]{{3}})+)(?:[.,](?P<fraction>{_FRACTION}))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.(?P<fraction>[0-9]*))?",
        r"(?P<whole>[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,(?P<fraction>[0-9]*))?",
    )
]
_COMMA_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_PLAIN_DECIMAL_COMMA = re.compile(
    r"(?<![0-9.,])(?:0,[0-9]+|[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})|[0-9]{4,},[0-9]+)(?![0-9.,])"
)
_MAY_BE_GROUPED = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2} [0-9]{3}(?![0-9])|[.,][0-9]{3} [0-9]{1,4}(?![0-9.,])")
_SAME_WIDTH_INTEGERS = re.compile(r"[1-9][0-9]{2}(?: [1-9][0-9]{2})+")
LONGEST = 100  # characters in a number


def read_decimal(typed: str, *, decimal_comma: bool = False) -> Decimal:
    """``decimal_comma`` says that the writer is known to use one, which settles 1,234."""
    text = _POWER_OF_TEN.sub(lambda power: "e" + (power[1] or "").translate(_RAISED), typed[: LONGEST + 1])
    text = " ".join(text.translate(_SIGNS).split())
    number = _NUMBER.fullmatch(text) if len(typed) <= LONGEST else None
    form = number and next(filter(None, (form.fullmatch(number["digits"]) for form in _FORMS)), None)
    if not number or not form or not (form["whole"] or form["fraction"]):
        raise refusal((), _("“%(text)s” is not a number."), text=shorten(typed.strip(), 40))
    if not decimal_comma and not number["exponent"] and _COMMA_OR_THOUSANDS.fullmatch(number["digits"]):
        message = _("“%(text)s” can be read in two ways. Write %(whole)s or %(decimal)s.")
        raise refusal((), message, text=text, whole=text.replace(",", ""), decimal=text.replace(",", "."))
    whole, fraction = (re.sub("[^0-9]", "", part or "") for part in form.group("whole", "fraction"))
    decimal = Decimal(f"{number['sign']}{whole or 0}.{fraction}e{number['exponent'] or 0}")
    if decimal and not 0 < abs(float(decimal)) < math.inf:
        raise refusal((), _("The number %(number)s is too large or too small."), number=text)
    return decimal


def read_numbers(typed: str, *, decimal_comma: bool = False) -> list[float]:
    """A pasted column or row, or a typed list."""
    return [number for row in read_rows(typed, decimal_comma=decimal_comma) for number in row]


def read_rows(typed: str, *, decimal_comma: bool = False) -> list[list[float]]:
    """The numbers on each line that has any. Tabs, semicolons, spaces or “, ” part them."""
    decimal_comma = decimal_comma or bool(_PLAIN_DECIMAL_COMMA.search(typed))
    lines = typed.splitlines()
    in_cells = sum(bool(line.strip()) for line in lines) > 1 or bool(re.search("[\t;]", typed))
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            cells = [cell.strip() for cell in re.split(r"[\t;]|,(?= |$)", line)]
            words = [word for cell in cells if cell for word in _words(cell, in_cells or len(cells) > 1)]
            row = [float(read_decimal(word, decimal_comma=decimal_comma)) for word in words]
        except Refusal as refused:
            raise refused.under(number - 1) from None
        if row:
            rows.append(row)
    return rows


def _words(cell: str, in_cells: bool) -> list[str]:
    """A plain space may part two numbers or group the digits of one. A no-break space only groups."""
    cell = re.sub(" +", " ", cell)
    if _MAY_BE_GROUPED.search(cell):
        if in_cells and re.fullmatch(r"[-−+]?[0-9]{1,2}(?: [0-9]{3})+[.,][0-9]+", cell):
            return [cell]
        if in_cells or not _SAME_WIDTH_INTEGERS.fullmatch(cell):
            text = _("“%(text)s” may be one number or several. Take out the spaces, or part the numbers with “;”.")
            raise refusal((), text, text=shorten(cell, 40))
    return [part for word in cell.split(" ") for part in (word.split(",") if _is_list(word) else [word])]


def _is_list(word: str) -> bool:
    """10.1,10.2,10.3: every part has its own point, so the commas cannot be anything but separators."""
    return all(part.count(".") == 1 for part in word.split(","))
