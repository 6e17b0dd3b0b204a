"""What an analyst states in a single-laboratory budget.

With `relative`, a bare `sd`, a calibrator's `u` and the effects are fractions. All other data are in the value's unit.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, RootModel, ValidatorFunctionWrapHandler, field_validator, model_validator

from labuncert.calc import limits
from labuncert.calc.anova import Analysis
from labuncert.calc.documents import read_document
from labuncert.calc.evidence import rows_field
from labuncert.calc.interlab.history import RoundResult
from labuncert.calc.schema import Document, Dof, Flag, Fraction, Label, NonNegative, Number, Text
from labuncert.calc.scope import EvidenceScope
from labuncert.calc.single_lab.lots import Lot, PooledLots, pool_lots
from labuncert.calc.single_lab.remembering import Remembering
from labuncert.calc.single_lab.series import Labels, SeriesInRuns, analysed, check_labels, grouped
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.type_a import Series, mean
from labuncert.calc.validation_data.trueness import check_recovery
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal

Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Control(SeriesInRuns, Remembering):
    """A control sample's results over many runs, their `sd` alone, or its `lots`."""

    dof: Dof | None = Field(None, description="Of an `sd` that stands alone.")
    source: Text | None = None
    scope: EvidenceScope | None = None
    lots: list[Lot] | None = Field(
        None,
        min_length=1,
        max_length=limits.LIST_LENGTH,
        description="One for each lot on each instrument (ISO/TS 20914). Shifts between lots are left out.",
    )

    @cached_property
    def pooled(self) -> PooledLots | None:
        return pool_lots(self.lots) if self.lots else None

    @property
    def level(self) -> float | None:
        """That of its data. A bare SD shows none."""
        if self.pooled:
            return self.pooled.level
        return None if self.is_bare_sd else self.summary().mean

    @property
    def stated_level(self) -> float | None:
        """That of its data, or else the middle of those that its scope names."""
        if self.level is None and self.scope and self.scope.levels:
            return mean(self.scope.levels)
        return self.level

    @property
    def is_bare_sd(self) -> bool:
        return self.sd is not None and self.values is None and self.mean is None and self.n is None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.lots:
            self._check_lots(self.lots)
        elif not self.is_bare_sd:
            self.check_form()
            self.require_spread()
            if self.dof:
                raise refusal(("dof",), _("The results give their own degrees of freedom."))
        return self

    def _check_lots(self, lots: list[Lot]) -> None:
        for key in ("values", "mean", "sd", "n", "dof", "per_run"):
            if getattr(self, key) is not None:
                raise refusal((key,), _("Give the control sample's lots, or one series, not both."))
        if all(lot.run_count == 1 for lot in lots):
            raise refusal(("lots",), _("No lot has results from two runs, so the scatter within lots is unknown."))
        unnamed = [index for index, lot in enumerate(lots) if not lot.instrument]
        if 0 < len(unnamed) < len(lots):
            raise refusal(("lots", unnamed[0], "instrument"), _("Name the instrument of every lot, or of none."))


Pairs = Annotated[list[Pair], Field(min_length=1, max_length=limits.ROWS, fail_fast=True)]


class Duplicates(Document):
    pairs: Pairs
    source: Text | None = None
    scope: EvidenceScope | None = None


class Precision(Remembering):
    control: Control | None = None
    duplicates: Duplicates | None = Field(None, description="A bare list of pairs serves too.")

    @field_validator("duplicates", mode="wrap", json_schema_input_type=Pairs | Duplicates | None)
    @classmethod
    def _bare_list(cls, given: Any, read: ValidatorFunctionWrapHandler) -> Any:
        return (
            Duplicates.model_construct(pairs=read_document(RootModel[Pairs], given).root)
            if isinstance(given, list)
            else read(given)
        )

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not self.control and not self.duplicates:
            raise refusal(("control",), _("Give a control sample's results, duplicates, or both."))
        return self


class Correctable(Remembering):
    corrected: Flag = Field(False, description="Results, and `value`, are corrected for this bias.")
    source: Text | None = None
    scope: EvidenceScope | None = None
    leave_out_insignificant: Flag = Field(
        False, description="A bias that is not significant is not counted, and only its uncertainty is."
    )


