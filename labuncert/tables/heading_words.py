"""Accounts for every word of a heading. “Result of the analysis” is a result, and “SD of the result” is not."""

import re
from functools import lru_cache
from typing import NamedTuple

from labuncert.tables.headings import NUMBERED, SYMBOLS, WORDS, likeness, split_unit

ACCOUNTED = 400  # the score of a heading whose further words all belong: below that of a known phrase

ELEMENTS = frozenset(
    "Ag Al As Au B Ba Be Bi Br C Ca Cd Ce Cl Co Cr Cs Cu F Fe Ga Ge Hg I In K La Li Mg Mn Mo N Na Nb Nd Ni O P Pb Pd "  # noqa: SIM905
    "Pt Rb S Sb Sc Se Si Sn Sr Te Th Ti Tl U V W Y Zn Zr".split()
)

# Russian words are given by their stems.
_LINKING = r"of|the|for|in|by|at|on|per|для|по|в|из|на|при|\d+|st|nd|rd|th|о?го|[ыо]?й|о?е|а?я"
_OF_NAMES = r"id|name|code|no|nr|num|number|label|номер|наименование|название|код|шифр|обозначение|п"
_OF_AMOUNTS = r"values?|val|conc|concentration|content|amount|значени\w+|концентраци\w+|содержани\w+|массов\w+|дол[яи]"
_OF_RESULTS = (
    rf"{_OF_AMOUNTS}|results?|measured|measurements?|observed|obtained|found|reported|final|individual|single|test|"
    r"analysis|analytical|analyte|control|qc|lab|laboratory|participant|our|own|sample|replicates?|rep|"
    r"результат\w*|измер\w+|анализа|испытани\w+|определени\w+|контрол\w+|единичн\w+|параллельн\w+|полученн\w+|"
    r"найден\w+|фактическ\w+|лаборатории|участника|пробы"
)
_OF_UNCERTAINTIES = (
    r"uncertainty|unc|measurement|result|own|our|lab|reported|combined|"
    r"неопредел\w+|измерени\w+|результата"
)
_OF_PRECISION = r"repeatability|reproducibility|повторяемости?ь?|сходимости?ь?|воспроизводимости?ь?"
_OF_SDS = rf"{_OF_PRECISION}|sd|std|standard|deviation|dev|ско|стандартное|отклонение|показатель"
_OF_PERCENTS = rf"{_OF_SDS}|rsd|cv|coefficient|variation|коэффициент|вариации"
_OF_LIMITS = rf"{_OF_PRECISION}|limit|предел"
_COMPANIONS = {
    **dict.fromkeys(("value", "reading", "own", "first", "second", "found"), _OF_RESULTS),
    **dict.fromkeys(("reference", "assigned"), rf"{_OF_AMOUNTS}|crm|rm|standards?|x[imn]?|со|ок|образца|эталон\w*"),
    "added": rf"{_OF_AMOUNTS}|qc|spike|величина",
    "native": rf"{_OF_AMOUNTS}|qc|addition|spike|spiking|добавки",
    "u": _OF_UNCERTAINTIES,
    "expanded": rf"{_OF_UNCERTAINTIES}|expanded|расширенная",
    **dict.fromkeys(("repeatability_sd", "reproducibility_sd"), _OF_SDS),
    **dict.fromkeys(("repeatability_percent", "reproducibility_percent"), _OF_PERCENTS),
    **dict.fromkeys(("repeatability_limit", "reproducibility_limit"), _OF_LIMITS),
    "recovery": r"qc|spike|percent|pct|rate|result|value|процент|добавки",
    "mean": rf"{_OF_AMOUNTS}|general|overall|grand|general|общее",
    "labs": rf"{_OF_NAMES}|retained|valid|participating|число|количество",
    "sigma": r"pt|sd|proficiency|assessment",
    "k": "k",
    "date": r"time|analysis|analysed|analyzed|test|testing|tested|measurement|measured|run|round|control|qc|"
    r"and|и|время|анализа|испытани\w+|измерени\w+|проведения|выполнения|контроля|раунда",
    "unit": rf"{_OF_RESULTS}|изм",
    "decision": r"inspection|inspector|appraiser|pass|fail|контроля|контролера",
}
_RELATIVE = re.compile(r"rel|relative|urel|отн|относит\w*")
_COVERAGE = re.compile(r"\b(?:k ?= ?(?P<k>\d(?:[.,]\d+)?)|[pр] ?= ?0[.,]95|95 ?%)(?!\d)", re.IGNORECASE)
_SPREAD = re.compile(r"(?<=\w) ?(?:±|\+/-) ?\w+")  # it stands in the cells, after their results
_MEANS = re.compile(r"mean|means|average|avg|ave|средн\w+|ср")
# Words that make a column something else than the rest of its heading says.
_CHANGERS = re.compile(
    r"s|sd|sds|std|stdev|stddev|se|sem|rsd|cv|u|uc|mu|unc|uncertaint\w+|dev|deviation|variance|error|err|bias|z|zeta|"
    r"score|diff|difference|delta|residual|range|median|sum|min|max|minimum|maximum|count|number|rank|log|ln|lg|"
    r"limits?|lod|loq|mdl|ucl|lcl|upper|lower|tolerance|spec|nominal|nom|expected|exp|target|theoretical|certified|"
    r"reference|ref|assigned|true|predicted|blank|previous|prev|spike|added|units?|flag|qualifier|status|comments?|"
    r"notes?|remarks?|expiry|expiration|due|received|birth|"
    r"ско|оско|отклонени\w+|погрешност\w+|неопредел\w+|дисперси\w+|смещени\w+|разност\w+|расхождени\w+|размах\w*|"
    r"медиана|сумма|мин|макс|число|количество|предел\w*|границ\w+|норматив\w*|пдк|допуск\w*|номинальн\w+|ожидаем\w+|"
    r"заданн\w+|теоретическ\w+|аттестованн\w+|опорн\w+|приписанн\w+|истинн\w+|холост\w+|предыдущ\w+|добавк\w+|"
    r"единицы|примечани\w+|комментари\w+|статус|годности|поступления"
)
_OF_ASSIGNED = {"u_assigned": "u", "expanded_assigned": "expanded"}


