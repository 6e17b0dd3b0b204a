"""What an import did or would do, in the reader's language: for REST and for the preview."""

from django.utils.translation import gettext
from pydantic import BaseModel, Field

from budgets.workbook.actions import Outcome
from budgets.workbook.entries import SheetReading
from budgets.workbook.plan import Plan
from budgets.workbook.questions import Question, Source


class WorkbookChoice(BaseModel):
    value: str
    label: str


class WorkbookQuestion(BaseModel):
    key: str = Field(description="Under which its answer is sent in `answers`.", examples=["analyte:Nitrate"])
    sheet: str | None
    message: str
    details: list[str]
    choices: list[WorkbookChoice]
    typed: str | None = Field(description="What may be sent in place of a choice, if anything.")
    answer: str | None
    source: Source | None
    column: str | None = Field(None, description="The column that it offers for assigning, where nothing is in doubt.")

    @property
    def given(self) -> str:
        """The answer, if somebody gave it now."""
        return self.answer or "" if self.source == "given" else ""

    @property
    def typed_answer(self) -> str:
        return "" if any(choice.value == self.answer for choice in self.choices) else self.answer or ""


class WorkbookSheet(BaseModel):
    """A row is one analyte's result, pair or round."""

    name: str = Field(description="Of a sheet with several tables, each is its name and a number: `QC #2`.")
    title: str
    taken_for: str | None = Field(
        description="`control`, `duplicates`, `reference`, `pt`, `recoveries`, `analytes` or `leave_out`; "
        "null while that is a question."
    )
    analytes: list[str]
    units: list[str]
    matrices: list[str]
    materials: list[str]
    new: int
    stored: int = Field(description="Rows that were stored already.")
    changed: int = Field(description="Rows that differ from the stored ones.")
    censored: int = Field(description="Rows with a “<” or another text. They are among the other counts.")


class WorkbookWarning(BaseModel):
    code: str
    sheet: str | None
    message: str


class WorkbookAnswer(BaseModel):
    budget: int | None = Field(description="Null while the method has none.")
    records: list[int] = Field(description="Those that hold the workbook's rows.")
    analytes: list[str] = Field(description="All of the method's.")
    warnings: list[WorkbookWarning]
    sheets: list[WorkbookSheet]
    questions: list[WorkbookQuestion] = Field(description="Those that are open.")
    answered: list[WorkbookQuestion] = Field(description="Those that are settled, which `answers` can overrule.")


def summary_of(outcome: Outcome) -> WorkbookAnswer:
    plan = outcome.plan
    questions = [_question(question) for question in plan.interview.questions.values()]
    return WorkbookAnswer(
        budget=outcome.budget.pk if outcome.budget else None,
        records=[record.pk for record in outcome.records],
        analytes=list(plan.roster.entries),
        warnings=[
            WorkbookWarning(code=code, sheet=sheet or None, message=remark.message(gettext))
            for code, sheet, remark in plan.warnings()
        ],
        sheets=[_sheet(sheet, plan) for sheet in plan.sheets],
        questions=[question for question in questions if question.answer is None],
        answered=[question for question in questions if question.answer is not None],
    )


def _sheet(sheet: SheetReading, plan: Plan) -> WorkbookSheet:
    names = [*(series.analyte for series in sheet.series), *(entry["analyte"] for entry in sheet.listed)]
    analytes = list(dict.fromkeys(names))
    return WorkbookSheet(
        name=sheet.name,
        title=sheet.title[:200],
        taken_for=sheet.purpose,
        analytes=analytes,
        units=list(dict.fromkeys(filter(None, map(plan.roster.unit, analytes)))),
        matrices=plan.matrices.get(sheet, []),
        materials=plan.materials.get(sheet, []),
        **vars(sheet.counts),
    )


def _question(question: Question) -> WorkbookQuestion:
    return WorkbookQuestion(
        key=question.key,
        sheet=question.sheet or None,
        message=question.text.message(gettext),
        details=[detail.message(gettext) for detail in question.details],
        choices=[WorkbookChoice(value=value, label=text.message(gettext)) for value, text in question.choices.items()],
        typed=question.typed.message(gettext) if question.typed else None,
        answer=question.answer,
        source=question.source,
        column=question.column or None,
    )
