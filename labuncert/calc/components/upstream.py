"""Another budget's result as an input (ISO 21748 clause 11)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, Protocol, Self

from pydantic import Field, field_validator, model_validator

from labuncert.calc import limits
from labuncert.calc.components.base import Amount, BaseComponent, Distribution
from labuncert.calc.schema import Flag, Identifier, Name, Notice, Notices
from labuncert.calc.scope import Scope
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


@dataclass(frozen=True)
class Outcome:
    """``loadings`` splits u into independent errors. One with a ``True`` in its key is this measurement's own."""

    value: float
    unit: str | None
    u: float
    dof: float
    loadings: dict[tuple[str, bool], float]
    warnings: list[Notice]


class InnerBudget(Protocol):
    """What a component needs of the budget that it holds."""

    document: Any
    unit: str | None
    own_value: float | None

    @property
    def scope(self) -> Scope | None: ...

    @property
    def may_have_weak_borders(self) -> bool: ...

    def is_near_border(self, level: float) -> bool: ...

    def at(self, level: float) -> Outcome: ...

    def warn_of_matrix(self, matrix: str, notices: Notices) -> None: ...


def nested_components(document: Any) -> list[dict[str, Any]]:
    """Of a budget document that has not been checked yet."""

    def objects(holder: Any, key: str) -> list[dict[str, Any]]:
        listed = holder.get(key) if isinstance(holder, dict) else None
        return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []

    components = (component for stated in objects(document, "inputs") for component in objects(stated, "components"))
    return [component for component in components if component.get("type") == "budget"]


def _depth(document: Any, most: int) -> int:
    inner = nested_components(document) if most else []
    return 1 + max((_depth(component.get("document"), most - 1) for component in inner), default=0)


class Upstream(BaseComponent):
    """The uncertainty that another budget gives at the input's value. It gives the value too, if none is stated."""

    may_be_relative = False
    # A budget is made of components, and this one of a budget. So ``budget.nested`` sets this, from above.
    open_budget: ClassVar[Callable[["Upstream"], InnerBudget]]

    type: Literal["budget"]
    kind: Literal["budget", "topdown", "single-lab"]
    document: dict[str, Any]
    origin: Identifier = Field(description="Inputs whose budgets have the same origin, at any depth, are correlated.")
    output: Name | None = Field(None, description="Which result of a bottom-up budget, where it has several.")
    vary: Name | None = Field(None, description="The input of a bottom-up budget that moves it to another level.")
    separate: Flag = Field(False, description="Another measurement, even where its value equals another input's.")

    @field_validator("document")
    @classmethod
    def _shallow(cls, document: dict[str, Any]) -> dict[str, Any]:
        if _depth(document, limits.NESTED_BUDGETS) > limits.NESTED_BUDGETS:
            raise refusal((), _("Budgets may rest on one another only %(most)s deep."), most=limits.NESTED_BUDGETS)
        return document

    @model_validator(mode="after")
    def _in_the_budgets_unit(self) -> Self:
        if self.unit and self.unit != self.budget.unit:
            raise refusal(("unit",), _("The result of a budget has that budget's unit."))
        self.__dict__["unit"] = self.budget.unit
        return self

    @cached_property
    def budget(self) -> InnerBudget:
        return Upstream.open_budget(self)

    @property
    def follows_value(self) -> bool:
        return True

    def estimate(self) -> float | None:
        return self.budget.own_value

    def outcome(self, value: float) -> Outcome:
        return self.budget.at(value)

    def amount(self, value: float) -> Amount:
        found = self.outcome(value)
        distribution: Distribution = "t" if math.isfinite(self.stated_dof or found.dof) else "normal"
        return Amount(found.u, 1, distribution, found.dof)

    def advise(self, name: str, value: float, notices: Notices) -> None:
        for notice in self.outcome(value).warnings:
            told = {"code": notice.code, "template": notice.template, "values": notice.values}
            notices.add(
                "upstream_warning", _("“%(name)s”, from %(origin)s: %(text)s"), name=name, origin=self.origin, text=told
            )
