"""The table of analytes as text: a line for each analyte, and a further one for each further legal limit."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel, ConfigDict, Field

from labuncert.calc.analytes import Analyte, LegalLimit
from labuncert.calc.target import Target
from labuncert.display.numbers import decimal_sign, exact
from labuncert.tables.numbers import read_decimal

COLUMNS = {
    "name": _("Analyte"),
    "spellings": _("Other spellings"),
    "unit": _("Unit"),
    "loq": _("LOQ"),
    "target": _("Target U"),
    "matrix": _("Matrix"),
    "lower": _("Lower limit"),
    "upper": _("Upper limit"),
    "guard_band": _("Guard band, × U"),
    "source": _("Source"),
    "calibrator_u": _("Calibrator's u, %"),
}
OF_THE_ANALYTE = ("spellings", "unit", "loq", "target", "calibrator_u")
OF_A_LIMIT = ("matrix", "lower", "upper", "guard_band", "source")
AMOUNTS = ("loq", "target", "lower", "upper")  # in the analyte's unit


class Line(BaseModel):
    """What stands in the cells of one line."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    name: str = ""
    spellings: str = ""
    unit: str = ""
    loq: str = ""
    target: str = ""
    matrix: str = ""
    lower: str = ""
    upper: str = ""
    guard_band: str = ""
    source: str = ""
    calibrator_u: str = ""
    was: str = Field("", description="The name under which its analyte is stored.")
    figures_in: str | None = Field(None, description="A changed unit that its figures are confirmed to be in.")

    def filled(self, keys: Sequence[str] = tuple(COLUMNS)) -> dict[str, str]:
        return {key: text for key in keys if (text := getattr(self, key))}


def spellings_text(spellings: Sequence[str]) -> str:
    return "; ".join(spellings)


def split_spellings(text: str) -> list[str]:
    """A comma parts them only with a space after it, as 2,4-D is one name."""
    parts = re.split(";" if ";" in text else r",\s|,$", text)
    return [part.strip() for part in parts if part.strip()]


def read_amount(text: str, unit: str) -> Decimal:
    """The unit may follow the figure."""
    bare = text.removesuffix(unit) if unit and not unit[0].isdigit() else text
    return read_decimal(bare.removeprefix("±") or text, decimal_comma=decimal_sign() == ",")


def _text(number: float | None) -> str:
    return "" if number is None else exact(number)


def _target_text(target: Target | None) -> str:
    if target is None or target.relative_expanded is None:
        return _text(target.expanded if target else None)
    return f"{_in_percent(target.relative_expanded)} %"


def _in_percent(fraction: float | None) -> str:
    return "" if fraction is None else exact(Decimal(repr(fraction)).scaleb(2))


def _limit_cells(limit: LegalLimit) -> dict[str, str]:
    return {
        "matrix": limit.matrix or "",
        "lower": _text(limit.lower),
        "upper": _text(limit.upper),
        "guard_band": _text(limit.guard_band or None),
        "source": " ".join((limit.source or "").splitlines()),
    }


def lines_of(analytes: Sequence[Analyte]) -> Iterator[Line]:
    for analyte in analytes:
        first, *further = [_limit_cells(limit) for limit in analyte.limits] or [{}]
        yield Line(
            name=analyte.name,
            was=analyte.name,
            spellings=spellings_text(analyte.spellings),
            unit=analyte.unit or "",
            loq=_text(analyte.loq),
            target=_target_text(analyte.target),
            calibrator_u=_in_percent(analyte.calibrator_u),
            **first,
        )
        yield from (Line(name=analyte.name, was=analyte.name, **cells) for cells in further)
