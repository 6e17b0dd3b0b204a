"""A top-down budget: a collaborative trial's precision, verified in the laboratory (ISO 21748)."""

from labuncert.calc.topdown.document import TopdownDocument
from labuncert.calc.topdown.evaluate import evaluate_topdown
from labuncert.calc.topdown.result import TopdownResult

__all__ = ["TopdownDocument", "TopdownResult", "evaluate_topdown"]
