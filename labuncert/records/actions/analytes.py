"""A change to a method's analytes, which puts the budgets that took them out of date."""

from collections.abc import Collection, Sequence

from django.utils.translation import gettext

from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.api.refusals import PreconditionFailed
from labuncert.audit import trail
from labuncert.audit.models import AuditEntry
from labuncert.calc.analytes import Analyte, AnalyteList, AnalyteNames, reinterpreted
from labuncert.calc.documents import read_document
from labuncert.messages import Json, Problem, Refusal, shorten
from labuncert.messages import gettext_noop as _
from labuncert.records.history.words import DescribedEntry
from labuncert.records.models import Record
from labuncert.records.upkeep.staleness import evidence_changed
from labuncert.register.actions import METHOD_GUARDS
from labuncert.register.models import Method


class AnalytesOvertaken(PreconditionFailed):
    """Someone else changed the list after this user read it as the version ``read``."""

    def __init__(self, method: Method, read: int) -> None:
        entries = AuditEntry.objects.about(method).filter(after__has_key="analytes")
        since = [DescribedEntry(entry) for entry in entries[: max(method.analytes_version - read, 0)]]
        changes = shorten(" ".join(f"{told.who}: {told.after}" for told in reversed(since)), 1000)
        super().__init__(gettext("The analytes have changed since you read them. %(changes)s") % {"changes": changes})
        self.version = method.analytes_version


def unit_question(old: Analyte, new: Analyte) -> Problem:
    text = _("The unit was %(old)s and is now %(new)s, but the LOQ, the target or a limit still has the old figure.")
    return Problem((), text, {"old": old.unit or "—", "new": new.unit or "—"})


def _refuse_reinterpreting(stored: Sequence[Analyte], listed: Sequence[Analyte], confirmed: Collection[str]) -> None:
    names = AnalyteNames(listed)
    positions = {analyte.name: position for position, analyte in enumerate(listed)}
    problems = []
    for old in stored:
        new = names.find(old.name)
        if new and new.name not in confirmed and reinterpreted(old, new):
            text = _("%(cause)s Convert the figures, or name the analyte in “same_figures” if only the unit was wrong.")
            place = ("analytes", positions[new.name], "unit")
            problems.append(Problem(place, text, {"cause": unit_question(old, new).as_value()}))
    if problems:
        raise Refusal(*problems)


@trail.in_turn()
def save_analytes(
    *,
    user: User,
    method: Method,
    analytes: Sequence[Json],
    version: int | None = None,
    same_figures: Collection[str] = (),
) -> Method:
    """Replaces the whole list. The trail gets those entries that differ.

    ``version`` is that of the list that the user read. ``same_figures`` names the analytes whose figures are meant to
    stay as they are under another unit.
    """
    require_role(user, Role.ANALYST)
    checked = read_document(AnalyteList, {"analytes": list(analytes)}).analytes
    listed = [analyte.model_dump(exclude_defaults=True) for analyte in checked]
    method = Method.objects.get(pk=method.pk)
    if version is not None and version != method.analytes_version:
        raise AnalytesOvertaken(method, version)
    if listed == method.analytes:
        return method
    _refuse_reinterpreting(method.analyte_models(), checked, same_figures)
    for guard in METHOD_GUARDS:
        guard(user, method, method.code, checked)
    before = {"analytes": [entry for entry in method.analytes if entry not in listed]}
    after = {"analytes": [entry for entry in listed if entry not in method.analytes]}
    method.analytes = listed
    method.analytes_version += 1
    method.save()
    trail.log(user, "method.changed", method, before=before, after=after)
    cause = gettext("The analytes of %(code)s have changed.") % {"code": method.code}
    evidence_changed(Record.objects.taking_analytes_of(method.pk), cause)
    return method
