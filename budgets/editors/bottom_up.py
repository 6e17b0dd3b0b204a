"""The editor of a bottom-up budget."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from budgets.editors.assistance import AUTOMATIC, PASSED_OVER, assist, passed_over
from budgets.editors.sources import source_variants
from labuncert.display.numbers import estimate, figure
from labuncert.editor.common import COVERAGE, ROUNDING
from labuncert.editor.elements import Element, Scope
from labuncert.editor.fields import Checkbox, Lines, Memo, NameSets, Number, Text
from labuncert.editor.form import Form
from labuncert.editor.layout import Group, Rows, Variant
from labuncert.messages import Path


class _Sensitivities(Rows):
    def stored(self, scope: Scope) -> Sequence[Mapping[str, Any]]:
        given = scope.values.get(self.key)
        return [{"value": given}] if isinstance(given, int | float) else given or []


_DIFFERENCE = Checkbox("difference", _("A temperature difference"), help=_("For °C and °F: a rise or a correction."))
_SENSITIVITY = [
    Number(
        "value", _("Measured sensitivity"), help=_("The change in the result for each unit of this input (GUM 5.1.4).")
    ),
    Text("output", _("Of the result"), size="narrow", placeholder=_("if several")),
]
_INPUT: list[Element] = [
    Memo(AUTOMATIC, ""),
    Text("name", _("Input"), size="symbol"),
    Number("value", _("Value")),
    Text("unit", _("Unit"), size="narrow"),
    Text("description", _("What it is"), size="wide", placeholder=_("optional")),
    Group(
        [_DIFFERENCE, _Sensitivities("sensitivity", [Variant("", _SENSITIVITY)], add=_("Add a measured sensitivity"))],
        style="more",
    ),
    Rows("components", source_variants(), add=_("Add a source of uncertainty"), style="sources"),
]
_OUTPUT: list[Element] = [
    Memo(AUTOMATIC, ""),
    Text("name", _("Result"), size="symbol"),
    Text("unit", _("Report in"), placeholder=_("from the inputs")),
    Text("description", _("What it is"), size="wide", placeholder=_("optional")),
    Group([_DIFFERENCE], style="more"),
]
_CORRELATION = [
    Text("between", _("Input"), item=0, size="symbol"),
    Text("between", _("and input"), item=1, size="symbol"),
    Number("r", _("Coefficient r"), help=_("From −1 to 1.")),
]


def _annotate(document: dict[str, Any], result: dict[str, Any]) -> Iterator[tuple[Path, str]]:
    for index, (stated, found) in enumerate(zip(document["inputs"], result["inputs"], strict=True)):
        unit = found["unit"] or ""
        for number, source in enumerate(found["components"]):
            yield (
                ("inputs", index, "components", number),
                format_html("<var>u</var> = {} {}", figure(source["u"]), unit),
            )
        if "value" not in stated:
            value = estimate(found["value"], found["u"])
            yield ("inputs", index), format_html("{} {} {}", _("Value from its data:"), value, unit)


FORM = Form(
    [
        Group(
            [
                Lines(
                    "model",
                    _("Equations"),
                    placeholder="c = m*P/V",
                    help=_(
                        "One on each line. Use + − * / ^, sqrt, exp, ln, log10, sin, cos, tan, abs and pi. "
                        "An underscore starts a subscript, and alpha becomes α."
                    ),
                ),
                Group([], note="typeset", style="typeset"),
                Checkbox(
                    "convert_units",
                    _("Check and convert units"),
                    default=True,
                    help=_("Switch off to take the formula as the method prints it, with its factors such as 1000."),
                ),
                Memo(PASSED_OVER, "", initial=passed_over),
                Rows("outputs", [Variant("", _OUTPUT)], add=_("Report another quantity")),
            ],
            title=_("Model"),
            style="card",
        ),
        Group(
            [
                Rows(
                    "inputs",
                    [Variant("", _INPUT)],
                    add=_("Add an input that is not in the equations"),
                    style="inputs",
                    required=True,
                )
            ],
            title=_("Inputs"),
            help=_("They appear as you write the equations. A column from a spreadsheet can be pasted into any field."),
            style="card",
        ),
        Group(
            [
                Rows("correlations", [Variant("", _CORRELATION)], add=_("Add a correlation")),
                NameSets(
                    "simultaneous",
                    _("Inputs whose readings were taken together"),
                    placeholder="V, I, phi",
                    help=_("One set on each line. Their correlation is worked out from the readings (GUM 5.2.3)."),
                ),
            ],
            title=_("Correlations"),
            style="folded",
        ),
        Group([COVERAGE, ROUNDING], title=_("Expanded uncertainty"), style="card"),
    ],
    assist=assist,
    annotate=_annotate,
)
