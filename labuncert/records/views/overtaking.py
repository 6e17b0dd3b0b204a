"""For the small forms beside the editor, each of which replaces one part of a record's document."""

from collections.abc import Callable, Mapping

from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.records.models import Record, Revision


def require_part_as_shown(record: Record, typed: Mapping[str, object], part: Callable[[Revision], str]) -> None:
    """``part`` puts in words what the form replaces. Results that have come in since do not hold the form up."""
    number = str(typed.get("revision", ""))
    if not number.isdecimal() or len(number) > 9 or int(number) == record.latest.number:
        return
    shown = record.revisions.filter(number=int(number)).first()
    if shown and part(shown) != part(record.latest):
        text = _(
            "Nothing is saved yet: someone changed this after you opened the page. It is now: %(now)s. "
            "What you typed is still here. Save again to replace it."
        )
        raise refusal((), text, now=part(record.latest) or "—")
