"""The kinds of record that this app adds."""

from budgets.kinds.budgets import BUDGETS
from budgets.kinds.evaluations import EVALUATIONS
from budgets.kinds.validation_data import VALIDATION_DATA

__all__ = ["BUDGETS", "EVALUATIONS", "VALIDATION_DATA"]
