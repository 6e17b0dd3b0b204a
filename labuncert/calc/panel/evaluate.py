"""``panel``: a budget for each analyte and matrix of a method. No row holds up another."""

import math
from collections.abc import Iterator, Sequence

from labuncert.calc.kinds import calculation
from labuncert.calc.panel.bias_sources import Candidate
from labuncert.calc.panel.checks import judge_target, warn_of_other_levels
from labuncert.calc.panel.controls import Level, control_name, control_sets, levels_of
from labuncert.calc.panel.document import PanelDocument, PublishedPrecision
from labuncert.calc.panel.ranges import one_range, single_lab_ranges
from labuncert.calc.panel.result import BiasOption, ControlLevel, PanelResult, PanelRow
from labuncert.calc.panel.row_warnings import gather_warnings
from labuncert.calc.panel.rows import Row, rows_of
from labuncert.calc.panel.single_lab_row import SingleLabRow, Use, single_lab_row
from labuncert.calc.panel.top_down_row import top_down_document
from labuncert.calc.pooling import FEWEST_RUNS
from labuncert.calc.schema import Notice, Notices
from labuncert.calc.scope import evidence_name
from labuncert.calc.single_lab.bias import evaluate_bias
from labuncert.calc.single_lab.evaluate import evaluate_single_lab
from labuncert.calc.summed.document import SummedDocument
from labuncert.calc.topdown.evaluate import evaluate_topdown
from labuncert.messages import Refusal, refusal
from labuncert.messages import gettext_noop as _


@calculation("panel")
def evaluate_panel(document: PanelDocument) -> PanelResult:
    notices = Notices()
    rows = [evaluate_row(row) for row in rows_of(document, notices)]
    return PanelResult(rows=rows, warnings=[*notices, *gather_warnings(rows)])


def row_document(row: Row) -> SummedDocument:
    """The single-laboratory or top-down budget that the row is. Refuses a row that has none."""
    if row.choices.study:
        return top_down_document(row, row.choices.study, Notices())
    return single_lab_row(row, Notices()).document


def evaluate_row(row: Row) -> PanelRow:
    analyte = row.analyte
    study = row.choices.study
    notices = Notices()
    figures = PanelRow(
        analyte=analyte.name,
        matrix=row.matrix,
        unit=analyte.unit or None,
        loq=analyte.loq,
        limit=analyte.limit_for(row.matrix),
        kind="topdown" if study else "single-lab",
    )
    try:
        if row.choices.left_out:
            raise refusal((), _("It is left out: %(reason)s"), reason=row.choices.left_out)
        if study:
            _fill_top_down(row, study, figures, notices)
        else:
            _fill_single_lab(row, figures, notices)
        figures.target = judge_target(row, figures, notices)
    except (Refusal, OverflowError) as error:
        too_large = refusal((), _("The figures are too large or too small to calculate with. Check the units."))
        cause = (error if isinstance(error, Refusal) else too_large).problems[0]
        notices.add("no_figure", cause.template, **cause.values)
        figures.ranges = []
        figures.levels = None
        figures.weak_borders = []
        figures.controls = list(_controls(row, [], {}))
    figures.warnings = notices
    return figures


def _fill_single_lab(row: Row, figures: PanelRow, notices: Notices) -> None:
    prepared = single_lab_row(row, notices)
    result = evaluate_single_lab(prepared.document)
    _pass_on(result.warnings, prepared.levels, notices)
    figures.weak_borders = result.weak_borders or []
    if figures.weak_borders:
        text = _("Close to the border of the two ranges, U is probably too small. A sample there is told a likelier U.")
        notices.add("border_shortfall", text)
    figures.ranges = single_lab_ranges(prepared.document, result, prepared.level)
    figures.levels = result.scope.levels if result.scope else None
    figures.controls = list(_controls(row, prepared.levels, prepared.used))
    figures.duplicates = prepared.pairs
    figures.biases = list(_bias_options(prepared))
    used = [level.stated for level in prepared.used.values()]
    unused = [level for level in prepared.levels if not any(level.stated is stated for stated in used)]
    warn_of_other_levels(unused, figures, notices)


def _pass_on(warnings: Sequence[Notice], levels: Sequence[Level], notices: Notices) -> None:
    """A row always has a control, which duplicates only add to. So a range with few of them is none the worse."""
    for warning in warnings:
        if warning.code == "few_results" and warning.values["evidence"] == evidence_name("duplicates"):
            text = _("A range has fewer than %(fewest)s duplicates, so their share of its U is uncertain.")
            notices.add("few_duplicates", text, fewest=FEWEST_RUNS)
        elif warning.code == "outlier_kept" and warning.values["name"] == evidence_name("control"):
            holders = (level.stated for level in levels if warning.values["value"] in level.stated.values)
            notices.add(warning.code, warning.template, **warning.values | {"name": control_name(next(holders))})
        else:
            notices.add_all([warning])


def _fill_top_down(row: Row, study: PublishedPrecision, figures: PanelRow, notices: Notices) -> None:
    document = top_down_document(row, study, notices)
    result = evaluate_topdown(document)
    notices.add_all(result.warnings)
    if not result.reportable:
        raise refusal((), _("Its bias check has failed."))
    levels = levels_of(row, Notices())
    figures.ranges = [one_range(document, result.contributions, levels[-1].mean if levels else math.nan)]
    figures.levels = result.scope.levels if result.scope else None
    figures.controls = list(_controls(row, levels, {}))
    figures.duplicates = len(document.repeatability.groups or ()) if document.repeatability else 0
    figures.bias_checks = result.bias_checks
    warn_of_other_levels(levels, figures, notices)


def _controls(row: Row, levels: Sequence[Level], used: dict[Use, Level]) -> Iterator[ControlLevel]:
    """The usable ones from the lowest up, and then the rest."""
    for level in levels:
        stated = level.stated
        yield ControlLevel(
            material=stated.material,
            n=len(stated.values),
            censored=stated.censored,
            mean=level.mean,
            sd=level.sd,
            gives=next((use for use, found in used.items() if found is level), None),
            source=stated.source,
        )
    for stated in control_sets(row):
        if not any(level.stated is stated for level in levels):
            yield ControlLevel(
                material=stated.material, n=len(stated.values), censored=stated.censored, source=stated.source
            )


def _bias_options(prepared: SingleLabRow) -> Iterator[BiasOption]:
    for candidate in prepared.candidates:
        try:
            yield _bias_option(candidate, prepared)
        except Refusal:
            continue  # such as a reference value of zero. Were it the one taken, the row would have no figure


def _bias_option(candidate: Candidate, prepared: SingleLabRow) -> BiasOption:
    found = evaluate_bias(candidate.bias, prepared.document.scale, Notices())
    return BiasOption(
        source=candidate.source,
        n=candidate.n,
        relative=found.relative,
        mean=None if candidate.source == "calibrator" else found.test.mean,
        u_bias=math.hypot(*(term.contribution for term in found.terms)),
        significant=found.test.significant,
        corrected=found.corrected,
        taken=candidate is prepared.taken,
    )
