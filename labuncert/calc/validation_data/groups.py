"""Rows are evaluated apart for each analyte, matrix and level, and for each material or sample where that matters."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from labuncert.calc import limits
from labuncert.calc.evidence import Row, analytes_of, by_analyte, retained
from labuncert.calc.schema import Figures, Notices
from labuncert.calc.unlike_lots import OfLot, unlike_lots
from labuncert.messages import Value, refusal
from labuncert.messages import gettext_noop as _


class Group(Figures):
    matrix: str | None = None
    level: str | None = None
    n: int
    analyte: str | None = None


GroupT = TypeVar("GroupT", bound=Group)


def grouped(
    rows: Sequence[Row], keys: Sequence[str] = ("matrix", "level")
) -> Iterator[tuple[dict[str, Any], list[Row]]]:
    """Each group's names and size, and its rows. Excluded rows are left out."""
    keys = ("analyte", *keys)
    groups: dict[tuple[str | None, ...], list[Row]] = {}
    for row in retained(rows):
        groups.setdefault(tuple([getattr(row, key) or None for key in keys]), []).append(row)
    of_one_analyte = max(Counter(names[0] for names in groups).values())
    for count, most in ((of_one_analyte, limits.GROUPS), (len(groups), limits.ANALYTE_GROUPS)):
        if count > most:
            text = _("The rows fall into %(count)s groups by matrix, level or material, and the limit is %(most)s.")
            raise refusal(("results",), text, count=count, most=most)
    return ((dict(zip(keys, names, strict=True)) | {"n": len(members)}, members) for names, members in groups.items())


def overall_figures(rows: Sequence[Row], figures: Callable[[dict[str, Any], list[Row]], GroupT]) -> dict[str, Any]:
    """A result's `analytes`, with the figures of all the rows of each, and its `overall`, unless there are several."""
    each = [figures({"analyte": analyte, "n": len(own)}, own) for analyte, own in by_analyte(rows).items()]
    return {"overall": each[0] if len(each) == 1 else None, "analytes": [found for found in each if found.analyte]}


def rarer_alarms(rows: Sequence[Row]) -> int:
    """How many times stricter a test for gross errors is, so that a table raises no more alarms than ten analytes."""
    return max(1, len(analytes_of(rows)) // 10)


def warn_of_unlike_lots(rows: Sequence[OfLot], name: Value, notices: Notices, rarer: int) -> None:
    for which in unlike_lots(rows, rarer):
        text = _("%(name)s: the results of %(which)s differ significantly, and s includes that difference.")
        notices.add("lots_differ", text, name=name, which=which)


def series_name(names: Mapping[str, Any]) -> Value:
    """What a warning calls a group."""
    words = [name for name in names.values() if name and isinstance(name, str)]
    return ", ".join(words) or {"template": _("Results"), "values": {}}
