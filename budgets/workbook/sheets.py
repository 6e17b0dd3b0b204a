"""Reads each sheet of a workbook as what it holds."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from budgets.workbook import words
from budgets.workbook.analyte_list import listing_columns, read_list
from budgets.workbook.calibrators import UNCERTAINTY, VALUE
from budgets.workbook.columns import Columns
from budgets.workbook.conditions import notes_of
from budgets.workbook.entries import ANALYTES, CONTROL, EVIDENCE, LEAVE_OUT, RECOVERIES, SheetReading
from budgets.workbook.evidence import Making, series_of
from budgets.workbook.facts import Facts, facts_of
from budgets.workbook.labels import Labels, assignments
from budgets.workbook.layout import Layout, lay_out
from budgets.workbook.lines import lines_of
from budgets.workbook.parts import Part, parts_of
from budgets.workbook.purposes import PURPOSES, purpose_of
from budgets.workbook.questions import Interview, Question, as_written, said
from budgets.workbook.roles import MEASURED, Headings
from labuncert.calc.units import same_unit
from labuncert.messages import Problem, Refusal, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.tables import questions as table_questions
from labuncert.tables.cell_parts import holds_number
from labuncert.tables.grid import Cell, Grid
from labuncert.tables.headings import plain
from labuncert.tables.options import FileOptions, Remarks
from labuncert.tables.reading import read_grids
from labuncert.tables.table import Column

_OPTIONS = {
    "decimal": {"point": said(_("The decimal sign is a point")), "comma": said(_("The decimal sign is a comma"))},
    "date_order": {"day_first": said(_("The day comes first")), "month_first": said(_("The month comes first"))},
}
_HIDDEN_ROWS = {"read": said(_("Read them")), "skip": said(_("Leave them out"))}
_NO_RESULTS = said(_("It has no table of results."))
_OWN_UNITS = "listed"
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@dataclass(frozen=True)
class Workbook:
    name: str
    content: bytes
    grids: list[Grid]
    remarks: Remarks

    @classmethod
    def read(cls, name: str, content: bytes) -> "Workbook":
        return cls(_printable(name)[-200:], content, *read_grids(content))


def read_sheets(workbook: Workbook, headings: Headings, interview: Interview) -> list[SheetReading]:
    stem = PurePath(workbook.name).stem[:100] or "file"
    readings = []
    names = set()
    for grid in workbook.grids:
        name = unicodedata.normalize("NFC", _printable(grid.sheet or stem)) or "—"
        while name in names:  # two may differ by a space alone
            name += "′"
        names.add(name)
        readings += _SheetReader(_narrowed(grid), name, stem, headings, interview).read()
    return readings


def _narrowed(grid: Grid) -> Grid:
    """An East Asian keyboard types brackets, commas and digits in full width."""
    texts = {cell for row in grid.rows for cell in row if isinstance(cell, str)}
    narrow: dict[Cell, Cell] = {text: text.translate(_NARROW) for text in texts if _FULL_WIDTH.search(text)}
    return replace(grid, rows=[[narrow.get(cell, cell) for cell in row] for row in grid.rows]) if narrow else grid


def _printable(name: str) -> str:
    return "".join(sign for sign in " ".join(name.split()) if sign.isprintable())


@dataclass
class _SheetReader:
    grid: Grid
    name: str
    file_name: str
    headings: Headings
    interview: Interview

    def read(self) -> list[SheetReading]:
        """Reads the sheet again after each answer about its cells."""
        if not any(holds_number(cell) for row in self.grid.rows for cell in row) and not self._lists_analytes():
            return [SheetReading(self.name, LEAVE_OUT, why_left_out=_NO_RESULTS)]
        options = FileOptions(hidden_rows=self._hidden_rows())
        while True:
            try:
                return list(self._parts(options))
            except Refusal as refused:
                if (answered := self._with_answer(options, refused.problems[0])) is None:
                    return [self._unread(refused.problems[0])]
                if answered == options:
                    return [SheetReading(self.name)]
                options = answered

    def _lists_analytes(self) -> bool:
        return ANALYTES in words.purposes_in(self.name) and len(self.grid.rows) > 1

    def _hidden_rows(self) -> str | None:
        if not any(any(self.grid.rows[row]) for row in self.grid.hidden_rows if row < len(self.grid.rows)):
            return None
        text = said(_("Some rows are hidden or filtered out."))
        return self.interview.ask(Question(f"hidden_rows:{self.name}", text, _HIDDEN_ROWS, self.name), "read")

    def _with_answer(self, options: FileOptions, problem: Problem) -> FileOptions | None:
        """The same options while the question is open, and None for a problem that no answer mends."""
        key = str(problem.path[0]) if problem.path else ""
        if getattr(options, key, True) or self._is_unwanted():
            return None
        if key == "last_row" and isinstance(problem, table_questions.Question):
            choices = {str(a.options["last_row"]): said(a.template, **a.values) for a in problem.answers}
            answer = self.interview.ask(Question(f"{key}:{self.name}", problem, choices, self.name))
            return options.model_copy(update={key: answer and int(answer)})
        if key not in _OPTIONS:
            return None
        answer = self.interview.ask(Question(f"{key}:{self.name}", problem, _OPTIONS[key], self.name, basis=key))
        return options.model_copy(update={key: answer})

    def _is_unwanted(self) -> bool:
        asked = self.interview.questions.get(f"sheet:{self.name}")
        return (asked.answer if asked else self.interview.given.get(f"sheet:{self.name}")) == LEAVE_OUT

    def _why_left_out(self, name: str) -> Problem | None:
        if self.grid.is_hidden:
            return said(_("It is hidden in the workbook."))
        if (self.grid.sheet or name != self.name) and LEAVE_OUT in words.purposes_in(name):
            spoken = words.purposes_in(name) & set(EVIDENCE[1:])
            return (
                None if spoken or words.level_in(name) else said(_("By its name, it holds no evidence for a budget."))
            )
        return None

    def _unread(self, problem: Problem) -> SheetReading:
        reading = SheetReading(self.name, why_left_out=self._why_left_out(self.name))
        self._refuse(reading, self._ask(reading, LEAVE_OUT if reading.why_left_out else None, None), problem)
        return reading

    def _ask(self, reading: SheetReading, assumed: str | None, basis: object) -> Question:
        text = said(_("What does the sheet “%(name)s” hold?"), name=reading.name)
        key = f"sheet:{reading.name}"
        self.interview.questions.pop(key, None)  # the sheet may be read a second time
        question = Question(key, text, PURPOSES, reading.name, basis=basis)
        reading.purpose = self.interview.ask(question, assumed)
        return question

    def _refuse(self, reading: SheetReading, question: Question, problem: Problem) -> None:
        if question.answer != LEAVE_OUT:
            text = _("The sheet “%(name)s” cannot be read as it stands. Mend it, or say what to do with it.")
            question.text = said(text, name=reading.name)
            question.reopen(problem)
            reading.purpose = None

    def _parts(self, options: FileOptions) -> Iterator[SheetReading]:
        parts = parts_of(self.grid, options, self.headings)
        for number, part in enumerate(parts, 1):
            reading = SheetReading(self.name if len(parts) == 1 else f"{self.name} #{number}")
            reading.remarks = part.table.remarks
            reading.title = part.of_type or part.title
            self._read_part(reading, part, is_alone=len(parts) == 1)
            yield reading

    def _read_part(self, reading: SheetReading, part: Part, *, is_alone: bool) -> None:
        table = part.table
        texts = [self.name, part.title] if is_alone and self.grid.sheet else [part.of_type, part.title, self.name]
        texts = texts[:1] if part.of_type and not words.purposes_in(part.of_type) else texts
        if not part.of_type and (len(self.grid.sheets) == 1 or self.headings.is_surely_analyte(self.name)):
            texts.append(self.file_name)
        in_pairs = any("duplicates" in words.purposes_in(text) for text in texts)
        layout = lay_out(table, self.headings, assignments(reading.name, table, self.interview), in_pairs=in_pairs)
        facts = facts_of(part, layout)
        of_calibrators = words.names_calibrator(f"{self.name}, {part.title[:60]}") and not (
            words.purposes_in(self.name) & set(EVIDENCE)
        )
        listing = listing_columns(table, layout, is_of_calibrators=of_calibrators)
        reading.why_left_out = self._why_left_out(part.of_type or self.name)
        is_dated = layout.conditions.keys() & {"date", "round", "run"}
        has_calibrators = of_calibrators and listing.keys() & {UNCERTAINTY, VALUE}
        if listing and (has_calibrators or not is_dated) and not _has_results(layout, listing):
            assumed: str | None = ANALYTES
        elif not layout.slots and not layout.strangers:
            reading.why_left_out = _NO_RESULTS
        else:
            assumed = purpose_of(table, layout, facts, texts)
        conditions = sorted(plain(column.heading) for columns in layout.conditions.values() for column in columns)
        basis = conditions, sorted(layout.roles), layout.replicates, words.stem_of(reading.title)
        question = self._ask(reading, LEAVE_OUT if reading.why_left_out else assumed, basis)
        labels = Labels(reading.name, table, layout, reading.purpose, self.interview)
        try:
            if reading.purpose == ANALYTES:
                if not listing:
                    raise refusal(("file",), _("It needs a column of analytes, and one of units, LOQs or limits."))
                unit = self._unit(reading, part, facts)
                reading.listed = read_list(reading.name, table, listing, unit or "", self.interview)
            elif reading.purpose in EVIDENCE:
                self._read_evidence(reading, part, labels, facts, is_alone)
        except Refusal as refused:
            if refused.problems[0].path[:1] in (("decimal",), ("date_order",)):
                raise
            self._refuse(reading, question, refused.problems[0])
        if reading.purpose not in (ANALYTES, LEAVE_OUT):
            labels.offer()

    def _read_evidence(self, reading: SheetReading, part: Part, labels: Labels, facts: Facts, is_alone: bool) -> None:
        layout = labels.layout
        purpose = str(reading.purpose)
        results = [slot for slot in layout.slots if slot.role.key in MEASURED]
        has_units = "unit" in layout.conditions or (results and all(slot.column.unit for slot in results))
        unit = "" if has_units else self._unit(reading, part, facts)
        columns = Columns(reading.name, part.table, layout, facts, purpose, self.interview, unit or "")
        if not columns.settle() or not labels.settle() or unit is None:
            return
        if purpose == RECOVERIES and unit == "%" and "recovery" in layout.roles:
            unit = ""
        lines = lines_of(part.table, layout, facts, purpose, unit)
        reading.notes = notes_of(part.table, layout)
        making = Making(reading.remarks, columns.are_runs)
        reading.series = series_of(lines, purpose, making, are_columns=layout.is_wide)
        if not reading.series and (making.incomplete or not results):
            text = _("No row has all the figures that “%(purpose)s” needs. Check the headings.")
            raise refusal(("file",), text, purpose=PURPOSES[purpose].as_value())
        _join_remarks_on_scale(reading.remarks)
        if not labels.settle_by(reading.series):
            reading.series = []
            return
        columns.remark_on_unused()
        if purpose != CONTROL:  # the reader remarks that it has left those rows out
            reading.remarks[:] = [remark for remark in reading.remarks if not _is_on_detail(remark[1], facts)]
        self._name(reading, part, facts, is_alone)

    def _unit(self, reading: SheetReading, part: Part, facts: Facts) -> str | None:
        """That of the title, or of the sheet's name. None while it is unclear."""
        stated = [facts.names["unit"]] if "unit" in facts.names else words.units_in(f"{part.title}, {self.name}")
        if len(stated) == 1 and " " in stated[0]:
            stated = words.units_in(stated[0]) or stated
        if reading.purpose == RECOVERIES and len(stated) > 1:
            stated = [unit for unit in stated if unit != "%"]
        if all(unit == stated[0] or same_unit(unit, stated[0]) for unit in stated):
            return stated[0] if stated else ""
        choices = {unit: as_written(unit) for unit in stated} | {_OWN_UNITS: said(_("Each analyte is in its own unit"))}
        text = said(_("The title names several units: %(units)s. Which do the results have?"), units=quoted(stated))
        answer = self.interview.ask(Question(f"title_unit:{reading.name}", text, choices, reading.name, basis=stated))
        return "" if answer == _OWN_UNITS else answer

    def _name(self, reading: SheetReading, part: Part, facts: Facts, is_alone: bool) -> None:
        """Finds the analyte of a table that names none, and what its material or round is called."""
        own = words.without_units(self.name)
        title = words.without_units(part.title)
        nameless = [series for series in reading.series if not series.name]
        names = {series.name for series in reading.series}
        analyte = next(iter(names)) if len(names) == 1 else ""
        if nameless:
            texts = (own, title) if is_alone else (title, own)
            found = next(filter(None, map(self._analytes_in, texts)), [])
            analyte = facts.names.get("analyte") or (found[0] if len(found) == 1 else "")
            for series in nameless:
                series.name = analyte
        if analyte:
            own, title = (self._without(text, analyte) for text in (own, title))
        stated = facts.names.get("material") or facts.names.get("level") or words.level_in(title)
        reading.rest = words.rest_of(own) if self.grid.sheet else ""
        if not is_alone and not part.of_type and not words.says_nothing(title):
            reading.label = stated or title[:100]
        elif self.grid.sheet and (reading.rest or words.level_in(own) or not stated) and not words.says_nothing(own):
            reading.label = own
        else:
            reading.label = stated or words.level_in(own.replace("_", " "))

    def _analytes_in(self, text: str) -> list[str]:
        """“In” and “As” are elements only where they are all that a text has to say."""
        if self.headings.is_analyte(text) and (text.istitle() or not words.purposes_in(text)):  # PT is no platinum
            return [text]
        if self.headings.is_analyte(rest := words.rest_of(text)):
            return [rest]
        phrases = [words.rest_of(phrase) for phrase in re.split(r"[,;:()]| [-–—] | in | в ", text)]
        if found := [phrase for phrase in phrases if phrase and self.headings.is_analyte(phrase)]:
            return list(dict.fromkeys(found))
        tokens = [token for token in re.findall(r"[^\s,;:]+", text) if token not in ("In", "As")]
        return list(dict.fromkeys(token for token in tokens if self._is_spelt_out(token)))

    def _is_spelt_out(self, token: str) -> bool:
        return self.headings.is_surely_analyte(token) and (len(token) > 2 or token.istitle())

    def _without(self, text: str, analyte: str) -> str:
        names: Sequence[str] = [analyte, *self._analytes_in(text)[:1]]
        for name in names:
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", "", text)
        return words.tidied(text)


def _join_remarks_on_scale(remarks: Remarks) -> None:
    """One for each scale, and not one for each analyte."""
    names = defaultdict(list)
    for code, remark in remarks:
        if code == "scale_assumed":
            names[remark.template].append(str(remark.values["name"]))
    remarks[:] = [remark for remark in remarks if remark[0] != "scale_assumed"]
    for template, own in names.items():
        remarks.add("scale_assumed", template, name=shorten(", ".join(own)))


def _is_on_detail(remark: Problem, facts: Facts) -> bool:
    return any(
        shorten(detail.label, 40) == remark.values.get("text") for own in facts.details.values() for detail in own
    )


def _has_results(layout: Layout, listing: dict[str, Column]) -> bool:
    slots = (slot for slot in layout.slots if slot.column not in listing.values() and slot.column.kind != "empty")
    return any(slot.role.key in (*MEASURED, "reference", "assigned") for slot in slots)
