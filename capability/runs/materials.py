"""A method's records of control runs, and which of them a material's name stands for."""

from collections.abc import Iterable

from django.shortcuts import get_object_or_404

from capability.runs.converting import Column, columns_of
from labuncert.calc.analytes import Analyte, AnalyteNames, folded
from labuncert.calc.charts.runs_result import ControlRunsResult
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.records.models import Record, Status
from labuncert.register.models import Method

KIND = "control-runs"


def records_of(method: Method) -> list[Record]:
    """The oldest first. Their runs are read only when they are asked for."""
    records = Record.objects.filter(method=method, kind=KIND).select_related("latest").defer("latest__stored")
    return list(records.order_by("pk"))


def is_in_use(record: Record) -> bool:
    return record.latest.status not in (Status.REJECTED, Status.WITHDRAWN)


def find_material(method: Method, material: str, matrix: str | None = None) -> Record | None:
    """One name in two matrices is two materials. Without a ``matrix``, the name alone serves if it is clear."""
    named = [record for record in records_of(method) if folded(result_of(record).material) == folded(material)]
    found = [record for record in named if folded(result_of(record).matrix or "") == folded(matrix or "")]
    if not found and not matrix:
        found = named
    found = [record for record in found if is_in_use(record)] or found[-1:]
    if len(found) > 1:
        text = _("Several records hold the control material “%(name)s”: %(numbers)s. Name its matrix, or rename one.")
        raise refusal(("material",), text, name=material, numbers=", ".join(record.number for record in found))
    return found[0] if found else None


def result_of(record: Record) -> ControlRunsResult:
    result: ControlRunsResult = record.latest.result_model
    return result


def find_runs(pk: int) -> Record:
    return get_object_or_404(Record, pk=pk, kind=KIND)


def analytes_of(record: Record) -> list[Analyte]:
    """Those of its method."""
    return record.method.analyte_models() if record.method else []


def stored_columns(record: Record) -> dict[str, Column]:
    """The analytes that have a place in the record, by the names that its method has for them today."""
    return columns_of(record.latest.document.get("analytes", ()), analytes_of(record))


def stored_names(record: Record, texts: Iterable[str]) -> list[str]:
    """The record's own names for these analytes, in whichever spelling they are given."""
    columns = stored_columns(record)
    own = {column.name: column for column in columns.values()} | columns
    names = AnalyteNames(analytes_of(record))
    found = []
    for text in texts:
        analyte = names.find(text)
        column = own.get(text) or (analyte and columns.get(analyte.name))
        if not column:
            raise refusal((), _("“%(name)s” is not among the analytes."), name=text)
        found.append(column.name)
    return found
