"""The editors of a proficiency test: a participant's record, and an organiser's round."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from labuncert.editor.common import (
    ANALYST,
    ANALYTE,
    DATE,
    EXCLUDED,
    LEVEL,
    MATRIX,
    SAMPLE_ID,
    SOURCE,
    TIME,
    UNIT,
    always,
    document_unit,
    uncertainty_fields,
)
from labuncert.editor.data_rows import data_card, data_rows
from labuncert.editor.elements import Element, Scope
from labuncert.editor.fields import Number, StoredMode
from labuncert.editor.layout import Group
from labuncert.tables.row_format import Field, RowFormat

ROUNDS = RowFormat(
    [
        ANALYTE,
        DATE,
        TIME,
        SAMPLE_ID,
        Field("round", _("Round"), "text"),
        replace(MATRIX, rare=True),
        Field("own", _("Own result"), "amount", required=True),
        Field("assigned", _("Assigned value"), "amount", required=True),
        Field("u_assigned", _("u of the assigned value"), "amount", percent_of="assigned"),
        Field("expanded_assigned", _("Expanded U of the assigned value"), "amount", percent_of="assigned", rare=True),
        Field("sigma", _("σ_PT"), "amount", percent_of="assigned"),
        Field("sd", _("Round SD"), "amount", percent_of="assigned", rare=True),
        Field("labs", _("Laboratories"), "number", rare=True),
        Field("robust", _("Robust"), "flag", rare=True),
        *uncertainty_fields("own"),
        replace(LEVEL, rare=True),
        replace(ANALYST, rare=True),
        EXCLUDED,
    ],
    omits=True,
    named_by=("round", "date"),
    apart=("analyte", "level", "matrix"),
    varied=True,
)
PARTICIPANTS = RowFormat(
    [
        Field("lab", _("Participant"), required=True, or_else="code"),
        Field("code", _("Code"), "text", rare=True),
        Field("value", _("Result"), "amount", required=True),
        *uncertainty_fields("value"),
        EXCLUDED,
    ],
    repeated="value",
    several="mean",
    omits=True,
    named_by=("lab",),
)

HISTORY: list[Element] = [
    data_card(
        data_rows("rounds", _("Rounds"), ROUNDS),
        _(
            "Where a scheme gives no u of the assigned value, show more columns for the round's SD and its "
            "laboratories."
        ),
    ),
    Group([UNIT, SOURCE], style="card"),
    Group(
        [
            Number("expanded", _("Expanded uncertainty U"), suffix=document_unit),
            Number("relative_expanded", _("Relative U"), percent=always, size="narrow"),
            Number("k", _("Coverage factor k"), placeholder="2", size="narrow"),
        ],
        key="claimed",
        title=_("The uncertainty that you claim"),
        help=_("For each round that has no U of its own. It is held against the record (Eurachem 7.8.3)."),
        style="card",
    ),
]


def _sigma_form(scope: Scope) -> str:
    return scope.text("method") or ("relative" if scope.has("relative") else "value" if scope.values else "robust")


_ASSIGNED = StoredMode(
    "_assigned",
    _("Assigned value"),
    choices=[("algorithm_a", _("Robust mean (Algorithm A)")), ("median", _("Median")), ("value", _("A stated value"))],
    stored_as="method",
    unstored=["value", "relative"],
    infer=lambda scope: scope.text("method") or ("value" if scope.values else "algorithm_a"),
)
_SIGMA = StoredMode(
    "_sigma",
    _("σ_PT"),
    choices=[
        ("robust", _("Robust SD of the results")),
        ("value", _("A stated value")),
        ("relative", _("A percentage of the assigned value")),
        ("horwitz", _("Horwitz–Thompson curve")),
    ],
    stored_as="method",
    unstored=["value", "relative"],
    infer=_sigma_form,
)
_STATED = [
    Number("value", _("Value"), suffix=document_unit),
    Number("expanded", _("Expanded uncertainty U"), suffix=document_unit),
    Number("k", _("Coverage factor k"), placeholder="2", size="narrow"),
    Number("u", _("Or standard uncertainty u"), suffix=document_unit),
]
_FRACTION = Number(
    "mass_fraction_per_unit", _("One unit is a mass fraction of"), help=_("0.01 for %, 1e-6 for mg/kg, 1e-9 for µg/kg.")
)

ROUND: list[Element] = [
    data_card(
        data_rows("results", _("Participants' results"), PARTICIPANTS),
        _("The report shows codes in place of names. They are drawn when you save, unless you give your own."),
    ),
    Group([UNIT, SOURCE], style="card"),
    Group(
        [
            Group(
                [_ASSIGNED, Group(_STATED, when=(_ASSIGNED, ["value"]))], key="assigned", required=True, style="line"
            ),
            Group(
                [
                    _SIGMA,
                    Group([Number("value", _("Value"), suffix=document_unit)], when=(_SIGMA, ["value"])),
                    Group(
                        [Number("relative", _("Percentage"), percent=always, size="narrow")],
                        when=(_SIGMA, ["relative"]),
                    ),
                    Group([_FRACTION], when=(_SIGMA, ["horwitz"])),
                ],
                key="sigma",
                required=True,
                style="line",
            ),
        ],
        title=_("Scoring"),
        style="card",
    ),
]
