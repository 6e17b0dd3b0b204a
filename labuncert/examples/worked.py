"""The built-in cases: {kind, title, source, input, and "expect" or "refused"}."""

import json
import re
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).with_name("cases")


def case_names() -> list[str]:
    return sorted(f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.json"))


def read_case(name: str) -> dict[str, Any]:
    return dict(json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8")))


def look_up(result: Any, path: str) -> Any:
    """``outputs[l].contributions[ls].u``: in brackets stands an item's name, level or lab, or else its position."""
    for key, label in re.findall(r"([^.\[\]]+)|\[([^\]]*)\]", path):
        if key:
            result = result[key]
        else:
            named = [e for e in result if isinstance(e, dict) and label in map(e.get, ("name", "level", "lab"))]
            result = named[0] if named else result[int(label)]
    return result
