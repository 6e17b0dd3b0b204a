"""Documents that use every field which no worked case has."""

import pytest

from tests.calc.helpers import budget, given
from tests.evidence_documents import BY_NAME
from tests.worked import document

LINE = {"x": [0, 1, 2, 3, 4], "y": [0.11, 1.02, 2.1, 2.95, 4.06]}
GROUPS = [{"values": [12.13, 12.27, 12.29]}, {"values": [12.64, 12.51]}, {"values": [11.9, 12.1, 12.0]}]
RULE = {"lower": 0.098, "upper": 0.1022, "guard_band": 1, "source": "Specification 12"}

TITRATION = budget(
    "c = m*P/(M*V)*f",
    given(
        "m",
        0.3888,
        None,
        "g",
        {
            "type": "weighing",
            "expanded": 0.2,
            "k": 2.1,
            "linearity": 0.15,
            "step": 0.1,
            "sd": 0.05,
            "dof": 9,
            "unit": "mg",
        },
    ),
    given("P", None, None, None, {"type": "purity", "purity_percent": 100, "half_width_percent": 0.05}),
    given("M", None, None, "g/mol", {"type": "molar_mass", "formula": "KHC8H4O4"}),
    given(
        "V",
        18.64,
        None,
        "mL",
        {
            "type": "glassware",
            "tolerance": 0.03,
            "sd": 0.004,
            "temperature_half_width": 3,
            "shape": "rectangular",
            "expansion": 0.0002,
        },
    ),
    given(
        "f",
        1,
        None,
        None,
        {
            "type": "anova",
            "groups": [{"values": [1.0001, 1.0005, 0.9998]}, {"values": [1.0008, 1.0011]}],
            "use": "intermediate",
            "relative": True,
            "alpha": 0.01,
        },
    ),
    outputs=[{"name": "c", "unit": "mol/L", "target": {"relative_expanded": 0.002}, "conformity": RULE}],
    kragten=True,
    second_order=True,
    error_bounds=True,
    monte_carlo={"trials": 200_000, "seed": 5, "p": 0.9},
    working_range={"input": "m", "low": 0.05, "high": 0.5, "points": 10},
    samples={
        "names": ["A-1", "A-2", "A-3"],
        "columns": [{"name": "m", "values": [0.38, None, 0.39]}, {"name": "V", "values": [18.5, 18.6, 18.6]}],
    },
)

