"""The rows' warnings as the whole budget's, so that its review and its report cannot overlook one."""

from collections.abc import Sequence

from labuncert.calc.panel.result import PanelRow
from labuncert.calc.schema import Notice, Notices
from labuncert.messages import Json
from labuncert.messages import gettext_noop as _

MOST_NAMED = 12  # rows in one warning
OF_ROWS = "of_rows"  # among the values of such a warning: how many rows have it


def gather_warnings(rows: Sequence[PanelRow]) -> Notices:
    """Rows that have the very same warning share it. Serious ones come first, as only so many of a code are kept."""
    alike: dict[tuple[str, str], tuple[Notice, list[str]]] = {}
    for row in rows:
        for warning in row.warnings:
            alike.setdefault((warning.code, warning.message), (warning, []))[1].append(row.name)
    notices = Notices()
    for warning, names in sorted(alike.values(), key=lambda entry: entry[0].grade != "serious"):
        told = {"code": warning.code, "template": warning.template, "values": warning.values}
        named = "; ".join(names[:MOST_NAMED]) + (f"; … ({len(names)})" if len(names) > MOST_NAMED else "")
        values: Json = warning.values | {"named_rows": named, OF_ROWS: len(names), "text": told}
        notices.add(warning.code, _("%(named_rows)s: %(text)s"), **values)
    return notices
