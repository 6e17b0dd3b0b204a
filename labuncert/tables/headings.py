"""What laboratories call their columns, in English and Russian."""

import re
from functools import lru_cache

# Each is in the form that ``plain`` gives.
_WORDS = {
    "date": "date|day|when|date of analysis|test date|дата|день|дата анализа|дата измерения|дата испытания",
    "analyst": "analyst|operator|technician|performed by|исполнитель|аналитик|оператор|лаборант|фио",
    "matrix": "matrix|sample type|product|матрица|объект|продукт|тип пробы|объект анализа",
    "level": "level|material|sample|test item|уровень|материал|образец|проба",
    "named_level": "level|range|уровень|диапазон",
    "sample": "sample|sample id|specimen|control sample|проба|образец|шифр|шифр пробы|номер пробы",
    "run": "run|series|batch|day|день|серия|партия",
    "material": "material|reference material|crm|rm|sample|standard|материал|стандартный образец|со|гсо|образец|"
    "ок|шифр ок|шифр со|шифр образца|образец для контроля|контрольный образец",
    "lab": "lab|laboratory|participant|lab code|лаборатория|лаб|лаборатории|участник|участника|код лаборатории",
    "code": "code|participant code|шифр|код|код участника",
    "value": "result|results|value|measured|measurement|reading|replicate|rep|repeat|determination|concentration|x|y|"
    "результат контрольного измерения|массовая доля|массовая концентрация|показание|отсчет|"
    "результат|результаты|значение|измерение|определение|повтор|параллельное|концентрация|содержание",
    "first": "first|original|"
    "result 1|x1|x 1|a|rep 1|replicate 1|duplicate 1|value 1|первый|первое|результат 1|определение 1|х1",
    "second": "second|duplicate|duplicate result|дубликат|"
    "result 2|x2|x 2|b|rep 2|replicate 2|duplicate 2|value 2|"
    "второй|второе|результат 2|определение 2|х2",
    "own": "own|own result|our result|result|value|lab result|this method|test method|candidate|"
    "результат|наш результат|результат лаборатории|эта методика",
    "reference": "истинные значения|истинное значение|действительное значение|эталон|master|nominal|ref|xm|x m|"
    "ref value|ref val|"
    "reference|reference value|reference method|reference result|certified|certified value|true value|"
    "аттестованное значение|аттестованное|опорное значение|опорное|референтная методика|референтный|арбитражный",
    "recovery": "recovery|recovered|извлечение|степень извлечения|открываемость",
    "found": "spike measured|результат анализа пробы с добавкой|"
    "found|spiked sample result|spiked result|spiked sample|найдено|с добавкой|проба с добавкой",
    "native": "initial|sample result|sample content|background|содержание в пробе|в пробе|исходная|"
    "native|unspiked|original|blank|before|без добавки|исходное|исходное содержание|проба без добавки",
    "added": "величина добавки|added|spike added|spike|amount added|spike level|добавка|добавлено|внесено|введено",
    "round": "round|scheme|pt round|programme|раунд|программа|тур",
    "assigned": "assigned|assigned value|target|consensus|reference value|x pt|xpt|приписанное|приписанное значение|"
    "аттестованное значение|опорное значение",
    "u_assigned": "u assigned|standard uncertainty of the assigned value|u of the assigned value|"
    "стандартная неопределенность приписанного значения|u приписанного значения",
    "expanded_assigned": "expanded assigned|expanded uncertainty of the assigned value|"
    "expanded u of the assigned value|"
    "расширенная неопределенность приписанного значения|расширенная u приписанного значения",
    "sigma": "sigma|sigma pt|σ|σ pt|σpt|sdpa|target sd|сигма|стандартное отклонение оценки компетентности|"
    "стандартное отклонение для оценки компетентности|стандартное отклонение для оценки квалификации|"
    "ско оценки компетентности|ско для оценки компетентности|ско оценки квалификации|ско для оценки квалификации|"
    "standard deviation for proficiency assessment|sd for proficiency assessment",
    "sd": "sd|round sd|robust sd|standard deviation|ско|стандартное отклонение|ско раунда",
    "labs": "labs|laboratories|participants|number of laboratories|number of labs|n|p|лабораторий|участников|"
    "число лабораторий|число участников",
    "robust": "robust|robust assigned value|робастное",
    "u": "standard uncertainty|стандартная неопределенность",
    "expanded": "expanded|expanded uncertainty|расширенная неопределенность|расширенная",
    "k": "k|coverage factor|коэффициент охвата",
    "mean": "mean|average|m|level mean|среднее|среднее значение|содержание",
    "repeatability_sd": "repeatability|repeatability sd|repeatability standard deviation|ско повторяемости|"
    "показатель повторяемости|повторяемость|сходимость",
    "reproducibility_sd": "reproducibility|reproducibility sd|reproducibility standard deviation|"
    "ско воспроизводимости|показатель воспроизводимости|воспроизводимость",
    "repeatability_limit": "repeatability limit|предел повторяемости|предел сходимости",
    "reproducibility_limit": "reproducibility limit|предел воспроизводимости",
    "repeatability_percent": "repeatability rsd|repeatability cv|repeatability percent|относительное ско повторяемости",
    "reproducibility_percent": "reproducibility rsd|reproducibility cv|reproducibility percent|"
    "относительное ско воспроизводимости",
    "up_to": "up to|band up to|upper end|до|верхняя граница",
    "operator": "operator|appraiser|inspector|analyst|tester|assessor|operators|appraisers|inspectors|analysts|testers|"
    "оператор|контролер|исполнитель|операторы|контролеры|исполнители",
    "gauge": "gauge|gage|instrument|device|gauges|gages|instruments|прибор|приборы|средство измерений|си",
    "part": "part|part number|part no|piece|item|sample|n|parts|part numbers|pieces|items|samples|"
    "деталь|номер детали|изделие|образец|номер образца|детали|изделия|образцы",
    "decision": "decisions|decision|result|trial|passes|rating|ratings|assessment|assessments|response|responses|"
    "решение|результат|оценка",
    "defect": "defect|defects|defective|reject|rejects|rejected|fail|fails|failed|failure|bad|scrap|nok|not ok|ng|"
    "no go|nogo|nonconforming|non conforming|nonconformity|брак|забракован|забракована|забраковано|дефект|дефекты|"
    "дефекта|дефектов|брака|негоден|не годен|несоответствие",
    "action": "action|actions|action taken|actions taken|corrective action|corrective actions|corrective action taken|"
    "what was done|действие|действия|корректирующее действие|корректирующие действия|предпринятые действия|меры|"
    "принятые меры|корректирующие меры",
    "control": "level|control|control level|qc|qc level|control material|qc material|material|reference material|crm|"
    "rm|standard|уровень|уровень контроля|ок|образец для контроля|контрольный материал|материал|стандартный образец|"
    "со|гсо",
    "time": "time|time of day|время|время анализа|время измерения",
    "trial": "trial|trials|replicate|rep|repeat|attempt|попытка|повтор|повторность|опыт",
    "analyte": "analyte|element|parameter|compound|measurand|показатель|элемент|компонент|аналит|параметр",
    "lot": "lot|control lot|qc lot|лот|лот контроля|лот контрольного образца",
    "instrument": "instrument|analyser|analyzer|прибор|анализатор",
    "counter": "replicate|rep|repeat|determination|measurement|trial|no|n|повтор|определение|измерение|попытка|п п",
    "excluded": "exclude|excluded|excluded because|reason for exclusion|исключен|исключено|причина исключения",
    "unit": "unit|units|uom|unit of measure|unit of measurement|"
    "ед|ед изм|единица|единицы|единица измерения|единицы измерения|размерность",
    # Worked out from the results, or a mere count of rows: never results themselves.
    "derived": "ave|xbar|x bar|ybar|y bar|rng|diff|xср|хср|погрешности|"
    "mean|average|avg|median|sd|s|stdev|std|rsd|cv|range|sum|total|difference|deviation|bias|error|z|"
    "z score|en|zeta|min|max|n|no|id|index|number|count|uncertainty|u|lod|loq|limit|среднее|медиана|ско|размах|"
    "сумма|итого|разность|расхождение|отклонение|погрешность|неопределенность|номер|п п|предел",
}
WORDS = {key: words.split("|") for key, words in _WORDS.items()}
# A gauge's response is its reading. In a laboratory's table it is the signal, and stands beside the result.
WORDS["reading"] = [*WORDS["value"], "response", "responses", "measurements", "readings", "измерения", "показания"]
# Where the letter's case is the meaning.
SYMBOLS = {
    "u": "u|uc|u x",
    "expanded": "U|U x",
    "u_assigned": "u xpt|u x pt|u assigned|u X",
    "expanded_assigned": "U xpt|U x pt|U assigned|U X",
    "repeatability_sd": "sr|s r|Sr|S r|σr|σ r",
    "reproducibility_sd": "sR|s R|SR|S R|σR|σ R",
    "repeatability_limit": "r",
    "reproducibility_limit": "R",
    "repeatability_percent": "RSDr|RSD r|CVr|CV r",
    "reproducibility_percent": "RSDR|RSD R|CVR|CV R",
}
# The others only qualify a column, and their words, such as NOK and QC, are as likely in a cell as in a heading.
MEANINGS = [key for key in WORDS if key not in ("defect", "control", "time", "trial", "reading")]
_KNOWN = {word for key in MEANINGS for word in WORDS[key] if len(word) > 1}
_TOTALS = re.compile(
    r"(?:(?:grand|overall|general|part|robust|target|consensus|relative|общее|робастное|отн) )?"
    r"(?:totals?|sum|mean|average|median|r?sd|stdev|std dev|st dev|standard deviation|cv|count|variance|min|max|"
    r"minimum|maximum|range|avg|rng|[xyr] ?bar|"
    r"[ul][cwa]l|(?:(?:upper|lower) )?(?:(?:control|action|warning|tolerance) limits?)|(?:upper|lower) limit|"
    r"(?:верхн|нижн)\w+ (?:предел|граница)|предел (?:действия|предупреждения)|"
    r"s ?r|rsd ?r|sigma(?: pt)?|σ(?: ?pt)?|(?:assigned|reference|certified) value|"
    r"итого|итог|всего|сумма|среднее|среднее по (?:детал|издели|образц)\w+|"
    r"среднее значение|среднее арифметическое|[xх] ?ср|медиана|о?ско|ст откл|"
    r"стандартное отклонение|размах|дисперсия|мин|макс|(?:приписанное|опорное|аттестованное) значение)"
)
# Labels of rows that say something of each column. The second kind are also names, unless they follow the first.
_DETAILS = re.compile(
    r"(?:certified|cert|assigned|reference|ref|target|nominal|true|expected|theoretical)(?: (?:values?|conc\w*))?|"
    r"lo[dq]|mdl|(?:expanded |standard )?uncertainty.*|tolerance|units?|[ul]sl|"
    r"(?:аттестованн|опорн|приписанн|номинальн|заданн|истинн)\w+(?: значени\w| содержание)?|аттест|"
    r"(?:расширенная |стандартная )?неопределенность.*|погрешность.*|пдк|допуск|ед изм"
)
_FURTHER_DETAILS = re.compile(r"u(?: k \d| 95| c|c| ref| crm)?|k|s|sd|δ|∆|ско|")
# Too short to be taken for totals, except among numbered trials. X̄ and R̄ lose their bars in ``plain``.
_SUMMARIES = re.compile(r"(?:ave?|aver|[rs]|[xyх]|ȳ|(?:bar|overline) [xyr]|[xyr] ?bar|ср|сред|средн|std|разм) ?[abci]?")
_ORDINAL = re.compile(
    r"(?:(?P<digits>\d{1,2}) ?(?:st|nd|rd|th|[ыоиа]?[йея])|first|second|third|fourth|fifth|"
    r"(?:перв|втор|трет|четверт|пят)[ыоиаь][йея])(?: (?P<stem>.*))?"
)
_ORDINAL_WITHIN = re.compile(r"(?P<stem>\D+) (?P<digits>\d{1,2}) ?(?:st|nd|rd|th|о?го) \D+")
_NUMBER_AT_END = re.compile(r"(?P<stem>.*?) ?(?:(?P<digits>\d{1,2})|\b[iv]{1,4})")
_PASSES = "+|1|ok|pass|good|go|yes|y|true|да|годен|годная|годно|истина"
_FAILS = "-|−|–|—|0|nok|ng|fail|bad|nogo|no go"
_FAILS += "|no-go|no|n|false|нет|брак|негоден|не годен|ложь"
DECISIONS = dict.fromkeys(_PASSES.split("|"), True) | dict.fromkeys(_FAILS.split("|"), False)
# How like a meaning a heading is: it is one of its words, or one with a number after it.
WHOLE = 1000
NUMBERED = 500
_WITH_UNIT = re.compile(
    r"(?P<name>.*?\S)\s*(?:,\s*(?P<comma>[^,]+)|[(\[](?P<bracket>[^()\[\]]+)[)\]]|\s/\s(?P<slash>.+)|"
    r"\s(?P<bare>\w+/\w+)|[\s_]?(?P<percent>%(?: ?(?:rel|отн)\w*\.?)?))"
)
_UNIT = re.compile(
    r"%.{0,8}|(?:rel|отн)\.? ?%|‰|°\w?|[\w ]{1,8}(?:/[\w ]{1,10}){1,2}|[mµμun]?g[ -][\w-]{1,8}/\w{1,4}|pp[mbt]|"
    r"[kmµμunc]?(?:g|l|L|m|mol|Pa|N|V|A|s|Hz|J|W|Bq)[23²³]?|"
    r"MPa|GPa|K|Ω|pH|(?:мк|[кмМнсд])?(?:г|л|м|моль|Па|Н|В|с|Гц|Дж|Вт|Бк)[23²³]?"
)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text)) and bool(re.search(r"[^\d/ ]", text)) and text.lower() not in _NOT_UNITS


