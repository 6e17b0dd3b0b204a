"""Questions on a table's columns of figures: which holds the results, and what the others are."""

import re
from dataclasses import dataclass, replace

from budgets.workbook.entries import DUPLICATES, LEAVE_OUT, PROFICIENCY, RECOVERIES, REFERENCE
from budgets.workbook.facts import Facts
from budgets.workbook.layout import Layout, Slot
from budgets.workbook.lines import groups_of
from budgets.workbook.questions import LEAVE_IT_OUT, Interview, Question, as_written, said
from budgets.workbook.roles import DERIVED, MEASURED, Role
from budgets.workbook.spikes import find_additions, may_be_recovery, middle_of
from labuncert.messages import Problem, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.headings import plain
from labuncert.tables.table import Table

_ROLES = {
    "value": said(_("Results")),
    "assigned": said(_("Assigned value")),
    "reference": said(_("Certified value")),
    "native": said(_("Before the addition")),
    "added": said(_("Added")),
    "expanded_assigned": said(_("Expanded uncertainty of the assigned value")),
    "u_assigned": said(_("Standard uncertainty of the assigned value")),
}
_WANTED = {PROFICIENCY: ("assigned",), REFERENCE: ("reference",), RECOVERIES: ("native", "added")}
_FAR_FROM_ADDED = 5  # times: an amount that is found lies nearer to the addition
_RUNS = re.compile(r"\b(?:run|day|серия|день)", re.IGNORECASE)


