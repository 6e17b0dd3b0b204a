"""A bottom-up budget, as GUM 7.1.4, 7.2.3 and 7.2.7 ask for it to be reported."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from budgets.presentation.sources import DISTRIBUTIONS, as_stated, coverage_sentence, described, source_name
from labuncert.display import Words
from labuncert.display.numbers import correlation, dof, estimate, figure, share
from labuncert.display.symbols import symbol
from labuncert.display.tables import Column, Table, bar_chart, figures, share_bars

Json = dict[str, Any]
_ORIGINS = {
    "stated": _("stated"),
    "simultaneous": _("from simultaneous readings"),
    "calibration": _("read from one line"),
}


def present(document: Json, result: Json) -> Json:
    outputs = [
        output | {"sentence": coverage_sentence(output), "table": _budget(output), "chart": _chart(output)}
        for output in result["outputs"]
    ]
    return {"outputs": outputs, "inputs": _inputs(document, result), "correlations": _correlations(result)}


def present_live(document: Json, result: Json) -> Json:
    def shares(output: Json) -> Table:
        return share_bars([(symbol(row["name"]), row["share"]) for row in output["contributions"]])

    return {"outputs": [output | {"shares": shares(output)} for output in result["outputs"]]}


def _inputs(document: Json, result: Json) -> Table:
    table = Table(
        [
            Column(_("Input and its sources"), "grow"),
            Column(_("Type"), "centre"),
            Column(_("Distribution"), "whole"),
            figures(_("Amount")),
            figures(_("Divisor")),
            figures(symbol("u")),
            Column(_("Unit"), "whole"),
            figures(symbol("nu")),
        ]
    )
    for stated, found in zip(document["inputs"], result["inputs"], strict=True):
        unit, sources = found["unit"] or "", found["components"]
        value = format_html("<b>{} = {} {}</b>", symbol(found["name"]), estimate(found["value"], found["u"]), unit)
        remarks = [found["description"], _("a temperature difference") if stated.get("difference") else ""]
        if not sources:
            table.add(described(value, [*remarks, _("taken as exact")]), style="lead alone")
            continue
        table.add(described(value, remarks), "", "", "", "", figure(found["u"]), unit, dof(found["dof"]), style="lead")
        for component, row in zip(stated["components"], sources, strict=True):
            table.add(
                described(source_name(row), [as_stated(component, unit), row["source"]]),
                row["evaluation"],
                DISTRIBUTIONS[row["distribution"]],
                figure(row["amount"], 4),
                figure(row["divisor"], 4),
                figure(row["u"]),
                unit,
                dof(row["dof"]),
                style="part",
            )
    return table


def _budget(output: Json) -> Table:
    table = Table(
        [
            Column(_("Quantity")),
            figures(_("Estimate")),
            figures(_("Standard uncertainty")),
            Column(_("Unit"), "whole"),
            figures(_("Sensitivity")),
            figures(format_html("{}{}", _("Contribution"), f", {output['unit']}" if output["unit"] else "")),
            figures(symbol("nu")),
            figures(_("Share, %")),
        ]
    )
    for row in output["contributions"]:
        table.add(
            described(symbol(row["name"]), [_("measured sensitivity") if row["measured_sensitivity"] else ""]),
            estimate(row["value"], row["u"]),
            figure(row["u"]),
            row["unit"],
            figure(row["sensitivity"], 4),
            figure(row["contribution"]),
            dof(row["dof"]),
            share(row["share"]),
        )
    if output["correlation_share"]:
        table.add(_("Correlations"), *[""] * 6, share(output["correlation_share"]))
    value, u = estimate(output["value"], output["u"]), figure(output["u"])
    whole = share(1 if output["u"] else None)
    table.add(symbol(output["name"]), value, u, output["unit"], "", "", dof(output["dof"]), whole, style="total")
    return table


def _chart(output: Json) -> Table:
    bars = [
        (format_html("{} {}", symbol(row["name"]), source_name(source)), source["contribution"], source["share"])
        for row in output["contributions"]
        for source in row["components"]
    ]
    return bar_chart(bars, output["unit"])


def _correlations(result: Json) -> Table:
    table = Table([Column(_("Between")), figures(symbol("r")), Column(_("Basis"))])
    for row in result["input_correlations"] + result["correlations"]:
        names = format_html("{}, {}", *map(symbol, row["between"]))
        table.add(names, correlation(row["r"]), _ORIGINS.get(row.get("origin"), _("results that share inputs")))
    return table


def clauses(document: Json, result: Json) -> list[tuple[str, Words]]:
    outputs = result["outputs"]
    evaluations = {row["evaluation"] for found in result["inputs"] for row in found["components"]}
    applied = [
        ("GUM 4.1", _("The measurement model"), True),
        ("GUM 4.2", _("Type A evaluation of standard uncertainty"), "A" in evaluations),
        ("GUM 4.3", _("Type B evaluation of standard uncertainty"), "B" in evaluations),
        ("GUM 5.1.2, 5.1.3", _("First-order propagation, with exact partial derivatives"), True),
        (
            "GUM 5.1.4",
            _("Sensitivities found by experiment"),
            any(row["measured_sensitivity"] for output in outputs for row in output["contributions"]),
        ),
        ("GUM 5.2", _("Correlated inputs"), result["input_correlations"]),
        (
            "GUM G.4",
            _("Effective degrees of freedom, by Welch–Satterthwaite"),
            any(output["dof"] for output in outputs),
        ),
        ("GUM 6.2, 6.3", _("Expanded uncertainty and the coverage factor"), True),
        ("GUM 7.2.5", _("Correlation of the results"), result["correlations"]),
        ("GUM 7.2.3, 7.2.6, 7.2.7", _("Reporting and rounding"), True),
    ]
    return [(clause, subject) for clause, subject, used in applied if used]
