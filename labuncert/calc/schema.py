"""What every document and result is made of."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, computed_field

from labuncert.calc import limits
from labuncert.calc.warning_codes import Grade, entry_of, grade_of
from labuncert.messages import Value, refusal, render
from labuncert.messages import gettext_noop as _

Array = NDArray[np.float64]
ID_PATTERN = "[0-9]{1,18}"  # a row's id as text: any database can hold it

# No database column, PDF or XML file can hold these.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=1024)  # a table repeats its names
def _printable(text: str) -> str:
    if found := _UNPRINTABLE.search(text):
        raise refusal((), _("The text holds the control character U+%(code)s."), code=f"{ord(found[0]):04X}")
    return unicodedata.normalize("NFC", text).strip()


def _in_range(number: float) -> float:
    if number and not 1 / limits.MAGNITUDE <= abs(number) <= limits.MAGNITUDE:
        raise refusal((), _("The number %(number)s is outside the range from 1e-100 to 1e100."), number=number)
    return number or 0.0  # not −0.0, which PostgreSQL cannot store


def _whole(number: Any) -> Any:
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _calendar_day(text: str) -> str:
    try:
        if datetime.date.fromisoformat(text).isoformat() == text:
            return text
    except ValueError:
        pass
    raise refusal((), _("“%(text)s” is not a date in the form 2026-01-31."), text=text)


def _time_of_day(text: str) -> str:
    if not re.fullmatch("([01][0-9]|2[0-3])(:[0-5][0-9]){1,2}", text):
        raise refusal((), _("“%(text)s” is not a time of day in the form 14:05 or 14:05:30."), text=text)
    return text


def _not_blank(text: str) -> str:
    if not text:
        raise refusal((), _("This must not be empty."))
    return text


def _real(**bounds: Any) -> Any:
    return Field(strict=True, allow_inf_nan=False, **bounds)


Number = Annotated[float, _real(), AfterValidator(_in_range)]
# Checked without a call into Python, for a table that may have a million. It has no least size.
BulkNumber = Annotated[float, _real(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
NonNegative = Annotated[float, _real(ge=0), AfterValidator(_in_range)]
Positive = Annotated[float, _real(gt=0), AfterValidator(_in_range)]
Probability = Annotated[float, _real(gt=0, lt=1)]
Significance = Annotated[float, _real(ge=1e-6, le=0.5)]
Fraction = Annotated[float, _real(ge=0, le=1)]
Coefficient = Annotated[float, _real(ge=-1, le=1)]
Dof = Annotated[float, _real(ge=0.1, le=1e15)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(_whole)]
Id = Annotated[Whole, Field(ge=1, lt=2**63)]
Flag = Annotated[bool, Field(strict=True)]
Numbers = Annotated[list[Number], Field(min_length=1, max_length=limits.SERIES_LENGTH, fail_fast=True)]

Printable = AfterValidator(_printable)
Name = Annotated[str, Field(strict=True, min_length=1, max_length=limits.NAME_CHARACTERS), Printable]
UnitText = Annotated[str, Field(strict=True, max_length=limits.NAME_CHARACTERS), Printable]
Label = Annotated[str, Field(strict=True, max_length=limits.LABEL_CHARACTERS), Printable]
Text = Annotated[str, Field(strict=True, max_length=limits.TEXT_CHARACTERS), Printable]
NotBlank = AfterValidator(_not_blank)
Identifier = Annotated[Label, NotBlank]
Day = Annotated[Label, AfterValidator(_calendar_day), Field(json_schema_extra={"format": "date"})]
TimeOfDay = Annotated[
    Label, AfterValidator(_time_of_day), Field(description="By the laboratory's clock. It orders the results of a day.")
]
SampleId = Annotated[Label, Field(description="As a LIMS knows the sample. It enters no calculation.")]


class Document(BaseModel):
    """Something that a user wrote. An unknown key is refused, so that a typo cannot drop a component."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Figures(BaseModel):
    """Something that we calculated. It can hold no NaN and no infinity."""

    model_config = ConfigDict(allow_inf_nan=False, json_schema_serialization_defaults_required=True)


class Notice(Figures):
    """A warning. `template` and `values` let a stored one be shown in another language."""

    code: str
    message: str
    template: str
    values: dict[str, Value]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def grade(self) -> Grade:
        """A serious warning says that a figure is probably wrong."""
        return grade_of(self.code, self.values)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def remedy(self) -> str:
        """What to do."""
        return entry_of(self.code).remedy


class Result(Figures):
    warnings: list[Notice]


class Notices(list[Notice]):
    """The warnings of one calculation, each told once, and at most so many of one kind."""

    MOST_ALIKE = 25

    def __init__(self) -> None:
        self._told: dict[str, set[str]] = {}

    def as_json(self) -> list[dict[str, Any]]:
        return [notice.model_dump() for notice in self]

    def add(self, code: str, template: str, /, **values: Value) -> None:
        told = self._told.setdefault(code, set())
        if len(told) < self.MOST_ALIKE and (message := render(template, values)) not in told:
            told.add(message)
            self.append(Notice(code=code, message=message, template=template, values=values))

    def add_all(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            self.add(notice.code, notice.template, **notice.values)

    def repeat(self, notices: "Notices") -> None:
        """``add_all`` for warnings that are worded already."""
        for notice in notices:
            told = self._told.setdefault(notice.code, set())
            if len(told) < self.MOST_ALIKE and notice.message not in told:
                told.add(notice.message)
                self.append(notice)


def finite(number: float) -> float | None:
    """A figure that is infinite or does not exist is null in a result."""
    return float(number) if -np.inf < number < np.inf else None
