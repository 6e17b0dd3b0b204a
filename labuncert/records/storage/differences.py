"""The difference between two pieces of JSON data, from which the second is rebuilt out of the first.

A difference is one of:

- ``[value]``: this takes the place of the whole.
- ``{"set": {key: difference}, "drop": [key]}``, of an object.
- ``{"at": {index: difference}, "length": n}``, of a list whose entries keep their places.
- ``{"pieces": [...]}``, of a list whose entries have moved: ``[start, end]`` of the first, or ``[entry]``.
"""

from typing import Any

from pydantic_core import to_json


def difference(base: Any, wanted: Any) -> Any:
    """Never longer than ``wanted`` itself, but for its brackets."""
    ways: list[Any] = [[wanted]]
    if isinstance(base, dict) and isinstance(wanted, dict):
        ways.append(_of_objects(base, wanted))
    elif isinstance(base, list) and isinstance(wanted, list) and base:
        ways.append(_by_place(base, wanted))
        if len(ways[-1]["at"]) > 1:
            ways.append(_by_pieces(base, wanted))
    return min(ways, key=lambda way: len(to_json(way))) if len(ways) > 1 else ways[0]


def _of_objects(base: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
    changed = {key: part for key, part in wanted.items() if key not in base or base[key] != part}
    found: dict[str, Any] = {"set": {key: difference(base.get(key), part) for key, part in changed.items()}}
    if dropped := [key for key in base if key not in wanted]:
        found["drop"] = dropped
    return found


def _by_place(base: list[Any], wanted: list[Any]) -> dict[str, Any]:
    changed = {
        str(index): difference(base[index], entry) if index < len(base) else [entry]
        for index, entry in enumerate(wanted)
        if index >= len(base) or base[index] != entry
    }
    return {"at": changed, "length": len(wanted)}


def _by_pieces(base: list[Any], wanted: list[Any]) -> dict[str, Any]:
    places = {to_json(entry): index for index, entry in reversed(list(enumerate(base)))}
    pieces: list[list[Any]] = []
    for entry in wanted:
        if pieces and len(last := pieces[-1]) == 2 and last[1] < len(base) and base[last[1]] == entry:
            last[1] += 1
        elif (place := places.get(to_json(entry))) is not None:
            pieces.append([place, place + 1])
        else:
            pieces.append([entry])
    return {"pieces": pieces}


def rebuilt(base: Any, found: Any) -> Any:
    """``base`` is left as it is."""
    if isinstance(found, list):
        return found[0]
    if "set" in found:
        kept = {key: part for key, part in base.items() if key not in found.get("drop", ())}
        return kept | {key: rebuilt(base.get(key), part) for key, part in found["set"].items()}
    if "pieces" in found:
        return [entry for piece in found["pieces"] for entry in (base[slice(*piece)] if len(piece) == 2 else piece)]
    entries = base[: found["length"]] + [None] * (found["length"] - len(base))
    for index, part in found["at"].items():
        entries[int(index)] = rebuilt(entries[int(index)], part)
    return entries
