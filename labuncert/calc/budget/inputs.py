"""Each input's estimate and standard uncertainty (GUM clause 4)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labuncert.calc.budget.document import BudgetDocument, Input
from labuncert.calc.budget.result import InputEstimate
from labuncert.calc.components.base import BaseComponent
from labuncert.calc.components.observed import Counts
from labuncert.calc.components.ready import Purity, Ready
from labuncert.calc.components.stated import Expanded
from labuncert.calc.components.upstream import Upstream
from labuncert.calc.coverage import effective_dof
from labuncert.calc.model.syntax import check_name
from labuncert.calc.schema import Notices, finite
from labuncert.calc.slips import advise_on_count
from labuncert.calc.sources import Place, Source, SourceRow, evaluate_source
from labuncert.calc.units import NUMBER, Unit, parse_unit
from labuncert.calc.units.basis import LOGARITHM, PERCENT_OF, clash, is_relative
from labuncert.calc.units.clashes import warn_of_clash, warn_of_doubts
from labuncert.messages import Problem, Refusal, located, refusal
from labuncert.messages import gettext_noop as _


@dataclass(frozen=True)
class Quantity:
    stated: Input
    unit: Unit
    value: float
    sources: Sequence[Source]
    u: float
    dof: float

    @property
    def name(self) -> str:
        return self.stated.name

    def estimate(self) -> InputEstimate:
        return InputEstimate(
            name=self.name,
            description=self.stated.description,
            unit=self.stated.unit or None,
            value=self.value,
            u=self.u,
            dof=finite(self.dof),
            components=[SourceRow(**source.row()) for source in self.sources],
        )


def evaluate_inputs(
    document: BudgetDocument, notices: Notices, known: Mapping[str, tuple[Quantity, Notices]] | None = None
) -> list[Quantity]:
    """Every faulty input is reported, not just the first. Those that are ``known`` are taken with their warnings."""
    quantities: dict[str, Quantity] = {}
    problems: list[Problem] = []
    for index, stated in enumerate(document.inputs):
        try:
            if stated.name in quantities:
                raise refusal(("name",), _("Two inputs have this name."))
            if known and stated.name in known:
                quantities[stated.name], told = known[stated.name]
                notices.add_all(told)
            else:
                quantities[stated.name] = _evaluate_input(stated, document.convert_units, notices)
        except Refusal as refused:
            problems += refused.under("inputs", index, subject=stated.name).problems
    if problems:
        raise Refusal(*problems)
    return list(quantities.values())


def _evaluate_input(stated: Input, convert_units: bool, notices: Notices) -> Quantity:
    with located("name"):
        check_name(stated.name)
    with located("unit"):
        unit = parse_unit(stated.unit) if convert_units else NUMBER
    if convert_units:
        warn_of_doubts(stated.unit, notices)
    _check_upstream(stated, notices)
    value = estimate_of(stated)
    sources = []
    for index, component in enumerate(stated.components):
        with located("components", index):
            _advise(component, stated, value, notices)
            for part, plain in component.parts():
                own, common = component_units(plain, stated)
                sources.append(
                    evaluate_source(
                        plain.at(value, stated.unit) if isinstance(plain, Expanded) else plain,
                        Place(component, index, part),
                        name=stated.name,
                        value=value,
                        own_value=value_in_unit_of(plain, stated, value),
                        scale=own.factor_to(common),
                        notices=notices,
                    )
                )
    u = math.hypot(*(source.u for source in sources))
    return Quantity(stated, unit, value, sources, u, effective_dof((source.u, source.dof) for source in sources))


def _check_upstream(stated: Input, notices: Notices) -> None:
    results = [component for component in stated.components if isinstance(component, Upstream)]
    if len(results) > 1:
        raise refusal(("components",), _("An input can be the result of one budget only."))
    if results and stated.unit and not results[0].unit:
        text = _("%(number)s states no unit, and is taken to be in %(unit)s.")
        notices.add("unit_assumed", text, number=results[0].origin, unit=stated.unit)
    if results and results[0].unit not in (None, "1") and not stated.unit:
        text = _("Give this input a unit. %(origin)s is in %(unit)s.")
        raise refusal(("unit",), text, origin=results[0].origin, unit=results[0].unit or "")


def estimate_of(stated: Input) -> float:
    return _value(stated) if stated.value is None else stated.value


def _value(stated: Input) -> float:
    estimates = []
    for index, component in enumerate(stated.components):
        with located("components", index):
            if (estimate := component.estimate()) is not None:
                estimates.append(_convert(estimate, *component_units(component, stated), stated.difference))
    if not estimates:
        raise refusal(("value",), _("Give a value, or readings to take it from."))
    if len(estimates) > 1:
        raise refusal(("value",), _("Several sources could each give the value. State the value to use."))
    return estimates[0]


def _convert(value: float, source: Unit, target: Unit, difference: bool) -> float:
    return value * source.factor_to(target) if difference else source.value_in(target, value)


def component_units(component: BaseComponent, stated: Input) -> tuple[Unit, Unit]:
    """The component's unit and the input's. These convert even where the model's units are only labels."""
    if component.relative or not component.unit or component.unit == stated.unit:
        return NUMBER, NUMBER
    with located("unit"):
        own = parse_unit(component.unit)
        common = parse_unit(stated.unit)
    values = {"unit": component.unit, "other": stated.unit or "1"}
    if own.dimension != common.dimension:
        text = _("This source is in %(unit)s, which cannot be converted to the input's unit, %(other)s.")
        if not stated.unit:
            text = _("This source is in %(unit)s, but the input has no unit. Give it one.")
        elif own == parse_unit("%"):
            text = _("The input is in %(other)s. For a percentage of its value, mark this source as relative.")
        raise refusal(("unit",), text, **values)
    aspect = clash(own, common)
    if aspect == LOGARITHM:
        text = _(
            "This source is in %(unit)s and the input in %(other)s, and no factor converts a logarithm. Give the "
            "source in the input's unit: 0.1 dB is 2.3 %% of a power, and 1.2 %% of an amplitude."
        )
        raise refusal(("unit",), text, **values)
    if aspect == PERCENT_OF and is_relative(own):
        text = _(
            "%(unit)s is a percentage of something else. For a percentage of the value, mark this source as relative. "
            "For one of the range, enter it as a maker's specification."
        )
        raise refusal(("unit",), text, **values)
    return own, common


