"""Reads a unit as it is typed: °C, µm or um, mg/100g, cm2 or cm², mg kg-1, мг/дм3, Н·м."""

import re
from fractions import Fraction
from functools import lru_cache

from labuncert.calc.units.definitions import symbols
from labuncert.calc.units.unit import NUMBER, Exponent, Unit
from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _

LARGEST_EXPONENT = 30

# Spellings of several words or signs, each of which stands for one unit.
_PHRASES = [
    (re.compile(pattern), symbol)
    for pattern, symbol in (
        (r"[°º˚] ?[CС](?!\w)|℃|\b[oо][CС]\b|\bdeg\.? ?C\b|\bград\.? ?[CС]\b", "degC"),
        (r"[°º˚] ?F\b|℉|\bdeg\.? ?F\b", "degF"),
        (r"[°º˚] ?[KК]\b", "K"),
        (r"[º˚]", "°"),
        (r"\bmm Hg\b|\bмм\.? ?рт\.? ?ст\b\.?", "mmHg"),
        (r"\bmm ?H[2₂]O\b|\bмм ?вод\.? ?ст\b\.?", "mmH₂O"),
        (r"% ?\(?[wm]/v\)?$", "g/100 mL"),
        (r"% ?\(?(?:m/m|w/w|v/v|V/V|wt|vol|RH|rh|масс?|об)\.?\)?$|^(?:wt|vol|mol|масс?|об)\.? ?%$", "%"),
        (r"\b(млн|млрд) ?\^?(?:-1|⁻¹)", r"\1⁻¹"),
        (r"\b(м|мк)?(?:г|моль)-экв", r"\1экв"),
        (r"(?<=[gг]) ?(?:[OО][2₂]|KOH|КОН|CaCO[3₃])(?= ?/)", ""),  # what the mass is expressed as
        (r"° ?Ж", "(мэкв/л)"),
        (r"° ?[TТ]$", "Тернера"),
        (r"° ?B(?:x|rix)", "Brix"),
        (r"\bcm ?H[2₂]O\b", "cmH₂O"),
        (r"^(?:[×x·] ?)?10\*(?=-?[0-9])|^[×x·] ?10\^?(?=-?[0-9])", "10^"),
        (r"^[×x·] ?(?=10)", ""),
        (r"\bед\.? ?(?:pH|рН)\b|\bpH units?\b", "pH"),
        (r"(?<=[а-я])\.$", ""),
    )
]
# A normal cubic metre, 10E9 for 10⁹, and an exponent that a space has parted from its unit.
_DOUBTFUL = re.compile(r"\b(?:нм|Nm)[3³]|\b10[eE][-+]?[0-9]+|[^\W\d]+ -?[0-9]+(?![0-9^⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TO_CYRILLIC = str.maketrans("ABCEHKMOPTacekmopx", "АВСЕНКМОРТасекморх")
_SYMBOL = re.compile(r"(?:млн|млрд)⁻¹|[%‰°′″'\"]|[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(r"[1-9][0-9]{0,11}(?:[eE][-+]?[0-9]{1,2})?(?![0-9.,])")
_EXPONENT = re.compile(
    r" ?(?:\^|\*\*) ?(?:\((?P<bracketed>-?[0-9]{1,2}(?:/[1-9]|\.[0-9])?)\)|(?P<plain>[-+]?[0-9]{1,2}(?:\.[0-9])?))"
    r"|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})|(?P<joined>-?[1-9](?![0-9]))"
)
_TIMES = re.compile(r" ?[*·⋅∙•×.] ?| (?![/)])")
_DIVIDE = re.compile(r" ?/ ?")
_OPEN, _CLOSE, _SPACE = re.compile(r"\( ?"), re.compile(r" ?\)"), re.compile(" ?")


@lru_cache(maxsize=4096)
def parse_unit(text: str | None) -> Unit:
    """No text means a plain number."""
    spelt = " ".join((text or "").replace("−", "-").replace("–", "-").split())
    if spelt in ("", "-", "—"):
        return NUMBER
    for pattern, symbol in _PHRASES:
        spelt = pattern.sub(symbol, spelt)
    if doubtful := _DOUBTFUL.search(spelt):
        message = _("“%(part)s” in a unit can be read in two ways. Write it like m3, dm3 or 10^9.")
        raise refusal((), message, part=doubtful[0].strip())
    reader = _Reader(spelt, text or "")
    unit = reader.quotient()
    if reader.position < len(spelt) or unit.largest_power > LARGEST_EXPONENT:
        raise reader.unreadable()
    return unit


class _Reader:
    def __init__(self, text: str, typed: str) -> None:
        self.text, self.typed, self.position = text, typed, 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def unreadable(self) -> Refusal:
        text = _("“%(unit)s” cannot be read as a unit. Write it like mg/L, cm2 or W/(m·K).")
        return refusal((), text, unit=self.typed)

    def quotient(self) -> Unit:
        unit = self.factor()
        while self.take(_TIMES):
            unit *= self.factor()
        while self.take(_DIVIDE):
            unit *= self.factor() ** -1
            if self.take(_TIMES):
                self.factor()
                text = _("“%(unit)s” can be read in two ways. Put what is below the line in brackets, as in W/(m·K).")
                raise refusal((), text, unit=self.typed)
        return unit

    def factor(self) -> Unit:
        if self.take(_OPEN):
            unit = self.quotient()
            if not self.take(_CLOSE):
                raise self.unreadable()
            return unit ** self.exponent()
        if number := self.take(_NUMBER):
            unit = NUMBER if number[0] == "1" else Unit(((number[0], 1),)) ** self.exponent()
            after_number = self.position
            self.take(_SPACE)
            if _SYMBOL.match(self.text, self.position):  # the 100 of mg/100 g belongs to the g
                return unit * self.factor()
            self.position = after_number
            return unit
        if symbol := self.take(_SYMBOL):
            return Unit(((_known(symbol[0]), 1),)) ** self.exponent()
        raise self.unreadable()

    def exponent(self) -> Exponent:
        found = self.take(_EXPONENT)
        exponent = Fraction(found[found.lastgroup or 0].translate(_FROM_SUPERSCRIPT)) if found else Fraction(1)
        return int(exponent) if exponent.denominator == 1 else exponent


def _known(symbol: str) -> str:
    if symbol in symbols():
        return symbol
    # A Latin letter typed for its Cyrillic twin, as in “cм”, is a slip of the keyboard layout.
    if re.search("[а-яА-Я]", symbol) and symbol.translate(_TO_CYRILLIC) in symbols():
        return symbol.translate(_TO_CYRILLIC)
    if symbol == "ppt":
        raise refusal((), _("“ppt” may mean per thousand or per trillion. Write ‰, g/kg or ng/kg."))
    if meant := sorted(known for known in symbols() if known.casefold() == symbol.casefold()):
        text = _("“%(unit)s” is not a known unit. Letter case matters: did you mean %(meant)s?")
        raise refusal((), text, unit=symbol, meant=quoted(meant))
    text = _("“%(unit)s” is not a known unit. Check its spelling, or switch off unit conversion to use it as a label.")
    raise refusal((), text, unit=symbol)