FURTHER = {
    "titration": ("budget", TITRATION),
    "lines": (
        "budget",
        budget(
            "y = a - b + d + e + p",
            given(
                "a",
                None,
                None,
                None,
                {"type": "calibration", **LINE, "u_y": [0.05] * 5, "responses": [2, 2.1], "at_value": True},
            ),
            given("b", None, None, None, {"type": "calibration", **LINE, "standard_additions": True}),
            given("d", None, None, None, {"type": "calibration", **LINE, "at": 0}),
            given(
                "e",
                None,
                None,
                None,
                {"type": "mean_correction", "levels": [0, 1], "corrections": [0.1, 0.3], "u_corrections": [0.01]},
            ),
            given(
                "p",
                None,
                None,
                None,
                {"type": "purity", "minimum_percent": 99},
                {"type": "anova", "groups": [GROUPS[0], {"mean": 12, "sd": 0.1, "n": 4}]},
            ),
            monte_carlo={"adaptive": True, "digits": 1, "seed": 2},
            report="monte_carlo_shortest",
        ),
    ),
    "sets": ("budget", document("gum/h2-impedance") | {"set_by_set": True, "report": "set_by_set"}),
    "top-down uses": (
        "topdown",
        document("iso21748/c4-fibre-fit-linear")
        | {
            "target": {"expanded": 0.9},
            "conformity": {"upper": 9, "guard_band": -1},
            "working_range": {"low": 2.3, "high": 12},
        },
    ),
    "calibration": (
        "calibration",
        LINE
        | {
            "u_y": [0.03, 0.04, 0.05, 0.06, 0.08],
            "x_unit": "mg/L",
            "y_unit": "mV",
            "standard_additions": True,
            "invert": [[1], [2, 2.1]],
        },
    ),
    "sensitivity": ("sensitivity", LINE | {"u_x": 0.5, "x_unit": "°C", "y_unit": "%"}),
    "anova": ("anova", {"groups": GROUPS, "unit": "mg/kg"}),
    "t-test": (
        "t-test",
        {
            "first": GROUPS[0] | {"label": "60 min"},
            "second": {"mean": 12.3, "sd": 0.1, "n": 5},
            "test": "welch",
            "alpha": 0.01,
            "tested_change": 60,
            "permitted_change": 15,
            "unit": "g",
        },
    ),
    "compare": (
        "compare",
        {"first": {"u": 0.2, "dof": 5, "label": "Top-down"}, "second": {"u": 0.1}, "alpha": 0.1, "unit": "g"},
    ),
    "near-zero": (
        "near-zero",
        {"value": 100.1, "u": 0.2, "p": 0.99, "lower_limit": 50, "upper_limit": 100, "unit": "%"},
    ),
    "conformity": ("conformity", RULE | {"value": 0.1019, "u": 0.0002, "dof": 12, "k": 2.2, "unit": "mol/L"}),
}
STUDY = {"reproducibility_sd": 0.05, "repeatability_sd": 0.03, "labs": 8, "replicates": 2, "source": "Annex A\nTable 2"}
_BUDGETS = {
    "budget": budget(
        ["y = a*b", "z = a + q", "w = 2*b"],
        given(
            "a",
            0,
            None,
            "V",
            {
                "type": "specification",
                "reading_percent": 0.05,
                "reading": 9,
                "range_percent": 0.01,
                "range": 10,
                "digits": 2,
                "step": 0.001,
                "constant": 0.002,
                "k": 2,
            },
        ),
        given(
            "b",
            3,
            None,
            None,
            {"type": "standard", "u": 2, "unit": "%", "relative": True, "evaluation": "A", "source": "Log"},
            {"type": "readings", "values": [1, 1.1], "relative": True, "mean_of": 1, "dof": 7},
        ),
        given("q", 1, 0.1, "mV", description="Offset"),
        given(
            "t", 2, 1, "°C", difference=True, sensitivity=[{"output": "y", "value": 0.25}, {"output": "z", "value": 0}]
        ),
        outputs=[{"name": "y", "description": "Scaled"}, {"name": "z", "unit": "mV"}],
        coverage={"p": 0.9545, "distribution": "normal"},
        rounding={"digits": 4, "mode": "up"},
    ),
    "bare sensitivity": budget("y = a", given("a", 1, 1), given("t", 2, 1, sensitivity=0)),
    "topdown": {
        "name": "w",
        "value": 25,
        "unit": "mg/kg",
        "relative": True,
        "study": STUDY | {"u_reference": 0.004},
        "method_bias": {"value": -0.011, "source": "Trial"},
        "bias_checks": [
            {
                "type": "reference_material",
                "label": "CRM",
                "reference": 20,
                "u_reference": 0.3,
                "results": {"values": [20.2]},
                "within_sd": 0.029,
            },
            {"type": "z_scores", "values": [0.1, -1], "sigma_pt": 0.07},
            {"type": "argument", "text": "Traceable gases."},
        ],
        "effects": [
            {"type": "rectangular", "half_width": 4, "unit": "K", "sensitivity": 0.003},
            {"type": "standard", "u": 0.007, "sensitivity": 1},
            {"type": "resolution", "step": 0.1, "unit": "mg/kg"},
            {"type": "expanded", "expanded": 0.02, "k": 2, "relative": True, "sensitivity": 0.5},
        ],
    },
    "topdown formula": {
        "value": 25,
        "study": {
            "level_model": "power",
            "reproducibility_coefficients": {"c": 0.1, "d": 0.6},
            "repeatability_coefficients": {"c": 0.05, "d": 0.6},
            "lowest_level": 0,
            "highest_level": 20,
        },
        "repeatability": {"sd": 0.6, "dof": 20, "level": 10},
        "bias_checks": [{"type": "proficiency", "pairs": [[10.2, 10], [9.9, 10]], "level": 10}],
    },
}
FURTHER |= {name: ("topdown" if "study" in stated else "budget", stated) for name, stated in _BUDGETS.items()}
FURTHER |= BY_NAME
FURTHER_CASES = [
    pytest.param({"kind": kind, "title": name, "input": stated}, id=name) for name, (kind, stated) in FURTHER.items()
]
