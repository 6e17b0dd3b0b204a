"""Our own list of units, with Pint to reduce each to base units.

Pint's default list reads pH as picohenry and Nm as number-metre, and puts any prefix on any unit.
Here a symbol means only what this list says. Factors are from the SI brochure and NIST SP 811.
"""

from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

Dimension = tuple[tuple[str, Fraction], ...]

# name = definition | symbols that take a prefix | symbols that take none
_UNITS = """
metre = [length] | m м | metre metres meter meters
gram = [mass] | g г | gram grams
second = [time] | s с | sec сек second seconds
ampere = [current] | A А |
kelvin = [temperature] | K К | kelvin
mole = [substance] | mol моль | mole moles
candela = [luminosity] | cd кд |
radian = [] | rad рад | radian radians sr ср
equivalent = [equivalents] | eq Eq экв |
international_unit = [biological_activity] | IU МЕ |
nephelometric_unit = [turbidity] | | NTU FNU FTU ЕМФ
osmole = [osmoles] | Osm осмоль |
brix = [brix] | | Brix
turner = [acidity] | | Тернера
rockwell_c = [rockwell_c] | | HRC
rockwell_b = [rockwell_b] | | HRB
vickers = [vickers] | | HV
brinell = [brinell] | | HB HBW
number = radian | | pH рН dB дБ Abs count counts имп CFU cfu КОЕ MPN НВЧ cell cells кл pcs шт copies копий dBA dBm дБА
turn = radian | | rev об
absorbance = radian | AU |
percent = number / 100 | | % percent
permille = number / 1000 | | ‰
ppm = number / 1000000 | | ppm PPM ppmv млн⁻¹
ppb = ppm / 1000 | | ppb PPB ppbv млрд⁻¹
degree = 3.14159265358979323846264338327950288 * radian / 180 | | deg ° degree degrees град градус
arcminute = degree / 60 | | arcmin ′ '
arcsecond = arcminute / 60 | | arcsec ″ "
celsius = kelvin | | degC celsius
fahrenheit = 5 * kelvin / 9 | | degF fahrenheit
minute = 60 * second | | min мин minute minutes
hour = 60 * minute | | h hr ч час hour hours
day = 24 * hour | | d day days сут
year = 365.25 * day | | yr year years год
micron = metre / 1000000 | | micron
angstrom = metre / 10000000000 | | Å
inch = 0.0254 * metre | | in inch дюйм
foot = 12 * inch | | ft
hectare = 10000 * metre ** 2 | | ha га
litre = metre ** 3 / 1000 | L l л | litre litres liter liters
cubic_centimetre = litre / 1000 | | cc
kilogram = 1000 * gram | |
microgram = gram / 1000000 | | mcg
tonne = 1000 * kilogram | | t т tonne
pound = 0.45359237 * kilogram | | lb
ounce = pound / 16 | | oz
dalton = gram / mole | Da Да |
molar = mole / litre | M М |
hertz = 1 / second | Hz Гц | cps
per_minute = 1 / minute | | rpm cpm dpm
newton = kilogram * metre / second ** 2 | N Н |
newton_metre = newton * metre | Nm Нм |
gravity = 9.80665 * metre / second ** 2 | |
gram_force = gram * gravity | gf | гс
kilogram_force = kilogram * gravity | | кгс
tonne_force = tonne * gravity | | tf тс
pound_force = pound * gravity | | lbf
pascal = newton / metre ** 2 | Pa Па |
bar = 100000 * pascal | bar бар |
atmosphere = 101325 * pascal | | atm атм
torr = atmosphere / 760 | Torr | torr Торр
millimetre_mercury = 133.322387415 * pascal | | mmHg
millimetre_water = 9.80665 * pascal | | mmH₂O
centimetre_water = 10 * millimetre_water | | cmH₂O
ksi = 1000 * pound_force / inch ** 2 | | ksi
psi = pound_force / inch ** 2 | | psi
joule = newton * metre | J Дж |
calorie = 4.184 * joule | cal кал |
electronvolt = 1.602176634e-19 * joule | eV эВ |
watt = joule / second | W Вт VA ВА |
watt_hour = watt * hour | Wh Втч |
coulomb = ampere * second | C Кл |
ampere_hour = ampere * hour | Ah Ач |
volt = watt / ampere | V В |
ohm = volt / ampere | ohm Ohm Ω Ом |
siemens = 1 / ohm | S См |
farad = coulomb / volt | F Ф |
weber = volt * second | Wb Вб |
tesla = weber / metre ** 2 | T Тл |
henry = weber / ampere | H Гн |
lumen = candela | lm лм |
lux = lumen / metre ** 2 | lx лк |
becquerel = 1 / second | Bq Бк |
curie = 37000000000 * becquerel | Ci Ки |
gray = joule / kilogram | Gy Гр Sv Зв |
katal = mole / second | kat кат |
enzyme_unit = mole / minute / 1000000 | U Ед | ед
centipoise = pascal * second / 1000 | | cP сП
stokes = metre ** 2 / second / 10000 | St Ст |
"""

_PREFIXES = {
    -15: "f ф",
    -12: "p п",
    -9: "n н",
    -6: "u µ μ мк",
    -3: "m м",
    -2: "c с",
    -1: "d д",
    1: "da да",
    2: "h г",
    3: "k к",
    6: "M М",
    9: "G Г",
    12: "T Т",
}

# Where each scale has its zero, in kelvins.
ZEROS = {"celsius": Fraction("273.15"), "fahrenheit": Fraction("459.67") * 5 / 9}


class Definition(NamedTuple):
    """A symbol's size in base units."""

    name: str
    scale: Fraction
    dimension: Dimension


def _rows() -> list[list[str]]:
    return [[cell.strip() for cell in row.split("|")] for row in _UNITS.strip().splitlines()]


@cache
def symbols() -> dict[str, tuple[str, int]]:
    """Every symbol, with its unit and its prefix's power of ten. A unit's own symbol wins over a prefixed one."""
    prefixed: dict[str, tuple[str, int]] = {}
    plain: dict[str, tuple[str, int]] = {}
    for definition, prefixable, others in _rows():
        name = definition.split()[0]
        plain |= dict.fromkeys(f"{prefixable} {others}".split(), (name, 0))
        for symbol in prefixable.split():
            for power, prefixes in _PREFIXES.items():
                in_script = [prefix for prefix in prefixes.split() if _is_cyrillic(prefix) == _is_cyrillic(symbol)]
                prefixed |= {prefix + symbol: (name, power) for prefix in in_script}
    return prefixed | plain


def _is_cyrillic(text: str) -> bool:
    return "\u0400" <= text[0] <= "\u04ff"


@cache
def _registry() -> Any:
    import pint  # a fifth of a second, which a model without units need not pay

    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    for definition, *_symbols in _rows():
        registry.define(definition)
    return registry


@cache
def define(symbol: str) -> Definition:
    name, power = symbols()[symbol]
    quantity = _registry().Quantity(Fraction(1), name).to_root_units()
    dimension = tuple(sorted((base, Fraction(exponent)) for base, exponent in quantity.dimensionality.items()))
    return Definition(name, Fraction(quantity.magnitude) * Fraction(10) ** power, dimension)
