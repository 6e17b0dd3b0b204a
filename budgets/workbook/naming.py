"""Which of the method's analytes each name in a workbook stands for, and which analytes are new."""

import copy
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from budgets.workbook import words
from budgets.workbook.entries import EVIDENCE, LEAVE_OUT, Series, SheetReading, level_of, scaled
from budgets.workbook.questions import LEAVE_IT_OUT, Interview, Question, as_written, said
from labuncert.calc.analytes import Analyte, AnalyteNames, folded, name_key
from labuncert.calc.elements import element_named
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.calc.units.comparing import result_conversion
from labuncert.messages import Json, Problem, quoted, shorten
from labuncert.messages import gettext_noop as _

NEW = "new"
_NEW = {NEW: said(_("A new analyte"))}
_USUAL_STANDARDS = ("Li", "Sc", "Ge", "Y", "Rh", "In", "Tb", "Ho", "Lu", "Re", "Ir", "Bi")  # internal ones, in ICP-MS
_SETTING = re.compile(r"\d+(?:[.,]\d+)?|(?<=[ (\[])(?:he|hehe|h2|o2|nh3|no ?gas|ked|std|axial|radial)\b", re.I)
Placed = list[tuple[SheetReading, Series]]


@dataclass
class Roster:
    """The method's analytes as JSON data, by name, as they will be after the import."""

    entries: dict[str, Json]
    added: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, analytes: Sequence[Json]) -> "Roster":
        return cls({entry["name"]: copy.deepcopy(entry) for entry in analytes})

    def names(self) -> AnalyteNames[Analyte]:
        return AnalyteNames(Analyte.model_construct(**entry) for entry in self.entries.values())

    def add(self, name: str) -> str:
        name = shorten(name, LABEL_CHARACTERS)
        if name not in self.entries:
            self.entries[name] = {"name": name}
            self.added.append(name)
        return name

    def spell(self, name: str, spelling: str) -> None:
        if spelling != name and spelling not in self.entries[name].get("spellings", ()):
            self.entries[name].setdefault("spellings", []).append(spelling)

    def unit(self, name: str) -> str:
        return str(self.entries[name].get("unit") or "")


def name_series(sheets: Sequence[SheetReading], roster: Roster, interview: Interview, method_name: str) -> None:
    """Gives each series its analyte, and drops those that are left out or still unclear."""
    naming = _Naming(roster, interview, [(sheet, series) for sheet in sheets for series in sheet.series])
    is_open = not roster.entries
    # A sheet of calibrators need not have all the analytes, so it does not decide which there are.
    calibrators = [
        s for s in sheets if s.listed and all(entry.keys() == {"name", "calibrator_u"} for entry in s.listed)
    ]
    for sheet in sheets:
        if sheet not in calibrators:
            naming.take_list(sheet, is_open=is_open)
    is_open = not roster.entries
    naming.name_by_sheets(is_open=is_open)
    naming.name_the_named(is_open=is_open)
    for sheet in calibrators:
        naming.take_list(sheet, is_open=not roster.entries)
    naming.name_the_nameless(method_name)
    for sheet in sheets:
        sheet.series = [series for series in sheet.series if series.analyte]


def _setting_of(name: str) -> tuple[str, ...]:
    """The isotope, line or mode that an element's name has: 111 of “111Cd”."""
    return tuple(part.casefold() for part in _SETTING.findall(name)) if element_named(name) else ()


