"""Which reference material each result is on, and what its certified values are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from budgets.workbook import words
from budgets.workbook.entries import LEAVE_OUT, Figures, SheetReading, converted, scaled
from budgets.workbook.matching import is_close
from budgets.workbook.materials import NEW, material_in, unused_name
from budgets.workbook.questions import Interview, Question, in_a_row, said
from budgets.workbook.stored import Book, Item, Translator
from labuncert.calc.analytes import folded
from labuncert.messages import Refusal, Value, quoted
from labuncert.messages import gettext_noop as _
from labuncert.tables.numbers import read_decimal

Certificate = dict[str, Figures]  # by analyte
UNNAMED = "CRM"
KEYS = ("reference", "expanded", "u", "k")
_LEAVE_THEM_OUT = {LEAVE_OUT: said(_("Leave them out"))}


def family_of(material: str | None) -> str:
    """What the lots of one material share: “crm” of “CRM 2027” and of “CRM (L2)”."""
    return words.stem_of(re.sub(r" \([^()]*\)$", "", material or UNNAMED))


@dataclass
class Certificates:
    """By material: those that are stored, and then those of the workbook. ``corrected`` are by material and analyte."""

    interview: Interview
    known: dict[str, Certificate] = field(default_factory=dict)
    corrected: dict[tuple[str, str], SheetReading] = field(default_factory=dict)
    _present: set[str] = field(default_factory=set)

    def read_stored(self, books: Sequence[Book], translator: Translator) -> None:
        for book in books:
            for row in book.document["references"] if book.is_in_use else ():
                if own := translator.find(row.get("analyte"), book.document.get("unit")):
                    figures: Figures = {key: float(row[key]) for key in KEYS if row.get(key) is not None}
                    self.known.setdefault(row.get("material") or UNNAMED, {})[own[0]] = converted(figures, own[1])

    def sort(self, items: Sequence[Item]) -> list[Item]:
        """The results, each with its material's name. Those with no certified value are asked about."""
        groups: dict[tuple[SheetReading, str, str | None], list[Item]] = defaultdict(list)
        for item in items:
            if item.sheet:
                groups[item.sheet, material_in(item.sheet, item.about.material, UNNAMED), item.about.lot].append(item)
        with_results = {key: own for key, own in groups.items() if any("value" in item.figures for item in own)}
        names = {name for _sheet, name, _lot in with_results}
        self._present = set(map(family_of, names))
        apart = self._certificates_apart({key: own for key, own in groups.items() if key not in with_results}, names)
        sorted_items = []
        for (sheet, name, lot), own in with_results.items():
            stated = self._stated(sheet, name, own)
            material = None if stated is None else self._place(sheet, name, lot, apart.get(name, {}) | stated)
            if material:
                sorted_items += self._certified(sheet, material, own)
        return sorted_items

    def _certificates_apart(
        self, groups: dict[tuple[SheetReading, str, str | None], list[Item]], names: set[str]
    ) -> dict[str, Certificate]:
        """Those of sheets with no results, by the material that each serves."""
        found: dict[str, Certificate] = {}
        for (sheet, name, _lot), own in groups.items():
            served = [other for other in names if family_of(other) == family_of(name)]
            if not served and len(names) == len(groups) == 1 and not own[0].about.material:
                served = list(names)
            for other in served:
                found[other] = found.get(other, {}) | (self._stated(sheet, name, own) or {})
            if not served:
                text = _("The certified values of “%(name)s” are not used, as no sheet has results on it.")
                sheet.remarks.add("certificate_left_out", text, name=name)
        return found

    def _stated(self, sheet: SheetReading, name: str, items: Sequence[Item]) -> Certificate | None:
        """None where the rows contradict each other."""
        stated: Certificate = {}
        for item in items:
            if "reference" not in item.figures:
                continue
            figures = {key: item.figures[key] for key in KEYS if key in item.figures}
            first = stated.setdefault(item.analyte, figures)
            if any(not is_close(first.setdefault(key, figure), figure) for key, figure in figures.items()):
                text = _(
                    "Row %(row)s gives %(analyte)s in “%(name)s” another certified value than the rows before it. "
                    "Mend it, or add a column “Material” or “Lot” that says which is which."
                )
                problem = said(text, row=item.place, analyte=item.analyte, name=name)
                self.interview.ask(Question(f"levels:{sheet.name}:{name}", problem, _LEAVE_THEM_OUT, sheet.name))
                return None
        return stated

    def _place(self, sheet: SheetReading, name: str, lot: str | None, stated: Certificate) -> str | None:
        """The material's name as it is stored. Its certified values tell it better than its name does."""
        family = [other for other in self.known if family_of(other) == family_of(name)]
        family.sort(key=lambda other: folded(other) != folded(name))
        absent = [other for other in self.known if family_of(other) not in self._present]
        differing = {other: _differing(stated, self.known[other]) for other in (*family, *absent)}
        shared = {other: len(stated.keys() & self.known[other].keys()) for other in differing}
        fitting = [other for other in differing if not differing[other] and (shared[other] or other in family)]
        if lot and (own_lot := [other for other in fitting if other.endswith(f"({lot})")]):
            fitting = own_lot
        if len(fitting) > 1 and not stated:
            choices = {other: said(_("It is “%(name)s”: add the results to that"), name=other) for other in fitting}
            problem = said(_("“%(name)s” gives no certified values. Which material is it?"), name=name)
            question = Question(f"material:{sheet.name}:{name}", problem, choices | _LEAVE_THEM_OUT, sheet.name)
            return None if (answer := self.interview.ask(question)) == LEAVE_OUT else answer
        if fitting:
            if folded(fitting[0]) != folded(name):
                text = _("“%(name)s” is taken as the reference material “%(other)s”.")
                sheet.remarks.add("material_assumed", text, name=name, other=fitting[0])
            return self._keep(sheet, fitting[0], stated)
        doubted = [
            other for other in family if folded(other) == folded(name) or 2 * len(differing[other]) < shared[other]
        ]
        if not doubted:
            return self._keep(sheet, name, stated)
        closest = min(doubted, key=lambda other: len(differing[other]))
        apart = unused_name(f"{name[:150]} ({lot[:40]})" if lot else name, self.known)
        return self._ask_about_change(sheet, closest, apart, stated, differing[closest])

    def _ask_about_change(
        self, sheet: SheetReading, material: str, apart: str, stated: Certificate, differing: list[str]
    ) -> str | None:
        kept = self.known[material]
        text = _("%(name)s: %(old)s is stored, and the workbook has %(new)s.")
        details = [said(text, name=name, old=_shown(kept[name]), new=_shown(stated[name])) for name in differing[:12]]
        choices = {
            NEW: said(_("It is another material or lot: keep its new results apart, as “%(name)s”"), name=apart),
            "replace": said(_("It is a correction: replace what is stored")),
            "keep": said(_("Keep what is stored")),
        }
        problem = said(_("The certified values of “%(name)s” have changed."), name=material)
        key = f"certified:{sheet.name}:{apart if apart.endswith(')') and not apart[-2].isdecimal() else material}"
        basis = [(name, kept[name], stated[name]) for name in differing]
        answer = self.interview.ask(Question(key, problem, choices, sheet.name, details, basis=basis))
        if answer == "replace":
            for name in differing:
                kept[name] = stated[name] if _has_uncertainty(stated[name]) else kept[name] | stated[name]
                self.corrected[material, name] = sheet
        return answer and self._keep(sheet, apart if answer == NEW else material, stated)

    def _keep(self, sheet: SheetReading, material: str, stated: Certificate) -> str:
        kept = self.known.setdefault(material, {})
        further = {name: figures for name, figures in stated.items() if name not in kept}
        if lacking := [name for name, figures in further.items() if not _has_uncertainty(figures)]:
            percent = self._ask_for_uncertainty(sheet, material, lacking)
            for name in lacking:
                figures = further.pop(name)
                if percent:
                    further[name] = {
                        "reference": figures["reference"],
                        "expanded": scaled(figures["reference"], percent / 100),
                    }
        kept |= further
        return material

    def _ask_for_uncertainty(self, sheet: SheetReading, material: str, names: list[str]) -> float | None:
        text = _("“%(name)s” gives no uncertainty for the certified values of %(names)s. Add a row or a column “U”.")
        problem = said(text, name=material, names=quoted(names))
        typed = said(_("U in %% of the certified value, at k = 2"))
        question = Question(
            f"uncertainty:{sheet.name}:{material}", problem, _LEAVE_THEM_OUT, sheet.name, typed=typed, basis=names
        )
        answer = self.interview.ask(question)
        if answer is None or answer == LEAVE_OUT:
            return None
        try:
            percent = float(read_decimal(answer.rstrip("% ")))
        except Refusal:
            percent = 0
        if not 0 < percent < 100:
            question.reopen(said(_("“%(answer)s” is not a percentage between 0 and 100."), answer=answer[:70]))
            return None
        return percent

    def _certified(self, sheet: SheetReading, material: str, items: Sequence[Item]) -> list[Item]:
        kept = self.known[material]
        results = [item for item in items if "value" in item.figures]
        stated = {item.analyte for item in items if "reference" in item.figures}
        asked = f"uncertainty:{sheet.name}:{material}" in self.interview.questions
        lacking = list(
            dict.fromkeys(i.analyte for i in results if i.analyte not in kept and not (asked and i.analyte in stated))
        )
        if lacking:
            text = _("“%(name)s” has no certified value for %(names)s. Add rows or columns “Certified” and “U”.")
            problem = said(text, name=material, names=quoted(lacking))
            question = Question(
                f"uncertified:{sheet.name}:{material}", problem, _LEAVE_THEM_OUT, sheet.name, basis=lacking
            )
            self.interview.ask(question, LEAVE_OUT if kept else None)
        for item in results:
            item.about = item.about._replace(material=material)
            item.figures = {"value": item.figures["value"]}
        return [item for item in results if item.analyte in kept]


def _has_uncertainty(figures: Figures) -> bool:
    return "expanded" in figures or "u" in figures


def _standard(figures: Figures) -> float:
    return float(figures["u"]) if "u" in figures else float(figures["expanded"]) / float(figures.get("k") or 2)


def _differing(stated: Certificate, kept: Certificate) -> list[str]:
    def differs(own: Figures, other: Figures) -> bool:
        has_other_u = _has_uncertainty(own) and not is_close(_standard(own), _standard(other))
        return has_other_u or not is_close(own["reference"], other["reference"])

    return [name for name, figures in stated.items() if name in kept and differs(figures, kept[name])]


def _shown(figures: Figures) -> Value:
    parts = [figures["reference"]]
    for key, before, after in (("expanded", " ± ", ""), ("u", " (u = ", ")"), ("k", " (k = ", ")")):
        parts += [before, figures[key], after] if key in figures else []
    return in_a_row(parts, "")
