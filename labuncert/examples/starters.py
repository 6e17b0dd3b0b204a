"""Budgets for everyday work, to be copied and filled with the laboratory's own figures."""

from collections.abc import Callable
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labuncert.display import Words
from labuncert.messages import Json


class Starter(NamedTuple):
    title: Words
    purpose: Words
    document: Callable[[], Json]


def _input(name: str, description: str, value: float | None, unit: str | None, *components: Json) -> Json:
    stated = {"name": name, "description": description, "value": value, "unit": unit, "components": list(components)}
    return {key: part for key, part in stated.items() if part is not None}


def _budget(equation: str, unit: str, *inputs: Json) -> Json:
    return {"model": [equation], "inputs": list(inputs), "outputs": [{"name": equation.split()[0], "unit": unit}]}


def _weighing(readings: int = 2) -> Json:
    figures = {"expanded": 0.1, "step": 0.1, "sd": 0.08, "unit": _("mg")}
    return {"type": "weighing", **figures} | ({} if readings == 2 else {"readings": readings})


def _glassware(tolerance: float, sd: float) -> Json:
    return {"type": "glassware", "tolerance": tolerance, "sd": sd, "temperature_half_width": 4}


def _precision(relative_sd: float) -> Json:
    source = {"type": "pooled", "label": _("Intermediate precision"), "sd": relative_sd, "dof": 20}
    return _input("f", _("Precision of the whole method"), 1, None, source)


def _titration() -> Json:
    titrant = {"type": "expanded", "label": _("Certificate"), "expanded": 0.0002, "k": 2}
    end_point = {"type": "rectangular", "label": _("End point"), "half_width": 0.025}
    return _budget(
        "c = c_T*V_T/V*f",
        _("mol/L"),
        _input("c_T", _("Concentration of the titrant"), 0.1, _("mol/L"), titrant),
        _input("V_T", _("Volume of titrant"), 18.65, _("mL"), _glassware(0.03, 0.01), end_point),
        _input("V", _("Volume of the test portion"), 20, _("mL"), _glassware(0.03, 0.008)),
        _precision(0.0015),
    )


def _gravimetric() -> Json:
    drying = {"type": "rectangular", "label": _("Drying to constant mass"), "half_width": 0.0005}
    return _budget(
        "w = m_r/m*f",
        "%",
        _input("m_r", _("Mass of the residue"), 0.2514, _("g"), _weighing(), drying),
        _input("m", _("Mass of the test portion"), 5.0123, _("g"), _weighing()),
        _precision(0.008),
    )


def _standard_solution() -> Json:
    return _budget(
        "c = m*P/(M*V)",
        _("mol/L"),
        _input("m", _("Mass of the substance"), 1.4612, _("g"), _weighing()),
        _input("P", _("Purity"), None, "%", {"type": "purity", "minimum_percent": 99.9}),
        _input("M", _("Molar mass"), None, _("g/mol"), {"type": "molar_mass", "formula": "NaCl"}),
        _input("V", _("Volume of the flask"), 250, _("mL"), _glassware(0.15, 0.04)),
    )


def _instrumental() -> Json:
    line = {"x": [0.2, 0.5, 1, 2, 3, 4], "y": [0.041, 0.098, 0.203, 0.398, 0.605, 0.799], "responses": [0.311, 0.315]}
    stock = {"type": "expanded", "label": _("Stock standard"), "expanded": 0.005, "k": 2, "relative": True}
    reading = {"type": "calibration", "at_value": True, **line}
    return _budget(
        "w = c*V/m*f",
        _("mg/kg"),
        _input("c", _("Concentration in the test solution"), None, _("mg/L"), reading, stock),
        _input("V", _("Volume of the flask"), 50, _("mL"), _glassware(0.06, 0.02)),
        _input("m", _("Mass of the test portion"), 0.5012, _("g"), _weighing()),
        _precision(0.02),
    )


def _compressive_strength() -> Json:
    specimens = {"type": "readings", "label": _("Scatter between specimens"), "values": [352, 371, 344, 365, 358]}
    press = {"type": "rectangular", "label": _("Testing machine"), "half_width": 0.01, "relative": True}
    rule = {"type": "rectangular", "label": _("Ruler"), "half_width": 0.5}
    return _budget(
        "R = F/(a*b)",
        _("MPa"),
        _input("F", _("Breaking load"), None, _("kN"), specimens, press),
        _input("a", _("Length of the loaded face"), 125, _("mm"), rule),
        _input("b", _("Width of the loaded face"), 120, _("mm"), rule),
    ) | {"coverage": {"p": 0.95}}


STARTERS = {
    "titration": Starter(
        gettext_lazy("A titration"), gettext_lazy("Titrant, burette, pipette and end point."), _titration
    ),
    "gravimetric": Starter(
        gettext_lazy("A gravimetric result"), gettext_lazy("Ash, dry residue or fat, as a mass fraction."), _gravimetric
    ),
    "standard-solution": Starter(
        gettext_lazy("A standard solution"), gettext_lazy("Weighing, purity, molar mass and flask."), _standard_solution
    ),
    "instrumental": Starter(
        gettext_lazy("An instrumental calibration"),
        gettext_lazy("A sample read from a calibration line, as in photometry or AAS."),
        _instrumental,
    ),
    "compressive-strength": Starter(
        gettext_lazy("Compressive strength"),
        gettext_lazy("Specimens, testing machine and dimensions."),
        _compressive_strength,
    ),
}
