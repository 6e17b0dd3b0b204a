"""A run that a LIMS posts to a method, in its own names and units."""

from collections.abc import Sequence

from capability.runs.actions.adding import add_runs
from capability.runs.answers import NewRun, RunAnswer, answer_on_last_run, run_of
from capability.runs.converting import Column, converted
from capability.runs.materials import find_material, is_in_use, records_of, result_of
from capability.runs.requests import PostedRun
from labuncert.accounts.models import Role, User
from labuncert.accounts.permissions import require_role
from labuncert.audit import trail
from labuncert.calc.analytes import Analyte, AnalyteNames
from labuncert.calc.documents import MOST_PROBLEMS
from labuncert.messages import Problem, Refusal, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.register.models import Method


@trail.in_turn()
def post_run(*, user: User, method: Method, posted: PostedRun) -> RunAnswer:
    """Stores the whole run or nothing, so that a request can be mended and sent again."""
    require_role(user, Role.ANALYST)
    analytes = method.analyte_models()
    if not analytes:
        raise refusal((), _("This method lists no analytes yet."))
    record = find_material(method, posted.material, posted.matrix)
    if record is None and not posted.new_material:
        _require_first_material(method, posted.material)
    new, skipped = _matched(posted, analytes)
    run = run_of(posted, new.values, record)
    record = add_runs(
        user=user, method=method, material=posted.material, matrix=posted.matrix, runs=[run], units=new.units
    )
    return answer_on_last_run(record, list(new.values), skipped)


def _require_first_material(method: Method, material: str) -> None:
    if known := [result_of(record).name for record in records_of(method) if is_in_use(record)]:
        text = _(
            "“%(name)s” is not among this method's control materials: %(known)s. To start its charts, send "
            "“new_material”: true."
        )
        raise refusal(("material",), text, name=material, known=quoted(known, 20))


def _matched(posted: PostedRun, analytes: Sequence[Analyte]) -> tuple[NewRun, list[str]]:
    """The results under the method's names and in its units, and the unknown names that may be skipped."""
    names = AnalyteNames(analytes)
    new = NewRun({}, {})
    unknown = []
    problems = []
    for index, result in enumerate(posted.results):
        analyte = names.find(result.analyte)
        if analyte is None:
            unknown.append(result.analyte)
            if not posted.skip_unknown:
                text = _("“%(name)s” is not one of this method's analytes, or could be either of two.")
                problems.append(Problem(("results", index, "analyte"), text, {"name": result.analyte}))
        elif analyte.name in new.units:
            text = _("“%(name)s” has two results. Enter replicates as further runs.")
            problems.append(Problem(("results", index, "analyte"), text, {"name": analyte.name}))
        else:
            new.units[analyte.name] = analyte.unit
            column = Column(analyte.name, analyte.unit)
            try:
                new.values[analyte.name] = converted(result.value, result.unit or analyte.unit, column)
            except Refusal as refused:
                problems += refused.under("results", index, "unit").problems
    if problems:
        raise Refusal(*problems[:MOST_PROBLEMS])
    if not new.values:
        raise refusal(("results",), _("None of these is one of this method's analytes."))
    return new, unknown
