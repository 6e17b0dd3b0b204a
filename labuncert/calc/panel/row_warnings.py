"""The rows' warnings as the whole budget's, so that its review and its report cannot overlook one."""

from collections import Counter
from collections.abc import Sequence

from labuncert.calc.panel.result import PanelRow
from labuncert.calc.schema import Notice, Notices
from labuncert.messages import Json, Value
from labuncert.messages import gettext_noop as _

MOST_NAMED = 12  # rows in one warning
OF_ROWS = "of_rows"  # among the values of such a warning: how many rows have it


def gather_warnings(rows: Sequence[PanelRow]) -> Notices:
    """Rows that have the very same warning share it. Serious ones come first, as only so many of a code are kept."""
    alike: dict[tuple[str, str], tuple[Notice, list[PanelRow]]] = {}
    for row in rows:
        for warning in row.warnings:
            alike.setdefault((warning.code, warning.message), (warning, []))[1].append(row)
    notices = Notices()
    counts = Counter(row.analyte for row in rows)
    for warning, having in sorted(alike.values(), key=lambda entry: entry[0].grade != "serious"):
        told = {"code": warning.code, "template": warning.template, "values": warning.values}
        values: Json = warning.values | {"named_rows": _named(having, counts), OF_ROWS: len(having), "text": told}
        notices.add(warning.code, _("%(named_rows)s: %(text)s"), **values)
    return notices


def _named(rows: Sequence[PanelRow], counts: Counter[str]) -> Value:
    """``counts`` has the number of each analyte's rows. Where all of those are meant, its name alone stands."""
    if len(rows) == counts.total() > 1:
        return {"template": _("All rows"), "values": {}}
    meant = Counter(row.analyte for row in rows)
    names = list(dict.fromkeys(row.analyte if meant[row.analyte] == counts[row.analyte] else row.name for row in rows))
    return "; ".join(names[:MOST_NAMED]) + (f"; … ({len(names)})" if len(names) > MOST_NAMED else "")
