"""What it takes to repeat a stored run."""

from typing import Any


def with_its_seed(document: dict[str, Any], result: dict[str, Any]) -> dict[str, Any]:
    try:
        return document | {
            "monte_carlo": document["monte_carlo"] | {"seed": result["outputs"][0]["monte_carlo"]["seed"]}
        }
    except (KeyError, IndexError, TypeError):
        return document