@dataclass
class _Naming:
    roster: Roster
    interview: Interview
    placed: Placed

    def __post_init__(self) -> None:
        self._spellings = self._as_spellings()

    def _as_spellings(self) -> dict[str, Problem]:
        return {name: said(_("Another spelling of %(name)s"), name=name) for name in self.roster.entries}

    def take_list(self, sheet: SheetReading, *, is_open: bool) -> None:
        names = self.roster.names() if sheet.listed else AnalyteNames[Analyte]([])
        elements = Counter(element_named(entry["name"]) for entry in sheet.listed)
        for entry in sheet.listed:
            written = entry["name"]
            element = element_named(written)
            own = element if element and elements[element] == 1 else written
            found = names.find(written) if own != written or elements[element] < 2 or not element else None
            if written in self.roster.entries or found:
                name: str | None = found.name if found else written
            else:
                name = self.roster.add(own) if is_open else self._ask_about(written, own, sheet.name)
            if name:
                self._update(sheet, name, entry)
        if sheet.listed:
            sheet.listed = [entry for entry in sheet.listed if "analyte" in entry]
            self._spellings = self._as_spellings()

    def _update(self, sheet: SheetReading, name: str, entry: Json) -> None:
        """What the method lacks is taken. What it has otherwise is asked about."""
        kept = self.roster.entries[name]
        for spelling in entry.get("spellings", ()):
            self.roster.spell(name, spelling)
        stated: Json = {key: entry[key] for key in ("unit", "loq", "target", "limits", "calibrator_u") if key in entry}
        entry["analyte"] = name
        if "unit" in kept and "unit" in stated:
            stated = _in_unit(stated, kept["unit"])
        differing = [key for key in stated if key in kept and _plain(kept[key]) != _plain(stated[key])]
        answer = "keep"
        if differing:
            text = said(
                _("The unit, LOQ, target, limits or calibrator's u of %(name)s differ from the method's."), name=name
            )
            choices = {"replace": said(_("Take the workbook's")), "keep": said(_("Keep the method's"))}
            both = [_in_words({key: side[key] for key in differing}) for side in (kept, stated)]
            details = [said(_("The method has %(old)s, and the workbook %(new)s."), old=both[0], new=both[1])]
            question = Question(f"listed:{name}", text, choices, sheet.name, details, basis=both)
            answer = self.interview.ask(question) or "keep"
        if answer == "replace" and "unit" in differing:  # the method's other figures are in its old unit
            for key in ("loq", "target", "limits"):
                kept.pop(key, None)
        if answer == "replace" or "unit" not in differing:
            kept |= {
                key: part
                for key, part in stated.items()
                if key not in kept or (answer == "replace" and key in differing)
            }

    def _ask_about(self, written: str, own: str, sheet: str, assumed: str | None = None) -> str | None:
        """``own`` is the name that it gets as a new analyte."""
        text = said(_("“%(name)s” is not among the method's analytes. What is it?"), name=written)
        choices = _NEW | LEAVE_IT_OUT | self._spellings
        answer = self.interview.ask(Question(f"analyte:{written}", text, choices, sheet, basis=written), assumed)
        if answer == NEW:
            return self.roster.add(own)
        if answer in self._spellings:
            self.roster.spell(str(answer), written)
            return answer
        return None

    def name_by_sheets(self, *, is_open: bool) -> None:
        """A sheet that names no analyte, and whose own name is not understood, may be named after one."""
        nameless = [(sheet, series) for sheet, series in self.placed if not series.name and _may_name(sheet.rest)]
        rests = defaultdict(set)
        for sheet, _series in nameless:
            rests[sheet.purpose].add(folded(sheet.rest))
        for sheet, series in nameless:
            is_all_rest = folded(sheet.rest) == folded(words.without_period(sheet.label))
            has_rivals = len(rests[sheet.purpose]) > 1
            if is_all_rest and has_rivals and is_open:
                answer: str | None = NEW
            elif len(self.roster.entries) < 2 and (has_rivals or (is_all_rest and not is_open)):
                text = said(_("Is “%(name)s”, in the name of this sheet, an analyte?"), name=sheet.rest)
                choices = _NEW | {"no": said(_("No: the results are of the method's one analyte"))}
                question = Question(f"sheet_name:{sheet.name}", text, choices, sheet.name, basis=sheet.rest)
                answer = self.interview.ask(question)
            else:
                continue
            if answer == NEW:
                series.name = self.roster.add(sheet.rest)
                sheet.label = words.tidied(sheet.label.replace(sheet.rest, ""))
                sheet.rest = ""
            elif answer is None:
                self.placed.remove((sheet, series))

    def name_the_named(self, *, is_open: bool) -> None:
        names = self.roster.names()
        groups: dict[str, dict[str, Placed]] = defaultdict(lambda: defaultdict(list))
        for sheet, series in self.placed:
            if series.name:
                found = names.find(series.name)
                key = found.name if found else element_named(series.name) or f" {name_key(series.name)}"
                groups[key][series.name].append((sheet, series))
        doubtful = self._doubtful(groups) if is_open else set()
        for key, written in groups.items():
            first = next(iter(written))
            sheet, series = written[first][0]
            own = first if key.startswith(" ") else key
            if names.find(first):
                name: str | None = key
            elif series.is_column and words.names_condition(first):
                name = self._ask_about(first, own, sheet.name, LEAVE_OUT)
            elif is_open and key not in doubtful:
                name = self.roster.add(own)
            elif key in self.roster.entries or any(element_named(other) == key for other in self._spellings):
                self._name_each(written)  # the list has several isotopes of it
                continue
            else:
                name = self._ask_about(first, own, sheet.name)
            if name:
                self._name_rivals(name, written)
        self._check_spellings()

    def _name_each(self, written: dict[str, Placed]) -> None:
        for text, placed in written.items():
            name = self._ask_about(text, text, placed[0][0].name)
            for _sheet, series in placed:
                series.analyte = name or ""

    def _doubtful(self, groups: dict[str, dict[str, Placed]]) -> set[str]:
        """On a new method: columns that are unlike the analytes beside them."""
        placed = {key: [pair for pairs in written.values() for pair in pairs] for key, written in groups.items()}
        placed = {key: pairs for key, pairs in placed.items() if not words.names_condition(pairs[0][1].name)}
        elements = sum(not key.startswith(" ") for key in placed)
        purposes = {key: len({sheet.purpose for sheet, _series in pairs}) for key, pairs in placed.items()}
        usual = level_of(map(float, purposes.values())) or 1
        doubtful = set()
        for key, pairs in placed.items():
            numbers = [number for _sheet, series in pairs for number in series.numbers()]
            if key in _USUAL_STANDARDS and len(placed) > 1:
                is_odd = all(50 <= n <= 150 for n in numbers) or all(0.7 <= n <= 1.3 for n in numbers)
                is_odd = (is_odd and bool(numbers)) or purposes[key] < usual or (level_of(numbers) or 0) > 10_000
            elif key.startswith(" ") and pairs[0][1].is_column and len(placed) > 1:
                is_setting = len(numbers) > 5 and len(set(numbers)) < 3
                is_odd = is_setting or (2 * elements > len(placed) and purposes[key] == 1)
            else:
                is_odd = False
            doubtful |= {key} if is_odd else set()
        return doubtful

    def _name_rivals(self, name: str, written: dict[str, Placed]) -> None:
        """Two isotopes or lines of one element are not pooled."""
        entry = self.roster.entries[name]
        settings = {text: _setting_of(text) for text in written}
        listed = {_setting_of(text) for text in (name, *entry.get("spellings", ()))} - {()}
        own = set(settings.values()) - {()}
        together = _stand_together(written)
        answer: str | None = "all"
        if together or ((len(own) > 1 or listed) and not own <= listed):
            text = _("%(names)s may be different measurements of %(name)s. Which is to be taken?")
            choices = {text: said(_("Only “%(name)s”"), name=text) for text in written}
            choices |= {} if together or len(written) < 2 else {"all": said(_("They belong together: pool them"))}
            choices |= {"apart": said(_("Each is an analyte of its own"))} | LEAVE_IT_OUT
            rivals = dict.fromkeys([*written, *(t for t in (name, *entry.get("spellings", ())) if _setting_of(t))])
            sheet = next(iter(written.values()))[0][0].name
            problem = said(text, names=quoted(rivals), name=name)
            answer = self.interview.ask(Question(f"which:{name}", problem, choices, sheet, basis=sorted(written)))
            if answer in written and settings[str(answer)]:
                self.roster.spell(name, str(answer))
        for text, placed in written.items():
            is_plain = answer in written and not settings[text] and not together & {text}
            taken = name if answer in ("all", text) or is_plain else ""
            if answer == "apart":
                is_listed = settings[text] in listed or not settings[text] or folded(text) == folded(name)
                taken = (
                    name if is_listed and not (together and len(own) < 2 and text != name) else self.roster.add(text)
                )
            for _sheet, series in placed:
                series.analyte = taken
        is_used = any(series.analyte == name for placed in written.values() for _sheet, series in placed)
        if not is_used and name in self.roster.added and entry.keys() == {"name"}:
            del self.roster.entries[name]
            self.roster.added.remove(name)

    def _check_spellings(self) -> None:
        """A column that was said to be another spelling must not stand beside its analyte's own."""
        by_analyte: dict[str, dict[str, Placed]] = defaultdict(lambda: defaultdict(list))
        for sheet, series in self.placed:
            if series.analyte:
                by_analyte[series.analyte][series.name].append((sheet, series))
        for name, written in by_analyte.items():
            if _stand_together(written):
                self._name_rivals(name, written)

    def name_the_nameless(self, method_name: str) -> None:
        for sheet, series in self.placed:
            if series.name or sheet.purpose not in EVIDENCE:
                continue
            if not self.roster.entries:
                self.roster.add(method_name)
                text = _("No sheet names the analyte, so it is called “%(name)s”. You can rename it in the method.")
                sheet.remarks.add("analyte_assumed", text, name=method_name)
            if len(self.roster.entries) == 1:
                series.analyte = next(iter(self.roster.entries))
                continue
            problem = said(_("The sheet “%(name)s” names no analyte. Whose results does it hold?"), name=sheet.name)
            choices = {name: as_written(name) for name in self.roster.entries} | LEAVE_IT_OUT
            choices |= {NEW: said(_("A new analyte, “%(name)s”"), name=sheet.rest)} if sheet.rest else {}
            basis = words.stem_of(sheet.title) if sheet.rest else None
            answer = self.interview.ask(Question(f"analyte_of:{sheet.name}", problem, choices, sheet.name, basis=basis))
            if answer and answer != LEAVE_OUT:
                series.analyte = self.roster.add(sheet.rest) if answer == NEW else answer
                sheet.label = words.tidied(sheet.label.replace(sheet.rest, "")) if sheet.rest else sheet.label
                sheet.rest = ""


