"""Dates as people spell them. Where day and month could be swapped, the rest of the column decides, or the user."""

import datetime
import re
from collections.abc import Iterable

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal, shorten
from labuncert.tables.grid import Cell, cell_text

_TIME = r"(?:(?:T|,? )(?P<time>[0-9]{1,2}:[0-9]{2}[0-9:.,]*(?: ?[AP]M)?(?: ?(?:Z|UTC|[-+][0-9:]{2,5}))?))?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_NAME = r"(?P<month>[^\W\d]{3,9})\.?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(rf"{form}(?: ?г\.?| года)?{_TIME}", re.IGNORECASE)
    for form in (
        r"(?P<year>[0-9]{4})([-/.])(?P<month>[0-9]{1,2})\2(?P<day>[0-9]{1,2})",
        rf"(?P<day>[0-9]{{1,2}})\. ?(?P<month>[0-9]{{1,2}})\. ?{_YEAR}",
        rf"(?P<one>[0-9]{{1,2}})([-/])(?P<other>[0-9]{{1,2}})\2{_YEAR}",
        rf"{_DAY}[-. /]{{0,2}}{_NAME},?[- /]?{_YEAR}",
        rf"{_NAME}[- ]{_DAY},?[- ]{_YEAR}",
    )
]
_COMPACT = re.compile(r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})")
_SERIAL = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]+)?")  # a spreadsheet's count of days, from 1954 on
_CLOCK = re.compile(r"(?<![0-9:])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?(?: ?([AP])M)?", re.IGNORECASE)
_MONTHS = {
    start: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
    )
    for number, start in enumerate(names.split(), 1)
} | {"мая": 5}


def _match(text: str) -> dict[str, str] | None:
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) if len(text) < 60 else None
    parts = found.groupdict() if found else None
    return parts if parts and (parts.get("month", "1").isdigit() or parts["month"][:3].lower() in _MONTHS) else None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and _match(cell) is not None


def is_serial(cell: Cell) -> bool:
    return bool(_SERIAL.fullmatch(cell_text(cell)))


def order_shown_by(cells: Iterable[Cell]) -> str | None:
    """31/01 shows that the day is first. A column that shows both orders shows none."""
    shown = {
        "day_first" if int(parts["one"]) > 12 else "month_first"
        for cell in cells
        if (parts := _match(cell_text(cell))) and "one" in parts and max(int(parts["one"]), int(parts["other"])) > 12
    }
    return shown.pop() if len(shown) == 1 else None


def read_date(cell: Cell, order: str | None, *, with_time: bool = False) -> str:
    """In ISO form. It is known to be meant as a date, so a spreadsheet's serial number is one too."""
    text = cell_text(cell)
    if is_serial(text):
        return (datetime.date(1899, 12, 30) + datetime.timedelta(int(text[:5]))).isoformat()
    parts = compact.groupdict() if (compact := _COMPACT.fullmatch(text)) else _match(text)
    if parts and "one" in parts:
        one = int(parts["one"])
        other = int(parts["other"])
        if not order and one != other and max(one, other) <= 12:
            message = _("In “%(text)s” the day may come first, or the month. Choose the order of dates.")
            raise refusal(("date_order",), message, text=text)
        day_first = order == "day_first" if order else one > 12
        parts["day"], parts["month"] = (parts["one"], parts["other"])[:: 1 if day_first else -1]
    try:
        if parts:
            year = int(parts["year"])
            month = _MONTHS.get(parts["month"][:3].lower()) or int(parts["month"])
            year += 0 if len(parts["year"]) == 4 else 2000 if year < 69 else 1900
            day = datetime.date(year, month, int(parts["day"])).isoformat()
            return f"{day}T{parts['time']}" if with_time and parts.get("time") else day
    except ValueError:
        pass
    raise refusal((), _("“%(text)s” is not a date."), text=shorten(text, 40))


def time_of_day(cell: Cell) -> float | None:
    """In seconds by the local clock, from a time, a date with one, or a serial number with a fraction."""
    text = cell_text(cell)
    if is_serial(text):
        return 86400 * float(f"0.{text[6:]}") if text[6:] else None
    if not (found := _CLOCK.search(text[:60])):
        return None
    hour = int(found[1]) % 12 + (12 if found[4].upper() == "P" else 0) if found[4] else int(found[1])
    return 3600 * hour + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))


def clock_text(seconds: float | None) -> str | None:
    """14:05, or 14:05:30, to the nearest second. None for what is no time of a day."""
    if seconds is None or not 0 <= seconds < 86400:
        return None
    minutes, second = divmod(min(round(seconds), 86399), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def read_time(text: str) -> str:
    """A time of day as people write it, such as 9:05 or 2:05 PM, in the form that documents have."""
    found = _CLOCK.fullmatch(text.strip())
    is_sound = (
        found and int(found[2]) < 60 and int((found[3] or "0")[:2]) < 60 and not (found[4] and int(found[1]) > 12)
    )
    if not is_sound or (time := clock_text(time_of_day(text.strip()))) is None:
        raise refusal((), _("“%(text)s” is not a time of day in the form 14:05 or 14:05:30."), text=shorten(text, 40))
    return time
