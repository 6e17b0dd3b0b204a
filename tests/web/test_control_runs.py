"""Control runs: adding them, and what is done about their signals."""

import pytest

from capability.runs.actions import add_runs
from labuncert.messages import Refusal
from labuncert.records.actions.analytes import save_analytes
from labuncert.register.models import Method

ANALYTES = [{"name": "Cd", "unit": "µg/L"}, {"name": "Pb", "unit": "µg/L"}, {"name": "Zn", "unit": "mg/L"}]
UNITS = {analyte["name"]: analyte["unit"] for analyte in ANALYTES}


@pytest.fixture
def method(analyst):
    return save_analytes(user=analyst, method=Method.objects.create(code="ICP-1", name="Elements"), analytes=ANALYTES)


@pytest.fixture
def add(analyst, method):
    def add(*runs, material="QC low", units=UNITS, **more):
        return add_runs(user=analyst, method=method, material=material, runs=runs, units=units, **more)

    return add


def run(date=None, lot=None, instrument=None, **results):
    labels = {"date": date, "lot": lot, "instrument": instrument}
    row = {"analytes": list(results), "values": list(results.values())}
    return row | {key: label for key, label in labels.items() if label}


def test_a_further_run_is_converted_and_only_the_additions_are_stored(add):
    first = add(run(Cd=1.0))
    record = add(run(Cd=1100, Pb=5), run(Cd="<50"), material="qc  LOW", units={"Cd": "ng/L", "Pb": "µg/L"})
    assert (record.pk, record.latest.number) == (first.pk, 2)
    assert record.latest.stored == {
        "analytes": [{"name": "Pb", "unit": "µg/L"}],
        "runs": [run(Cd=1.1, Pb=5), run(Cd="<0.05")],
    }
    assert record.revisions.get(number=2).document_model.by_analyte()["Cd"][0].value == 1.0


@pytest.mark.parametrize("unit", ["mg/kg", None])
def test_a_unit_that_cannot_be_converted_is_refused(add, unit):
    add(run(Cd=1.0))
    with pytest.raises(Refusal, match="cannot be converted"):
        add(run(Cd=1.0), units={"Cd": unit})


def test_one_name_in_two_matrices_is_two_materials(add):
    drinking = add(run(Cd=1.0), matrix="Drinking")
    assert add(run(Cd=1.0)).pk == drinking.pk
    assert add(run(Cd=9.0), matrix="Waste").pk != drinking.pk
    with pytest.raises(Refusal, match="Name its matrix"):
        add(run(Cd=1.0))


def test_a_renamed_analyte_keeps_its_chart(add, analyst, method):
    add(run(Cd=1.0))
    method.analytes = save_analytes(user=analyst, method=method, analytes=[{"name": "Кадмий"}]).analytes
    record = add(run(Кадмий=1.1), units={"Кадмий": "µg/L"})
    assert record.latest.stored == {"runs": [run(Cd=1.1)]}
