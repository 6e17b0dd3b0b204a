"""Where a figure holds: the levels, matrices and materials at which it was shown (Eurachem 7.7.3, ISO 21748 6.2.1.1).

Each piece of evidence reaches some way beyond the levels of its data. A budget holds where all of its evidence does.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.schema import Document, Figures, Identifier, Notices, Number, Text, finite
from labuncert.messages import Json, quoted, refusal
from labuncert.messages import gettext_noop as _

NEAR_ZERO = 5  # standard deviations: data below this are like blanks, whose scatter does not depend on the level
AGREE_WITHIN = 1.5  # times: two figures this close may stand for each other
TOLERATED_SHORTFALL = 1.25  # times: a figure that may be too small by more than this is warned of
OWN_SCATTER = 3  # standard deviations: results on the very material of the data lie so far from their mean
_SLACK = 1e-9

EvidenceKind = Literal[
    "control",
    "duplicates",
    "bias",
    "trial",
    "bias_check",
    "repeatability",
    "readings",
    "pooled",
    "calibration",
    "certificate",
    "budget",
]
EVIDENCE_NAMES: dict[str, str] = {
    "control": _("Control sample"),
    "duplicates": _("Duplicates"),
    "bias": _("Bias"),
    "trial": _("The collaborative trial"),
    "bias_check": _("Bias check"),
    "repeatability": _("Repeatability check"),
    "readings": _("Repeated readings"),
    "pooled": _("A known repeatability"),
    "calibration": _("Calibration line"),
    "certificate": _("Certificate"),
    "budget": _("Linked budget"),
}


def evidence_name(evidence: EvidenceKind) -> Json:
    """As a value of a warning, which is shown in the reader's language."""
    return {"template": EVIDENCE_NAMES[evidence], "values": {}}


class Reach(NamedTuple):
    """How many times below its lowest level, and above its highest, a figure is taken to hold.

    As far as the data's own scatter goes, it holds beyond ``up``, to ``farthest_up`` at most.
    """

    down: float
    up: float
    farthest_up: float = 1

    def above(self, level: float, sd: float) -> float:
        """For a level above zero."""
        return max(level * self.up, min(level + OWN_SCATTER * sd, level * self.farthest_up))


# Scatter commonly grows with the level, so an absolute figure soon falls short above its data, a relative one below.
ABSOLUTE = Reach(3, TOLERATED_SHORTFALL, AGREE_WITHIN)
RELATIVE_PRECISION = Reach(3, 10)
RELATIVE_BIAS = Reach(10, 10)
NEARBY = Reach(3, 3)
EXACT = Reach(1, 1)


