"""A change to a method's analytes, which puts the budgets that took them out of date."""

from collections.abc import Sequence

from django.utils.translation import gettext

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc.analytes import AnalyteList
from labuncert.calc.documents import read_document
from labuncert.messages import Json
from labuncert.records.models import Record
from labuncert.records.upkeep.staleness import evidence_changed
from labuncert.register.models import Method


@trail.in_turn()
def save_analytes(*, user: User, method: Method, analytes: Sequence[Json]) -> Method:
    """Replaces the whole list. The trail gets those entries that differ."""
    require_role(user, Role.ANALYST)
    checked = read_document(AnalyteList, {"analytes": list(analytes)}).analytes
    listed = [analyte.model_dump(exclude_defaults=True) for analyte in checked]
    method = Method.objects.get(pk=method.pk)
    if listed == method.analytes:
        return method
    before = {"analytes": [entry for entry in method.analytes if entry not in listed]}
    after = {"analytes": [entry for entry in listed if entry not in method.analytes]}
    method.analytes = listed
    method.analytes_version += 1
    method.save()
    trail.log(user, "method.changed", method, before=before, after=after)
    cause = gettext("The analytes of %(code)s have changed.") % {"code": method.code}
    evidence_changed(Record.objects.taking_analytes_of(method.pk), cause)
    return method
