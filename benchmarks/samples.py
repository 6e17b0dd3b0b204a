"""100,000 different values by one budget, as the worker evaluates them."""

import time

from benchmarks.timing import case, report
from labuncert.calc import calculate, limits
from labuncert.calc.documents import read_document
from labuncert.calc.results.by_symbol import SymbolBudget
from labuncert.calc.results.document import SentResults
from labuncert.calc.results.evaluate import evaluate_results
from labuncert.calc.results.result import as_json
from labuncert.calc.routine import Summed

BUDGETS = {
    "Top-down": ("topdown", "invented/topdown"),
    "Top-down with a level model": ("topdown", "iso21748/c4-fibre-fit-linear"),
    "Single-laboratory": ("single-lab", "invented/single-lab"),
}


def _values(document: dict) -> list[float]:
    return [document["value"] * (1 + index / 10**6) for index in range(limits.SAMPLES)]


def run() -> None:
    for label, (kind, name) in BUDGETS.items():
        document = case(name) | {"name": "y"}
        start = time.perf_counter()
        calculate(
            "samples", {"kind": kind, "budget": document, "columns": [{"name": "y", "values": _values(document)}]}
        )
        report(f"{label}, as a column", time.perf_counter() - start, "s", under=30)
    start = time.perf_counter()
    sent = read_document(SentResults, {"results": [{"analyte": "y", "value": value} for value in _values(document)]})
    as_json(evaluate_results([SymbolBudget(Summed(kind, document))], sent.results))
    report(f"{label}, as results", time.perf_counter() - start, "s", under=30)
