"""Questions on a table's columns: which holds the results, and whether one that is not used sets them apart."""

import re
import statistics
from dataclasses import dataclass, replace

import numpy as np

from budgets.workbook.entries import CONTROL, DUPLICATES, LEAVE_OUT, PROFICIENCY, RECOVERIES, REFERENCE
from budgets.workbook.facts import Facts
from budgets.workbook.layout import Layout, Slot
from budgets.workbook.lines import groups_of
from budgets.workbook.questions import LEAVE_IT_OUT, Interview, Question, as_written, said
from budgets.workbook.roles import DERIVED, MEASURED, Role
from labuncert.messages import Problem, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.tables.headings import DECISIONS, plain
from labuncert.tables.labels import group_labels
from labuncert.tables.splits import codes_of, split_by
from labuncert.tables.table import Column, Table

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
_SAMPLE = 3000  # results by which a column is judged
_WIDENING = 1.5
_TIMES = 2
_REJECTED = re.compile(
    r"(?<!not )\b(?:reject|exclud|invalid|outlier|discard|(?<!не )(?:заб|отб|б)рак|выброс|(?<!не )исключ)", re.I
)
_WANTED_ROWS = re.compile(r"included?|used?|valid|accepted|учитывать|включ\w+|принят\w*")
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
        self._place_strangers()
        if self.purpose == RECOVERIES:
            self._find_recoveries()
        if self.purpose == PROFICIENCY:
            self._place_uncertainties()
        self._choose_among_results()
        for column in list(self.layout.idle) if self.is_settled else ():
            if not self._excludes(column):
                self._judge(column)
        unused = [*self.layout.idle, *(slot.column for slot in self.layout.slots if slot.role.key == DERIVED)]
        if names := list(dict.fromkeys(column.name for column in unused if column.kind != "empty")):
            self.table.remarks.add(
                "column_left_out", _("These columns are not used: %(names)s."), names=quoted(names, 12)
            )
        return self.is_settled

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
            choices = {key: _ROLES[key] for key in lacking} | LEAVE_IT_OUT
            text = said(_("What does the column “%(name)s” hold?"), name=column.name)
            answer = self._ask(column.name, text, choices, "value" if is_only else None) if lacking else LEAVE_OUT
            if answer in _ROLES:
                layout.slots.append(Slot(column, "", Role(answer, layout.replicates + 1 if answer == "value" else 0)))
            elif answer:
                layout.idle.append(column)

    def _find_recoveries(self) -> None:
        """With no amount added, plain figures are the recoveries themselves."""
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
            elif not roles & {"added", "recovery"}:
                for number, slot in enumerate(plain_ones, 1):
                    self._require_recoveries(slot)
                    slot.role = Role("recovery")
                    slot.column = replace(slot.column, unit_below=slot.column.unit or self.unit)
                    slot.label = f"{slot.label} {number}".strip() if len(plain_ones) > 1 else slot.label

    def _require_recoveries(self, slot: Slot) -> None:
        read = self.table.numbers.read(slot.column.figures, percent=slot.column.in_percent)
        numbers = [figure for figure in read if isinstance(figure, float)]
        middle = statistics.median(numbers or [1])
        if (slot.column.unit or self.unit or "%") != "%" or not (0.2 <= middle <= 2 or 20 <= middle <= 200):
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

    def _excludes(self, column: Column) -> bool:
        """Asks about a column that is not used, if it marks some rows as rejected."""
        texts = column.texts() if column.kind != "date" else []
        is_of_wanted = bool(_WANTED_ROWS.fullmatch(plain(column.heading)))
        marks = {
            t for t in set(texts) if _REJECTED.search(t) or (is_of_wanted and DECISIONS.get(t.casefold()) is False)
        }
        if not marks:
            return False
        text = said(
            _("The column “%(name)s” marks some rows as %(texts)s."), name=column.name, texts=quoted(sorted(marks))
        )
        choices = {"exclude": said(_("Store them as excluded")), "count": said(_("They count like the others"))}
        if self._ask(column.name, text, choices) == "exclude":
            reasons = [f"{column.name}: {text}" if text in marks else "" for text in texts]
            self.layout.idle.remove(column)
            self.layout.conditions.setdefault("excluded", []).append(replace(column, cells=reasons))
        return True

    def _judge(self, column: Column) -> None:
        """Asks about a column that is not used, if the results plainly differ by it."""
        is_steady = self.purpose in (CONTROL, REFERENCE)
        labels = group_labels(column, varied=not is_steady) if column.kind != "date" else []
        if not 1 < len(set(labels)) <= len(labels) / 2 or not self._splits(labels, is_steady):
            return
        key = "material" if is_steady else "matrix"
        choices = {key: said(_("Each is another material")) if is_steady else said(_("Each is another matrix"))}
        if not self.layout.is_wide and "analyte" not in self.layout.conditions:
            choices["analyte"] = said(_("Each is another analyte"))
        choices["pool"] = said(_("They belong together: pool them"))
        text = _("The results differ by the column “%(name)s”, which has %(texts)s. What are these?")
        answer = self._ask(column.name, said(text, name=column.name, texts=quoted(dict.fromkeys(labels))), choices)
        if answer and answer != "pool":
            self.layout.idle.remove(column)
            self.layout.conditions.setdefault(answer, []).append(replace(column, cells=labels))

    def _splits(self, labels: list[str], is_steady: bool) -> bool:
        keys = ("analyte", "material", "level", "matrix", "lot", "unit", *(("sample",) if is_steady else ()))
        apart = [c.with_gaps_filled().texts() for key in keys for c in self.layout.conditions.get(key, ())]
        found = []
        for slot in [slot for slot in self.layout.slots if slot.role.key in MEASURED][:12]:
            read = self.table.numbers.read(slot.column.figures[:_SAMPLE])
            found += [(figure, slot.column.position, at) for at, figure in enumerate(read) if isinstance(figure, float)]
        cells = codes_of((position, *(texts[at] for texts in apart)) for _figure, position, at in found)
        groups = codes_of(labels[at] for _figure, _position, at in found)
        split = split_by(np.array([figure for figure, _position, _at in found]), cells, groups)
        return split.is_significant and split.widening > _WIDENING and (is_steady or split.times > _TIMES)
