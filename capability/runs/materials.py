"""A method's records of control runs, and which of them a material's name stands for."""

from labuncert.calc.analytes import folded
from labuncert.calc.charts.runs import ControlRunsResult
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
    named = [record for record in records_of(method) if folded(_result(record).material) == folded(material)]
    found = [record for record in named if folded(_result(record).matrix or "") == folded(matrix or "")]
    if not found and not matrix:
        found = named
    found = [record for record in found if is_in_use(record)] or found[-1:]
    if len(found) > 1:
        text = _("Several records hold the control material “%(name)s”: %(numbers)s. Name its matrix, or rename one.")
        raise refusal(("material",), text, name=material, numbers=", ".join(record.number for record in found))
    return found[0] if found else None


def _result(record: Record) -> ControlRunsResult:
    result: ControlRunsResult = record.latest.result_model
    return result
