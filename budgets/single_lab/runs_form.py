"""The editor's question of whether typed results come from separate runs."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from labuncert.editor.elements import Element, Scope
from labuncert.editor.fields import Field, Implied, Mode, Names, Number
from labuncert.editor.layout import Group
from labuncert.messages import gettext_noop, refusal


class _OneInEachRun(Implied):
    def blank(self) -> Any:
        return 1


class _Needed(Field):
    """After “No”, a blank must not pass for separate runs."""

    def blank(self) -> Any:
        raise refusal((), gettext_noop("This must not be empty."))


class _RunLength(_Needed, Number):
    pass


class _RunNames(_Needed, Names):
    pass


def _runs_form(scope: Scope) -> str:
    if per_run := scope.values.get("per_run"):
        return "separate" if per_run == 1 else "counted"
    return "named" if scope.has("runs") else ""


_SEPARATE_RUNS = Mode(
    "_runs",
    _("Is each result from a separate run?"),
    help=_("Replicates from one run agree too well. Taken for separate runs, they make U too small."),
    choices=[
        ("", _("Not stated")),
        ("separate", _("Yes, one result from each run")),
        ("counted", _("No, the same number from each run")),
        ("named", _("No, I will name the run of each")),
    ],
    infer=_runs_form,
)
RUNS: list[Element] = [
    _SEPARATE_RUNS,
    Group([_OneInEachRun("per_run", "")], when=(_SEPARATE_RUNS, ["separate"])),
    Group(
        [_RunLength("per_run", _("Results in each run"), help=_("List them run after run."))],
        when=(_SEPARATE_RUNS, ["counted"]),
    ),
    Group(
        [_RunNames("runs", _("The run of each"), placeholder=_("A date or a number on each line"))],
        when=(_SEPARATE_RUNS, ["named"]),
    ),
]
