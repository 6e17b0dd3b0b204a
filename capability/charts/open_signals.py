"""The results of a single chart that wait for an action."""

from collections.abc import Iterator

from capability.charts.rows import rows_of
from labuncert.calc.charts.censored import FIRST_OMITTED
from labuncert.calc.charts.chart import ChartResult
from labuncert.messages import Json
from labuncert.records.open_signals import OpenSignal


def open_signals(document: Json, result: ChartResult) -> list[OpenSignal]:
    return [*_of_numbers(document, result), *_of_censored(document, result)]


def _values(row: Json, *keys: str) -> list[float | str]:
    return [row[key] for key in keys if row.get(key) is not None]


def _of_numbers(document: Json, result: ChartResult) -> Iterator[OpenSignal]:
    broken: dict[int, list[str]] = {}
    for signal in result.signals:
        if signal.open and signal.index < FIRST_OMITTED:
            broken.setdefault(signal.index, []).append(signal.rule)
    rows = rows_of(document) if broken else []
    for index, rules in broken.items():
        row = rows[index]
        yield OpenSignal(
            position=index,
            verdict="signal",
            rules=rules,
            date=row.get("date"),
            values=_values(row, "value", "first", "second"),
            unit=document.get("unit"),
            lot=row.get("lot"),
            instrument=row.get("instrument"),
        )


def _of_censored(document: Json, result: ChartResult) -> Iterator[OpenSignal]:
    for point in result.censored:
        if point.open:
            is_beyond = point.verdict == "beyond"
            yield OpenSignal(
                position=FIRST_OMITTED + point.index,
                verdict="signal" if is_beyond else "undecided",
                rules=["beyond_action_limit"] if is_beyond else [],
                date=point.date,
                values=_values(document["omitted"][point.index], "text", "other", "other_text"),
                unit=document.get("unit"),
            )
