"""Tells temperatures from temperature differences, which share their units."""

from dataclasses import dataclass, replace

from labuncert.calc.units import Unit, parse_unit
from labuncert.messages import Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _

# Beside a Celsius temperature, so many kelvins are a temperature too, and fewer are a difference.
WARM = 100


@dataclass(frozen=True)
class Temperatures:
    """The temperatures in a sum, counted with their signs: t₁ − t₂ counts 0, and (t₁ + t₂)/2 counts 1."""

    on_scale: float = 0  # Celsius or Fahrenheit
    absolute: float = 0  # kelvins that are not marked as a difference
    warm: float = 0  # those of them that are at least WARM
    zero: float = 0  # add this to the sum to count from absolute zero; in the sum's unit
    names: tuple[str, ...] = ()  # those on a scale
    unmarked: int = 0  # how many terms there are that may be temperatures
    multiplied: bool = False
    derived: bool = False  # some term is a product, such as Q/(m·c), which may be of either kind

    @classmethod
    def of_input(cls, name: str, unit: Unit, difference: bool, value: float) -> "Temperatures | None":
        if not unit.is_temperature:
            return None
        if difference:
            return cls()
        if unit.zero:
            return cls(on_scale=1, zero=unit.zero, names=(name,), unmarked=1)
        return cls(absolute=1, warm=value * unit.factor_to(parse_unit("K")) >= WARM, unmarked=1)

    def plus(self, other: "Temperatures", sign: int, factor: float) -> "Temperatures":
        """``factor`` takes the other's unit to ours."""
        return Temperatures(
            round(self.on_scale + sign * other.on_scale, 9),
            round(self.absolute + sign * other.absolute, 9),
            round(self.warm + sign * other.warm, 9),
            self.zero + sign * factor * other.zero,
            tuple(dict.fromkeys(self.names + other.names)),
            self.unmarked + other.unmarked,
            self.multiplied or other.multiplied,
            self.derived or other.derived,
        )

    def times(self, number: float) -> "Temperatures":
        counts = {name: getattr(self, name) * number for name in ("on_scale", "absolute", "warm", "zero")}
        return replace(self, **counts, multiplied=True)

    @property
    def is_difference(self) -> bool:
        """The zeros of the scales cancel, as in t₁ − t₂, or in T − t with T in kelvins."""
        kelvins = self.absolute if self.on_scale < 0 else self.warm
        return not self.on_scale or abs(self.on_scale + kelvins) < 1e-9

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
