"""What a method measures, and which of its analytes a name stands for."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Generic, Self, TypeVar

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.conformity import DecisionRule
from labuncert.calc.elements import COMPOUNDS, element_named, mass_number
from labuncert.calc.schema import Document, Fraction, Identifier, Label, Positive, UnitText
from labuncert.calc.target import Target
from labuncert.calc.units import same_unit
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

MOST_SPELLINGS = 20


class LegalLimit(DecisionRule):
    """In the analyte's unit."""

    matrix: Label | None = Field(None, description="Without one, it holds for each matrix that has no limit itself.")


class Analyte(Document):
    """One of the things that a method measures. An element's usual names and isotopes need no `spellings`."""

    name: Identifier
    spellings: list[Identifier] = Field([], max_length=MOST_SPELLINGS, description="Its names in files and in a LIMS.")
    unit: UnitText | None = None
    loq: Positive | None = Field(None, description="The limit of quantification. A result below it gets no U.")
    target: Target | None = Field(None, description="It is judged at the legal limit, or else at a control's level.")
    limits: list[LegalLimit] = Field([], max_length=limits.MATRICES)
    calibrator_u: Fraction | None = Field(None, description="Its calibrator's relative standard uncertainty.")

    @model_validator(mode="after")
    def _one_limit_for_a_matrix(self) -> Self:
        matrices = [folded(limit.matrix or "") for limit in self.limits]
        for index, matrix in enumerate(matrices):
            if matrix in matrices[:index]:
                raise refusal(("limits", index, "matrix"), _("Give each matrix one limit."))
        return self

    def limit_for(self, matrix: str | None) -> LegalLimit | None:
        by_matrix = {folded(limit.matrix or ""): limit for limit in self.limits}
        return by_matrix.get(folded(matrix or "")) or by_matrix.get("")


def _amounts(analyte: Analyte) -> set[tuple[str, float]]:
    """Its figures that are in its unit, each with what it is. Zero is the same in any unit."""
    stated = [("loq", analyte.loq), ("target", analyte.target.expanded if analyte.target else None)]
    stated += [(end, getattr(limit, end)) for limit in analyte.limits for end in ("lower", "upper")]
    return {(what, figure) for what, figure in stated if figure}


def reinterpreted(old: Analyte, new: Analyte) -> set[tuple[str, float]]:
    """The figures that have stayed as they were, although their unit has become another."""
    if not old.unit or (new.unit and same_unit(old.unit, new.unit)):
        return set()
    return _amounts(old) & _amounts(new)


AnalyteT = TypeVar("AnalyteT", bound=Analyte)


def folded(name: str) -> str:
    """Without what does not tell two names apart: case, spacing, and the kind of dash or digit."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("ё", "е")
    return "".join(plain.split()).translate(_DASHES)


_DASHES = str.maketrans("‐‑‒–—−_", "-------")


class AnalyteNames(Generic[AnalyteT]):
    """Finds an analyte by its name or a spelling: as it is written, then whatever its case, and then as an element."""

    def __init__(self, analytes: Iterable[AnalyteT]) -> None:
        self._found: dict[str, AnalyteT | None] = {}
        self._by_folded: dict[str, dict[str, AnalyteT]] = defaultdict(dict)
        self._by_element: dict[str, dict[str, AnalyteT]] = defaultdict(dict)
        for analyte in analytes:
            for text in (analyte.name, *analyte.spellings):
                self._found[text] = analyte
                self._by_folded[name_key(text)][analyte.name] = analyte
                if element := element_named(text):
                    self._by_element[element][analyte.name] = analyte
        self._listed = len(self._found)

    def find(self, text: str) -> AnalyteT | None:
        """None for a name that is unknown, or that could be either of two analytes."""
        if text in self._found:
            return self._found[text]
        candidates = self._by_folded.get(name_key(text)) or self._of_element(text)
        analyte = next(iter(candidates.values())) if len(candidates) == 1 else None
        if len(self._found) < self._listed + limits.GROUPS:  # a table repeats its names
            self._found[text] = analyte
        return analyte

    def _of_element(self, text: str) -> dict[str, AnalyteT]:
        """An analyte that is named as one isotope does not stand for another."""
        candidates = self._by_element.get(element_named(text) or "", {})
        if mass := mass_number(text):
            same = {name: analyte for name, analyte in candidates.items() if mass_number(name) == mass}
            return same or {name: analyte for name, analyte in candidates.items() if not mass_number(name)}
        return candidates


def name_key(text: str) -> str:
    """The same for two spellings of one name. CO is not Co."""
    return text.strip() if text.strip() in COMPOUNDS else folded(text)


def check_names(analytes: Sequence[Analyte], key: str = "analytes") -> None:
    """Refuses a name or a spelling that two analytes share."""
    owners: dict[str, int] = {}
    for index, analyte in enumerate(analytes):
        for text in (analyte.name, *analyte.spellings):
            owner = owners.setdefault(name_key(text), index)
            if owner != index:
                place = (key, index, "name" if text == analyte.name else "spellings")
                message = _("“%(name)s” already stands for the analyte “%(other)s”.")
                raise refusal(place, message, name=text, other=analytes[owner].name)


class AnalyteList(Document):
    """All of a method's analytes."""

    analytes: list[Analyte] = Field(max_length=limits.ANALYTES)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names(self.analytes)
        return self
