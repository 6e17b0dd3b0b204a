"""One analyte's evidence, in that analyte's unit. A stored budget's links fill it in."""

from typing import Annotated

from pydantic import Field

from labuncert.calc import limits
from labuncert.calc.analytes import Analyte
from labuncert.calc.interlab.history import RoundResult
from labuncert.calc.schema import BulkNumber, Document, Fraction, Label, NonNegative, Number, Positive, Whole
from labuncert.calc.single_lab.document import Pair
from labuncert.calc.single_lab.remembering import Remembering
from labuncert.calc.single_lab.series import Labels

# The budget of each row checks them again in full.
Values = Annotated[list[BulkNumber], Field(max_length=limits.ROWS, fail_fast=True)]


class EvidenceSet(Document):
    matrix: Label | None = Field(None, description="Evidence that names none serves each matrix.")
    censored: Annotated[Whole, Field(ge=0)] = Field(0, description="Further results, such as “<0.05”, left out.")
    source: Label | None = None


class LotResults(Document):
    """A control material's results from one lot, on one instrument."""

    lot: Label | None = None
    instrument: Label | None = None
    values: Values
    runs: Labels | None = Field(None, description="The run of each value, where some are replicates.")


class ControlSet(EvidenceSet, Remembering):
    """One control material, and so one level."""

    material: Label | None = None
    lots: list[LotResults] = Field(max_length=limits.LIST_LENGTH)

    @property
    def values(self) -> list[float]:
        return [value for lot in self.lots for value in lot.values]


class DuplicateSet(EvidenceSet):
    pairs: list[Pair] = Field(max_length=limits.ROWS, fail_fast=True)


class MaterialSet(EvidenceSet):
    """Results on one reference material."""

    material: Label | None = None
    reference: Number
    u_reference: NonNegative
    values: Values
    runs: Labels | None = None


class ScoredRound(RoundResult):
    sigma: Positive | None = Field(None, description="σ_PT. With `labs`, it stands in for the round's own SD.")


class RoundSet(EvidenceSet):
    rounds: list[ScoredRound] = Field(max_length=limits.ROWS, fail_fast=True)


class RecoverySet(EvidenceSet):
    values: Values = Field(description="Fractions.")
    groups: Labels | None = Field(None, description="The name of each one's level, where there are several.")
    added: list[Positive] = Field([], max_length=limits.ROWS, description="The amounts added, as far as known.")
    u_added: Fraction = 0


class PanelAnalyte(Analyte):
    """An analyte of the method, with its evidence."""

    controls: list[ControlSet] = Field([], max_length=limits.LIST_LENGTH)
    duplicates: list[DuplicateSet] = Field([], max_length=limits.LIST_LENGTH)
    reference_materials: list[MaterialSet] = Field([], max_length=limits.LIST_LENGTH)
    proficiency: list[RoundSet] = Field([], max_length=limits.LIST_LENGTH)
    recoveries: list[RecoverySet] = Field([], max_length=limits.LIST_LENGTH)