def _may_name(rest: str) -> bool:
    return len(re.findall(r"[^\W\d]", rest)) > 1 and not words.names_matrix(rest)


def _stand_together(written: dict[str, Placed]) -> set[str]:
    """Those of the names that have a result on the same sample or in the same run as another."""
    if len(written) < 2:
        return set()
    owners: dict[object, set[str]] = defaultdict(set)
    for text, placed in written.items():
        for sheet, series in placed:
            for entry in series.entries:
                owners[sheet.name, entry.about].add(text)
    return {text for texts in owners.values() if len(texts) > 1 for text in texts}


def _in_unit(stated: Json, unit: str) -> Json:
    """An analyte's figures in the method's own unit. They stay as they are if they do not convert."""
    factor = result_conversion(stated["unit"], unit)

    def convert(part: Any, key: str) -> Any:
        if isinstance(part, list):
            return [convert(entry, key) for entry in part]
        if isinstance(part, dict):
            return {name: convert(entry, name) for name, entry in part.items()}
        return scaled(part, factor or 1) if key in ("loq", "expanded", "lower", "upper") else part

    return stated if factor is None else dict(convert(stated, "")) | {"unit": unit}


def _plain(part: object) -> object:
    """A limit without the guard band and the source, which a list does not give."""
    if isinstance(part, list):
        return sorted((limit.get("matrix") or "", str(limit.get("lower")), str(limit.get("upper"))) for limit in part)
    return part


def _in_words(part: object) -> str:
    if isinstance(part, dict) and "calibrator_u" in part:
        part = part | {"calibrator_u": f"u = {100 * part['calibrator_u']:g} %"}
    if isinstance(part, dict) and "relative_expanded" in part:
        return f"{100 * part['relative_expanded']:g} %"
    if isinstance(part, dict | list):
        return "; ".join(map(_in_words, part.values() if isinstance(part, dict) else part))
    return f"{part:g}" if isinstance(part, float) else str(part)
