"""A set of equations, put in the order in which they can be evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from labuncert.calc import limits
from labuncert.calc.model.syntax import Equation, parse_equation
from labuncert.messages import Problem, Refusal, refusal
from labuncert.messages import gettext_noop as _


@dataclass(frozen=True)
class Equations:
    """Each equation by the quantity that it defines, in the order written."""

    by_name: dict[str, Equation]
    order: tuple[str, ...]

    def line(self, name: str) -> int:
        return list(self.by_name).index(name)

    @property
    def inputs(self) -> list[str]:
        """The quantities that no equation defines, in the order of their first use."""
        return [name for name in self._used() if name not in self.by_name]

    @property
    def final(self) -> list[str]:
        """The quantities that no equation uses."""
        used = self._used()
        return [name for name in self.by_name if name not in used]

    def _used(self) -> dict[str, None]:
        return dict.fromkeys(name for equation in self.by_name.values() for name in equation.uses)

    def needed_for(self, names: Sequence[str]) -> set[str]:
        """These quantities, and all that they depend on."""
        needed = set(names)
        for name in reversed(self.order):
            if name in needed:
                needed.update(self.by_name[name].uses)
        return needed


def read_equations(lines: Sequence[str]) -> Equations:
    """Refusals have their path under ``model``."""
    if len(lines) > limits.EQUATIONS or sum(map(len, lines)) > limits.MODEL_CHARACTERS:
        text = _("The model is too long: the limits are %(equations)s equations and %(characters)s characters.")
        raise refusal(("model",), text, equations=limits.EQUATIONS, characters=limits.MODEL_CHARACTERS)
    by_name: dict[str, Equation] = {}
    problems: list[Problem] = []
    for index, line in enumerate(lines):
        try:
            equation = parse_equation(line)
            if equation.name in by_name:
                raise refusal((), _("“%(name)s” is defined by two equations."), name=equation.name)
            by_name[equation.name] = equation
        except Refusal as refused:
            problems += refused.under("model", index).problems
    if problems:
        raise Refusal(*problems)
    graph = {name: [used for used in equation.uses if used in by_name] for name, equation in by_name.items()}
    try:
        equations = Equations(by_name, tuple(TopologicalSorter(graph).static_order()))
    except CycleError as error:
        circle = error.args[1]
        text = _("The equations go round in a circle: %(circle)s. A quantity cannot depend on itself.")
        raise refusal(("model", list(by_name).index(circle[0])), text, circle=" → ".join(circle)) from None
    if len(equations.inputs) > limits.INPUTS:
        raise refusal(("model",), _("The model has too many inputs: the limit is %(most)s."), most=limits.INPUTS)
    return equations
