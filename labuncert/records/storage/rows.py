"""A document as the rows that it adds to the tables of an earlier one, or changes in them."""

from collections.abc import Collection, Iterable

from labuncert.messages import Json


def changed_rows(old: Json, new: Json, tables: Collection[str]) -> Json | None:
    """By table: a list of rows to append, or else an object of rows by their indexes. None if more differs."""
    changes: Json = {}
    for key in old.keys() | new.keys():
        before, after = old.get(key, []), new.get(key)
        if key in old and key in new and before == after:
            continue
        if key not in tables or not after or len(after) < len(before):
            return None
        if after[: len(before)] == before:
            changes[key] = after[len(before) :]
        else:
            changes[key] = {str(at): row for at, row in enumerate(after) if at >= len(before) or row != before[at]}
            if 2 * len(changes[key]) >= len(after):
                return None
    return changes


def with_rows(document: Json, changes: Iterable[Json]) -> Json:
    """The document after each of these changes in turn. Its own lists are changed."""
    for change in changes:
        for table, rows in change.items():
            own = document.setdefault(table, [])
            if isinstance(rows, list):
                own.extend(rows)
                continue
            for index in sorted(map(int, rows)):
                own[index : index + 1] = [rows[str(index)]]
    return document
