"""Gives the analytes in a record's rows the names that its method lists."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from labuncert.calc.analytes import Analyte, AnalyteNames, name_key
from labuncert.calc.elements import mass_number
from labuncert.calc.evidence import MOST_NAMED
from labuncert.calc.schema import Notices
from labuncert.messages import Json, quoted
from labuncert.messages import gettext_noop as _
from labuncert.records.links.linker import Linker
from labuncert.register.models import Method

_MEASURED = ("results", "rounds")
_TABLES = (*_MEASURED, "references", "omitted")


def listed_analytes(method: int | None) -> list[Analyte]:
    """Unlike ``Linker.analytes``, this does not put the record out of date when the list changes."""
    found = Method.objects.filter(pk=method).first() if method else None
    return found.analyte_models() if found else []


def _rows(document: Json, keys: Iterable[str]) -> Iterator[Json]:
    """The document has not been checked. What is not of the expected shape is left for the calculation to refuse."""
    for key in keys:
        if isinstance(rows := document.get(key), list):
            yield from (row for row in rows if isinstance(row, dict))


def _written(rows: Iterable[Json]) -> list[str]:
    names = (row.get("analyte") for row in rows)
    return list(dict.fromkeys(name for name in names if isinstance(name, str) and name.strip()))


def analytes_in(document: Json) -> list[str]:
    """Those that a record of evidence has results for, whether it lists them or names one in each row."""
    return [entry["name"] for entry in _rows(document, ["analytes"]) if "name" in entry] or _written(
        _rows(document, _MEASURED)
    )


def spellings_in(document: Json) -> list[str]:
    """Each name of an analyte, as it is written in any of the document's tables."""
    return _written(_rows(document, _TABLES))


def proper_names(written: Iterable[str], listed: Iterable[Analyte]) -> dict[str, str]:
    """For each spelling the list's name, or else the first spelling that differs only in case or spacing."""
    names = AnalyteNames(listed)
    first: dict[str, str] = {}
    proper = {}
    for text in written:
        analyte = names.find(text.strip())
        proper[text] = analyte.name if analyte else first.setdefault(name_key(text), text.strip())
    return proper


def respelled(document: Json, proper: Mapping[str, str]) -> Json:
    changes = {text: name for text, name in proper.items() if text != name}

    def renamed(row: Any) -> Any:
        name = row.get("analyte") if isinstance(row, dict) else None
        return row | {"analyte": changes[name]} if isinstance(name, str) and name in changes else row

    tables = [key for key in _TABLES if changes and isinstance(document.get(key), list)]
    return document | {key: [renamed(row) for row in document[key]] for key in tables}


def with_listed_names(document: Json, linker: Linker) -> Json:
    """The ``resolve`` of a kind whose rows may name their analyte."""
    written = spellings_in(document)
    if not written:
        return document
    listed = listed_analytes(linker.method)
    proper = proper_names(written, listed)
    _warn_of_isotopes(proper, linker.notices)
    document = _each_reference_once(respelled(document, proper))
    known = {analyte.name for analyte in listed}
    if known and (unlisted := [name for name in dict.fromkeys(proper.values()) if name not in known]):
        text = _(
            "The method does not list %(names)s. Correct the name, or add it to the method's analytes, "
            "as a new one or as a spelling."
        )
        linker.notices.add("analyte_not_listed", text, names=quoted(unlisted, MOST_NAMED))
    only = known.union(proper.values())
    return _all_named(document, only.pop(), linker.notices) if len(only) == 1 else document


def _each_reference_once(document: Json) -> Json:
    """A further file repeats the certified values, under its own spellings."""
    if not isinstance(references := document.get("references"), list):
        return document
    distinct = {json.dumps(_filled(row), sort_keys=True): row for row in references}
    return document | {"references": list(distinct.values())}


def _filled(row: Any) -> Any:
    """With 2 and 2.0 alike."""
    if not isinstance(row, dict):
        return row
    return {
        key: f"{cell:.15g}" if isinstance(cell, float) else str(cell) for key, cell in row.items() if cell is not None
    }


def _warn_of_isotopes(proper: Mapping[str, str], notices: Notices) -> None:
    isotopes: dict[str, dict[int, str]] = defaultdict(dict)
    for written, name in proper.items():
        if mass := mass_number(written):
            isotopes[name][mass] = written
    for name, spellings in isotopes.items():
        if len(spellings) > 1:
            text = _(
                "%(spellings)s all count as “%(name)s”. If they are readings of the same runs, keep only the isotope "
                "that you report, or list each as an analyte."
            )
            notices.add("isotopes_pooled", text, spellings=quoted(spellings.values()), name=name)


def _all_named(document: Json, analyte: str, notices: Notices) -> Json:
    """With only one analyte in sight, rows from a file that names it may join rows that do not."""
    rows = list(_rows(document, _MEASURED))
    unnamed = sum(not row.get("analyte") for row in rows)
    if not 0 < unnamed < len(rows):
        return document
    text = _("Rows that name no analyte (%(count)s) are taken to be of “%(name)s”.")
    notices.add("analyte_assumed", text, count=unnamed, name=analyte)

    def named(row: Any) -> Any:
        return row | {"analyte": analyte} if isinstance(row, dict) and not row.get("analyte") else row

    tables = [key for key in _MEASURED if isinstance(document.get(key), list)]
    return document | {key: [named(row) for row in document[key]] for key in tables}


# For the ``RecordKind`` of such rows.
OF_ANALYTES: dict[str, Any] = {"resolve": with_listed_names, "only_completes": True, "stores_resolved": True}
