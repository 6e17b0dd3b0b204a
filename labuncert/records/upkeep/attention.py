"""What needs a user: the home page's lists."""

from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.accounts.models import User
from labuncert.records.models import Record, Revision, Status
from labuncert.records.two_people.rule import open_to
from labuncert.records.upkeep.reminders import due_for_review


class Matter(NamedTuple):
    code: str
    title: str
    records: list[Record]


def matters_for(user: User, most: int) -> list[Matter]:
    """A record stands once, under what is most pressing."""
    records = Record.objects.for_listing()
    submitted = records.filter(latest__status=Status.SUBMITTED) if user.can_review else records.none()
    failed = Revision.objects.filter(failed=True)  # as a subquery, so that only its index is read
    candidates = {
        "to_review": (_("Awaiting your review"), submitted),
        "rejected": (
            _("Rejected, for you to mend"),
            records.filter(latest__status=Status.REJECTED, latest__author=user),
        ),
        "failed": (_("Needs attention: failed checks and open signals"), records.filter(latest__in=failed)),
        "stale": (
            _("Needs attention: the evidence has changed, or the calculation has"),
            records.filter(Q(stale=True) | Q(outdated=True)),
        ),
        "expired": (
            _("Needs attention: a certificate has expired"),
            records.filter(expires_on__lt=timezone.localdate()),
        ),
        "review_due": (_("Due for review"), due_for_review() if user.can_edit else records.none()),
    }
    matters = []
    seen = set[int]()
    for code, (title, query) in candidates.items():
        found = open_to(user, query, most) if code == "to_review" else _first(query.exclude(pk__in=seen), most)
        if found:
            matters.append(Matter(code, title, found))
            seen |= {record.pk for record in found}
    return matters


def _first(records: QuerySet[Record], most: int) -> list[Record]:
    """Chosen by their ids first. Otherwise the database would read every candidate's revision in order to sort them."""
    chosen = list(records.values_list("pk", flat=True)[:most])
    return list(Record.objects.for_listing().filter(pk__in=chosen))
