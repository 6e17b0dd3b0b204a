"""Where a summed budget's evidence holds. This does not depend on the budget's value."""

from collections.abc import Sequence
from dataclasses import dataclass

from labuncert.calc.effects import certificates_of
from labuncert.calc.schema import Notices
from labuncert.calc.scope import (
    Interval,
    Need,
    Scope,
    intersection,
    make_scope,
    union,
    warn_of_level,
    warn_of_matrix,
    warn_of_range,
)
from labuncert.calc.summed.borders import WeakBorder, warn_of_border
from labuncert.calc.summed.document import SummedDocument
from labuncert.messages import gettext_noop as _


@dataclass(frozen=True)
class Part:
    """A range of values that has evidence of its own."""

    needs: Sequence[Need]
    span: Interval


class Survey:
    """``parts`` go from the lowest up. ``advice`` is on the data themselves. ``weak_borders`` narrow no scope."""

    def __init__(
        self, document: SummedDocument, parts: Sequence[Part], advice: Notices, weak_borders: Sequence[WeakBorder] = ()
    ) -> None:
        self.document = document
        self.parts = parts
        self.advice = advice
        self.weak_borders = list(weak_borders)
        span = document.working_range
        self.working_range = Interval(span.low, span.high) if span else None
        self.certificates = [Need([shown]) for shown in certificates_of(document.effects, document.unit)]
        self.scope = self._scope()

    @property
    def knows_levels(self) -> bool:
        """A certificate or a bias only narrows a scope: it does not show where the precision holds.

        Several ranges do, by their ends.
        """
        stated = self.working_range or (self.document.scope and self.document.scope.levels)
        shown = {need.evidence[0].evidence for part in self.parts for need in part.needs if need.has_levels}
        return bool(stated or (shown if len(self.parts) > 1 else shown - {"bias"}))

    def _scope(self) -> Scope:
        needs = [need for part in self.parts for need in part.needs]
        levels = None
        if any(need.has_levels for need in needs):
            reached = (intersection([part.span], *(need.levels for need in part.needs)) for part in self.parts)
            levels = union(found for intervals in reached for found in intervals)
        if self.certificates:
            levels = intersection([Interval()] if levels is None else levels, *(c.levels for c in self.certificates))
        evidence = [found for need in (*needs, *self.certificates) for found in need.evidence]
        return make_scope(evidence, levels, self.document.scope, self.working_range)

    def warn(self, value: float | None, notices: Notices) -> None:
        """Of the data, and of a value that lies beyond them."""
        notices.add_all(self.advice)
        warn_of_matrix(self.scope, self.document.matrix, notices)
        if value is not None:
            self._warn_at(value, notices)
            warn_of_range(self.working_range or Interval(), value, notices)
            warn_of_border(self.weak_borders, value, notices)

    def warn_of_samples_matrix(self, matrix: str, notices: Notices) -> None:
        """Evidence that names no matrix is presumably of the budget's own."""
        own = self.document.matrix
        if own and own.casefold() == matrix.casefold():
            return  # the budget itself is warned
        warn_of_matrix(self.scope, matrix, notices)
        if own and not self.scope.covers(matrix) and not self.scope.lacking(matrix):
            text = _("The budget is for “%(own)s”, and not for “%(matrix)s”.")
            notices.add("other_matrix", text, own=own, matrix=matrix)

    def warn_of_working_range(self, notices: Notices) -> None:
        for end in self.working_range or ():
            self._warn_at(end, notices)

    def _warn_at(self, level: float, notices: Notices) -> None:
        if self.document.scope and (stated := self.document.scope.levels):
            warn_of_range(stated[0], level, notices)
            return
        part = next(part for part in self.parts if part.span.holds(level))
        for need in (*part.needs, *self.certificates):
            if missed := need.nearest_miss(level):
                warn_of_level(missed, level, notices)
