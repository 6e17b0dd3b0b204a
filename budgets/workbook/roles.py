"""What a heading says of its figures, and of whose they are: “Cd assigned, µg/L” is a name, a role and a unit."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from budgets.workbook import words
from labuncert.calc.analytes import Analyte, AnalyteNames
from labuncert.calc.elements import element_named
from labuncert.tables.heading_words import account, coverage_factor
from labuncert.tables.headings import WORDS, is_summary, number_and_stem, plain, split_unit

DERIVED = "derived"  # worked out from the results, and never read
MEASURED = ("value", "own", "found", "recovery")
_LONGEST_ROLE = 6  # words
# Of two that fit a heading equally, the earlier is taken.
_MEANINGS = (
    *("value", "own", "reference", "assigned", "u_assigned", "expanded_assigned", "sigma", "sd", "labs"),
    *("u", "expanded", "k", "recovery", "found", "native", "added"),
)
# These are matched with what ``plain`` gives, and count over the usual words.
_PHRASES = {
    "value": r"conc|amount|content|res|calc conc|calculated concentration|reported|final|рез",
    "own": r"ours?|our value|lab value|наш|наше значение",
    "assigned": r"assigned val|av|robust mean|consensus (?:value|mean)|припис|приписанн\w+ знач\w*",
    "reference": r"cert|cert value|аттест|аттест знач\w*|expected|expected value",
    "expanded": r"±|uncertainty|неопределенность|погрешность|погрешность аттестованного значения|"
    r"certified (?:u|uncertainty)|u (?:crm|cert|certified|ref)",
    "sigma": r"sd pt|s pt|sdpt|σ p|сигма pt",
    "labs": r"(?:n|no|no of|number of) (?:labs|participants|results)|кол во (?:участников|лабораторий)|участники",
    "recovery": r"rec|recov|recoveries",
    "found": r"spiked|fortified",
    "added": r"(?:spik(?:ed|ing)|fortifi(?:ed|cation)) (?:at|level|amount)|fortification|уровень (?:добавки|внесения)",
    DERIVED: r"z|z ?score|z индекс|zeta|en|rpd|rd|d|diff|difference|rel(?:ative)? diff(?:erence)?|bias|deviation|"
    r"error|mean|average|avg|median|range|rsd|cv|stdev|lo[dq]|mdl|rl|[ul][cwa]l|min|max|"
    r"(?:upper|lower)(?: \w+)? limit|среднее|среднее значение|[xх] ?ср|размах|разность|расхождение|отклонение|пко|"
    r"(?:(?:mean|x) )?[123] ?(?:s|sd|σ)|cl line|cent(?:re|er|ral) line|норматив\w*(?: контроля)?",
}
_OWN_WORDS = {role: re.compile(pattern) for role, pattern in _PHRASES.items()}
_REPLICATES = {
    1: re.compile(r"[aа]|first|original|orig|перв(?:ый|ое|ая)|основн\w+|(?:result|rep|replicate|sample) a"),
    2: re.compile(
        r"[bб]|second|dupl?|duplicate(?: result)?|repeat|втор(?:ой|ое|ая)|дубл\w*|повтор\w*|"
        r"(?:result|rep|replicate|sample) b"
    ),
}
_COUNTED = re.compile(r"|х|r|run|day|dupl?|duplicate|trial|test|aliquot|серия|день|опыт|повторность|парал\w*|опр|рез")
_BREAKS = re.compile(r"[\s_,:;]+|\s*[-–—/]\s+|[-.#](?=\w)|(?=\()|(?<=[^\W\d_])(?=\d$)")


class Role(NamedTuple):
    """``number`` tells replicates apart, and is 0 for a lone result."""

    key: str
    number: int = 0


class Meaning(NamedTuple):
    """``name`` is an analyte's as it is written, and ``label`` a control level's. Either may be empty."""

    name: str = ""
    role: Role = Role("value")
    label: str = ""


@lru_cache(maxsize=65536)
def role_of(text: str) -> Role | None:
    """None unless every word of it belongs to the role."""
    bare = plain(text) or text.strip()
    for number, form in _REPLICATES.items():
        if form.fullmatch(bare):
            return Role("value", number)
    for key, form in _OWN_WORDS.items():
        if form.fullmatch(bare):
            return Role(key)
    if counted := re.fullmatch(r"(\D*?) ?(\d{1,4})", bare):
        number, stem = int(counted[2]), counted[1]
    else:
        number, stem = number_and_stem(text)
    if number and stem is not None and (_COUNTED.fullmatch(stem) or role_of(stem) == Role("value")):
        return Role("value", number)
    if number and not coverage_factor(text) and "95" not in text:
        return None
    accounts = [(account(text, meaning), meaning) for meaning in _MEANINGS]
    fitting = [(found.score, meaning) for found, meaning in accounts if found.score and not found.left]
    if not fitting:
        return None
    key = max(fitting, key=lambda pair: pair[0])[1]
    return Role("expanded" if key == "u" and (coverage_factor(text) or 1) > 1 else key)


def is_worked_out(text: str) -> bool:
    return plain(text) in WORDS["derived"] or is_summary(text)


class Headings:
    """Reads headings with the method's analytes in mind."""

    def __init__(self, names: AnalyteNames[Analyte]) -> None:
        self.names = names

    def is_analyte(self, text: str) -> bool:
        """A listed one or an element. A small letter, such as n or u, is no element."""
        if len(text) == 1 and text.islower():
            return False
        if element_named(text):
            return True
        found = self.names.find(text)
        # Spaces do not tell names apart, but “PCB 1 2” is the second result of PCB 1, and not PCB 12.
        return found is not None and (text in (found.name, *found.spellings) or not re.search(r"\d \d+$", text))

    def is_surely_analyte(self, text: str) -> bool:
        """U, N and B are elements, but also an uncertainty, a count and the second of a pair."""
        return len(text) > 1 and self.is_analyte(text)

    def of_analyte(self, heading: str) -> Meaning | None:
        """For a heading that is a known analyte, alone or with a role or a level."""
        text = self.without_unit(heading)
        if self.is_analyte(text):
            return Meaning(text)
        for name, rest in _halves(text):
            if self.is_analyte(name) and (found := _beside(name, rest)):
                return found
        return None

    def of_stranger(self, heading: str) -> Meaning:
        """For a heading that is neither a known analyte nor a role. It may yet end or start in a role."""
        text = self.without_unit(heading)
        parted = (_beside(name, rest) for name, rest in _halves(text) if re.search(r"[^\W\d]", name))
        fitting = [found for found in parted if found and not (found.role.number and not text.startswith(found.name))]
        return min(fitting, key=lambda found: len(found.name), default=Meaning(text))

    def without_unit(self, heading: str) -> str:
        name, unit = split_unit(heading)
        return name if unit and not self.is_analyte(heading) else heading


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part it into a name and the rest, which may stand before or after."""
    breaks = [found for found in _BREAKS.finditer(text) if found.start() and found.end() < len(text)]
    for found in reversed(breaks[-_LONGEST_ROLE:]):
        yield text[: found.start()].strip(), text[found.end() :]
    for found in breaks[:_LONGEST_ROLE]:
        yield text[found.end() :].strip("() "), text[: found.start()]


def _beside(name: str, rest: str) -> Meaning | None:
    if words.is_level(level := rest.strip("() ")):
        return Meaning(name, label=level)
    role = role_of(rest if "=" in rest else level)
    return Meaning(name, role) if role else None
