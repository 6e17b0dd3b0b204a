"""A budget as a file that another installation imports."""

import math
from typing import Any, Literal

from django.utils.translation import gettext
from pydantic import Field

from labuncert import __version__
from labuncert.accounts.models import Laboratory, Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc import KINDS, limits
from labuncert.calc.components.upstream import nested_components
from labuncert.calc.documents import read_document
from labuncert.calc.json_text import read_json
from labuncert.calc.monte_carlo.repeating import with_its_seed
from labuncert.calc.schema import Document, Label, Text, Whole
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal, shorten
from labuncert.records.actions.revising import create_record
from labuncert.records.models import SCHEMA_VERSION, Record, Revision
from labuncert.register.models import Method

FORMAT = "labuncert-budget"
_OF_A_LINK = ("label", "output", "vary", "separate", "dof", "evaluation")


class BudgetFile(Document):
    """`document` has its linked data and certificates' figures in it, so that it stands alone."""

    format: Literal["labuncert-budget"]
    schema_version: Whole
    engine_version: Label = ""
    origin: Text = Field("", description="The record's number, and its laboratory.")
    kind: Literal["budget", "topdown", "single-lab", "panel"]
    title: Label
    method_code: Label | None = None
    measurand: Text = ""
    notes: Text = ""
    document: dict[str, Any]
    expanded: list[float] = Field([], max_length=limits.ROWS, description="Each result's U, to check the import by.")


def exported(revision: Revision) -> dict[str, Any]:
    """A revision as the JSON data of a ``BudgetFile``."""
    kind = revision.record.record_kind
    return {
        "format": FORMAT,
        "schema_version": revision.schema_version,
        "engine_version": revision.engine_version,
        "origin": f"{revision} {Laboratory.current().name}".strip(),
        "kind": kind.name,
        "method_code": revision.evidence.get("method", {}).get("code"),
        "document": with_its_seed(revision.calculated, revision.result),
        "expanded": [expanded for _name, expanded, _unit in kind.uncertainties(revision.result_model)],
        "title": revision.title,
        "measurand": revision.measurand,
        "notes": revision.notes,
    }


def import_budget(*, user: User, content: bytes) -> tuple[Record, bool]:
    """A new draft, and whether its U is that in the file. The budgets that it rests on become records too."""
    require_role(user, Role.ANALYST)
    stated = read_json(content)
    if not isinstance(stated, dict) or stated.get("format") != FORMAT:
        raise refusal(("file",), _("This is not a budget that labuncert has exported."))
    if isinstance(stated.get("schema_version"), int) and stated["schema_version"] > SCHEMA_VERSION:
        raise refusal(
            ("file",), _("This file is from a later release than %(version)s. Upgrade first."), version=__version__
        )
    file = read_document(BudgetFile, stated)
    with located("document"):
        read_document(KINDS[file.kind].document, file.document)  # a link would lead to whatever has that id here
    method = Method.objects.filter(code=file.method_code or "").values_list("pk", flat=True).first()
    written = file.model_dump(include={"title", "measurand", "notes"}) | {"method": method}
    reason = shorten(gettext("Imported from a file: %(origin)s") % {"origin": file.origin}, 5000)
    with trail.in_turn():
        record = _store(user, file.kind, file.document, written, reason, {})
    found = [expanded for _name, expanded, _unit in record.record_kind.uncertainties(record.latest.result_model)]
    same = len(found) == len(file.expanded) and all(map(math.isclose, found, file.expanded))
    return record, same or not file.expanded


def _store(
    user: User, kind: str, document: dict[str, Any], written: dict[str, Any], reason: str, known: dict[str, int]
) -> Record:
    """``known`` has the records made so far by their numbers at the source, so that shared ones stay shared."""
    for component in nested_components(document):
        origin = component["origin"]
        if origin not in known:
            title = shorten(str(component.get("source") or origin), 200)
            known[origin] = _store(user, component["kind"], component["document"], {"title": title}, reason, known).pk
        kept = {key: component[key] for key in _OF_A_LINK if key in component}
        component.clear()
        component.update(kept, type="linked", link={"record": known[origin]})
    return create_record(user=user, kind=kind, content=written | {"document": document, "reason": reason})
