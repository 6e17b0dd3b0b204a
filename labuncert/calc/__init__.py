"""The calculation service: pure functions from a JSON document to a JSON result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from labuncert.calc import anova, calibration, comparison, conformity, near_zero, routine
from labuncert.calc.budget import batch
from labuncert.calc.budget.document import BudgetDocument
from labuncert.calc.budget.effort import check_effort, operations
from labuncert.calc.budget.evaluate import evaluate_budget
from labuncert.calc.budget.result import BudgetResult
from labuncert.calc.capability import attribute
from labuncert.calc.capability.document import CapabilityDocument
from labuncert.calc.capability.evaluate import evaluate_capability
from labuncert.calc.capability.result import CapabilityResult
from labuncert.calc.charts import individuals, linearity, ranges
from labuncert.calc.charts.chart import ChartResult
from labuncert.calc.interlab import history, proficiency, published
from labuncert.calc.interlab.precision_study import (
    PrecisionStudyDocument,
    PrecisionStudyResult,
    evaluate_precision_study,
)
from labuncert.calc.progress import Progress, unwatched
from labuncert.calc.schema import Document, Result
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.evaluate import evaluate_single_lab
from labuncert.calc.single_lab.result import SingleLabResult
from labuncert.calc.topdown import TopdownDocument, TopdownResult, evaluate_topdown
from labuncert.calc.validation import read_document
from labuncert.calc.validation_data import precision, trueness
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal

__all__ = ["KINDS", "Kind", "calculate", "effort"]


@dataclass(frozen=True)
class Kind:
    """One that can take long has ``operations`` to say how long, and its ``evaluate`` also takes a ``Progress``."""

    document: type[Document]
    result: type[Result]
    evaluate: Callable[..., Result]
    operations: Callable[[Any], int] | None = None


KINDS = {
    "budget": Kind(BudgetDocument, BudgetResult, evaluate_budget, operations),
    "topdown": Kind(TopdownDocument, TopdownResult, evaluate_topdown),
    "batch": Kind(batch.BatchDocument, batch.BatchResult, batch.evaluate_batch),
    "samples": Kind(
        routine.RoutineDocument, routine.RoutineResult, routine.evaluate_routine, routine.routine_operations
    ),
    "calibration": Kind(
        calibration.CalibrationDocument, calibration.CalibrationResult, calibration.evaluate_calibration
    ),
    "sensitivity": Kind(
        calibration.SensitivityDocument, calibration.SensitivityResult, calibration.evaluate_sensitivity
    ),
    "anova": Kind(anova.AnovaDocument, anova.AnovaResult, anova.evaluate_anova),
    "t-test": Kind(comparison.TTestDocument, comparison.TTestResult, comparison.evaluate_t_test),
    "compare": Kind(comparison.CompareDocument, comparison.CompareResult, comparison.evaluate_compare),
    "near-zero": Kind(near_zero.NearZeroDocument, near_zero.NearZeroResult, near_zero.evaluate_near_zero),
    "conformity": Kind(conformity.ConformityDocument, conformity.ConformityResult, conformity.evaluate_conformity),
    "single-lab": Kind(SingleLabDocument, SingleLabResult, evaluate_single_lab),
    "reference-runs": Kind(
        trueness.ReferenceRunsDocument, trueness.ReferenceRunsResult, trueness.evaluate_reference_runs
    ),
    "replicates": Kind(precision.ReplicatesDocument, precision.ReplicatesResult, precision.evaluate_replicates),
    "duplicates": Kind(precision.DuplicatesDocument, precision.DuplicatesResult, precision.evaluate_duplicates),
    "recoveries": Kind(trueness.RecoveriesDocument, trueness.RecoveriesResult, trueness.evaluate_recoveries),
    "method-comparison": Kind(
        trueness.MethodComparisonDocument, trueness.MethodComparisonResult, trueness.evaluate_method_comparison
    ),
    "precision-study": Kind(PrecisionStudyDocument, PrecisionStudyResult, evaluate_precision_study),
    "published-precision": Kind(published.PublishedDocument, published.PublishedResult, published.evaluate_published),
    "proficiency": Kind(
        proficiency.ProficiencyDocument, proficiency.ProficiencyResult, proficiency.evaluate_proficiency
    ),
    "pt-history": Kind(history.HistoryDocument, history.HistoryResult, history.evaluate_history),
    "capability": Kind(CapabilityDocument, CapabilityResult, evaluate_capability),
    "attribute": Kind(attribute.AttributeDocument, attribute.AttributeResult, attribute.evaluate_attribute),
    "control-chart": Kind(
        individuals.ControlChartDocument, individuals.ControlChartResult, individuals.evaluate_control_chart
    ),
    "range-chart": Kind(ranges.RangeChartDocument, ChartResult, ranges.evaluate_range_chart),
    "linearity-chart": Kind(linearity.LinearityChartDocument, ChartResult, linearity.evaluate_linearity_chart),
}


def _kind(name: str) -> Kind:
    if name not in KINDS:
        text = _("%(kind)s is not a kind of calculation. The kinds are %(kinds)s.")
        raise refusal((), text, kind=quoted([name]), kinds=", ".join(KINDS))
    return KINDS[name]


def effort(kind: str, document: Any) -> int:
    """Roughly how many operations a calculation takes beyond the ordinary, so that a long one can go to a worker."""
    found = _kind(kind)
    total = found.operations(read_document(found.document, document)) if found.operations else 0
    check_effort(total)  # now, and not after a wait in the queue
    return total


def calculate(kind: str, document: Any, progress: Progress = unwatched) -> dict[str, Any]:
    """The result as JSON data. Raises ``Refusal`` for a document that cannot be evaluated."""
    found = _kind(kind)
    try:
        checked = read_document(found.document, document)
        return (found.evaluate(checked, progress) if found.operations else found.evaluate(checked)).model_dump()
    except (OverflowError, ValidationError) as error:
        if isinstance(error, ValidationError) and any(found["type"] != "finite_number" for found in error.errors()):
            raise
        raise refusal((), _("The figures are too large or too small to calculate with. Check the units.")) from None
