"""A row's ranges, from the terms that its single-laboratory or top-down calculation gave."""

import math
from collections.abc import Sequence
from dataclasses import replace

from labuncert.calc.panel.result import OF_PRECISION, Part, RowRange
from labuncert.calc.schema import finite
from labuncert.calc.single_lab.document import Recovery, SingleLabDocument
from labuncert.calc.single_lab.result import SingleLabResult
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.summed.reporting import uncertainty_statement
from labuncert.calc.summed.result import Term
from labuncert.calc.summed.terms import combine


def single_lab_ranges(document: SingleLabDocument, result: SingleLabResult, level: float) -> list[RowRange]:
    """``level`` is where the main range was found."""
    if not result.ranges:
        of_recoveries = ("bias", "bias_scatter", "reference") if isinstance(document.bias, Recovery) else ()
        return [one_range(document, result.contributions, level, carried=of_recoveries)]
    low, high = result.ranges
    # The low range borrows the bias and the effects, which are fractions.
    carried = [term.kind for term in low.contributions if term.kind not in OF_PRECISION]
    lower = one_range(document, low.contributions, low.level, carried=carried, relative=False)
    upper = one_range(document, high.contributions, level)
    lower.up_to = upper.above = low.up_to
    return [lower, upper]


def one_range(
    document: SummedDocument,
    terms: Sequence[Term],
    level: float,
    *,
    carried: Sequence[str] = (),
    relative: bool | None = None,
) -> RowRange:
    """In an absolute range, the terms of the ``carried`` kinds are fractions that were taken at the ``level``."""
    relative = document.relative if relative is None else relative
    parts = [_part(term, relative, level if term.kind in carried else None) for term in terms]
    u, dof = combine(terms)
    k = document.coverage.factor(dof)
    return RowRange(
        above=None,
        up_to=None,
        relative=relative,
        level=finite(level),
        u_constant=math.hypot(*(part.u for part in parts if not part.proportional)),
        u_proportional=math.hypot(*(part.u for part in parts if part.proportional)),
        dof=finite(dof),
        k=k,
        expanded=None if relative else k * u,
        relative_expanded=k * u if relative else None,
        statement=uncertainty_statement(document, replace(document.scale, relative=relative), u, k),
        parts=parts,
    )


def _part(term: Term, relative: bool, carried_at: float | None) -> Part:
    u = abs(term.contribution)
    return Part(
        kind=term.kind,
        label=term.label,
        source=term.source,
        u=u if relative or carried_at is None else u / abs(carried_at),
        proportional=relative or carried_at is not None,
        dof=term.dof,
        share=term.share or 0,
    )
