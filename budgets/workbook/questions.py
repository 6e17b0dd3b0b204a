"""What a workbook leaves unclear, and the answers: given now, remembered from an earlier import, or assumed."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from budgets.workbook.entries import LEAVE_OUT
from budgets.workbook.words import without_period
from labuncert.messages import Json, Problem, Value
from labuncert.messages import gettext_noop as _

_MOST_BASES = 50  # remembered for one question
Source = Literal["given", "remembered", "assumed"]


def said(template: str, /, **values: Value) -> Problem:
    """A text for users, to be translated where it is shown."""
    return Problem((), template, values)


def as_written(text: str) -> Problem:
    """A name that users wrote, where a text for them is expected."""
    return said("%(text)s", text=text)


def in_a_row(parts: Sequence[float | str], between: str = "; ") -> Value:
    """Figures and texts, which get the reader's decimal sign. A figure with many digits keeps them all."""
    shown = [part if isinstance(part, str) or float(f"{part:.6g}") == part else f"{part:.15g}" for part in parts]
    values = {str(number): part for number, part in enumerate(shown)}
    return said(between.join(f"%({key})s" for key in values) or "—", **values).as_value()


LEAVE_IT_OUT = {LEAVE_OUT: said(_("Leave it out"))}


@dataclass
class Question:
    """It is open while it has no ``answer``.

    Attributes:
        key: Its topic and its subject, as in “sheet:QC low”. “sheet:*” answers all of a topic.
        choices: The words for each answer.
        typed: What may be typed, where the choices do not hold every answer.
        basis: What the answer depends on. It is remembered for as long as that is the same; with None, it is not.
        column: The heading of the column that it offers for assigning, where nothing was in doubt.
    """

    key: str
    text: Problem
    choices: Mapping[str, Problem]
    sheet: str = ""
    details: Sequence[Problem] = ()
    typed: Problem | None = None
    basis: object = None
    answer: str | None = None
    source: Source | None = None
    column: str = ""

    @property
    def topic(self) -> str:
        return self.key.partition(":")[0]

    @property
    def lasting_key(self) -> str:
        """Next month's sheet may have another month in its name."""
        return without_period(self.key)

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.basis).encode()).hexdigest()[:16]

    def reopen(self, reason: Problem) -> None:
        """For an answer that turns out not to fit."""
        self.answer = self.source = None
        self.details = [reason]


@dataclass
class Interview:
    """``remembered`` has, for a question's key, the digests of its bases with the answer for each."""

    given: Mapping[str, str] = field(default_factory=dict)
    remembered: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)

    def ask(self, question: Question, assumed: str | None = None) -> str | None:
        """None while it is open. ``assumed`` stands unless someone says otherwise."""
        if question.key in self.questions:
            return self.questions[question.key].answer
        self.questions[question.key] = question
        for_all = self.given.get(f"{question.topic}:*")
        recalled = self.remembered.get(question.lasting_key, {}).get(question.digest)
        if given := self.given.get(question.key):
            if given in question.choices or question.typed:
                question.answer, question.source = given, "given"
            else:
                question.reopen(said(_("“%(answer)s” is not one of the answers."), answer=given[:70]))
        elif recalled and question.basis is not None and (recalled in question.choices or question.typed):
            question.answer, question.source = recalled, "remembered"
        elif assumed:
            question.answer, question.source = assumed, "assumed"
        elif for_all in question.choices:
            question.answer, question.source = for_all, "given"
        return question.answer

    def known(self, key: str, basis: object) -> str | None:
        """What is given or remembered for a question, before it is asked."""
        question = Question(key, as_written(""), {}, basis=basis)
        recalled = self.remembered.get(question.lasting_key, {}) if self.remembered else {}
        return self.given.get(key) or (recalled.get(question.digest) if recalled else None)

    @property
    def open(self) -> list[Question]:
        return [question for question in self.questions.values() if question.answer is None]

    def to_remember(self) -> Json:
        """All that is remembered once this import is made."""
        kept = dict(self.remembered)
        for question in self.questions.values():
            if question.source == "given" and question.answer and question.basis is not None:
                earlier = list(kept.get(question.lasting_key, {}).items())[-_MOST_BASES:]
                kept[question.lasting_key] = dict(earlier) | {question.digest: question.answer}
        return kept
