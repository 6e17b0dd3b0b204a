"""Units of a species, additions beside recoveries, and the uncertainties of certificates and calibrators."""

import pytest

from labuncert.records.models import Record
from tests.workbook.laboratory import Laboratory
from tests.workbook.test_questions import runs

NITRATE = {"name": "Nitrate", "unit": "mg/L"}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (runs("Analyte | Result | Unit", "Nitrate | 1 | mg N/L", "Nitrate | 1.1 | mg N/L"), "mg N/L"),
        (runs("Analyte | Result | In", "Nitrate | 1 | µg N/L", "Nitrate | 1.1 | µg N/L"), "µg N/L"),
        (runs("Nitrate, mg NO3-N/L", 1, 1.1), "mg NO3-N/L"),
        (runs("Nitrate mg N/L", 1, 1.1), "mg N/L"),
        (runs("Nitrate（mg N/L）", 1, 1.1), "mg N/L"),
        ("Control sample, mg N/L\n" + runs("Nitrate", 1, 1.1), "mg N/L"),
        ("Control sample, mg/L as N\n" + runs("Nitrate", 1, 1.1), "mg/L as N"),
    ],
)
def test_a_unit_of_a_species_is_read_and_is_not_the_plain_one(text, unit):
    assert Laboratory().take({"QC": text}).units == {"Nitrate": unit}
    assert list(Laboratory(NITRATE).questions({"QC": text})) == [f"unit:QC:{unit}:mg/L"]


@pytest.mark.parametrize(
    "text",
    [
        "On-going recoveries (%)\n"
        + runs("Spike level (mg/kg) | Boscalid | Captan", "0.01 | 96 | 80", "0.1 | 104 | 85"),
        "Recoveries, %\n" + runs("Level, mg/kg | Boscalid | Captan", "0.01 | 96 | 80", "0.1 | 104 | 85"),
        runs("Spiked (mg/kg) | Boscalid, % | Captan, %", *["0.01 | 96 | 80", "0.1 | 104 | 85"] * 2),
        runs(
            "Pesticide | Spiked (mg/kg) | Found (mg/kg) | Recovery %",
            "Boscalid | 0.01 | 0.0096 | 96",
            "Boscalid | 0.1 | 0.104 | 104",
        ),
    ],
)
def test_recoveries_beside_their_additions(text):
    laboratory = Laboratory().take({"Spikes": text})
    assert laboratory.rows("recoveries", "added", "recovery")["Boscalid"][:2] == [(0.01, 0.96), (0.1, 1.04)]
    assert laboratory.units["Boscalid"] == "mg/kg"
    assert len(list(laboratory.last.warnings())) < 2


def test_figures_far_from_their_additions_are_asked_about():
    sheets = {"Spikes": runs("Added, mg/kg | Cd | Pb", "0.01 | 96 | 80", "0.1 | 104 | 85")}
    assert list(Laboratory().questions(sheets)) == ["column:Spikes:recoveries"]
    laboratory = Laboratory().take(sheets, {"column:Spikes:recoveries": "recovery"})
    assert laboratory.rows("recoveries", "recovery")["Pb"] == [(0.8,), (0.85,)]
    amounts = {"Spikes": runs("Added, µg/kg | Cd | Pb", "50 | 48 | 40", "100 | 104 | 85")}
    assert Laboratory().take(amounts).rows("recoveries", "found")["Pb"] == [(40,), (85,)]


@pytest.mark.parametrize(
    ("text", "k"),
    [
        (runs("Result, mg/L | Certified value | Expanded uncertainty (k=2)", "24.1 | 25 | 0.8", "24.5 | 25 | 0.8"), 2),
        ("CRM BCR-616, certified value 25.0 ± 0.8 mg/L (k = 2)\n" + runs("Result, mg/L", 24.1, 24.5), 2),
        ("BCR-616. Certified value: 25000 µg/L, U = 800 µg/L, k = 3\n" + runs("Result, mg/L", 24.1, 24.5), 3),
        ("ГСО 7793, аттестованное значение (25,0 ± 0,8) мг/л, k = 2\n" + runs("Result, mg/L", 24.1, 24.5), 2),
    ],
)
def test_a_certified_value_and_its_uncertainty(text, k):
    laboratory = Laboratory(NITRATE).take({"CRM": text})
    assert laboratory.rows("reference", "reference", "expanded", "k", table="references") == {"Nitrate": [(25, 0.8, k)]}


QC = runs("Na, mmol/L | Urea, mmol/L", "140 | 5", "141 | 5.1", "139 | 4.9")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Calibrators", "Test | Assigned value | Units | Expanded uncertainty (k=2)\nNa | 0.14 | mol/L | 0.00084"),
        ("Calibrators", "Test | Value | U, % | k | Expiry date\nNa | 140 | 0.9 | 3 | 2027-01-31"),
        ("Калибраторы", "Тест | Аттестованное значение, ммоль/л | Стандартная неопределенность\nNa | 140 | 0.42"),
        ("Calibrators", "Test | Value | U (k=2)\nNa | 140 | 0.84\nNa | 100 | 0.5"),
        ("Analytes", "Analyte | Unit | Calibrator u, %\nNa | mmol/L | 0.3\nUrea | mmol/L | "),
        ("Analytes", "Analyte | LOQ | Calibrator value | Calibrator U (k=2)\nNa | 9 | 140 | 0.84\nUrea | 1 | | "),
    ],
)
def test_the_calibrator_s_uncertainty(name, text):
    analytes = Laboratory().take({"QC": QC, name: text}).analytes
    assert [(entry["unit"], entry.get("calibrator_u")) for entry in analytes] == [("mmol/L", 0.003), ("mmol/L", None)]


def test_a_calibrator_s_uncertainty_that_is_unclear_or_has_changed():
    sheets = {"QC": QC, "Calibrators": "Test | Uncertainty, %\nNa | 0.6\nUrea | 2"}
    assert list(Laboratory().questions(sheets)) == ["coverage:Calibrators"]
    laboratory = Laboratory().take(sheets, {"coverage:Calibrators": "2"})
    changed = {"Calibrators": "Test | u, %\nNa | 0.5\nUrea | 1"}
    assert "has u = 0.3 %, and the workbook u = 0.5 %" in laboratory.questions(changed)["listed:Na"]
    bare = {"Calibrators": "Test | U (k=2)\nNa | 0.6\nUrea | 2"}
    assert "beside that value" in laboratory.questions(bare)["sheet:Calibrators"]


def test_the_analyte_s_calibrator_reaches_the_budget(api, method, drop):
    rows = "".join(f"2026-01-{day:02},{140 + day % 3}\n" for day in range(1, 22))
    drop(f'Date,"Na, mmol/L"\n{rows}'.encode(), name="QC.csv")
    drop(b'Test,"U (k=2), %"\nNa,0.6\n', name="Calibrators.csv")
    assert api.get(f"/api/v1/methods/{method.pk}/").json()["analytes"][0]["calibrator_u"] == 0.003
    (row,) = Record.objects.get(kind="panel").latest.result["rows"]
    assert [bias["source"] for bias in row["biases"]] == ["calibrator"]
