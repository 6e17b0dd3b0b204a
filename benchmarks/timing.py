import json
import statistics
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

CASES = Path(__file__).parent.parent / "labuncert/examples/cases"


def case(name: str) -> dict[str, Any]:
    return json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))["input"]


def wide_model(inputs: int) -> dict[str, Any]:
    """A sum of ratios with units, each input with a Type A and a Type B source."""
    sources = [{"type": "pooled", "sd": 0.02, "dof": 9}, {"type": "rectangular", "half_width": 0.01}]
    return {
        "model": ["y = " + " + ".join(f"x{i}/x{i + 1}" for i in range(0, inputs, 2))],
        "inputs": [
            {"name": f"x{i}", "value": 10 + i / 100, "unit": ("mg", "mL")[i % 2], "components": sources}
            for i in range(inputs)
        ],
    }


def medians(work: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Milliseconds. Each piece runs once to warm up, then all take turns, so that they share the machine's moods."""
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds + 1):
        for name, piece in work.items():
            start = time.perf_counter()
            piece()
            times[name].append(1000 * (time.perf_counter() - start))
    return {name: statistics.median(taken[1:]) for name, taken in times.items()}


def report(
    name: str, figure: float, unit: str = "ms", *, under: float | None = None, over: float | None = None
) -> None:
    verdict = ""
    if under is not None:
        verdict = f"target under {under:g}: {'met' if figure < under else 'MISSED'}"
    elif over is not None:
        verdict = f"target {over:g} or more: {'met' if figure >= over else 'MISSED'}"
    print(f"  {name:<58}{figure:>10.2f} {unit:<3} {verdict}")
