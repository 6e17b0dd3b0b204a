"""The kinds of record that this app adds."""

from django.utils.translation import gettext_lazy as _

from budgets.editors import bottom_up as bottom_up_editor
from budgets.editors import top_down as top_down_editor
from budgets.editors.methods import without_long_methods
from budgets.presentation import bottom_up, top_down
from labuncert.records.kinds import Collection, RecordKind

BUDGET = RecordKind(
    name="budget",
    label=_("Bottom-up budget"),
    purpose=_("By the GUM: write the equation, then say what you know of each input."),
    form=bottom_up_editor.FORM,
    template="budgets/budget",
    present=bottom_up.present,
    present_live=bottom_up.present_live,
    headline=lambda result: "\n".join(output["statement"] for output in result["outputs"]),
    clauses=bottom_up.clauses,
    preview=without_long_methods,
)

TOPDOWN = RecordKind(
    name="topdown",
    label=_("Top-down budget"),
    purpose=_("By ISO 21748: start from a collaborative trial, and show that it holds in your laboratory."),
    form=top_down_editor.FORM,
    template="budgets/topdown",
    present=top_down.present,
    present_live=top_down.present_live,
    headline=lambda result: result["statement"],
    clauses=top_down.clauses,
    failed=lambda result: result["status"] == "failed",
)

BUDGETS = Collection(
    slug="budgets",
    prefix="MU",
    label=_("Budgets"),
    copy_label=_("Copy this budget"),
    report_title=_("Measurement uncertainty report"),
    kinds={kind.name: kind for kind in (BUDGET, TOPDOWN)},
)
