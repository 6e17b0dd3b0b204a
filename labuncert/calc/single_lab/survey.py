"""Where a single-laboratory budget's data hold, and whether they may be pooled (Eurachem 7.7.2, 7.7.3)."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.interlab.history import ADVISED_ROUNDS
from labuncert.calc.pooling import FEWEST_RUNS, Difference, advise_on_differences, warn_of_clusters, warn_of_few
from labuncert.calc.scale import Scale
from labuncert.calc.schema import Notices
from labuncert.calc.scope import (
    ABSOLUTE,
    AGREE_WITHIN,
    RELATIVE_BIAS,
    RELATIVE_PRECISION,
    Interval,
    Need,
    Reach,
    Shown,
    evidence_name,
    interval,
    reached,
    shown_at,
)
from labuncert.calc.single_lab.bias import evaluate_bias
from labuncert.calc.single_lab.borders import weak_borders
from labuncert.calc.single_lab.control_check import Evaluated, warn_of_steady_control
from labuncert.calc.single_lab.document import (
    Bias,
    Calibrator,
    Control,
    Duplicates,
    OneMaterial,
    Precision,
    Proficiency,
    Recovery,
    ReferenceMethod,
    SeveralMaterials,
    SingleLabDocument,
    materials_of,
)
from labuncert.calc.single_lab.lot_advice import advise_on_lots
from labuncert.calc.single_lab.precision import precision_terms
from labuncert.calc.single_lab.ranges import Range, ranges_of
from labuncert.calc.single_lab.unstated_runs import warn_of_unstated_runs
from labuncert.calc.summed.survey import Part, Survey

FEWEST_FOR_BIAS = 5  # Nordtest TR 537 6.1
FEWEST_ROUNDS = 3  # one or two deviations are often small by chance


def survey_single_lab(document: SingleLabDocument) -> Survey:
    advice = Notices()
    ranges = ranges_of(document)
    for found in ranges:
        _advise_on_range(found.stated.precision, found.stated.bias, found.scale(document), advice)
        if found.stated.precision.control and not any(notice.code == "clustered_results" for notice in advice):
            warn_of_unstated_runs(found.stated.precision.control, found.stated.bias or document.bias, advice)
    parts = [
        Part([Need([shown]) for shown in _evidence(document, ranges, index)], interval(found.above, found.up_to))
        for index, found in enumerate(ranges)
    ]
    return Survey(document, parts, advice, weak_borders(document))


def _within_lab_sd(document: SingleLabDocument, found: Range, level: float) -> float:
    """In the value's unit."""
    terms = precision_terms(found.stated.precision, found.scale(document), Notices())
    return math.hypot(*(term.u for term in terms)) * (abs(level) if found.stated.relative else 1)


def _meet(document: SingleLabDocument, lower: Range, upper: Range) -> bool:
    """Two ranges that agree at their border vouch for each other up to it."""
    below, above = (_within_lab_sd(document, found, lower.up_to or 0) for found in (lower, upper))
    return max(below, above) <= AGREE_WITHIN * min(below, above)


def _evidence(document: SingleLabDocument, ranges: Sequence[Range], index: int) -> Iterator[Shown]:
    found = ranges[index]
    stated = found.stated
    relative = found.stated.relative
    sd = 0 if relative else _within_lab_sd(document, found, 0)
    # An absolute figure for the lowest values is there to serve down to zero.
    to_bottom = _meet(document, ranges[index - 1], found) if index else len(ranges) > 1 and not relative
    to_top = found.up_to is not None and _meet(document, found, ranges[index + 1])
    span = interval(found.above, found.up_to)
    for shown in (*_of_precision(stated.precision, relative, sd), *_of_bias(stated.bias, relative, sd)):
        low = min(span.low, shown.reach.low) if to_bottom else shown.reach.low
        high = max(span.high, shown.reach.high) if to_top else shown.reach.high
        yield shown.reaching(Interval(low, high))


def _of_precision(precision: Precision, relative: bool, sd: float) -> Iterator[Shown]:
    reach = RELATIVE_PRECISION if relative else ABSOLUTE
    if control := precision.control:
        yield _of_control(control, reach, sd)
    if duplicates := precision.duplicates:
        yield shown_at("duplicates", [(a + b) / 2 for a, b in duplicates.pairs], reach, duplicates.scope, sd=sd)


def _of_control(control: Control, reach: Reach, sd: float) -> Shown:
    if control.level is None:
        return shown_at("control", [], reach, control.scope, sd=sd)
    levels = [lot.summary().mean for lot in control.lots] if control.lots else [control.level]
    # A pooled SD is that of the lots' common level, so an outlying lot does not carry it any further.
    around = reached(control.level, control.level, reach, sd)
    shown = shown_at("control", levels, reach, control.scope)
    return shown.reaching(Interval(min(around.low, *levels), max(around.high, *levels)))


