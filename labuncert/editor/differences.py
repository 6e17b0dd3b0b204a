"""What differs between two documents, in the words of their editor."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from django.utils.translation import gettext

from labuncert.display.rows import row_in_words
from labuncert.editor.data_rows import DataRows
from labuncert.editor.elements import Element
from labuncert.editor.fields import Mode, Number, StoredMode
from labuncert.editor.form import bind
from labuncert.editor.kept_rows import KeptRows
from labuncert.editor.layout import Group, all_rows

MOST_ROWS = 20  # of a table, added or removed
Place = tuple[str, ...]


class Difference(NamedTuple):
    place: str
    before: str
    after: str


def differences(elements: Sequence[Element], old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Difference]:
    tables = [rows for rows in all_rows(elements) if isinstance(rows, DataRows)]
    keys = {rows.key for rows in tables}
    before, after = (
        _texts(Group(elements), {key: part for key, part in d.items() if key not in keys}) for d in (old, new)
    )
    found = [
        Difference(" › ".join(filter(None, place)), before.get(place, ""), after.get(place, ""))
        for place in after | before
        if before.get(place) != after.get(place)
    ]
    for rows in tables:
        found += _rows(rows, old.get(rows.key) or [], new.get(rows.key) or [])
    for kept in (element for element in elements if isinstance(element, KeptRows)):
        changes = kept.changes(old.get(kept.key) or [], new.get(kept.key) or [])
        found += [Difference(*change) for change in islice(changes, MOST_ROWS)]
        if more := sum(1 for _change in changes):
            found.append(Difference(str(kept.label), "", gettext("and %(count)s more rows") % {"count": more}))
    return found


def _texts(layout: Group, document: Mapping[str, Any]) -> dict[Place, str]:
    texts: dict[Place, str] = {}
    for place, text in _walk(bind(layout, document), ()):
        while place in texts:  # two fields with one label
            place = (*place, "")
        texts[place] = text
    return texts


def _walk(bound: Mapping[str, Any], place: Place) -> Iterator[tuple[Place, str]]:
    if "field" in bound:
        if text := _text(bound):
            yield (*place, str(bound["field"].label)), text
    elif "group" in bound and not bound.get("inactive"):
        title = [str(bound["group"].title)] if bound["group"].title and bound["group"].style != "more" else []
        for child in bound["children"]:
            yield from _walk(child, (*place, *title))
    elif "list" in bound:
        seen: Counter[str] = Counter()
        for row in bound["rows"]:  # by name, so that a row which is put in shifts no other
            name = _row_name(row)
            seen[name] += 1
            numbered = f"{name} {seen[name]}".strip() if seen[name] > 1 or not name else name
            inner = [found for child in row["children"] for found in _walk(child, (*place, numbered))]
            yield from inner or [((*place, numbered), gettext("yes"))]


def _row_name(row: Mapping[str, Any]) -> str:
    texts = [(child["field"].key, child["text"]) for child in row["children"] if "field" in child and child["text"]]
    named = [text for key, text in texts if key in ("name", "label", "lab")][:1]
    of_analyte = [text for key, text in texts if key in ("analyte", "matrix")] if "analyte" in dict(texts) else []
    return ", ".join(named or of_analyte) or str(row["variant"].label)


def _text(bound: Mapping[str, Any]) -> str:
    field = bound["field"]
    if field.widget in ("hidden", "button") or (isinstance(field, Mode) and not isinstance(field, StoredMode)):
        return ""
    if field.widget == "checkbox":
        return (gettext("yes") if bound["checked"] else gettext("no")) if bound["filled"] else ""
    if not bound["filled"] and isinstance(field, Number):
        return ""
    text = dict(bound.get("options", ())).get(bound["text"], bound["text"]) if bound["text"] else ""
    return f"{'; '.join(str(text).splitlines())} {bound['suffix']}".strip() if text else ""


def _rows(table: DataRows, old: Sequence[Any], new: Sequence[Any]) -> Iterator[Difference]:
    before, after = (Counter(json.dumps(row, sort_keys=True) for row in rows) for rows in (old, new))
    for changed, added in ((before - after, False), (after - before, True)):
        texts = [
            row_in_words(table.format, json.loads(row))
            for row, _n in zip(changed.elements(), range(MOST_ROWS), strict=False)
        ]
        if changed.total() > MOST_ROWS:
            texts.append(gettext("and %(count)s more rows") % {"count": changed.total() - MOST_ROWS})
        yield from (Difference(str(table.label), *(("", text) if added else (text, ""))) for text in texts)
    if before == after and list(old) != list(new):
        yield Difference(str(table.label), "", gettext("The same rows in another order"))
