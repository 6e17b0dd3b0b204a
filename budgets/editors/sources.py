"""Sources of uncertainty, offered by what the analyst has in hand."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from labuncert.display import Words
from labuncert.editor.common import PASTE, SOURCE, always, series
from labuncert.editor.elements import Element, Scope
from labuncert.editor.fields import Checkbox, Choice, Number, Numbers, Text
from labuncert.editor.layout import Group, Variant


def _data_unit(scope: Scope) -> str:
    return scope.text("unit") or ("" if scope.has("sensitivity") else scope.owner.text("unit"))


def _amount_unit(scope: Scope) -> str:
    on_logarithm = scope.owner.has("log10") and not scope.has("unit") and not scope.has("sensitivity")
    return "log₁₀" if on_logarithm else _data_unit(scope)


def _in_percent(scope: Scope) -> bool:
    """A relative source, or a plain effect in a relative budget. One with a unit is typed in that unit."""
    return not scope.has("unit") and (
        scope.has("relative") or (scope.owner.has("relative") and not scope.has("sensitivity"))
    )


def _amount(key: str, label: Words) -> Number:
    return Number(key, label, suffix=_amount_unit, percent=_in_percent)


def _plain(key: str, label: Words) -> Number:
    return Number(key, label, suffix=_data_unit)


_SHAPE = Choice(
    "type",
    _("Distribution"),
    choices=[
        ("rectangular", _("Rectangular")),
        ("triangular", _("Triangular")),
        ("arcsine", _("U-shaped")),
        ("trapezoidal", _("Trapezoidal")),
    ],
    help=_("Rectangular if any value within the limits is as likely; triangular if the extremes are unlikely."),
)
_RELATIVE = Checkbox("relative", _("In % of the value"))
_DOF = Number("dof", _("Degrees of freedom"), size="narrow", placeholder="∞")
_OWN_DOF = Number("dof", _("Degrees of freedom"), size="narrow", help=_("In place of what the data give."))
_EVALUATION = Choice(
    "evaluation", _("Evaluation"), choices=[("", _("As usual")), ("A", _("Type A")), ("B", _("Type B"))]
)
_RELIABILITY = Number(
    "reliability",
    _("or u is reliable to"),
    percent=always,
    size="narrow",
    help=_("Gives the degrees of freedom (GUM G.4.2)."),
)
_UNIT = Text("unit", _("Unit, if it differs"), size="narrow")

# type(s), what the analyst has, an example, the main fields, the fields under “More”
_KINDS: list[tuple[Sequence[str], Words, Words, Sequence[Element], Sequence[Element]]] = [
    (
        ["expanded"],
        _("A certificate"),
        _("An expanded uncertainty U, with its k or its level of confidence"),
        [
            _amount("expanded", _("Expanded uncertainty U")),
            Number("k", _("Factor k"), size="narrow"),
            Number("p", _("or confidence"), percent=always, size="narrow"),
            _RELATIVE,
        ],
        [_DOF],
    ),
    (
        [value for value, _label in _SHAPE.choices],
        _("A tolerance ±"),
        _("Limits with no level of confidence: a class, a purity, a room's temperature"),
        [
            _amount("half_width", _("Limit ±")),
            _SHAPE,
            Group([Number("beta", _("Top to base β"), size="narrow")], when=(_SHAPE, ["trapezoidal"])),
            _RELATIVE,
        ],
        [_DOF],
    ),
    (
        ["readings"],
        _("Repeat readings"),
        _("They give the value too, if you leave it empty"),
        series(_("Readings"), _data_unit),
        [
            Number("mean_of", _("The value is a mean of"), size="narrow", placeholder=_("all")),
            Checkbox("relative", _("Take only their relative scatter")),
            _OWN_DOF,
        ],
    ),
    (
        ["resolution"],
        _("A display's last digit"),
        _("The smallest step that the instrument shows"),
        [_amount("step", _("Step"))],
        [_RELATIVE, _DOF],
    ),
    (
        ["standard"],
        _("A standard uncertainty"),
        _("Already one standard deviation"),
        [_amount("u", _("Standard uncertainty u")), _RELATIVE],
        [_DOF],
    ),
    (
        ["pooled"],
        _("A known repeatability"),
        _("A standard deviation from validation or a control chart"),
        [
            _amount("sd", _("Standard deviation")),
            _DOF,
            Number("mean_of", _("The value is a mean of"), size="narrow", placeholder="1"),
            _RELATIVE,
        ],
        [],
    ),
    (
        ["specification"],
        _("A maker's specification"),
        _("Such as 0.05 % of reading + 2 digits"),
        [
            Number("reading_percent", _("Of reading"), suffix=lambda scope: "%", size="narrow"),
            Number("range_percent", _("Of range"), suffix=lambda scope: "%", size="narrow"),
            _plain("range", _("Range")),
            Number("digits", _("Digits"), size="narrow"),
            _plain("step", _("One digit is")),
            _plain("constant", _("Fixed part")),
        ],
        [_plain("reading", _("Reading, if not the value")), Number("k", _("Factor k, if stated"), size="narrow"), _DOF],
    ),
    (
        ["bounds"],
        _("Unequal limits"),
        _("Further on one side of the value than on the other"),
        [_amount("below", _("Below the value")), _amount("above", _("Above the value")), _RELATIVE],
        [_DOF],
    ),
    (
        ["calibration"],
        _("A calibration line"),
        _("The value is read back from standards"),
        [
            Numbers("x", _("Standards x"), placeholder=PASTE, suffix=_data_unit),
            Numbers("y", _("Their responses y")),
            Numbers("responses", _("The sample's responses")),
        ],
        [_OWN_DOF],
    ),
    (["counts"], _("A number of counts"), _("Colonies or decays: u is the square root of the value"), [], [_DOF]),
]


def source_variants(*further: Element) -> list[Variant]:
    """``further`` are fields that every source gets, beside its own."""
    name = Text("label", _("Name of the source"), size="grows", placeholder=_("optional"))
    return [
        Variant(
            label,
            [name, *main, *further, Group([_UNIT, *more, _RELIABILITY, _EVALUATION, SOURCE], style="more")],
            types,
            example,
        )
        for types, label, example, main, more in _KINDS
    ]
