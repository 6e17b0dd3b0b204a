"""A budget of many analytes as it was approved: its stored rows, with what its document says of their use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from labuncert.calc.analytes import Analyte, AnalyteNames, folded
from labuncert.calc.coverage import Coverage
from labuncert.calc.panel.document import RowChoices
from labuncert.calc.panel.result import PanelResult, PanelRow
from labuncert.calc.panel.row_warnings import OF_ROWS
from labuncert.calc.rounding import Rounding
from labuncert.calc.schema import Notice
from labuncert.calc.stored import unchecked
from labuncert.messages import Json

# These were judged at a control's level, and are judged anew at each result's.
_OF_A_LEVEL = ("extrapolation", "outside_range", "weak_border")
_NAMING_MATRICES = ("limits", "controls", "duplicates", "recoveries")


@dataclass(frozen=True)
class ApprovedTable:
    """``matrices`` are all that the budget knows of, by their folded names."""

    result: PanelResult
    analytes: list[Analyte]
    exceptions: list[RowChoices]
    matrices: dict[str, str]
    coverage: Coverage
    rounding: Rounding

    @cached_property
    def _scopes(self) -> dict[tuple[str, str], list[str]]:
        names = AnalyteNames(self.analytes)
        return {
            (analyte.name, folded(exception.matrix or "")): exception.scope.matrices
            for exception in self.exceptions
            if exception.scope and (analyte := names.find(exception.analyte))
        }

    def further_matrices(self, row: PanelRow) -> list[str]:
        """Those that the row's stated scope names."""
        of_analyte = self._scopes.get((row.analyte, ""), [])
        return self._scopes.get((row.analyte, folded(row.matrix or "")), of_analyte)

    @property
    def warnings(self) -> list[Notice]:
        """Those of the budget as a whole, and not of its rows."""
        return [warning for warning in self.result.warnings if OF_ROWS not in warning.values]


def serious_warnings(row: PanelRow) -> list[Notice]:
    """Those that hold for each of the row's results."""
    return [warning for warning in row.warnings if warning.grade == "serious" and warning.code not in _OF_A_LEVEL]


def approved_table(document: Json, result: PanelResult) -> ApprovedTable:
    """``document`` gave the result, and was checked then. Its evidence, which may be large, is not read again."""
    exceptions = unchecked(list[RowChoices], document.get("exceptions", []))
    matrices: dict[str, str] = {}
    for name in _matrices(document["analytes"], result.rows, exceptions):
        if name and name.strip():
            matrices.setdefault(folded(name), name.strip())
    return ApprovedTable(
        result=result,
        analytes=[_without_evidence(entry) for entry in document["analytes"]],
        exceptions=exceptions,
        matrices=matrices,
        coverage=Coverage.model_validate(document.get("coverage", {})),
        rounding=Rounding.model_validate(document.get("rounding", {})),
    )


def _without_evidence(entry: Json) -> Analyte:
    return Analyte.model_validate({key: part for key, part in entry.items() if key in Analyte.model_fields})


def _matrices(analytes: Sequence[Json], rows: Sequence[PanelRow], exceptions: Sequence[RowChoices]) -> Iterator[Any]:
    yield from (row.matrix for row in rows)
    for analyte in analytes:
        yield from (entry.get("matrix") for key in _NAMING_MATRICES for entry in analyte.get(key, ()))
    for exception in exceptions:
        yield from exception.scope.matrices if exception.scope else ()
