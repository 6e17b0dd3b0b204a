"""A bottom-up budget: the law of propagation of uncertainty (GUM clauses 4 to 8)."""

from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.evaluate import evaluate_budget
from labuncert.calc.budget.result import BudgetResult

__all__ = ["BudgetDocument", "BudgetResult", "evaluate_budget"]
