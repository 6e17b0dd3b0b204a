"""What each column of labels is taken as. Any can be assigned, and one that sets the results apart is asked about."""

import re
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from budgets.workbook import words
from budgets.workbook.differences import groups_differ
from budgets.workbook.entries import CONTROL, LEAVE_OUT, REFERENCE, Series
from budgets.workbook.layout import FIGURES, STATUS, Layout
from budgets.workbook.questions import Interview, Question, said
from budgets.workbook.roles import MEASURED
from labuncert.messages import Problem, quoted
from labuncert.messages import gettext_noop as _
from labuncert.tables.headings import DECISIONS, plain
from labuncert.tables.labels import group_labels, labels_of
from labuncert.tables.splits import codes_of, split_by
from labuncert.tables.table import Column, Table

_ASSIGNABLE = {
    "analyte": said(_("Analyte")),
    "matrix": said(_("Matrix")),
    "material": said(_("Material")),
    "level": said(_("Level")),
    "lot": said(_("Lot")),
    "instrument": said(_("Instrument")),
    "run": said(_("Run")),
    "sample": said(_("Sample")),
    "unit": said(_("Unit")),
    STATUS: said(_("Status: it says which rows are excluded")),
    LEAVE_OUT: said(_("Not used")),
}
_FOUND_ONLY = {
    "date": said(_("Date")),
    "analyst": said(_("Analyst")),
    "round": said(_("Round")),
    "excluded": said(_("Reason for exclusion")),
    "counter": said(_("Running number")),
    "role": said(_("What each row's figure is")),
    FIGURES: said(_("Figures")),
}
_BASIS = "labels"
_SAMPLE = 3000  # results by which a column is judged
_WIDENING = 1.5
_TIMES = 2
_MOST_GROUPS = 30
_MOST_FIGURES = 12  # columns of figures that are each offered for assigning
_MANY_NAMES = 5  # in each run, which is more than there are shifts or instruments
_DAYS_OF_A_LOT = 4  # a run is over sooner
_REJECTED = re.compile(
    r"(?<!not )\b(?:reject|exclud|invalid|outlier|discard|void|cancel|not (?:accepted|valid)|выброс|аннулир|не ?принят|"
    r"(?<!не )(?:(?:заб|отб|б)рак|исключ|отклон[её]н[аоы]?\b))",
    re.I,
)
_ACCEPTED = re.compile(
    r"ok|good|pass|accepted|approved|valid(?:ated)?|passed|released|принят[аоы]?|утвержд[её]н[аоы]?", re.I
)
_WANTED_ROWS = re.compile(r"included?|used?|valid|accepted|учитывать|включ\w+|принят\w*")
_RUN_OR_LOT = re.compile(r"\b(?:batch|series|run|серия|серии|партия|партии)\b")


def assignments(sheet: str, table: Table, interview: Interview) -> dict[int, str]:
    """By position: what columns were said to be, now or at an earlier import."""
    said_of = {column.position: interview.known(_key(sheet, table, column), _BASIS) for column in table.columns}
    return {position: answer for position, answer in said_of.items() if answer and answer in _ASSIGNABLE}


def _key(sheet: str, table: Table, column: Column) -> str:
    """Of two columns with one heading, the later has its number too."""
    is_first = next(other for other in table.columns if other.name == column.name).position == column.position
    return f"column:{sheet}:{column.name}" + ("" if is_first else f" #{column.number}")


