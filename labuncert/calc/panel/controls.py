"""A row's levels of control, each as the control sample of a single-laboratory budget."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from labuncert.calc.documents import read_document
from labuncert.calc.panel.evidence import ControlSet, LotResults
from labuncert.calc.panel.rows import Row
from labuncert.calc.pooling import FEWEST_RUNS
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.scope import EvidenceScope
from labuncert.calc.single_lab.document import Control, Precision
from labuncert.calc.single_lab.precision import precision_terms
from labuncert.calc.summed.terms import combine
from labuncert.messages import Json, Value
from labuncert.messages import gettext_noop as _

TOLERABLE_CENSORED = 0.05  # of a control's results. Cutting 5 % off one tail lowers the SD by 10 %
_ABSOLUTE = Scale(relative=False, log10=False, unit=None)
_UNNAMED: Json = {"template": _("Control sample"), "values": {}}


@dataclass(frozen=True)
class Level:
    """A control material with enough results for a standard deviation."""

    stated: ControlSet
    control: Control
    mean: float
    sd: float
    dof: float


def control_name(stated: ControlSet) -> Value:
    return stated.material or _UNNAMED


def control_sets(row: Row) -> list[ControlSet]:
    """Those of the row's matrix, or else those of the others."""
    return row.own(row.analyte.controls) or list(row.analyte.controls)


def levels_of(row: Row, notices: Notices) -> list[Level]:
    """From the lowest up. Without a control sample, the results on reference materials serve (Nordtest TR 537 5.1)."""
    sets = control_sets(row)
    levels = list(_usable(row, sets))
    for stated in sets if levels else ():
        if len(stated.values) < FEWEST_RUNS:
            text = _("%(material)s has too few results that are numbers (%(count)s), and is not used.")
            notices.add("control_unused", text, material=control_name(stated), count=len(stated.values))
    if not levels:
        levels = list(_usable(row, _on_reference_materials(row)))
        if levels:
            text = _("There are too few control results, so the precision is that on the reference materials.")
            notices.add("precision_from_bias_data", text)
    return sorted(levels, key=lambda level: level.mean)


def _on_reference_materials(row: Row) -> list[ControlSet]:
    materials = row.analyte.reference_materials
    return [
        ControlSet.model_construct(
            material=found.material,
            matrix=found.matrix,
            censored=found.censored,
            source=found.source,
            lots=[LotResults.model_construct(values=found.values, runs=found.runs)],
        )
        for found in row.own(materials) or materials
    ]


def _usable(row: Row, sets: Sequence[ControlSet]) -> Iterator[Level]:
    """A control that serves several of an analyte's rows is worked out once."""
    for stated in sets:
        if len(stated.values) >= FEWEST_RUNS:
            scope = row.scope_of([stated])
            yield stated.once(scope is None, partial(_level, stated, scope), Notices())


def _level(stated: ControlSet, scope: EvidenceScope | None, notices: Notices) -> Level:
    control = read_document(Control, _as_series(stated.lots) | {"source": stated.source, "scope": scope})
    precision = Precision.model_construct(control=control, duplicates=None)
    sd, dof = combine(list(precision_terms(precision, _ABSOLUTE, notices)))
    return Level(stated, control, control.level or 0, sd, dof)


def _as_series(lots: Sequence[LotResults]) -> Json:
    lots = [lot for lot in lots if lot.values]
    if len(lots) == 1:
        return {"values": lots[0].values} | ({"runs": lots[0].runs} if lots[0].runs else {"per_run": 1})
    # Where only some results name their instrument, the rest may be another's.
    unnamed = "—" if any(lot.instrument for lot in lots) else None
    stated = [
        {"label": lot.lot, "instrument": lot.instrument or unnamed, "values": lot.values, "runs": lot.runs}
        for lot in lots
    ]
    return {"lots": stated}


def warn_of_censored(name: Value, kept: int, censored: int, notices: Notices, *, sets_the_sd: bool = False) -> None:
    """Results that are cut off at a limit leave the rest closer together than they were."""
    if censored:
        text = _(
            "%(evidence)s: %(censored)s of %(count)s are not numbers, such as “<” results, and are left out. "
            "The SD of the rest is too small."
        )
        matters = sets_the_sd and censored > TOLERABLE_CENSORED * (kept + censored)
        notices.add(
            "partly_censored", text, evidence=name, censored=censored, count=kept + censored, harmless=int(not matters)
        )