class Material(Document):
    label: Label | None = None
    reference: Number
    u_reference: NonNegative
    results: SeriesInRuns


class OneMaterial(Material, Correctable):
    type: Literal["reference_material"]

    @model_validator(mode="after")
    def _has_scatter(self) -> Self:
        with located("results"):
            self.results.require_spread()
        return self


class SeveralMaterials(Correctable):
    type: Literal["reference_materials"]
    materials: list[Material] = Field(min_length=2, max_length=limits.LIST_LENGTH)


class Round(RoundResult):
    @model_validator(mode="after")
    def _has_uncertainty(self) -> Self:
        if self.assigned_uncertainty() is None:
            text = _("Give the uncertainty of the assigned value, or the round's SD and its number of laboratories.")
            raise refusal(("u_assigned",), text)
        return self


class NeverLeftOut(Remembering):
    """No t-test can dismiss these: each PT round has a bias of its own, and a calibrator shows none."""

    leave_out_insignificant: Flag = Field(False, description="It must be false.")

    @model_validator(mode="after")
    def _is_counted(self) -> Self:
        if self.leave_out_insignificant:
            text = _("A bias from proficiency tests or from a calibrator is always counted in full.")
            raise refusal(("leave_out_insignificant",), text)
        return self


class Proficiency(NeverLeftOut):
    type: Literal["proficiency"]
    rounds: list[Round] = rows_field()
    source: Text | None = None
    scope: EvidenceScope | None = None


class Recovery(Correctable):
    type: Literal["recovery"]
    recoveries: Series = Field(description="Fractions.")
    groups: Labels | None = Field(None, description="The matrix or level of each recovery, where there are several.")
    u_added: Fraction = 0

    @cached_property
    def by_groups(self) -> Analysis | None:
        return analysed(grouped(self.groups, self.recoveries.values))

    @model_validator(mode="after")
    def _usable(self) -> Self:
        check_labels("groups", self.groups, self.recoveries.values)
        with located("recoveries"):
            self.recoveries.require_spread()
            check_recovery(max(self.recoveries.values or [self.recoveries.mean or 0], key=abs))
            if self.recoveries.summary().mean <= 0:
                raise refusal((), _("The mean recovery must be above zero."))
        return self


class ReferenceMethod(Correctable):
    type: Literal["reference_method"]
    pairs: list[Pair] = Field(min_length=2, max_length=limits.ROWS, fail_fast=True, description="[own, reference]")
    u_reference: NonNegative = Field(0, description="Of the reference method's own bias.")


class Calibrator(NeverLeftOut):
    """The uncertainty of the value that is assigned to the calibrator stands for that of the bias (ISO/TS 20914)."""

    type: Literal["calibrator"]
    u: NonNegative = Field(description="A standard uncertainty. With `relative`, a fraction.")
    source: Text | None = None
    scope: EvidenceScope | None = None


Bias = Annotated[
    OneMaterial | SeveralMaterials | Proficiency | Recovery | ReferenceMethod | Calibrator, Field(discriminator="type")
]


def materials_of(bias: Bias) -> Sequence[Material]:
    if isinstance(bias, OneMaterial):
        return [bias]
    return bias.materials if isinstance(bias, SeveralMaterials) else []


class LowerRange(Document):
    """Other figures for values up to and including `up_to`. The budget's effects count here too."""

    up_to: Number
    relative: Flag = False
    precision: Precision
    bias: Bias | None = Field(None, description="By default, that of the main range.")


class SingleLabDocument(SummedDocument):
    """Within-laboratory reproducibility and bias, for a method with no collaborative trial."""

    precision: Precision
    bias: Bias
    lower_ranges: list[LowerRange] = Field([], max_length=limits.RANGE_POINTS)

    @model_validator(mode="after")
    def _ranges_differ(self) -> Self:
        tops = [lower.up_to for lower in self.lower_ranges]
        for index, top in enumerate(tops):
            if top in tops[:index]:
                raise refusal(("lower_ranges", index, "up_to"), _("Give each range its own upper end."))
        return self
