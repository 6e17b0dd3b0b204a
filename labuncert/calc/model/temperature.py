"""Tells temperatures from temperature differences, which share their units."""

from dataclasses import dataclass, replace

from labuncert.calc.units import Unit
from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _


@dataclass(frozen=True)
class Temperatures:
    """The temperatures in a sum, counted with their signs: t₁ − t₂ counts 0, and (t₁ + t₂)/2 counts 1."""

    on_scale: float = 0  # Celsius or Fahrenheit
    absolute: float = 0  # kelvins that are not marked as a difference
    zero: float = 0  # add this to the sum to count from absolute zero; in the sum's unit
    names: tuple[str, ...] = ()  # those on a scale
    multiplied: bool = False
    derived: bool = False  # some term is a product, such as Q/(m·c), which may be of either kind

    @classmethod
    def of_input(cls, name: str, unit: Unit, difference: bool) -> "Temperatures | None":
        if not unit.is_temperature:
            return None
        if difference:
            return cls()
        return cls(on_scale=1, zero=unit.zero, names=(name,)) if unit.zero else cls(absolute=1)

    def plus(self, other: "Temperatures", sign: int, factor: float) -> "Temperatures":
        """``factor`` takes the other's unit to ours."""
        return Temperatures(
            round(self.on_scale + sign * other.on_scale, 9),
            round(self.absolute + sign * other.absolute, 9),
            self.zero + sign * factor * other.zero,
            tuple(dict.fromkeys(self.names + other.names)),
            self.multiplied or other.multiplied,
            self.derived or other.derived,
        )

    def times(self, number: float) -> "Temperatures":
        on_scale, absolute = self.on_scale * number, self.absolute * number
        return replace(self, on_scale=on_scale, absolute=absolute, zero=self.zero * number, multiplied=True)

    @property
    def is_difference(self) -> bool:
        """The zeros of the scales cancel, as in t₁ − t₂, or in T − t with T in kelvins."""
        return not self.on_scale or (self.on_scale < 0 and abs(self.on_scale + self.absolute) < 1e-9)

    def ambiguous(self) -> Refusal:
        return refusal(
            (),
            _(
                "%(names)s is a Celsius or Fahrenheit temperature, and its use here is ambiguous. If it is a "
                "difference or a correction, mark it as a temperature difference. If it is a temperature, give it "
                "in kelvins, or subtract a reference temperature first."
            ),
            names=quoted(self.names),
        )
