"""``evaluate/`` and ``ranges/``: by a budget's id, or by its method's code."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, PolymorphicProxySerializer, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from budgets.samples import results
from budgets.samples.approved import Approved, Evaluation, approved_budgets, find_budget
from budgets.samples.ignored import ignored_parameters
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.api.refusals import Conflict
from labuncert.calc.budget.effort import check_effort
from labuncert.calc.budget.sent_columns import SentSamples
from labuncert.calc.documents import read_document
from labuncert.calc.results.columns import check_columns
from labuncert.calc.results.document import SentResults
from labuncert.calc.results.evaluate import result_operations
from labuncert.calc.routine import apply_budget
from labuncert.messages import Json, gettext_noop, refusal
from labuncert.records.api.calculations import PREFER, JobSerializer, accepted, prefers_job
from labuncert.records.jobs import running
from labuncert.register.models import Method

_MOST_NAMED = 20  # budgets in a refusal
_COLUMNS = {"columns": [{"name": "m", "values": [100.28, 99.71]}], "names": ["S-101", "S-102"]}
_RESULTS = {
    "results": [
        {"sample": "W-101", "analyte": "Cd", "matrix": "Drinking water", "value": 0.26},
        {"sample": "W-101", "analyte": "Pb", "matrix": "Drinking water", "value": "<0.0005", "unit": "mg/L"},
    ]
}
_described = extend_schema(
    request=PolymorphicProxySerializer("EvaluateRequest", [SentSamples, SentResults], None),  # type: ignore[list-item]
    responses={
        200: PolymorphicProxySerializer("EvaluateAnswer", [Evaluation, results.ResultsEvaluation], None),  # type: ignore[list-item]
        202: JobSerializer,
    },
    parameters=[PREFER],
    examples=[
        OpenApiExample("Two samples", _COLUMNS, request_only=True),
        OpenApiExample("Results of two analytes", _RESULTS, request_only=True),
    ],
)


def _has_results(request: Request) -> bool:
    if not isinstance(request.data, dict) or "results" not in request.data:
        return False
    if "columns" in request.data:
        raise refusal(("results",), gettext_noop("Give “columns” or “results”, not both."))
    return True


def _is_for_the_worker(request: Request, operations: int) -> bool:
    """Where the calculation is long, or the client prefers a job."""
    check_effort(operations)
    return operations > running.LONGEST_WAIT or prefers_job(request)


def _with_ignored(request: Request, found: Sequence[Approved], answer: Json) -> Json:
    ignored = ignored_parameters(request.query_params, request.data if request.method == "POST" else None, found)
    return answer | {"warnings": ignored + answer.get("warnings", [])}


def _answer(request: Request, found: Sequence[Approved], answer: Json) -> Response:
    return Response(_with_ignored(request, found, answer))


def _start_job(
    request: Request, found: Sequence[Approved], kind: str, document: Json, described: Json | None = None
) -> Response:
    user = require_role(request.user, Role.VIEWER)
    follow_up = {"answer": _with_ignored(request, found, described or {})}
    return accepted(running.start_job(user=user, kind=kind, document=document, follow_up=follow_up))


def _evaluate_results(request: Request, found: Sequence[Approved]) -> Response:
    if not (found := [budget for budget in found if results.takes_results(budget)]):
        text = gettext_noop("A bottom-up budget takes “columns” of its inputs, and not “results”.")
        raise refusal(("results",), text)
    sent = read_document(SentResults, request.data).results
    if _is_for_the_worker(request, result_operations(results.prepared(found), sent)):
        return _start_job(request, found, results.JOB_KIND, results.job_document(found, request.data))
    return _answer(request, found, results.answer_results(found, sent))


def _evaluate_analytes(request: Request, found: Approved, samples: SentSamples) -> Response:
    budget = results.table_budget(found)
    if _is_for_the_worker(request, check_columns(budget, samples) * budget.operations_per_result):
        return _start_job(request, [found], results.JOB_KIND, results.job_document([found], request.data))
    return _answer(request, [found], results.answer_columns(found, samples))


def _evaluate_columns(request: Request, found: Approved) -> Response:
    samples = read_document(SentSamples, request.data)
    if found.is_panel:
        return _evaluate_analytes(request, found, samples)
    if not _is_for_the_worker(request, found.budget.operations(samples)):
        return _answer(request, [found], found.answer(apply_budget(found.budget, samples)))
    document = {"kind": found.kind, "budget": found.document} | samples.model_dump()
    numbers, _unread = found.budget.in_numbers(samples)
    return _start_job(request, [found], "samples", document, found.described(numbers.columns[0].values))


def _approved(pk: int) -> Approved:
    found = find_budget(pk)
    if found.approved is None:
        raise Conflict(_("%(number)s has no approved revision.") % {"number": found.number})
    return found


def _of_method(code: str) -> list[Approved]:
    code = code.replace("\0", "")
    if found := approved_budgets(code):
        return found
    if not Method.objects.filter(code=code).exists():
        raise NotFound(_("There is no method with this code."))
    raise Conflict(_("This method has no approved budget."))


def _names(found: Sequence[Approved]) -> str:
    return ", ".join(f"{budget.number} (id {budget.pk})" for budget in found[:_MOST_NAMED])


def _ranges(request: Request, found: Sequence[Approved]) -> Response:
    panels = [budget for budget in found if budget.is_panel]
    if not panels:
        text = _("Only a budget of many analytes has a table of ranges. What is approved here is %(names)s.")
        raise Conflict(text % {"names": _names(found)})
    if len(panels) > 1:
        text = _("This method has several approved budgets of many analytes: %(names)s. Ask by the id of one.")
        raise Conflict(text % {"names": _names(panels)})
    return _answer(request, panels, results.answer_ranges(panels[0]))


class EvaluateView(APIView):
    replayed = False

    @_described
    def post(self, request: Request, pk: int) -> Response:
        """Gives each sample its U, statement and decision, by the approved revision. 409 if there is none."""
        found = _approved(pk)
        return _evaluate_results(request, [found]) if _has_results(request) else _evaluate_columns(request, found)


class EvaluateByMethodView(APIView):
    replayed = False

    @_described
    def post(self, request: Request, code: str) -> Response:
        """The same, by the method's approved budgets. 409 if it has none, or if it has several and gets `columns`."""
        found = _of_method(code)
        if _has_results(request):
            return _evaluate_results(request, found)
        if len(found) > 1:
            text = _("This method has several approved budgets: %(names)s. Evaluate by the id of one.")
            raise Conflict(text % {"names": _names(found)})
        return _evaluate_columns(request, found[0])


class RangesView(APIView):
    @extend_schema(responses={200: results.ApprovedRanges})
    def get(self, request: Request, pk: int) -> Response:
        """The approved table of a budget of many analytes, for a LIMS to calculate U itself. 409 if there is none."""
        return _ranges(request, [_approved(pk)])


class RangesByMethodView(APIView):
    @extend_schema(responses={200: results.ApprovedRanges})
    def get(self, request: Request, code: str) -> Response:
        """The same, of the method's one approved budget of many analytes. 409 if it has none, or several."""
        return _ranges(request, _of_method(code))
