"""``POST methods/{id}/workbook/``."""

import json
from typing import Annotated

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from pydantic import BeforeValidator, Field
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from budgets.workbook.actions import Unanswered, import_workbook, preview_workbook
from budgets.workbook.sheets import Workbook
from budgets.workbook.summary import WorkbookAnswer, WorkbookQuestion, summary_of
from labuncert.accounts.models import Role
from labuncert.accounts.permissions import require_role
from labuncert.api.parsing import read_upload
from labuncert.calc.documents import read_document
from labuncert.calc.json_text import read_json
from labuncert.calc.schema import Document, Text
from labuncert.messages import quoted
from labuncert.register.models import Method


def _from_json(given: object) -> object:
    """A form sends an object as JSON text. A factor or a column's number in it may be a number."""
    answers = read_json(given.encode()) if isinstance(given, str) else given
    if not isinstance(answers, dict):
        return answers
    return {key: str(answer) if type(answer) in (int, float) else answer for key, answer in answers.items()}


class WorkbookOptions(Document):
    preview: bool = Field(False, description="Say what would be imported, and store nothing.")
    answers: Annotated[dict[Text, Text], BeforeValidator(_from_json)] = Field(
        {}, description="As JSON: each question's `key`, with the `value` of a choice."
    )
    remember: bool = Field(True, description="Use the answers of earlier imports. An import without forgets them.")


class WorkbookForm(WorkbookOptions):
    file: bytes


class WorkbookView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request={"multipart/form-data": WorkbookForm}, responses={200: WorkbookAnswer, 201: WorkbookAnswer})
    def post(self, request: Request, pk: int) -> Response:
        """Stores what is new in a workbook, and brings the method's budget up to date. 200 if nothing was stored."""
        user = require_role(request.user, Role.ANALYST)
        method = get_object_or_404(Method, pk=pk)
        options = read_document(WorkbookOptions, {key: value for key, value in request.POST.items() if value != ""})
        upload = request.FILES.get("file")
        workbook = Workbook.read(str(upload), read_upload(upload))
        act = preview_workbook if options.preview else import_workbook
        try:
            outcome = act(
                user=user, method=method, workbook=workbook, answers=options.answers, remember=options.remember
            )
        except Unanswered as unanswered:
            questions = summary_of(unanswered.outcome).questions
            return Response({"errors": list(map(_error, questions)), "questions": questions}, status=400)
        return Response(summary_of(outcome).model_dump(), status=201 if outcome.is_stored else 200)


def _error(question: WorkbookQuestion) -> dict[str, str]:
    values = [choice.value for choice in question.choices]
    example = json.dumps({question.key: values[0]}, ensure_ascii=False)
    how = gettext("Answer with one of %(values)s, as in answers=%(example)s.")
    place = f"{question.sheet}:" if question.sheet and question.sheet not in question.message else ""
    parts = [place, question.message, *question.details, how % {"values": quoted(values, 12), "example": example}]
    return {"path": f"answers.{question.key}", "message": " ".join(filter(None, parts))}