class Interval(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    def holds(self, level: Any) -> Any:
        """Of one level, or of an array of them."""
        return (self.low - _SLACK * abs(self.low) <= level) & (level <= self.high + _SLACK * abs(self.high))


def interval(low: float | None, high: float | None) -> Interval:
    return Interval(-math.inf if low is None else low, math.inf if high is None else high)


def reached(lowest: float, highest: float, reach: Reach, sd: float = 0) -> Interval:
    """The levels that data from ``lowest`` to ``highest`` speak for. ``sd`` is their scatter, if that is absolute."""
    low = lowest / reach.down if lowest > 0 else -reach.above(-lowest, sd)
    high = reach.above(highest, sd) if highest > 0 else highest / reach.down
    floor = NEAR_ZERO * sd
    if lowest < floor and highest > -floor:
        low = min(low, -floor)
        high = max(high, floor)
    return Interval(float(f"{low:.12g}"), float(f"{high:.12g}"))


def union(intervals: Iterable[Interval]) -> list[Interval]:
    merged: list[Interval] = []
    for found in sorted(intervals):
        if merged and found.low <= merged[-1].high:
            merged[-1] = Interval(merged[-1].low, max(merged[-1].high, found.high))
        else:
            merged.append(found)
    return merged


def intersection(*sets: Sequence[Interval]) -> list[Interval]:
    common = [Interval()]
    for intervals in sets:
        overlaps = (Interval(max(a.low, b.low), min(a.high, b.high)) for a in common for b in intervals)
        common = union(found for found in overlaps if found.low <= found.high)
    return common


Names = list[Identifier]


class EvidenceScope(Document):
    """Where evidence was obtained. A link fills this in. Data that show their own levels need none stated."""

    lowest: Number | None = Field(None, description="In the value's unit. Alone, it is the one level of the data.")
    highest: Number | None = None
    matrices: Names = Field([], max_length=limits.LIST_LENGTH)
    materials: Names = Field([], max_length=limits.LIST_LENGTH)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lowest is not None and self.highest is not None and self.highest < self.lowest:
            raise refusal(("highest",), _("The upper limit must be above the lower one."))
        return self

    @property
    def levels(self) -> list[float]:
        return [level for level in (self.lowest, self.highest) if level is not None]


class StatedScope(Document):
    """Where the laboratory holds the budget to apply, on grounds that its data do not show. The report prints them."""

    low: Number | None = Field(None, description="With `high`, it takes the place of the evidence's levels.")
    high: Number | None = None
    matrices: Names = Field([], max_length=limits.LIST_LENGTH, description="Further matrices.")
    reason: Text = ""

    @model_validator(mode="after")
    def _justified(self) -> Self:
        if (self.low is None) != (self.high is None):
            raise refusal(("low" if self.low is None else "high",), _("Give both ends of the scope."))
        if self.low is not None and self.high is not None and self.high <= self.low:
            raise refusal(("high",), _("The upper limit must be above the lower one."))
        if not self.reason:
            raise refusal(("reason",), _("Write down why the budget holds beyond its evidence."))
        return self

    @property
    def levels(self) -> list[Interval] | None:
        return None if self.low is None else [interval(self.low, self.high)]


class Shown(Figures):
    """One piece of evidence: where it was obtained, and how far it is taken to hold."""

    evidence: EvidenceKind
    label: str | None = None
    lowest: float | None = Field(None, description="Of its data. Null if they show no level.")
    highest: float | None = None
    low: float | None = Field(None, description="Of the levels at which it holds. Null is an open end.")
    high: float | None = None
    matrices: list[str] = []
    materials: list[str] = []

    @property
    def reach(self) -> Interval:
        return interval(self.low, self.high)

    @property
    def has_levels(self) -> bool:
        return self.lowest is not None or self.highest is not None

    def reaching(self, levels: Interval) -> "Shown":
        return self.model_copy(update={"low": finite(levels.low), "high": finite(levels.high)})

    @property
    def name(self) -> Json:
        return evidence_name(self.evidence)


def shown_at(
    evidence: EvidenceKind,
    levels: Sequence[float],
    reach: Reach,
    stated: EvidenceScope | None = None,
    *,
    sd: float = 0,
    label: str | None = None,
) -> Shown:
    """``levels`` are those of the data themselves. Where they have none, the stated ones serve."""
    stated = stated or EvidenceScope()
    found = Shown(evidence=evidence, label=label, matrices=stated.matrices, materials=stated.materials)
    if not (levels := levels or stated.levels):
        return found
    found.lowest = min(levels)
    found.highest = max(levels)
    return found.reaching(reached(found.lowest, found.highest, reach, sd))


@dataclass(frozen=True)
class Need:
    """Something that a budget must show, such as control of bias. It is shown wherever any of the evidence reaches.

    Without evidence it sets no limit, unless it is ``shown_somewhere``: then that is nowhere.
    """

    evidence: Sequence[Shown]
    shown_somewhere: bool = False

    @property
    def has_levels(self) -> bool:
        return bool(self.evidence) and all(found.has_levels for found in self.evidence)

    @property
    def levels(self) -> list[Interval]:
        return union(found.reach for found in self.evidence) if self.evidence or self.shown_somewhere else [Interval()]

    def nearest_miss(self, level: float) -> Shown | None:
        if any(found.holds(level) for found in self.levels):
            return None
        return min(self.evidence, key=lambda found: max(found.reach.low - level, level - found.reach.high))


class Scope(Figures):
    """Where a budget holds."""

    levels: list[list[float | None]] | None = Field(
        description="Intervals as [low, high], where null is an open end. Null if no evidence shows its level."
    )
    matrices: list[str] = Field(description="Empty if no evidence names its matrix, or they have none in common.")
    materials: list[str]
    reason: str | None = Field(description="The laboratory's grounds, where it states a scope beyond its evidence.")
    evidence: list[Shown]

    @property
    def intervals(self) -> list[Interval] | None:
        return None if self.levels is None else [interval(*ends) for ends in self.levels]

    def holds(self, level: float) -> bool | None:
        return None if self.intervals is None else any(found.holds(level) for found in self.intervals)

    def covers(self, matrix: str) -> bool:
        return _among(matrix, self.matrices)

    def lacking(self, matrix: str) -> list[Shown]:
        """The evidence that is known to be of other matrices than this one."""
        if self.covers(matrix):
            return []
        return [found for found in self.evidence if found.matrices and not _among(matrix, found.matrices)]


class InputScope(Scope):
    """Where a bottom-up budget holds, in the values of one of its inputs."""

    input: str
    unit: str | None


def _among(name: str, names: Iterable[str]) -> bool:
    return name.casefold() in {other.casefold() for other in names}


def make_scope(
    evidence: Sequence[Shown],
    levels: list[Interval] | None,
    stated: StatedScope | None = None,
    working_range: Interval | None = None,
) -> Scope:
    """``levels`` are where the evidence holds. A stated scope replaces them, and a working range narrows them."""
    if stated and stated.levels:
        levels = stated.levels
    if working_range:
        levels = intersection([Interval()] if levels is None else levels, [working_range])
    named = [found.matrices for found in evidence if found.matrices]
    common = [matrix for matrix in named[0] if all(_among(matrix, other) for other in named)] if named else []
    return Scope(
        levels=None if levels is None else [[finite(end) for end in ends] for ends in levels],
        matrices=list(dict.fromkeys([*common, *(stated.matrices if stated else ())])),
        materials=list(dict.fromkeys(material for found in evidence for material in found.materials)),
        reason=stated.reason if stated else None,
        evidence=list(evidence),
    )


def _levels_of(found: Shown) -> str:
    ends = (f"{end:.4g}" for end in (found.lowest, found.highest) if end is not None)
    return " … ".join(dict.fromkeys(ends))


def warn_of_level(found: Shown, level: float, notices: Notices) -> None:
    """The evidence does not reach the level."""
    if found.evidence in ("bias_check", "repeatability"):
        text = _(
            "%(evidence)s: its data are at %(levels)s, so it does not verify the budget at %(level)s. "
            "Add a check near that level (ISO 21748 6.2.1.1)."
        )
        notices.add("check_level", text, evidence=found.name, levels=_levels_of(found), level=level)
    elif found.evidence == "certificate":
        text = _("Certificate %(certificate)s is for %(levels)s, so its uncertainty at %(level)s is extrapolated.")
        notices.add("extrapolation", text, certificate=found.label or "", levels=_levels_of(found), level=level)
    elif found.evidence == "trial" and found.lowest is not None and found.lowest == found.highest:
        text = _("The trial's figures are for the level %(own)s, which is far from %(level)s.")
        notices.add("extrapolation", text, own=found.lowest, level=level)
    elif found.evidence == "trial":
        text = _("The level %(level)s is outside the range that the trial covered, so its precision is extrapolated.")
        notices.add("extrapolation", text, level=level)
    else:
        text = _("%(evidence)s: the data are at %(levels)s, so the uncertainty at %(level)s is extrapolated.")
        notices.add("extrapolation", text, evidence=found.name, levels=_levels_of(found), level=level)


def warn_of_range(limit: Interval, level: float, notices: Notices) -> None:
    """The level must lie in a range that the laboratory has stated."""
    if not limit.holds(level):
        text = _("The value %(level)s is outside the budget's own range, %(low)s to %(high)s.")
        notices.add("outside_range", text, level=level, low=limit.low, high=limit.high)


def warn_of_matrix(scope: Scope, matrix: str | None, notices: Notices) -> None:
    for found in scope.lacking(matrix) if matrix else ():
        text = _("%(evidence)s: the data are of %(matrices)s, and not of “%(matrix)s”.")
        notices.add("other_matrix", text, evidence=found.name, matrices=quoted(found.matrices, 12), matrix=matrix or "")
