"""The calculation service: pure functions from a JSON document to a JSON result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from labuncert.calc.budget import BudgetDocument, BudgetResult, evaluate_budget
from labuncert.calc.schema import Document, Result
from labuncert.calc.topdown import TopdownDocument, TopdownResult, evaluate_topdown
from labuncert.calc.validation import read_document
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal

__all__ = ["KINDS", "Kind", "calculate"]


@dataclass(frozen=True)
class Kind:
    document: type[Document]
    result: type[Result]
    evaluate: Callable[[Any], Result]


KINDS = {
    "budget": Kind(BudgetDocument, BudgetResult, evaluate_budget),
    "topdown": Kind(TopdownDocument, TopdownResult, evaluate_topdown),
}


def calculate(kind: str, document: Any) -> dict[str, Any]:
    """The result as JSON data. Raises ``Refusal`` for a document that cannot be evaluated."""
    if kind not in KINDS:
        text = _("%(kind)s is not a kind of calculation. The kinds are %(kinds)s.")
        raise refusal((), text, kind=quoted([kind]), kinds=", ".join(KINDS))
    checked = read_document(KINDS[kind].document, document)
    try:
        return KINDS[kind].evaluate(checked).model_dump()
    except (OverflowError, ValidationError) as error:
        if isinstance(error, ValidationError) and any(found["type"] != "finite_number" for found in error.errors()):
            raise
        raise refusal((), _("The figures are too large or too small to calculate with. Check the units.")) from None