@dataclass
class Columns:
    """One table, while its columns are settled. ``is_settled`` turns False with the first question that is open."""

    sheet: str
    table: Table
    layout: Layout
    facts: Facts
    purpose: str
    interview: Interview
    unit: str
    is_settled: bool = True

    def settle(self) -> bool:
        if self.purpose == RECOVERIES and "added" not in self.facts.details:
            find_additions(self.layout)
        self._place_strangers()
        if self.purpose == RECOVERIES:
            self._find_recoveries()
        if self.purpose == PROFICIENCY:
            self._place_uncertainties()
        self._choose_among_results()
        return self.is_settled

    def remark_on_unused(self) -> None:
        unused = [*self.layout.idle, *(slot.column for slot in self.layout.slots if slot.role.key == DERIVED)]
        if names := list(dict.fromkeys(column.name for column in unused if column.kind != "empty")):
            self.table.remarks.add(
                "column_left_out", _("These columns are not used: %(names)s."), names=quoted(names, 12)
            )

    @property
    def are_runs(self) -> bool:
        """“Run 1” and “Run 2” are no replicates, and nor are dozens of columns."""
        numbered = (slot for slot in self.layout.slots if slot.role.number)
        return any(_RUNS.search(slot.column.heading) or slot.role.number > 10 for slot in numbered)

    def _ask(self, about: str, text: Problem, choices: dict[str, Problem], assumed: str | None = None) -> str | None:
        question = Question(f"column:{self.sheet}:{about}", text, choices, self.sheet, basis=self.purpose)
        answer = self.interview.ask(question, assumed)
        self.is_settled &= answer is not None
        return answer

    def _place_strangers(self) -> None:
        """A column of figures that nothing explains may be the one that is lacking."""
        layout = self.layout
        for column in layout.strangers:
            roles = layout.roles | self.facts.details.keys()
            roles |= {"assigned", "reference"} if roles & {"assigned", "reference"} else set()
            lacking = [key for key in _WANTED.get(self.purpose, ()) if key not in roles and "recovery" not in roles]
            if not roles & set(MEASURED) or (self.purpose == DUPLICATES and layout.replicates < 2):
                lacking.insert(0, "value")
            is_only = lacking == ["value"] and len(layout.strangers) == 1 and not roles & set(MEASURED)
            choices = {key: _ROLES[key] for key in lacking} | {"level": said(_("Level"))} | LEAVE_IT_OUT
            text = said(_("What does the column “%(name)s” hold?"), name=column.name)
            answer = self._ask(column.name, text, choices, "value" if is_only else None) if lacking else LEAVE_OUT
            if answer in _ROLES:
                layout.slots.append(Slot(column, "", Role(answer, layout.replicates + 1 if answer == "value" else 0)))
            elif answer:
                layout.idle.append(column)

    def _find_recoveries(self) -> None:
        """With no amount added, plain figures are the recoveries themselves."""
        are_recoveries = self._are_recoveries_beside_additions()
        title_unit = "%" if self.unit == "%" else ""
        for slots in groups_of(self.layout).values():
            roles = {slot.role.key for slot in slots} | self.facts.details.keys()
            plain_ones = [slot for slot in slots if slot.role.key == "value"]
            if "role" in self.layout.conditions:
                return
            if "found" in roles and "native" not in roles and len(plain_ones) == 1:
                text = said(_("What does the column “%(name)s” hold?"), name=plain_ones[0].heading)
                choices = {"native": _ROLES["native"]} | LEAVE_IT_OUT
                about = "" if self.layout.is_wide else plain_ones[0].heading
                plain_ones[0].role = Role("native" if self._ask(about, text, choices) == "native" else DERIVED)
            elif are_recoveries or not roles & {"added", "recovery"}:
                for number, slot in enumerate(plain_ones, 1):
                    if not are_recoveries:
                        self._require_recoveries(slot)
                    slot.role = Role("recovery")
                    slot.column = replace(slot.column, unit_below=slot.column.unit or title_unit)
                    slot.label = f"{slot.label} {number}".strip() if len(plain_ones) > 1 else slot.label

    def _are_recoveries_beside_additions(self) -> bool:
        """Beside “Spike level, mg/kg”, figures in % are no amounts. Nor, it seems, are those far from that level."""
        roles = self.layout.roles | self.facts.details.keys()
        added = [slot for slot in self.layout.slots if slot.role.key == "added"]
        results = [slot for slot in self.layout.slots if slot.role.key == "value"]
        if not added or not results or roles & {"found", "native", "recovery"} or "role" in self.layout.conditions:
            return False
        units = {slot.column.unit or self.unit for slot in results}
        if units == {"%"} and all(slot.column.unit not in ("", "%") for slot in added):
            return True
        middle = middle_of(self.table, results)
        level = middle_of(self.table, added)
        if (
            not middle
            or not level
            or not may_be_recovery(middle)
            or any(slot.column.unit.strip("%") for slot in results)
        ):
            return False
        if 1 / _FAR_FROM_ADDED < middle / level < _FAR_FROM_ADDED:
            return False
        text = _("The results are near %(middle)s, and the additions near %(level)s. What are the results?")
        choices = {"recovery": said(_("Recoveries")), "found": said(_("Amounts that were found"))}
        assumed = "recovery" if units == {"%"} else None
        return self._ask("recoveries", said(text, middle=middle, level=level), choices, assumed) == "recovery"

    def _require_recoveries(self, slot: Slot) -> None:
        middle = middle_of(self.table, [slot])
        if (slot.column.unit or self.unit or "%") != "%" or not (middle is None or may_be_recovery(middle)):
            text = _("“%(name)s” does not hold recoveries. Give them in %%, or add a column or a row “Added”.")
            raise refusal(("file",), text, name=slot.heading)

    def _place_uncertainties(self) -> None:
        """A bare U may be the laboratory's own, which must not pass for that of the assigned value."""
        for slot in self.layout.slots:
            key = f"{slot.role.key}_assigned"
            if key in _ROLES and slot.column.kind != "empty":
                text = said(_("What does the column “%(name)s” hold?"), name=slot.heading)
                answer = self._ask(slot.role.key, text, {key: _ROLES[key]} | LEAVE_IT_OUT, LEAVE_OUT)
                slot.role = Role(key if answer == key else DERIVED)

    def _choose_among_results(self) -> None:
        """“Reading” and “Final result” are not two replicates."""
        for slots in groups_of(self.layout).values():
            results = [slot for slot in slots if slot.role == Role("value")]
            if len({slot.column.unit == "%" for slot in results}) > 1:  # a recovery or an RSD beside each result
                for slot in results:
                    slot.role = Role(DERIVED) if slot.column.unit == "%" else slot.role
                results = [slot for slot in results if slot.role.key != DERIVED]
            if len({(plain(slot.column.heading), slot.column.unit) for slot in results}) < 2:
                continue
            choices = {str(number): as_written(slot.heading) for number, slot in enumerate(results, 1)}
            choices["all"] = said(_("All of them: they are replicates"))
            answer = self._ask("results", said(_("Which column holds the results?")), choices)
            for number, slot in enumerate(results, 1):
                slot.role = slot.role if answer in ("all", str(number)) else Role(DERIVED)
