"""Follows through a model what its inputs' units say beside their size: by mass or by volume, as N, gauge, in dB.

A statement holds until something enters that may convert it. Whether that converts it rightly is not checked.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

from labuncert.calc.model.equations import Equations
from labuncert.calc.model.syntax import Call, Literal, Node, Power, Product, Sum, Symbol
from labuncert.calc.schema import Notices
from labuncert.calc.units import NUMBER, Unit, basis, parse_unit
from labuncert.calc.units.clashes import warn_of_clash
from labuncert.calc.units.comparing import same_dimension

NEAR_ONE = 0.05  # a factor within this of 1 is a correction, and converts nothing
THIN_AIR = 50_000  # Pa. A smaller term of a sum is not the atmosphere
_SHIFTED = (basis.PRESSURE, basis.REFERENCE)  # aspects that a sum converts; a product converts the others


class Claim(NamedTuple):
    """One aspect of a basis, and the typed unit that states it."""

    value: str
    spelt: str


@dataclass(frozen=True)
class Meaning:
    """Of a part of the model. The logarithm, which no basis holds, is among its ``claims``."""

    unit: Unit = NUMBER
    claims: Mapping[str, Claim] = field(default_factory=dict)
    kinds: frozenset[str] = frozenset()  # which of mass, volume and amount its inputs speak of
    bridges: bool = False  # it has a density, a molar mass or their like
    plain: float = 1.0  # the product of its factors that have no unit, without those near 1
    value: float | None = None  # of an input or a number

    @classmethod
    def of_input(cls, unit: Unit, spelt: str, value: float) -> "Meaning":
        claims = {aspect: Claim(stated, spelt) for aspect, stated in unit.basis.items()}
        if unit.is_logarithmic:
            claims[basis.LOGARITHM] = Claim("", spelt)
        kinds = frozenset(basis.kinds_in(unit))
        bare = not unit.factors and not claims and math.isfinite(value) and value and abs(abs(value) - 1) > NEAR_ONE
        return cls(unit, claims, kinds, len(kinds) > 1, abs(value) if bare else 1.0, value)

    @property
    def has_factor(self) -> bool:
        """A number such as 4.43 or 0.789 may be a conversion. A whole one is a dilution, or a count."""
        size = max(self.plain, 1 / self.plain) if self.plain else math.inf
        return not math.isfinite(size) or not math.isclose(size, round(size), rel_tol=1e-9)

    def value_of(self, aspect: str) -> str | None:
        return self.claims[aspect].value if aspect in self.claims else None


def is_judged_by_size(unit: Unit, value: float) -> bool:
    """Whether such an input's value bears on a model's meaning or its temperatures. Otherwise only its unit does."""
    return value in (0, 1) or not unit.factors or unit.is_temperature or unit.dimension == parse_unit("Pa").dimension


class Meanings:
    """Of every quantity of a model that has compiled. Sums of unlike terms are warned of as they are met."""

    def __init__(self, equations: Equations, inputs: Mapping[str, Meaning], notices: Notices) -> None:
        self.by_name = dict(inputs)
        self.notices = notices
        for self.quantity in equations.order:
            self.by_name[self.quantity] = self.of(equations.by_name[self.quantity].expression)

    def of(self, node: Node) -> Meaning:
        match node:
            case Literal():
                return Meaning.of_input(NUMBER, "", node.value)
            case Symbol():
                return self.by_name[node.text]
            case Sum():
                return self.sum([self.of(part) for _sign, part in node.terms])
            case Product():
                return self.product([(power, self.of(part)) for power, part in node.factors])
            case Call(function="abs"):
                return self.of(node.argument)
            case Call():
                return _transformed([self.of(node.argument)])
            case Power():
                return _transformed([self.of(node.base), self.of(node.exponent)])

    def sum(self, parts: Sequence[Meaning]) -> Meaning:
        if len(parts) == 1:
            return parts[0]
        distinct = {(part.unit, tuple(part.claims.items()), part.value == 1): part for part in parts}
        for one, other in combinations(list(distinct.values())[:20], 2):
            if aspect := _clash_in_sum(one, other) or _clash_in_sum(other, one):
                warn_of_clash(aspect, self.quantity, _spelt(one, aspect), _spelt(other, aspect), self.notices)
        claims = {aspect: claim for part in reversed(parts) for aspect, claim in part.claims.items()}
        for aspect in claims.keys() & _SHIFTED:
            if sum(aspect in part.claims or not _is_correction(part, aspect) for part in parts) > 1:
                del claims[aspect]
        if any(part.value == 1 and not part.unit.factors for part in parts):
            claims = {}  # 1 − w is a correction, and no longer the fraction itself
        leading = next((part for part in parts if part.value != 0), parts[0])
        plain = next((part.plain for part in parts if part.has_factor and part.unit.factors), 1.0)
        if not leading.unit.factors:
            plain = leading.plain
        return replace(_joined(parts), unit=leading.unit, claims=claims, plain=plain)

    def product(self, parts: Sequence[tuple[int, Meaning]]) -> Meaning:
        unit = Unit.product((symbol, own * power) for power, part in parts for symbol, own in part.unit.factors)
        plain = math.prod(part.plain if power > 0 else 1 / (part.plain or math.inf) for power, part in parts)
        whole = replace(_joined([part for _power, part in parts]), unit=unit, plain=plain)
        claims = {}
        for aspect in {aspect for _power, part in parts for aspect in part.claims}:
            powers: Counter[str | None] = Counter()
            for power, part in parts:
                powers[part.value_of(aspect)] += power
            left = [(value, power) for value, power in powers.items() if power and value is not None]
            others = [part for _power, part in parts if aspect not in part.claims]
            if len(left) == 1 and left[0][1] == 1 and _survives(aspect, whole, others):
                claims[aspect] = next(part.claims[aspect] for _p, part in parts if part.value_of(aspect) == left[0][0])
        gauge = next((part for _power, part in parts if part.value_of(basis.PRESSURE) == "gauge"), None)
        if gauge and any(part.unit.is_temperature and (part.value or 0) > 100 for _power, part in parts):
            # An equation of state takes the absolute pressure.
            warn_of_clash(basis.PRESSURE, self.quantity, _spelt(gauge, basis.PRESSURE), "", self.notices)
        return replace(whole, claims=claims)


def _joined(parts: Sequence[Meaning]) -> Meaning:
    kinds = frozenset(kind for part in parts for kind in part.kinds)
    return Meaning(kinds=kinds, bridges=any(part.bridges for part in parts))


def _transformed(parts: Sequence[Meaning]) -> Meaning:
    """A power or a function may convert anything."""
    return replace(_joined(parts), plain=math.nan)


def _survives(aspect: str, whole: Meaning, others: Sequence[Meaning]) -> bool:
    if aspect == basis.LOGARITHM:
        return whole.unit.is_logarithmic and not whole.has_factor
    if aspect == basis.FRACTION:
        return not whole.has_factor and not any(part.bridges or len(_joined(others).kinds) > 1 for part in others)
    if aspect == basis.SPECIES:
        return not whole.has_factor and not any({"mass", "amount"} <= part.kinds for part in others)
    if aspect == basis.MATTER:
        return all(part.value == 1 and not part.unit.factors for part in others)  # dry matter may well be 0.97
    return all(part.plain == 1 and not part.unit.factors for part in others)


def _is_correction(part: Meaning, aspect: str) -> bool:
    if part.value is None or aspect != basis.PRESSURE:
        return part.value == 0
    return not part.value or abs(part.value * part.unit.factor_to(parse_unit("Pa"))) < THIN_AIR


def _clash_in_sum(one: Meaning, other: Meaning) -> str | None:
    if basis.LOGARITHM in one.claims and not other.unit.is_logarithmic and not other.has_factor:
        is_the_whole = other.value == 1 and not other.unit.factors
        return basis.LOGARITHM if is_the_whole or other.unit.dimension or basis.is_fraction(other.unit) else None
    stated = [{aspect: claim.value for aspect, claim in part.claims.items()} for part in (one, other)]
    for claims in stated:
        claims.pop(basis.PRESSURE, None)  # a gauge pressure and the atmosphere's add up
    aspect = basis.differing(*stated)
    if aspect == basis.REFERENCE and not same_dimension(stated[0][aspect], stated[1][aspect]):
        return None  # dBµV and dB(1/m) add up to dBµV/m
    return aspect


def _spelt(part: Meaning, aspect: str) -> str:
    return part.claims[aspect].spelt if aspect in part.claims else str(part.unit) or "1"
