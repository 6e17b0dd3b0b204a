"""The page that evaluates a sheet of results by a budget of many analytes."""

from collections.abc import Iterator, Sequence

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from budgets.samples import sheet
from budgets.samples.approved import Approved, Described
from budgets.samples.posted import chosen_uses, posted_table
from budgets.samples.results import table_budget
from budgets.samples.sample_list import unused_numbers
from budgets.samples.sheet_tables import Line, page_table, workbook
from budgets.sections.uses import MOST_SAMPLES
from labuncert.calc.documents import read_document
from labuncert.calc.results.by_table import TableBudget
from labuncert.calc.results.document import SentResults
from labuncert.calc.results.evaluate import evaluate_results
from labuncert.messages import Json, gettext_noop, quoted, render
from labuncert.tables.table import Column, Table

USES = {
    sheet.SAMPLE: gettext_lazy("Sample"),
    sheet.ANALYTE: gettext_lazy("Analyte"),
    sheet.RESULT: gettext_lazy("Result"),
    sheet.UNIT: gettext_lazy("Unit"),
    sheet.MATRIX: gettext_lazy("Matrix"),
    sheet.OF_HEADING: gettext_lazy("Results of this analyte"),
}
_MOST_NAMED = 30  # columns in a sentence


def evaluate_sheet(request: HttpRequest, approved: Approved, context: Json) -> HttpResponse | None:
    """Adds to ``context`` step by step, so that a sheet that is refused still shows how it was read."""
    budget = table_budget(approved)
    table = sheet.with_plain_brackets(posted_table(request, context))
    guessed = sheet.guess_uses(table, budget.names)
    uses = chosen_uses(request, table, USES, guessed, context)
    context |= {"uses": USES, "columns_chosen": uses != guessed}
    read = sheet.read_sheet(table, uses, budget.names)
    told = list(_how_it_was_read(table, uses, read))
    doubts = list(_doubts(table, uses))
    _apply_choices(request, read, budget, told, doubts)
    results = evaluate_results([budget], read_document(SentResults, {"results": read.results}).results)
    lines = [Line(*entry) for entry in zip(read.rows, results, strict=True)]
    if "download" in request.POST:
        return workbook(lines, Described.model_validate(approved.described()), doubts)
    context |= {
        "remarks": [*told, *(remark.message(_) for _code, remark in table.remarks)],
        "doubts": doubts,
        "table": page_table(lines),
        "count": len(lines),
        "shown": min(len(lines), MOST_SAMPLES),
        "with_u": sum(result.u is not None for result in results),
        "failing": sum(result.decision == "fail" for result in results),
        "without_matrix": sum(line.has("matrix_not_named") for line in lines),
        "doubtful": sum(line.is_doubtful for line in lines),
    }
    return None


def _say(template: str, columns: Sequence[Column]) -> str:
    return render(template, {"names": quoted((column.name for column in columns), _MOST_NAMED)}, _)


def _how_it_was_read(table: Table, uses: sheet.Uses, read: sheet.Sheet) -> Iterator[str]:
    for use, template in (
        (sheet.OF_HEADING, gettext_noop("Read with a column for each analyte: %(names)s.")),
        (sheet.ANALYTE, gettext_noop("Read with each row's analyte from %(names)s.")),
        (sheet.RESULT, gettext_noop("The results are from %(names)s.")),
    ):
        if columns := [column for column in table.columns if uses.get(column.position) == use]:
            yield _say(template, columns)
    numbers = _possible_analytes(table, uses)
    if idle := [column for column in table.columns if column.position not in uses and column not in numbers]:
        yield _say(gettext_noop("Columns that are left alone: %(names)s."), idle)
    if read.empty_cells:
        yield _("Empty cells that are passed over: %(count)s.") % {"count": read.empty_cells}


def _possible_analytes(table: Table, uses: sheet.Uses) -> list[Column]:
    """Where headings name analytes, an unused column of numbers may be of one that the method spells otherwise."""
    numbers = unused_numbers(table, uses) if sheet.OF_HEADING in uses.values() else []
    return [column for column in numbers if not sheet.is_no_result(column)]


def _doubts(table: Table, uses: sheet.Uses) -> Iterator[str]:
    if numbers := _possible_analytes(table, uses):
        text = gettext_noop("Columns of numbers that are left alone: %(names)s.")
        hint = _("If one is an analyte of this budget, add its heading to that analyte's spellings.")
        yield f"{_say(text, numbers)} {hint}"


def _apply_choices(
    request: HttpRequest, read: sheet.Sheet, budget: TableBudget, told: list[str], doubts: list[str]
) -> None:
    """The matrix that is chosen for all, and the unit for those results that state none."""
    matrix = request.POST.get("matrix", "")
    if matrix in budget.table.matrices.values():
        for result in read.results:
            result["matrix"] = matrix
    bare = [result for result in read.results if not result["unit"]]
    if unit := request.POST.get("unit", "").strip():
        for result in bare:
            result["unit"] = unit
    elif count := sum(bool((found := budget.names.find(result["analyte"])) and found.unit) for result in bare):
        text = _("Results that state no unit, and are taken to be in their analyte's: %(count)s.") % {"count": count}
        (told if len(bare) == len(read.results) else doubts).append(text)
