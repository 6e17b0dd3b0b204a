"""For a review: which analytes' U has changed between two revisions, and by how much."""

from collections.abc import Iterator
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from budgets.panel import words
from labuncert.calc.panel.result import PanelResult, PanelRow
from labuncert.calc.units import conversion
from labuncert.display.numbers import ABSENT, amount, figure, fixed, percent
from labuncert.display.sections import badge
from labuncert.display.tables import Column, Table

UNSEEN = 0.0005  # a smaller change prints as none


class Change(NamedTuple):
    """A row's U before and after, at one level. Without a level, they are fractions of any result."""

    row: PanelRow
    level: float | None
    before: float
    after: float

    @property
    def share(self) -> float:
        return self.after / self.before - 1

    def shown(self, expanded: float) -> str:
        if self.level is None or self.row.range_of(self.level).relative:
            return percent(expanded / abs(self.level or 1))
        return amount(expanded, self.row.unit)


def compare(old: PanelResult, new: PanelResult) -> str:
    """Rows that have lost their figure or gained one come first, and then the largest changes."""
    before = {row.name: row for row in old.rows if row.ranges}
    after = {row.name: row for row in new.rows if row.ranges}
    headings = _("At the level"), _("Before"), _("After"), _("Change")
    table = Table([Column(_("Analyte"), "named"), *(Column(heading, "figure whole") for heading in headings)])
    changes: list[Change] = []
    for name in (name for name in before if name not in after):
        table.add(name, "", _in_brief(before[name]), ABSENT, badge(_("No figure"), "bad"))
    for name, row in after.items():
        found = list(changes_of(before[name], row)) if name in before else []
        if not found:
            table.add(name, "", _in_brief(before[name]) if name in before else ABSENT, _in_brief(row), _("new"))
        changes += found
    changed = sorted((found for found in changes if abs(found.share) >= UNSEEN), key=lambda found: -abs(found.share))
    for change in changed:
        level = "" if change.level is None else words.with_unit(figure(change.level, 2), change.row.unit)
        by = f"{'+' if change.share > 0 else ''}{fixed(100 * change.share)}\u00a0%"
        table.add(change.row.name, level, change.shown(change.before), change.shown(change.after), by)
    return render_to_string("budgets/panel_changes.html", {"changed": table, "unchanged": len(changes) - len(changed)})


def changes_of(old: PanelRow, new: PanelRow) -> Iterator[Change]:
    """At the top of what is a low range in both, and at the main range's control. None if the units do not convert."""
    factor = conversion(old.unit, new.unit)
    if factor is None:
        return
    borders = [size * border for row, size in ((old, factor), (new, 1)) if (border := row.ranges[0].up_to)]
    levels = [min(borders)] if borders else []
    if main := new.ranges[-1].level or factor * (old.ranges[-1].level or 0):
        levels.append(main)
    for level in levels:
        yield Change(new, level, factor * _expanded(old, float(f"{level / factor:.12g}")), _expanded(new, level))
    if not levels:
        yield Change(new, None, _expanded(old, 1), _expanded(new, 1))


def _expanded(row: PanelRow, level: float) -> float:
    found = row.range_of(level)
    return found.k * found.u_at(level)


def _in_brief(row: PanelRow) -> str:
    return "; ".join(
        percent(found.relative_expanded) if found.relative else amount(found.expanded, row.unit) for found in row.ranges
    )
