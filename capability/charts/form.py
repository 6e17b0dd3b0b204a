"""What the editors of charts share: their tables, their limits and the rules for signals."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from labuncert.calc.charts.chart import ADVISED_BASELINE, DEFAULT_RULES
from labuncert.display import Words
from labuncert.editor.common import ANALYST, DATE, EXCLUDED, INSTRUMENT, LOT, SAMPLE_ID, TIME
from labuncert.editor.data_rows import data_card, data_rows
from labuncert.editor.elements import Element, Findings, Scope
from labuncert.editor.fields import Checkbox, Date, Number
from labuncert.editor.layout import Group
from labuncert.tables.row_format import Field, RowFormat

RULES = {
    "beyond_action_limit": _("Beyond an action limit"),
    "nine_on_one_side": _("Nine in a row on one side"),
    "two_of_three_beyond_warning": _("Two of three beyond a warning limit"),
    "six_in_a_trend": _("Six in a row rising or falling"),
}
_VALUE = Field("value", _("Result"), "amount", required=True)


def _rows(*fields: Field, **more: Any) -> RowFormat:
    action = Field("action", _("Action taken"), "text", rare=True, states="action")
    return RowFormat(
        [DATE, TIME, ANALYST, *fields, SAMPLE_ID, action, EXCLUDED],
        repeated="value",
        named_by=["date"],
        omits=True,
        chronological=True,
        **more,
    )


VALUES = _rows(_VALUE, LOT, INSTRUMENT, several="mean", one_material=True)
PAIRS = _rows(
    Field("sample", _("Sample")),
    Field("first", _("First result"), "amount", required=True),
    Field("second", _("Second result"), "amount", required=True),
    Field("value", _("Either result"), "amount"),
    several="pair",
    pair=("first", "second"),
    varied=True,
)
READINGS = _rows(Field("reference", _("Reference value"), "amount", required=True), _VALUE, apart=("reference",))


class _Rules(Group):
    """A tick for each rule, and in the document a list of them unless they are the usual ones."""

    def bind(self, scope: Scope) -> dict[str, Any]:
        chosen = scope.values.get("rules", DEFAULT_RULES)
        return super().bind(replace(scope, values={f"_{rule}": rule in chosen for rule in RULES}))

    def read(self, scope: Scope, document: dict[str, Any], findings: Findings) -> None:
        findings.places[(*scope.path, "rules")] = scope.name_of("_beyond_action_limit")
        chosen = [rule for rule in RULES if scope.has(f"_{rule}")]
        if chosen != DEFAULT_RULES:
            document["rules"] = chosen


class _Count(Number):
    """A new chart starts with a baseline, so that its limits come to be fixed."""

    def stored(self, scope: Scope) -> Any:
        return super().stored(scope) if scope.document.values else ADVISED_BASELINE


RULES_CARD = _Rules(
    [Checkbox(f"_{rule}", label) for rule, label in RULES.items()], title=_("What is a signal"), style="card"
)
_BASELINE = Group(
    [
        _Count("count", _("Baseline: the first"), suffix=lambda scope: str(_("results"))),
        Date("first_date", _("From the date")),
        Date("last_date", _("To the date")),
    ],
    key="baseline",
    style="line",
)


def results_card(rows: RowFormat, help: Words) -> Group:
    """The card with a chart's table."""
    return data_card(data_rows("results", _("Results"), rows, required=False), help)


def limits_card(*stated: Element, help: Words = "") -> Group:
    """The card with the figures that can be ``stated``, and the baseline that gives the others."""
    return Group(
        [*stated, _BASELINE],
        title=_("Limits"),
        help=help or _("What you do not state is fixed from the baseline."),
        style="card",
    )
