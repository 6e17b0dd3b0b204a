"""What is done to a chart beside editing it."""

from collections.abc import Collection

from capability.presentation.charts import rows_of
from labuncert.accounts.models import User
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal
from labuncert.records.actions import Overtaken, revise_record
from labuncert.records.models import Record
from labuncert.tables.answers import require_action


def record_action(*, user: User, record: Record, action: str, indexes: Collection[int]) -> Record:
    """Write what was done beside each of these results. A signal that has come since stays open."""
    with located("action"):
        require_action(action)
    while True:
        revision = record.newest
        open_signals = {signal["index"] for signal in revision.result["signals"] if signal["open"]}
        if not indexes or not open_signals >= set(indexes):
            raise refusal(("indexes",), _("Choose among the open signals. Someone may have dealt with these already."))
        wanted = set(indexes)
        rows = [
            row | {"action": action} if index in wanted else row for index, row in enumerate(rows_of(revision.document))
        ]
        document = {key: part for key, part in revision.document.items() if key != "values"} | {"results": rows}
        try:
            return revise_record(
                user=user, record=record, changes={"document": document, "reason": action}, etags=[record.etag]
            )
        except Overtaken as overtaken:
            record = overtaken.record