_NOT_UNITS = ("n/a", "n/d", "н/о", "н/д", "п/п")


def split_unit(heading: str) -> tuple[str, str]:
    """“Result, mg/kg” is the name Result and the unit mg/kg."""
    name, suffix = split_suffix(heading)
    return (name, suffix) if is_unit(suffix) else (heading, "")


def split_suffix(heading: str) -> tuple[str, str]:
    """What stands where a unit would, whether it is one or not: “bar” of “P (bar)”."""
    found = _WITH_UNIT.fullmatch(heading) if len(heading) < 200 else None
    if not found:
        return heading, ""
    suffix = found["comma"] or found["bracket"] or found["slash"] or found["bare"] or found["percent"]
    return found["name"], suffix.strip()


def is_in_capitals(heading: str, unit: str) -> bool:
    """Whether this unit stands in a heading that was put into capitals whole, as mV does in “READING, MV”."""
    name, written = split_suffix(heading)
    return name.isupper() and written == unit.upper() and bool(re.search(r"[^\W\d_]{3}", name))


def spelt(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", split_unit(heading)[0]))


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    return spelt(heading).casefold().replace("ё", "е")


def is_known(heading: str) -> bool:
    return plain(heading) in _KNOWN


def is_total(text: str) -> bool:
    return len(text) < 40 and bool(_TOTALS.fullmatch(plain(text)))


def is_detail(text: str, *, after_another: bool = False) -> bool:
    return len(text) < 60 and bool(
        _DETAILS.fullmatch(plain(text)) or (after_another and _FURTHER_DETAILS.fullmatch(plain(text)))
    )


def is_summary(text: str) -> bool:
    """Whether a row or column among numbered trials is worked out from them."""
    return is_total(text) or bool(_SUMMARIES.fullmatch(plain(text)))


def number_and_stem(heading: str) -> tuple[int, str | None]:
    """2 and “result” of “Result 2” or “2nd result”. The number is 0 unless in digits, and the stem None with none."""
    words = plain(heading)
    found = _ORDINAL.fullmatch(words) or _ORDINAL_WITHIN.fullmatch(words) or _NUMBER_AT_END.fullmatch(words)
    return (int(found["digits"] or 0), found["stem"] or "") if found else (0, None)


def is_numbered(text: str) -> bool:
    return number_and_stem(text)[1] is not None or any(map(str.isdecimal, text))


def names_trial(heading: str) -> bool:
    """“Trial 2” and “2nd” count repeats, where “2” may name a part or a level."""
    ordinal = _ORDINAL.fullmatch(plain(heading))
    return likeness(heading, "trial") > 0 or bool(ordinal and (not ordinal["stem"] or likeness(heading, "value")))


def names_replicate(heading: str) -> bool:
    return names_trial(heading) or likeness(heading, "value") > 0 or number_and_stem(heading)[1] in ("", "х")


@lru_cache(maxsize=8192)
def likeness(heading: str, meaning: str) -> int:
    """0 for none. The whole heading counts for more than a part of it, and a longer part for more than a shorter."""
    if spelt(heading) in SYMBOLS.get(meaning, "\0").split("|"):
        return 2 * WHOLE
    words = plain(heading)
    if words in WORDS[meaning]:
        return WHOLE
    apart = re.sub(r"(?<=[^\d ])(?=\d)", " ", words)
    unnumbered = re.sub(r" (?:\d+|[iv]+)$", "", apart)
    if apart in WORDS[meaning]:
        return WHOLE
    if unnumbered in WORDS[meaning]:
        return NUMBERED
    return max((len(word) for word in WORDS[meaning] if len(word) > 2 and f" {word} " in f" {apart} "), default=0)