@dataclass
class Labels:
    """One table, while its columns of labels are settled. ``is_settled`` turns False with a question that is open."""

    sheet: str
    table: Table
    layout: Layout
    purpose: str | None
    interview: Interview
    is_settled: bool = True

    def __post_init__(self) -> None:
        self._asked: set[int] = set()
        self._is_steady = self.purpose in (CONTROL, REFERENCE)

    def settle(self) -> bool:
        """What shows before the rows are read."""
        for column in self.layout.conditions.pop(STATUS, ()):
            self._take_status(column)
        for column in list(self.layout.conditions.get("run", ())) if self._is_steady else ():
            self._tell_lot_from_run(column)
        for column in self._unused():
            self._judge(column)
        return self.is_settled

    def settle_by(self, series: Sequence[Series]) -> bool:
        """What shows only in the recoveries or the scatter, or in a small difference."""
        for column in self._unused():
            if 1 < len(set(labels := self._groups(column))) <= _MOST_GROUPS:
                by_row = dict(zip(self.table.rows, labels, strict=True))
                if groups_differ(series, str(self.purpose), by_row):
                    self._ask_about_difference(column, labels)
        return self.is_settled

    def offer(self) -> None:
        """Makes each column that was not asked about a settled question, which an answer can overrule."""
        lists_figures = len(self.layout.slots) <= _MOST_FIGURES
        idle = {column.position for column in self.layout.idle}
        for column in self.table.columns:
            found = self.layout.found.get(column.position)
            if found and (found != FIGURES or lists_figures or self._is_assigned(column) or _has_few_codes(column)):
                taken = LEAVE_OUT if column.position in idle else self.layout.taken[column.position]
                text = said(_("What does the column “%(name)s” hold?"), name=column.name)
                question = self._question(column, text, self._choices(column))
                self.interview.ask(replace(question, column=column.name), taken)

    def _is_assigned(self, column: Column) -> bool:
        return column.position in self.layout.assigned

    def _choices(self, column: Column) -> dict[str, Problem]:
        """Those that a record of this purpose has a place for, and what the column was found to be."""
        choices = dict(_ASSIGNABLE)
        if self.purpose and not self._is_steady:
            del choices["lot"], choices["instrument"], choices["material"]
        if len({slot.name for slot in self.layout.slots} - {""}) > 1:
            del choices["analyte"]
        found = self.layout.found[column.position]
        if found == FIGURES and column in self.layout.idle and not self._is_assigned(column):
            return choices  # no reading has a use for them
        return {found: (_ASSIGNABLE | _FOUND_ONLY)[found]} | choices if found not in choices else choices

    def _question(self, column: Column, text: Problem, choices: dict[str, Problem]) -> Question:
        return Question(_key(self.sheet, self.table, column), text, choices, self.sheet, basis=_BASIS)

    def _ask(self, column: Column, text: Problem, choices: dict[str, Problem]) -> None:
        """Any answer that changes the reading has done so when the table was laid out."""
        self._asked.add(column.position)
        question = self._question(column, text, choices)
        if self.interview.ask(question) not in (None, LEAVE_OUT, self.layout.taken[column.position]):
            question.reopen(said(_("Answer for this column by its own key.")))
        self.is_settled &= self.interview.ask(question) is not None

    def _unused(self) -> Iterator[Column]:
        """Also the samples, where a record would not tell the results apart by them."""
        samples = self.layout.conditions.get("sample", [])
        if self._is_steady:
            samples = samples if self.layout.conditions.keys() & {"material", "level"} else []
        else:  # numbered samples are expected to differ
            samples = [column for column in samples if not re.search(r"\d", "".join(column.first_texts()))]
        for column in (*self.layout.idle, *samples):
            is_decided = column.position in self._asked or self.layout.assigned.get(column.position) == LEAVE_OUT
            if column.kind != "date" and not is_decided:
                yield column

    def _groups(self, column: Column) -> list[str]:
        labels = group_labels(column, varied=not self._is_steady) if column.kind != "empty" else []
        return labels if 1 < len(set(labels)) <= len(labels) / 2 else []

    def _judge(self, column: Column) -> None:
        is_sample = self.layout.taken[column.position] == "sample"
        if marks := [] if is_sample else _rejections(column):
            text = _("The column “%(name)s” marks some rows as %(texts)s.")
            choices = {STATUS: said(_("Store them as excluded")), LEAVE_OUT: said(_("They count like the others"))}
            self._ask(column, said(text, name=column.name, texts=quoted(marks)), choices)
        elif self._names_analytes(column):
            text = _("The column “%(name)s” may name analytes: %(texts)s. What are these?")
            names = quoted(dict.fromkeys(filter(None, column.texts())))
            self._ask(column, said(text, name=column.name, texts=names), self._choices_or_pooling(column))
        elif (self._is_steady or not is_sample) and (labels := self._groups(column)) and self._splits_plainly(labels):
            self._ask_about_difference(column, labels)

    def _choices_or_pooling(self, column: Column) -> dict[str, Problem]:
        """Runs and samples would be pooled all the same."""
        choices = self._choices(column)
        apart = {key: choices[key] for key in choices if key in _ASSIGNABLE.keys() - {"run", "sample"}}
        return apart | {LEAVE_OUT: said(_("They belong together: pool them"))}

    def _ask_about_difference(self, column: Column, labels: list[str]) -> None:
        text = _("The results differ by the column “%(name)s”, which has %(texts)s. What are these?")
        problem = said(text, name=column.name, texts=quoted(dict.fromkeys(filter(None, labels))))
        self._ask(column, problem, self._choices_or_pooling(column))

    def _texts(self, *keys: str) -> list[list[str]]:
        return [column.with_gaps_filled().texts() for key in keys for column in self.layout.conditions.get(key, ())]

    def _days(self) -> list[str]:
        """Without the time of day. Empty for a table with no dates."""
        return [re.sub(r"[ T]\d\d?:.*", "", text) for texts in self._texts("date") for text in texts]

    def _names_analytes(self, column: Column) -> bool:
        """By the look of the names, or as many of them come back in run after run."""
        if column.kind != "text" or "analyte" in self.layout.conditions or "analyte" not in self._choices(column):
            return False
        labels = labels_of(column)
        names = set(labels) - {""}
        if len(names) < 2 or 2 * labels.count("") > len(labels):
            return False
        if 2 * sum(map(words.names_substance, names)) >= len(names):
            return True
        are_words = all(re.search(r"[^\W\d]{3}", name) for name in names) and 2 * len(names) <= len(labels)
        if not are_words or self.layout.is_wide or self.layout.taken[column.position] == "sample":
            return False
        days = self._days()
        return bool(days) and statistics.median(map(len, _sets_by(days, labels))) >= _MANY_NAMES

    def _splits_plainly(self, labels: list[str]) -> bool:
        keys = ["analyte", "material", "level", "matrix", "unit"]
        keys += ["sample"] if self._is_steady and not self.layout.conditions.keys() & {"material", "level"} else []
        # Each level of control has a lot of its own, so lots do not account for groups that are run side by side.
        days = self._days()
        is_side_by_side = bool(days) and statistics.median(map(len, _sets_by(days, labels))) > 1
        apart = self._texts(*keys, "instrument", *(() if is_side_by_side else ("lot",)))
        found = []
        for slot in [slot for slot in self.layout.slots if slot.role.key in MEASURED][:_MOST_FIGURES]:
            read = self.table.numbers.read(slot.column.figures[:_SAMPLE])
            found += [(figure, slot.column.position, at) for at, figure in enumerate(read) if isinstance(figure, float)]
        cells = codes_of((position, *(texts[at] for texts in apart)) for _figure, position, at in found)
        groups = codes_of(labels[at] for _figure, _position, at in found)
        split = split_by(np.array([figure for figure, _position, _at in found]), cells, groups)
        return split.is_significant and split.widening > _WIDENING and (self._is_steady or split.times > _TIMES)

    def _take_status(self, column: Column) -> None:
        """Beside plain rejections, other marks count. With none, each mark that is not understood is asked about."""
        texts = column.with_merges_filled().texts()
        rejected = set(_rejections(column))
        is_plain = bool(rejected)
        choices = {"exclude": said(_("Store them as excluded")), "count": said(_("They count like the others"))}
        for mark in dict.fromkeys(texts):
            if mark and mark not in rejected and not _ACCEPTED.fullmatch(mark):
                text = said(
                    _("The column “%(name)s” marks some rows as %(texts)s."), name=column.name, texts=quoted([mark])
                )
                question = Question(f"status:{self.sheet}:{column.name}:{mark}", text, choices, self.sheet, basis=mark)
                answer = self.interview.ask(question, "count" if is_plain else None)
                self.is_settled &= answer is not None
                rejected |= {mark} if answer == "exclude" else set()
        reasons = [f"{column.name}: {text}" if text in rejected else "" for text in texts]
        self.layout.conditions.setdefault("excluded", []).append(replace(column, cells=reasons, covered={}))

    def _tell_lot_from_run(self, column: Column) -> None:
        """«Серия» and “Batch” name a run, but also a lot, which lasts for weeks."""
        days = self._days()
        if (
            "lot" in self.layout.conditions
            or self._is_assigned(column)
            or not _RUN_OR_LOT.search(plain(column.heading))
        ):
            return
        labels = labels_of(column)
        spans = _sets_by(labels, days) if days else []
        if not spans or statistics.fmean(map(len, spans)) < _DAYS_OF_A_LOT:
            return
        # The first and the second run of each day are also few names over many days.
        follow_each_other = len(spans) > 1 and sum(map(len, spans)) < len(set(days)) + len(spans)
        if not follow_each_other and not all(len(label) > 2 and re.search(r"\d", label) for label in labels if label):
            return
        values = {"name": column.name, "texts": quoted(dict.fromkeys(filter(None, labels)))}
        if "сери" in plain(column.heading):
            self.layout.move(column, "lot")
            text = _("“%(name)s” is taken as the lot of the material, as it stays the same for days: %(texts)s.")
            self.table.remarks.add("lot_assumed", text, **values)
        else:
            text = _("“%(name)s” stays the same for days: %(texts)s. What are these?")
            choices = {"lot": said(_("Lots of the material")), "run": said(_("Runs"))}
            self._ask(column, said(text, **values), choices | {LEAVE_OUT: said(_("Neither: pool them"))})


def _sets_by(keys: Sequence[str], texts: Sequence[str]) -> list[set[str]]:
    """The different texts that each key has."""
    found = defaultdict(set)
    for key, text in zip(keys, texts, strict=True):
        found[key].add(text)
    return list(found.values())


def _rejections(column: Column) -> list[str]:
    is_of_wanted = bool(_WANTED_ROWS.fullmatch(plain(column.heading)))
    texts = set(column.texts())
    return sorted(t for t in texts if _REJECTED.search(t) or (is_of_wanted and DECISIONS.get(t.casefold()) is False))


def _has_few_codes(column: Column) -> bool:
    """As the number of a level or of an analyser, which among analytes passes for one."""
    texts = column.first_texts()
    return all(map(str.isdecimal, texts)) and 5 * len(set(texts)) <= len(texts)
