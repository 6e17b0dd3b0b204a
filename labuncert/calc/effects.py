"""Further effects that a precision study does not cover (ISO 21748 clause 8)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from labuncert.calc import components
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Document, Notices, Number
from labuncert.calc.sources import Source, evaluate_source
from labuncert.calc.units import NUMBER, parse_unit
from labuncert.messages import Refusal, located, refusal
from labuncert.messages import gettext_noop as _


class Influence(Document):
    sensitivity: Number | None = Field(
        None, description="The change in the result for each unit of the effect's own `unit`; 1 by default."
    )


class StandardEffect(components.Standard, Influence): ...


class ExpandedEffect(components.Expanded, Influence): ...


class LimitsEffect(components.Limits, Influence): ...


class TrapezoidalEffect(components.Trapezoidal, Influence): ...


class BoundsEffect(components.Bounds, Influence): ...


class ResolutionEffect(components.Resolution, Influence): ...


class SpecificationEffect(components.Specification, Influence): ...


class ReadingsEffect(components.Readings, Influence): ...


class PooledEffect(components.Pooled, Influence): ...


class CountsEffect(components.Counts, Influence): ...


class CalibrationEffect(components.Calibration, Influence): ...


Effect = Annotated[
    StandardEffect
    | ExpandedEffect
    | LimitsEffect
    | TrapezoidalEffect
    | BoundsEffect
    | ResolutionEffect
    | SpecificationEffect
    | ReadingsEffect
    | PooledEffect
    | CountsEffect
    | CalibrationEffect,
    Field(discriminator="type"),
]


@dataclass(frozen=True)
class EvaluatedEffect:
    """``sensitivity`` takes the source's u to the scale on which the budget is summed."""

    source: Source
    sensitivity: float
    unit: str | None


def evaluate_effects(
    effects: Sequence[Effect], scale: Scale, value: float | None, notices: Notices
) -> list[EvaluatedEffect]:
    evaluated = []
    for index, effect in enumerate(effects):
        with located("effects", index, subject=effect.label or ""):
            evaluated.append(_evaluate(effect, scale, value, notices))
    return evaluated


def _evaluate(effect: Effect, scale: Scale, value: float | None, notices: Notices) -> EvaluatedEffect:
    name = effect.label or effect.type
    sensitivity = 1.0 if effect.sensitivity is None else effect.sensitivity

    def source(of: float, own: float = 0.0, factor: float = 1.0) -> Source:
        return evaluate_source(effect, name=name, value=of, own_value=own, scale=factor, notices=notices)

    def needed_value() -> float:
        if value is None:
            raise refusal((), _("This effect depends on the result, so the budget needs a value."))
        return value

    if effect.relative:
        return EvaluatedEffect(source(1.0 if scale.relative else scale.transform(needed_value())), sensitivity, None)
    if _is_of_the_result(effect, scale):
        if effect.unit and effect.unit != scale.unit:
            raise refusal(("unit",), _("This effect is worked out from the result, so it has the result's unit."))
        own = needed_value()
        return EvaluatedEffect(source(own, own), sensitivity * scale.slope(own), scale.unit)
    if effect.sensitivity is not None and effect.sensitivity != 1:
        return EvaluatedEffect(source(0.0), sensitivity, effect.unit)
    if effect.unit:
        return EvaluatedEffect(source(0.0), _conversion(effect, scale, value), effect.unit)
    if isinstance(effect, ReadingsEffect | CalibrationEffect) and (scale.relative or scale.log10):
        # Raw data are in the value's unit, as they are in the checks.
        return EvaluatedEffect(source(0.0), scale.slope(effect.estimate() or 0.0), scale.unit)
    return EvaluatedEffect(source(0.0), 1.0, None)


def _is_of_the_result(effect: Effect, scale: Scale) -> bool:
    """Counts, and a specification of the reading itself, are in the result's unit on any scale."""
    if not isinstance(effect, SpecificationEffect):
        return isinstance(effect, CountsEffect)
    one_to_one = not effect.unit and effect.sensitivity is None and (scale.relative or scale.log10)
    return one_to_one or (effect.reading_percent is not None and effect.reading is None)


def _conversion(effect: Effect, scale: Scale, value: float | None) -> float:
    """For an effect that has a unit and acts on the result one to one."""
    if scale.relative and effect.unit == "%":
        if scale.unit == "%":
            text = _(
                "The result is in %% too, so this may be a percentage of it or percentage points. "
                "Mark the effect as relative, or give it in g/100g."
            )
            raise refusal(("unit",), text)
        return 0.01
    factor = 1.0
    if effect.unit != scale.unit:
        try:
            own, common = parse_unit(effect.unit), parse_unit(scale.unit)
        except Refusal:
            own, common = NUMBER, None
        if common is None or own.dimension != common.dimension or (effect.unit == "%" and common.factor_to(own) < 1):
            if effect.sensitivity == 1:
                return 1.0
            text = _(
                "This effect is in %(unit)s, which is not the result's unit. Give its sensitivity, "
                "or mark it as relative if it is a percentage of the result."
            )
            raise refusal(("sensitivity",), text, unit=effect.unit or "")
        factor = own.factor_to(common)
    if not scale.relative and not scale.log10:
        return factor
    if value is None:
        raise refusal(("unit",), _("This effect depends on the result, so the budget needs a value."))
    return factor * scale.slope(value)
