"""Each input's estimate and standard uncertainty (GUM clause 4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labuncert.calc.budget.document import BudgetDocument, Input
from labuncert.calc.budget.result import InputEstimate
from labuncert.calc.components import BaseComponent
from labuncert.calc.coverage import effective_dof
from labuncert.calc.model.syntax import check_name
from labuncert.calc.schema import Notices, finite
from labuncert.calc.sources import Source, SourceRow, evaluate_source
from labuncert.calc.units import NUMBER, Unit, parse_unit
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


def evaluate_inputs(document: BudgetDocument, notices: Notices) -> list[Quantity]:
    """Every faulty input is reported, not just the first."""
    quantities: dict[str, Quantity] = {}
    problems: list[Problem] = []
    for index, stated in enumerate(document.inputs):
        try:
            if stated.name in quantities:
                raise refusal(("name",), _("Two inputs have this name."))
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
    value = _value(stated, notices) if stated.value is None else stated.value
    sources = []
    for index, component in enumerate(stated.components):
        with located("components", index):
            own, common = component_units(component, stated, notices)
            own_value = _convert(value, common, own, stated.difference)
            sources.append(
                evaluate_source(
                    component,
                    name=stated.name,
                    value=value,
                    own_value=own_value,
                    scale=own.factor_to(common),
                    notices=notices,
                )
            )
    u = math.hypot(*(source.u for source in sources))
    return Quantity(stated, unit, value, sources, u, effective_dof((source.u, source.dof) for source in sources))


def _value(stated: Input, notices: Notices) -> float:
    estimates = []
    for index, component in enumerate(stated.components):
        with located("components", index):
            if (estimate := component.estimate()) is not None:
                estimates.append(_convert(estimate, *component_units(component, stated, notices), stated.difference))
    if not estimates:
        raise refusal(("value",), _("Give a value, or readings to take it from."))
    if len(estimates) > 1:
        raise refusal(("value",), _("Several sources could each give the value. State the value to use."))
    return estimates[0]


def _convert(value: float, source: Unit, target: Unit, difference: bool) -> float:
    return value * source.factor_to(target) if difference else source.value_in(target, value)


def component_units(component: BaseComponent, stated: Input, notices: Notices) -> tuple[Unit, Unit]:
    """The component's unit and the input's. These convert even where the model's units are only labels."""
    if component.relative or not component.unit or component.unit == stated.unit:
        return NUMBER, NUMBER
    with located("unit"):
        own, common = parse_unit(component.unit), parse_unit(stated.unit)
    values = {"unit": component.unit, "other": stated.unit or "1"}
    is_percent = own == parse_unit("%")
    if own.dimension != common.dimension:
        text = _("This source is in %(unit)s, which cannot be converted to the input's unit, %(other)s.")
        if is_percent:
            text = _("The input is in %(other)s. For a percentage of its value, mark this source as relative.")
        raise refusal(("unit",), text, **values)
    if is_percent and common.factor_to(own) < 1:
        text = _(
            "A source of “%(name)s” is in %%, and 1 %% is converted to %(amount)s %(other)s. "
            "For a percentage of the value, mark the source as relative."
        )
        notices.add("percent_of_what", text, name=stated.name, amount=own.factor_to(common), other=values["other"])
    return own, common
