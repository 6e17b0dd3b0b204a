"""What is done to control runs beside editing their settings."""

from collections.abc import Mapping, Sequence

from capability.runs.converting import Column, columns_of, fitted
from capability.runs.materials import KIND, find_material
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc.charts.runs_document import ControlRunsDocument
from labuncert.calc.documents import read_document
from labuncert.calc.limits import LABEL_CHARACTERS
from labuncert.messages import Json, shorten
from labuncert.records.actions.revising import add_rows, create_record
from labuncert.records.models import Record
from labuncert.register.models import Method


@trail.in_turn()  # so that two first runs of a material cannot each start a record
def add_runs(
    *,
    user: User,
    method: Method,
    material: str,
    runs: Sequence[Json],
    units: Mapping[str, str | None],
    matrix: str | None = None,
    attachments: Sequence[int] = (),
) -> Record:
    """Appends runs to the method's record of a control material in one revision, or starts that record.

    Args:
        runs: Rows of ``ControlRun``, with the method's own names for its analytes.
        units: For each of those analytes, the unit of these values.
    """
    require_role(user, Role.ANALYST)
    listed = [{"name": name} | ({"unit": unit} if unit else {}) for name, unit in units.items()]
    document: Json = {"material": material, "analytes": listed, "runs": list(runs)}
    if matrix:
        document["matrix"] = matrix
    read_document(ControlRunsDocument, document)
    used = {name for run in runs for name in run["analytes"]}
    listed = [entry for entry in listed if entry["name"] in used]
    record = find_material(method, material, matrix)
    if record is None:
        content = {
            "title": shorten(f"{material}, {matrix}" if matrix else material, LABEL_CHARACTERS),
            "method": method.pk,
            "document": document | {"analytes": listed},
            "attachments": list(attachments),
        }
        return create_record(user=user, kind=KIND, content=content)
    columns = columns_of(record.latest.document.get("analytes", ()), method.analyte_models())
    further = [entry for entry in listed if entry["name"] not in columns]
    columns |= {entry["name"]: Column(entry["name"], entry.get("unit")) for entry in further}
    tables = {"analytes": further, "runs": [fitted(run, units, columns) for run in runs]}
    return add_rows(user=user, record=record, tables=tables, attachments=attachments)
