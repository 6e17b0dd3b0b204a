"""The ways in which laboratories and their instruments name a chemical element: Cd, Cadmium, 111Cd, Кадмий."""

import re
import unicodedata

# Symbol, the mass numbers of its stable isotopes (or the one long-lived one that is measured), and its names.
# Other mass numbers, as in Cs-137 or B12, name another analyte.
_TABLE = """
Li 6 7 lithium литий; Be 9 beryllium бериллий; B 10 11 boron бор; C 12 13 carbon углерод; N 14 15 nitrogen азот;
F 19 fluorine фтор; Na 23 sodium натрий; Mg 24 25 26 magnesium магний; Al 27 aluminium aluminum алюминий;
Si 28 29 30 silicon кремний; P 31 phosphorus фосфор; S 32 33 34 sulfur sulphur сера; Cl 35 37 chlorine хлор;
K 39 41 potassium калий; Ca 40 42 43 44 46 48 calcium кальций; Sc 45 scandium скандий;
Ti 46 47 48 49 50 titanium титан; V 51 vanadium ванадий; Cr 50 52 53 54 chromium хром; Mn 55 manganese марганец;
Fe 54 56 57 58 iron железо; Co 59 cobalt кобальт; Ni 58 60 61 62 64 nickel никель; Cu 63 65 copper медь;
Zn 64 66 67 68 70 zinc цинк; Ga 69 71 gallium галлий; Ge 70 72 73 74 76 germanium германий; As 75 arsenic мышьяк;
Se 74 76 77 78 80 82 selenium селен; Br 79 81 bromine бром; Rb 85 87 rubidium рубидий;
Sr 84 86 87 88 strontium стронций; Y 89 yttrium иттрий; Zr 90 91 92 94 96 zirconium цирконий; Nb 93 niobium ниобий;
Mo 92 94 95 96 97 98 100 molybdenum молибден; Ru 96 98 99 100 101 102 104 ruthenium рутений; Rh 103 rhodium родий;
Pd 102 104 105 106 108 110 palladium палладий; Ag 107 109 silver серебро;
Cd 106 108 110 111 112 113 114 116 cadmium кадмий; In 113 115 indium индий;
Sn 112 114 115 116 117 118 119 120 122 124 tin олово; Sb 121 123 antimony сурьма;
Te 120 122 123 124 125 126 128 130 tellurium теллур; I 127 iodine йод иод; Cs 133 caesium cesium цезий;
Ba 130 132 134 135 136 137 138 barium барий; La 139 lanthanum лантан; Ce 136 138 140 142 cerium церий;
Pr 141 praseodymium празеодим; Nd 142 143 144 145 146 148 150 neodymium неодим;
Sm 144 147 148 149 150 152 154 samarium самарий; Eu 151 153 europium европий;
Gd 152 154 155 156 157 158 160 gadolinium гадолиний; Tb 159 terbium тербий;
Dy 156 158 160 161 162 163 164 dysprosium диспрозий; Ho 165 holmium гольмий; Er 162 164 166 167 168 170 erbium эрбий;
Tm 169 thulium тулий; Yb 168 170 171 172 173 174 176 ytterbium иттербий; Lu 175 lutetium лютеций;
Hf 174 176 177 178 179 180 hafnium гафний; Ta 181 tantalum тантал; W 180 182 183 184 186 tungsten вольфрам;
Re 185 187 rhenium рений; Os 186 187 188 189 190 192 osmium осмий; Ir 191 193 iridium иридий;
Pt 192 194 195 196 198 platinum платина; Au 197 gold золото; Hg 196 198 199 200 201 202 204 mercury ртуть;
Tl 203 205 thallium таллий; Pb 204 206 207 208 lead свинец; Bi 209 bismuth висмут; Th 232 thorium торий;
U 238 uranium уран
"""
_ENTRIES = [entry.split() for entry in _TABLE.split(";")]
_ISOTOPES = {symbol: {int(word) for word in rest if word.isdecimal()} for symbol, *rest in _ENTRIES}
_BY_NAME = {word: symbol for symbol, *rest in _ENTRIES for word in rest if not word.isdecimal()}
_BY_SYMBOL = {form: symbol for symbol in _ISOTOPES for form in (symbol, symbol.upper(), symbol.lower())}
COMPOUNDS = ("CO", "HF")  # in capitals, these are not cobalt and hafnium
_LATIN_TWINS = str.maketrans("АВЕКМНОРСТаеорс", "ABEKMHOPCTaeopc")
# A collision cell's gas or a viewing direction, which an instrument adds to its headings.
_MODE = r"he|hehe|h2|o2|nh3|no ?gas|ked|std|drc|cct|lr|mr|hr|axial|radial"
_WITH_MODE = re.compile(rf"\s*[\[(]\s*(?:{_MODE})\s*[\])]$|\s+(?:{_MODE})$", re.IGNORECASE)
_ISOTOPE = re.compile(r"(\d{1,3})(?: ?-> ?\d{1,3})?[ -]?([A-Za-z]{1,2})|([A-Za-z]{1,2})[ -]?(\d{1,3})")
_EMISSION_LINE = re.compile(r"([A-Za-z]{1,2}) ?[1-8]\d\d[.,]\d{1,3}(?: ?(?:nm|нм))?")
_TWO_NAMES = re.compile(r"([^(,]+?) ?(?:\(([^()]+)\)|, ?(.+))")


def element_named(text: str) -> str | None:
    """The symbol of the element that a heading or a cell names, if it names one and nothing more.

    >>> [element_named(text) for text in ("Кадмий", "111 Cd [ He ]", "Cadmium (Cd)", "Cd 214.439", "Cr(VI)", "Cs-137")]
    ['Cd', 'Cd', 'Cd', 'Cd', None, None]
    """
    text = _bare(text)
    if symbol := _plainly_named(text):
        return symbol
    if not (both := _TWO_NAMES.fullmatch(text)):
        return None
    first = _plainly_named(both[1])
    return first if first == _plainly_named(both[2] or both[3]) else None


def mass_number(text: str) -> int | None:
    """That of a name such as 111Cd or Cd-111. An emission line has none.

    >>> [mass_number(text) for text in ("111 Cd [ He ]", "Lead (Pb-208)", "75 -> 91 As [O2]", "Cd 214.439", "Cd")]
    [111, 208, 75, None, None]
    """
    number = re.search(r"\d+([.,]\d)?", _bare(text)) if element_named(text) else None
    return int(number[0]) if number and not number[1] else None


def _bare(text: str) -> str:
    return _WITH_MODE.sub("", " ".join(unicodedata.normalize("NFKC", text).split()))


def _plainly_named(text: str) -> str | None:
    if symbol := _BY_NAME.get(text.casefold()):
        return symbol
    text = text.translate(_LATIN_TWINS)
    if isotope := _ISOTOPE.fullmatch(text):
        symbol = _BY_SYMBOL.get(isotope[2] or isotope[3])
        return symbol if symbol and int(isotope[1] or isotope[4]) in _ISOTOPES[symbol] else None
    if line := _EMISSION_LINE.fullmatch(text):
        return _BY_SYMBOL.get(line[1])
    return None if text in COMPOUNDS else _BY_SYMBOL.get(text)