class Account(NamedTuple):
    """How like a meaning a heading is, and its words that the meaning does not explain."""

    score: int
    left: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """In their own letter case, without the unit and the coverage. “SampleID” and “run1” are two words each."""
    bare = _SPREAD.sub("", _COVERAGE.sub("", heading))
    name = split_unit(bare.replace("()", "").strip(" ,;"))[0]
    apart = re.sub(r"(?<=[a-zа-я]{3})(?=[A-ZА-Я])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " ", name)
    return tuple(re.findall(r"[^\W_]+", re.sub(r"\b([Uu])(rel|отн)\b", r"\1 \2", apart)))


def _folded(word: str) -> str:
    return word.casefold().replace("ё", "е")


def _without(words: tuple[str, ...], phrases: list[str], *, fold: bool) -> tuple[str, ...] | None:
    """What is left when the longest of the phrases is taken out. None if the words hold none."""
    compared = tuple(map(_folded, words)) if fold else words
    for phrase in sorted((tuple(phrase.split()) for phrase in phrases), key=len, reverse=True):
        for start in range(len(words) - len(phrase) + 1):
            if compared[start : start + len(phrase)] == phrase:
                return words[:start] + words[start + len(phrase) :]
    return None


def _belongs(word: str, meaning: str) -> bool:
    if meaning in ("value", "own", "first", "second") and len(word) > 1 and word in ELEMENTS:
        return True
    if meaning.startswith(("u", "expanded", "rep", "sigma", "sd")) and meaning not in ("unit", "up_to"):
        if _RELATIVE.fullmatch(_folded(word)):
            return True  # it sets the scale: see ``is_relative``
        if word.isdecimal():  # a factor or a power, as in “2.8 sr” and “sr2”
            return word == "95" and meaning != "u"
    return bool(re.fullmatch(f"{_LINKING}|{_COMPANIONS.get(meaning, _OF_NAMES)}", _folded(word)))


def _left_by(words: tuple[str, ...], meaning: str) -> tuple[str, ...] | None:
    """None if the words do not name the meaning at all. A bare symbol names it only where nothing is left."""
    if base := _OF_ASSIGNED.get(meaning):
        rest = _without(words, [*WORDS["assigned"], "приписанного значения"], fold=True)
        return None if rest is None else _left_by(rest, base)
    after_symbol = _without(words, SYMBOLS[meaning].split("|"), fold=False) if meaning in SYMBOLS else None
    phrases = [phrase for phrase in WORDS[meaning] if len(phrase) > 2]
    after_phrase = _without(words if after_symbol is None else after_symbol, phrases, fold=True)
    if (rest := after_symbol if after_phrase is None else after_phrase) is None:
        return None
    left = tuple(word for word in rest if not _belongs(word, meaning))
    return None if left and after_phrase is None else left


@lru_cache(maxsize=8192)
def account(heading: str, meaning: str) -> Account:
    if (score := likeness(heading, meaning)) >= NUMBERED:
        return Account(score)
    words = words_of(heading)
    if meaning == "expanded" and _COVERAGE.search(heading) and re.search("uncert|неопредел", heading, re.IGNORECASE):
        # An uncertainty with a coverage is an expanded one.
        words = ("expanded", *words)
        score = len("expanded uncertainty")
    if (left := _left_by(words, meaning)) is None:
        return Account(0)
    return Account(max(score, 1), left) if left else Account(ACCOUNTED + score)


def changers(words: tuple[str, ...], *, means: bool = True) -> list[str]:
    """Those that make a column a statistic, a target or a note. Without ``means``, a mean is none."""
    return [
        word
        for word in words
        if (len(word) < 2 or word not in ELEMENTS)
        and (_CHANGERS.fullmatch(_folded(word)) or (means and _MEANS.fullmatch(_folded(word))))
    ]


def is_mean(heading: str) -> bool:
    return any(_MEANS.fullmatch(_folded(word)) for word in words_of(heading))


def is_relative(heading: str) -> bool:
    in_unit = re.findall(r"[^\W\d_]+", split_unit(heading)[1])
    return any(_RELATIVE.fullmatch(_folded(word)) for word in (*words_of(heading), *in_unit))


def coverage_factor(heading: str) -> float | None:
    """That of “U (k = 3)”."""
    stated = next((found["k"] for found in _COVERAGE.finditer(heading) if found["k"]), None)
    return float(stated.replace(",", ".")) if stated else None
