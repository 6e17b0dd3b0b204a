"""Which rows a budget has, and which evidence and choices belong to each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from labuncert.calc import limits
from labuncert.calc.analytes import AnalyteNames, folded
from labuncert.calc.panel.document import Choices, PanelDocument, RowChoices
from labuncert.calc.panel.evidence import EvidenceSet, PanelAnalyte
from labuncert.calc.schema import Notices
from labuncert.calc.scope import EvidenceScope
from labuncert.messages import Json, quoted, refusal, shorten
from labuncert.messages import gettext_noop as _

SetT = TypeVar("SetT", bound=EvidenceSet)


@dataclass(frozen=True)
class Row:
    """One analyte in one matrix, before it is calculated. ``choices`` are all that apply to it."""

    document: PanelDocument
    analyte: PanelAnalyte
    matrix: str | None
    choices: RowChoices

    def own(self, sets: Sequence[SetT]) -> list[SetT]:
        """The evidence of this row's matrix, and that which names none."""
        if self.matrix is None:
            return list(sets)
        return [found for found in sets if not found.matrix or folded(found.matrix) == folded(self.matrix)]

    def scope_of(self, sets: Sequence[EvidenceSet], levels: Sequence[float] = ()) -> EvidenceScope | None:
        """It names the matrices only of evidence that is borrowed from others, which the calculation warns of."""
        matrices = [] if self.own(sets) else matrices_of(sets)
        if not matrices and not levels:
            return None
        return EvidenceScope(lowest=min(levels, default=None), highest=max(levels, default=None), matrices=matrices)

    @property
    def common(self) -> Json:
        """The fields that its document has, whichever kind that is."""
        return {
            "name": shorten(self.analyte.name, limits.NAME_CHARACTERS),
            "unit": self.analyte.unit,
            "matrix": self.matrix,
            "coverage": self.document.coverage,
            "rounding": self.document.rounding,
            "scope": self.choices.scope,
        }

    def effects(self, scale: float = 1) -> list[Json]:
        """``scale`` takes their fractions to the unit of a budget that is absolute."""
        return [{"type": "standard", "label": effect.label, "u": scale * effect.u} for effect in self.choices.effects]


def matrices_of(sets: Sequence[EvidenceSet]) -> list[str]:
    """Each as it is first spelt."""
    names: dict[str, str] = {}
    for found in sets:
        if found.matrix:
            names.setdefault(folded(found.matrix), found.matrix)
    return list(names.values())


def cited(sets: Sequence[EvidenceSet]) -> str | None:
    return ", ".join(dict.fromkeys(found.source for found in sets if found.source)) or None


def rows_of(document: PanelDocument, notices: Notices) -> list[Row]:
    """An analyte has a row for each matrix that its controls, duplicates or recoveries name, or else one for all."""
    exceptions = _by_analyte(document, notices)
    rows = []
    for index, analyte in enumerate(document.analytes):
        named = [] if document.pool_matrices else [*analyte.controls, *analyte.duplicates, *analyte.recoveries]
        matrices: Sequence[str | None] = sorted(matrices_of(named), key=str.casefold) or [None]
        if len(matrices) > limits.MATRICES:
            text = _("%(name)s has evidence of %(count)s matrices, and the limit is %(most)s. Group or pool them.")
            raise refusal(("analytes", index), text, name=analyte.name, count=len(matrices), most=limits.MATRICES)
        own = exceptions.get(analyte.name, [])
        rows += [Row(document, analyte, matrix, _choices(document, analyte, matrix, own)) for matrix in matrices]
        _warn_of_idle(own, matrices, notices)
    return rows


def _by_analyte(document: PanelDocument, notices: Notices) -> dict[str, list[RowChoices]]:
    names = AnalyteNames(document.analytes)
    exceptions: dict[str, list[RowChoices]] = {}
    for exception in document.exceptions:
        if analyte := names.find(exception.analyte):
            exceptions.setdefault(analyte.name, []).append(exception)
        else:
            _warn_of_idle([exception], None, notices)
    return exceptions


def _warn_of_idle(exceptions: Sequence[RowChoices], matrices: Sequence[str | None] | None, notices: Notices) -> None:
    known = {folded(matrix or "") for matrix in (*matrices, None)} if matrices else set()
    for exception in exceptions:
        if folded(exception.matrix or "") not in known:
            text = _("There are choices for %(row)s, but no such row, so they are not applied.")
            notices.add("idle_choices", text, row=quoted(filter(None, [exception.analyte, exception.matrix])))


def _layers(exceptions: Sequence[RowChoices], matrix: str | None) -> Iterator[RowChoices]:
    """Those for the whole analyte, and then those for this matrix."""
    yield from (exception for exception in exceptions if not exception.matrix)
    if matrix:
        yield from (exception for exception in exceptions if folded(exception.matrix or "") == folded(matrix))


def _choices(
    document: PanelDocument, analyte: PanelAnalyte, matrix: str | None, exceptions: Sequence[RowChoices]
) -> RowChoices:
    layers = [document.choices, Choices(calibrator_u=analyte.calibrator_u), *_layers(exceptions, matrix)]
    stated: Json = {key: choice for layer in layers for key, choice in layer if choice is not None}
    effects = [effect for layer in layers for effect in layer.effects]
    stated |= {"analyte": analyte.name, "matrix": matrix, "effects": effects}
    return RowChoices.model_construct(**stated)