def _comparisons(bias: Bias) -> list[tuple[float, float]]:
    """The laboratory's results, each with its reference value."""
    if isinstance(bias, Proficiency):
        return [(row.own, row.assigned) for row in bias.rounds]
    if isinstance(bias, ReferenceMethod):
        return [(own, reference) for own, reference in bias.pairs]
    return [(material.results.summary().mean, material.reference) for material in materials_of(bias)]


def _of_bias(bias: Bias | None, relative: bool, sd: float) -> Iterator[Shown]:
    """A lower range that borrows the main range's bias does so by the analyst's choice."""
    if bias is None:
        return
    reach = RELATIVE_BIAS if relative or isinstance(bias, Recovery) else ABSOLUTE
    shown = shown_at("bias", [reference for _own, reference in _comparisons(bias)], reach, bias.scope, sd=sd)
    shown.materials = shown.materials or [material.label for material in materials_of(bias) if material.label]
    yield shown


def _advise_on_range(precision: Precision, bias: Bias | None, scale: Scale, notices: Notices) -> None:
    terms = list(precision_terms(precision, scale, Notices()))
    sds = {term.kind: term.u for term in terms}
    evaluated = evaluate_bias(bias, scale, Notices()) if bias else None
    of_bias = [term.u for term in evaluated.terms] if evaluated and evaluated.relative == scale.relative else []
    of_control = [sd for kind, sd in sds.items() if kind != "duplicates"]
    if precision.control:
        precision.control.once(scale, partial(_advise_on_control, precision.control, scale), notices)
    if precision.control and bias and evaluated:
        warn_of_steady_control(precision.control, bias, Evaluated(terms, evaluated), scale, notices)
    if precision.duplicates:
        _advise_on_duplicates(precision.duplicates, scale, math.hypot(*of_control, *of_bias), notices)
    if bias and not isinstance(bias, Calibrator):
        _advise_on_bias(bias, scale, math.hypot(*sds.values()), notices)


def _advise_on_control(control: Control, scale: Scale, notices: Notices) -> None:
    if control.lots and control.pooled:
        advise_on_lots(control.lots, control.pooled, scale.relative, notices)
        return
    name = evidence_name("control")
    count = (control.dof or math.inf) + 1 if control.is_bare_sd else control.run_count
    warn_of_few(count, FEWEST_RUNS, name, notices)
    if control.values:
        warn_of_gross_error(control.values, name, notices)
        # With its runs named, a series may still hide two materials. Their means show that.
        warn_of_clusters(control.run_means or control.values, name, notices)


def _advise_on_duplicates(duplicates: Duplicates, scale: Scale, rest: float, notices: Notices) -> None:
    name = evidence_name("duplicates")
    warn_of_few(len(duplicates.pairs), FEWEST_RUNS, name, notices)
    pairs = [(a, b, (a + b) / 2) for a, b in duplicates.pairs]
    differences = [Difference(a, level, (a - b) / math.sqrt(2) / scale.divisor(level)) for a, b, level in pairs]
    advise_on_differences(differences, name, scale.relative, notices, rest)


def _advise_on_bias(bias: Bias, scale: Scale, rest: float, notices: Notices) -> None:
    name = evidence_name("bias")
    for material in materials_of(bias):
        if material.results.values:
            warn_of_gross_error(material.results.values, material.label or name, notices)
    if isinstance(bias, OneMaterial):
        # A correction, or a bias that is left out, keeps the error of its runs. A bias that is counted includes it.
        by_runs = bias.corrected or bias.leave_out_insignificant
        warn_of_few(bias.results.run_count if by_runs else bias.results.summary().n, FEWEST_FOR_BIAS, name, notices)
        warn_of_clusters(bias.results.run_means or bias.results.values or [], name, notices)
    elif isinstance(bias, Recovery):
        warn_of_few(bias.recoveries.summary().n, FEWEST_FOR_BIAS, name, notices)
        warn_of_gross_error(bias.recoveries.values or [], name, notices)
        if (bias.corrected or bias.leave_out_insignificant) and not bias.groups:
            warn_of_clusters(bias.recoveries.values or [], name, notices)
    else:
        rows = [Difference(own, level, (own - level) / scale.divisor(level)) for own, level in _comparisons(bias)]
        advise_on_differences(rows, name, scale.relative, notices, rest)
        if isinstance(bias, ReferenceMethod):
            warn_of_few(len(rows), FEWEST_FOR_BIAS, name, notices)
        elif isinstance(bias, Proficiency) and len(rows) < FEWEST_ROUNDS:
            warn_of_few(len(rows), ADVISED_ROUNDS, name, notices)
        elif isinstance(bias, SeveralMaterials):
            count = sum(material.results.summary().n for material in bias.materials)
            warn_of_few(count, FEWEST_FOR_BIAS, name, notices)
