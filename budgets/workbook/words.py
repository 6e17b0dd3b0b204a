"""What laboratories call their sheets, control levels, matrices and conditions, in English and Russian."""

import re
from functools import lru_cache

from budgets.workbook.entries import ANALYTES, CONTROL, DUPLICATES, LEAVE_OUT, PROFICIENCY, RECOVERIES, REFERENCE
from labuncert.calc.analytes import folded
from labuncert.tables.cell_parts import is_plain_unit


def _phrases(pattern: str) -> re.Pattern[str]:
    """Whole words. A digit or an underscore ends one too, as in QC1 and qc_low."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_PURPOSES = {
    CONTROL: _phrases(
        r"[ilmh]?qcs?|lcs|controls?|[x]-? ?charts?|shewhart|intermediate precision|reproducibility|"
        r"контрол\w+|влк|вкк|ок|шухарт\w*|стабильност\w+|прецизионност\w+|воспроизводимост\w+"
    ),
    DUPLICATES: _phrases(
        r"duplicates?|dupl?s?|pairs|repeatability|r-? ?charts?|"
        r"дубл\w+|параллел\w+|повторяемост\w+|сходимост\w+|повторы|пары"
    ),
    REFERENCE: _phrases(
        r"[cse]?rms?|nist|bcr|reference(?: materials?)?|certifi\w+|"
        r"(?-i:СО)|гсо|стандартн\w+ образ\w+|стандартные|аттестован\w+"
    ),
    PROFICIENCY: _phrases(
        r"(?-i:PTs?|pt)|eqas?|ilc|proficiency(?: test\w*)?|inter-? ?lab\w*|ring (?:tests?|trials?)|fapas|aquacheck|"
        r"мси|мслк?|фсвок|межлаб\w+|сличени\w+|сличительн\w+|(?:проверк\w+ )?квалификаци\w+"
    ),
    RECOVERIES: _phrases(r"recover(?:y|ies)|spik(?:es?|ed|ing)|fortified|извлечени\w+|открываемост\w+|добав\w+"),
    ANALYTES: _phrases(r"analytes|elements|loqs?|limits|scope|аналиты|элементы|показатели|пко|пдк|нормативы"),
    LEAVE_OUT: _phrases(
        r"notes?|read ?me|instructions?|cover|contents|legend|summary|blanks?|calibration|ic[bv]|cc[bv]|"
        r"примечани\w+|заметки|инструкци\w+|титул\w*|оглавление|сводка|холост\w+|градуировк\w+|калибровк\w+"
    ),
}
_LEVEL = _phrases(
    r"(?:(?:qc|control|level|ок|контроль|уровень)[ _-]?)?"
    r"(?:low|mid|middle|medium|high|normal|abnormal|низк(?:ий|ая)|средний|высок(?:ий|ая)|нижний|верхний|норма|патология)"
    r"(?: (?:qc|control|level|уровень))?|[lmh]qc|"
    r"(?:qc|control|level|l|ок|контроль|уровень)[ _#№-]*(?:\d(?![\d.,])|(?<![^\W\d_])(?:i{1,3}|[a-c]))"
)
_MATRIX = _phrases(
    r"\w*waters?|drinking|waste|surface|ground|effluent|sewage|soils?|sediments?|sludge|serum|plasma|urine|blood|"
    r"milk|meat|fish|feed|grain|fruit|vegetables?|csf|saliva|"
    r"(?:tomato|potato)(?:es)?|(?:apple|orange|grape|cucumber|carrot|cereal|egg)s?|lettuce|wheat|flour|rice|maize|honey|"
    r"томат\w*|картофел\w+|яблок\w+|апельсин\w*|виноград|огур\w+|морковь|пшениц\w+|мука|рис|кукуруза|м[её]д|ликвор|"
    r"вод[аы]|питьев\w+|сточн\w+|природн\w+|поверхностн\w+|подземн\w+|почв\w+|донн\w+|сыворотк\w+|плазм\w+|моч[аи]|"
    r"кров[ьи]|молок\w+|мяс\w+|рыб\w+|корм\w*|зерн\w+"
)
_PERIOD = _phrases(
    r"(?<!\d)(?:\d\d[-._]){0,2}20[1-4]\d(?:[-._]\d\d){0,2}(?!\d)(?: ?г(?:од)?\.?)?|q[1-4]|[1-4] ?кв\w*|"
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?|"
    r"oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|янв(?:арь)?|фев(?:раль)?|март?|апр(?:ель)?|май|июнь?|июль?|"
    r"авг(?:уст)?|сент?(?:ябрь)?|окт(?:ябрь)?|ноя(?:брь)?|дек(?:абрь)?)(?:[ -]?\d\d(?!\d))?|copy(?: of)?|копия"
)
_COPY = re.compile(r"\(\d{1,2}\)")
_FILLER = _phrases(
    r"(?:sheet|лист|table|таблица|book|книга) ?\d*|data|results?|samples?|materials?|charts?|rounds?|log|values?|"
    r"export|pasted|cells|routine|quality|of|for|in|the|and|"
    r"данные|результаты?|проб[аы]?|образ(?:ец|цы|ца)|карт[аы]|раунды?|журнал|качества|для|по|в|и|определения"
)
_CONDITION = _phrases(
    r"temp(?:erature)?|t(?=\W*°)|humidity|pressure|dilution|dil|df|factor|weight|wt|"
    r"mass(?! (?:fraction|conc))|volume|vol|aliquot|blank|"
    r"absorbance|abs|intensity|cps|counts|signal|area|slope|intercept|vial|position|rack|tube|time|"
    r"istd|(?-i:IS)|int(?:ernal|\.)? ?(?:std|standard)|surrogate|"
    r"температур\w+|влажность|давление|разбавлени\w+|разведени\w+|коэффициент|кратность|навеск\w+|масса|объ[её]м|"
    r"аликвот\w+|холост\w+|оптическ\w+|интенсивность|сигнал|площадь|позиция|время|внутр\w*\.? стандарт\w*|(?-i:ВС)"
)
_SUBSTANCE = re.compile(
    r"\b(?:pc[bd]|p?bde|dd[det]|hch|pf[a-z]{1,3}[as]\b|пхб|ддт|гхцг)|chlor|fluor|brom|nitr|sul[fp]|phosph|benz|phen|"
    r"ethyl|toxin|хлор|фтор|бром|нитр|сульф|фосф|бенз|фен[ои]л|[еэ]тил|токсин|"
    r"(?:azole?|[fp]h?os|thrin|prid|strobin|azim|azine|uron|carb|thion|mycin|cillin|cycline|oxacin|[ry]l?ene|enone|"
    r"азол|фос|трин|прид|стробин|азим|азин|урон|карб|тион|мицин|циллин|циклин|оксацин)\b",
    re.IGNORECASE,
)
_INSTRUMENT = re.compile(
    r"(?:analy[sz]er|instrument|module|system|cobas|architect|alinity|atellica|advia|vitros|sysmex|mindray|beckman|"
    r"agilent|icap|nexion|анализатор|прибор|модуль|кобас)(?:[ #№-]*(?:[a-zа-я]{0,3}-?\d+[a-z]?|\b[a-zа-я]|pro|pure))*",
    re.IGNORECASE,
)
_CALIBRATOR = _phrases(r"(?:of (?:the )?)?calibrators?(?:['’]s)?|калибратор\w*")
_DENOMINATORS = r"(?:/ ?(?:\d+ ?)?[^\W\d]+[23²³]?)+"
_FORMULA = r"[A-Z][A-Za-z\d₀-₉-]{0,7}"
_SPECIES = re.compile(rf"(?<=[gгl])[ -]{_FORMULA}(?= ?/)| as {_FORMULA}$")  # the N of “mg N/L” and of “mg/L as N”
_UNIT_IN_TEXT = re.compile(
    rf"(?<![^\s(\[,:;])(?:(?:(?:[mµμun]?(?:g|mol)|мк?г)[ -]{_FORMULA}|[^\W\d]+) ?{_DENOMINATORS}(?: as {_FORMULA})?|"
    r"pp[mbt]\b|%)"
)
_EDGES = " ,;:.-–—_/"


@lru_cache(maxsize=4096)
def purposes_in(text: str) -> frozenset[str]:
    """Those that its words speak of. A level such as “low” speaks of control results."""
    found = {purpose for purpose, words in _PURPOSES.items() if words.search(text)}
    return frozenset(found or ({CONTROL} if _LEVEL.search(text) else ()))


def level_in(text: str) -> str:
    """“QC low” of “Control sample 2026, QC low”."""
    found = _LEVEL.search(text)
    return found[0] if found else ""


def is_level(text: str) -> bool:
    return bool(_LEVEL.fullmatch(text))


def names_matrix(text: str) -> bool:
    return bool(_MATRIX.search(text))


def names_condition(text: str) -> bool:
    """A temperature, a dilution or an internal standard, which is recorded beside the analytes."""
    return bool(_CONDITION.search(text))


def names_substance(text: str) -> bool:
    """By a part that the names of chemicals have."""
    return bool(_SUBSTANCE.search(text))


def names_instrument(text: str) -> bool:
    """“Analyser 2” or “Cobas c501”, with no other word."""
    return bool(_INSTRUMENT.fullmatch(text))


def names_calibrator(text: str) -> bool:
    return bool(_CALIBRATOR.search(text))


def without_calibrator(heading: str) -> str:
    """“u, %” of “Calibrator u, %”."""
    return " ".join(_CALIBRATOR.sub("", heading).split()).replace(" ,", ",").lstrip(":, ")


def units_in(text: str) -> list[str]:
    found = [unit for unit in _UNIT_IN_TEXT.findall(text) if is_plain_unit(_SPECIES.sub("", unit))]
    # The 95 % of a coverage is no unit.
    return [unit for unit in dict.fromkeys(found) if unit != "%" or not re.search(r"\d ?%", text)]


def tidied(text: str) -> str:
    return " ".join(re.sub(r"\(\W*\)|\[\W*\]", "", text.replace("_", " ")).split()).strip(_EDGES)


def without_period(name: str) -> str:
    """“QC low” of “QC low Feb 2027” and of “QC low (2)”."""
    return tidied(_COPY.sub("", _PERIOD.sub("", name)))


def stem_of(name: str) -> str:
    """What stays of a material's name from month to month."""
    return folded(without_period(name)).replace("-", "")


def without_units(text: str) -> str:
    for unit in units_in(text):
        text = text.replace(unit, "")
    return tidied(text)


def says_nothing(name: str) -> bool:
    """As “Sheet1” and “Data 2026” do."""
    return not tidied(_FILLER.sub("", without_period(name)))


def rest_of(name: str) -> str:
    """Its words that are no purpose, level, period, unit or filler: “Cd” of “Cd QC low 2026”."""
    name = _LEVEL.sub("", without_period(without_units(name)))
    for words in (*_PURPOSES.values(), _FILLER):
        name = words.sub("", name)
    return tidied(name)
