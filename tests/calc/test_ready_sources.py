"""Sources that bring their own evaluation into a budget."""

import math

import pytest

from labuncert.calc import calculate
from labuncert.calc.molar_mass import atoms_in
from tests.calc.helpers import codes, given, output, refused, run
from tests.worked import document


def alone(component, value=None, unit=None):
    return output("y = x", given("x", value, None, unit, component))


def test_the_flask_of_eurachem_a1():
    found = alone({"type": "glassware", "tolerance": 0.1, "sd": 0.02, "temperature_half_width": 4}, 100, "mL")
    parts = {row["part"]: row["u"] for row in found["contributions"][0]["components"]}
    assert parts == pytest.approx({"tolerance": 0.1 / 6**0.5, "repeatability": 0.02, "temperature": 0.084 / 3**0.5})


def test_a_weighing_by_difference_counts_linearity_twice_as_in_a2():
    weighing = {"type": "weighing", "linearity": 0.15, "unit": "mg"}
    assert alone(weighing, 0.3888, "g")["u"] == pytest.approx(0.00015 * math.sqrt(2 / 3))
    whole = alone(weighing | {"readings": 1, "expanded": 0.2, "step": 0.1, "sd": 0.05, "dof": 9}, 0.3888, "g")
    assert whole["u"] == pytest.approx(0.001 * math.sqrt(0.15**2 / 3 + 0.1**2 + 0.1**2 / 12 + 0.05**2))
    assert whole["type_a"] == pytest.approx({"u": 0.00005, "dof": 9})


def test_a_purity_gives_its_value():
    stated, least = (
        alone({"type": "purity", "purity_percent": 99.9, "half_width_percent": 0.1}),
        alone({"type": "purity", "minimum_percent": 99.5}, unit="%"),
    )
    assert (stated["value"], stated["u"], least["value"], least["u"]) == pytest.approx(
        (0.999, 0.001 / 3**0.5, 99.75, 0.25 / 3**0.5)
    )


@pytest.mark.parametrize(
    ("formula", "atoms"),
    [
        ("KHC8H4O4", {"K": 1, "H": 5, "C": 8, "O": 4}),
        ("K4[Fe(CN)6]·3H2O", {"K": 4, "Fe": 1, "C": 6, "N": 6, "H": 6, "O": 3}),
        ("CaSO₄ * 0,5 H₂O", {"Ca": 1, "S": 1, "O": 4.5, "H": 1}),
        ("NаОН", {"Na": 1, "O": 1, "H": 1}),
        ("Co(CO)4", {"Co": 1, "C": 4, "O": 4}),
    ],
)
def test_formulas(formula, atoms):
    assert atoms_in(formula) == atoms


@pytest.mark.parametrize("formula", ["h2o", "H20H(", "Ca(OH", "Xx2", "H02", "CuSO4.5H2O", "()", "NaCl*", "Tc"])
def test_a_doubtful_formula_is_refused(formula):
    assert refused("y = x", given("x", None, None, "g/mol", {"type": "molar_mass", "formula": formula}))[0].endswith(
        "formula"
    )


def test_a_molar_mass_agrees_with_a2_and_an_elements_atoms_err_together():
    found = alone({"type": "molar_mass", "formula": "C8H5O4K"}, unit="g/mol")
    assert found["value"] == pytest.approx(204.2212, abs=0.0038)
    assert found["u"] == pytest.approx(math.hypot(8 * 0.002, 5 * 0.0002, 4 * 0.001, 0.0001) / 3**0.5)


def test_molar_masses_share_their_elements():
    a, b = (
        given(name, None, None, "g/mol", {"type": "molar_mass", "formula": f})
        for name, f in (("a", "PbO2"), ("b", "PbO"))
    )
    assert output("y = a - b", a, b)["u"] == pytest.approx(0.001 / 3**0.5)


@pytest.mark.parametrize(
    ("use", "u", "dof"),
    [("mean", 18.05, 9), ("pooled_mean", 13.32, 49), ("between", 42.64, 2.69), ("within", 84.89, 40)],
)
def test_the_anova_of_gum_h5_as_a_source(use, u, dof):
    """Between days: (16296 − 7206)²/(16296²/9 + 7206²/40) = 2.68 degrees of freedom."""
    groups = document("gum/h5-voltage-standard-strict")["groups"]
    result = run(
        "y = x",
        given("x", None if "mean" in use else 97.1, None, None, {"type": "anova", "groups": groups, "use": use}),
    )
    assert [result["outputs"][0][key] for key in ("value", "u", "dof")] == pytest.approx([97.1, u, dof], abs=0.01)
    assert ("groups_differ" in codes(result)) == (use == "pooled_mean")


def test_an_anova_as_a_relative_further_effect():
    groups = document("iso21748/anova-inhomogeneity")["groups"]
    result = calculate(
        "topdown",
        {"relative": True, "study": {"reproducibility_sd": 0.05}, "effects": [{"type": "anova", "groups": groups}]},
    )
    assert result["contributions"][1]["contribution"] == pytest.approx(0.19971 / 12.401, rel=1e-4)


def test_the_thermometer_of_gum_h3_as_a_source():
    line = document("gum/h3-thermometer")
    found = alone({"type": "calibration", "x": line["x"], "y": line["y"], "at": 30})
    assert (found["value"], found["u"], found["dof"]) == pytest.approx((-0.1494, 0.0041, 9), abs=0.00005)


def test_a_mean_correction_over_a_range():
    """b(t) = t from 0 to 6 has the mean 3 and the variance 6²/12, however unevenly it is tabulated."""
    curve = {"type": "mean_correction", "levels": [6, 0, 1], "corrections": [6, 0, 1], "u_corrections": [1]}
    assert (alone(curve)["value"], alone(curve)["u"]) == pytest.approx((3, 2))
    assert alone(curve, value=0)["u"] == pytest.approx(math.sqrt(3 + 1 + 3**2))