def value_in_unit_of(component: BaseComponent, stated: Input, value: float) -> float:
    own, common = component_units(component, stated)
    return _convert(value, common, own, stated.difference)


def value_from_unit_of(component: BaseComponent, stated: Input, value: float) -> float:
    own, common = component_units(component, stated)
    return _convert(value, own, common, stated.difference)


def _advise(component: BaseComponent, stated: Input, value: float, notices: Notices) -> None:
    """What a plain source cannot see by itself: the input's unit, and the ready source that it is a part of."""
    _advise_on_percent(component, stated, value, notices)
    _advise_on_unit(component, stated, notices)
    if isinstance(component, Counts):
        advise_on_count(value_in_unit_of(component, stated, value), component.unit or stated.unit, stated.name, notices)
    if isinstance(component, Ready):
        component.advise(stated.name, value_in_unit_of(component, stated, value), notices)


def _advise_on_unit(component: BaseComponent, stated: Input, notices: Notices) -> None:
    own, common = component_units(component, stated)
    if own is common:
        return
    if own != common:
        warn_of_doubts(component.unit, notices)
        warn_of_doubts(stated.unit, notices)
    aspect = LOGARITHM if own.is_logarithmic != common.is_logarithmic else clash(own, common)
    if aspect and aspect != PERCENT_OF:
        warn_of_clash(aspect, stated.name, component.unit or "1", stated.unit or "1", notices)


def _advise_on_percent(component: BaseComponent, stated: Input, value: float, notices: Notices) -> None:
    """Percentage points and percent of the value come to the same only for a factor near 1."""
    own, common = component_units(component, stated)
    if own.names != {"percent"} or PERCENT_OF in own.basis or isinstance(component, Purity | Upstream):
        return
    if common.factor_to(own) != 1 and not math.isclose(value * common.factor_to(NUMBER), 1, rel_tol=0.1):
        text = _(
            "A source of “%(name)s” is in %%, and 1 %% is converted to %(amount)s %(other)s. "
            "For a percentage of the value, mark the source as relative."
        )
        notices.add("percent_of_what", text, name=stated.name, amount=own.factor_to(common), other=stated.unit or "")
