import pytest

from labuncert.calc import calculate
from labuncert.messages import Refusal


def given(name, value=None, u=None, unit=None, *components, **more):
    """An input, with one standard uncertainty if ``u`` is given."""
    sources = [*([] if u is None else [{"type": "standard", "u": u}]), *components]
    return {"name": name, "value": value, "unit": unit, "components": sources, **more}


def budget(model, *inputs, unit=None, **options):
    lines = [model] if isinstance(model, str) else model
    outputs = {"outputs": [{"name": "y", "unit": unit}]} if unit else {}
    return {"model": lines, "inputs": list(inputs), **outputs, **options}


def run(*arguments, **options):
    return calculate("budget", budget(*arguments, **options))


def output(*arguments, **options):
    return run(*arguments, **options)["outputs"][0]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def refusal_of(kind, document):
    """The first problem's path and message."""
    with pytest.raises(Refusal) as refused:
        calculate(kind, document)
    error = refused.value.as_json()["errors"][0]
    return error["path"], error["message"]


def refused(*arguments, **options):
    return refusal_of("budget", budget(*arguments, **options))
