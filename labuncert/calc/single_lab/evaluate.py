"""u² = u²(R_w) + u²(bias) + Σ effects², for each range of a single-laboratory budget."""

from labuncert.calc.kinds import calculation
from labuncert.calc.memory import Memory
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.components import components_at
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.single_lab.ranges import Range, range_of_value, ranges_of
from labuncert.calc.single_lab.result import RangeEstimate, SingleLabResult
from labuncert.calc.single_lab.survey import survey_single_lab
from labuncert.calc.summed.fitness import evaluate_with_uses
from labuncert.calc.summed.reporting import sum_up, uncertainty_statement
from labuncert.calc.summed.terms import combine
from labuncert.messages import gettext_noop as _
from labuncert.messages import located, refusal


@calculation("single-lab")
def evaluate_single_lab(document: SingleLabDocument) -> SingleLabResult:
    return evaluate_with_uses(document, single_lab_figures, survey_single_lab)


def single_lab_figures(document: SingleLabDocument, notices: Notices, memory: Memory | None = None) -> SingleLabResult:
    """At the document's value, whether or not the evidence holds there. ``memory`` serves its other values."""
    ranges = ranges_of(document)
    value = document.value
    chosen = range_of_value(document)
    components, terms = components_at(document, chosen, chosen.edge if value is None else value, notices)
    with located("value"):
        top = dict(components) | sum_up(document, chosen.scale(document), value, terms, notices)
    estimates = (memory or Memory()).once("ranges", lambda own: _estimates(document, ranges, own), notices)
    if value is None and estimates:
        if not all(estimate.holds_throughout for estimate in estimates):
            text = _("A range mixes absolute and relative terms, so that no one figure holds for it. Give a value.")
            raise refusal(("value",), text)
        top["statement"] = "\n".join(
            f"{estimate.statement} ({found.span})" for estimate, found in zip(estimates, ranges, strict=True)
        )
    position = None if value is None else chosen.position
    return SingleLabResult(**top, position=position, ranges=estimates, warnings=notices)


def _estimates(document: SingleLabDocument, ranges: list[Range], notices: Notices) -> list[RangeEstimate]:
    return [_estimate(document, found, notices) for found in ranges] if document.lower_ranges else []


def _estimate(document: SingleLabDocument, found: Range, notices: Notices) -> RangeEstimate:
    """At the range's end. That figure holds for the whole range if it is no larger further in."""
    scale = found.scale(document)
    edge = found.edge or 0.0
    components, terms = components_at(document, found, edge, notices)
    summed = sum_up(document, scale, None, terms, notices)
    combined = combine(terms)[0]
    inside = 2 * abs(edge) + 1 if found.up_to is None else ((found.above or 0) + edge) / 2
    return RangeEstimate(
        **dict(components),
        position=found.position,
        above=found.above,
        up_to=found.up_to,
        level=edge,
        holds_throughout=combine(components_at(document, found, inside or edge, Notices())[1])[0]
        <= combined * (1 + 1e-9),
        dof=summed["dof"],
        k=summed["k"],
        statement=uncertainty_statement(document, scale, combined, summed["k"]),
        contributions=summed["contributions"],
    )
