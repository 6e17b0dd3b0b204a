"""What an analyst states in a bottom-up budget."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from labuncert.calc import limits
from labuncert.calc.components import Component
from labuncert.calc.coverage import Coverage
from labuncert.calc.rounding import Rounding
from labuncert.calc.schema import (
    Coefficient,
    Count,
    Document,
    Flag,
    Label,
    Name,
    Number,
    Printable,
    Probability,
    UnitText,
    Whole,
)
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal


class MeasuredSensitivity(Document):
    """The change in an output for a unit change in the input, found by experiment (GUM 5.1.4)."""

    output: Name | None = Field(None, description="May be left out where the budget has one output.")
    value: Number = Field(description="In the output's unit per the input's unit.")


class Input(Document):
    name: Name
    description: Label | None = None
    value: Number | None = None
    unit: UnitText | None = None
    difference: Flag = Field(False, description="A temperature difference, not a temperature.")
    components: list[Component] = []
    sensitivity: list[MeasuredSensitivity] = Field(
        [],
        max_length=limits.OUTPUTS,
        description="One for each output, in place of the model's derivative. A bare number serves for one output.",
    )

    @field_validator("sensitivity", mode="before", json_schema_input_type=float | list[MeasuredSensitivity])
    @classmethod
    def _bare_number(cls, given: Any) -> Any:
        return [{"value": given}] if isinstance(given, int | float) else [] if given is None else given


class Output(Document):
    name: Name
    description: Label | None = None
    unit: UnitText | None = Field(None, description="By default, the unit that follows from the inputs.")
    difference: Flag = Field(False, description="A temperature difference, not a temperature.")


class Correlation(Document):
    between: list[Name] = Field(min_length=2, max_length=2)
    r: Coefficient


class MonteCarlo(Document):
    trials: Count = 1_000_000
    seed: Annotated[Whole, Field(ge=0, lt=2**53)] | None = None
    p: Probability = 0.95


class BudgetDocument(Document):
    """A measurement model, and what is known of its inputs."""

    model: list[Annotated[str, Field(strict=True, max_length=limits.MODEL_CHARACTERS), Printable]] = Field(
        min_length=1, max_length=limits.EQUATIONS, examples=[["c = m*P/V"]]
    )
    inputs: list[Input] = Field(max_length=limits.INPUTS)
    outputs: list[Output] | None = Field(None, max_length=limits.OUTPUTS)
    correlations: list[Correlation] = Field([], max_length=limits.CORRELATIONS)
    simultaneous: list[Annotated[list[Name], Field(min_length=2, max_length=limits.SIMULTANEOUS_INPUTS)]] = Field(
        [], max_length=limits.LIST_LENGTH
    )
    convert_units: Flag = True
    coverage: Coverage = Coverage()
    rounding: Rounding = Rounding()
    second_order: Flag = False
    kragten: Flag = False
    error_bounds: Flag = False
    monte_carlo: MonteCarlo | None = None

    @field_validator("inputs", mode="before")
    @classmethod
    def _few_enough_components(cls, inputs: Any) -> Any:
        """Counted before they are read, so that the refusal is quick."""
        listed = (
            [entry.get("components") for entry in inputs if isinstance(entry, dict)] if isinstance(inputs, list) else []
        )
        if sum(len(components) for components in listed if isinstance(components, list)) > limits.COMPONENTS:
            raise refusal((), _("There are too many components: the limit is %(most)s."), most=limits.COMPONENTS)
        return inputs
