"""A short run of the simulation. ``make coverage`` is the long one."""

import pytest

from simulation import counting
from simulation.counting import ROUTES, count, failures

BUDGETS, SEED, STANDARD_ERRORS = 60, 1, 2
SCENARIOS = {f"{route}: {found.name}": found for route, scenarios in ROUTES.items() for found in scenarios}


@pytest.mark.parametrize("name", SCENARIOS)
def test_an_interval_covers_or_is_warned_of(analyst, name):
    assert list(failures(SCENARIOS[name], count(SCENARIOS[name], analyst, BUDGETS, SEED), STANDARD_ERRORS)) == []


def test_a_warning_that_is_lost_fails_the_run(analyst, monkeypatch):
    scenario = SCENARIOS["Single laboratory: Typed, duplicates alone"]
    monkeypatch.setattr(counting, "is_serious", lambda code, values: False)
    (failure,) = failures(scenario, count(scenario, analyst, BUDGETS, SEED), STANDARD_ERRORS)
    assert "without a warning" in failure


def test_an_interval_that_is_too_narrow_fails_the_run(analyst, monkeypatch):
    scenario = SCENARIOS["Single laboratory: Typed, corrected by a reference material"]
    monkeypatch.setattr("simulation.single_lab.COVERAGE", {"p": 0.85})
    (failure,) = failures(scenario, count(scenario, analyst, BUDGETS, SEED), STANDARD_ERRORS)
    assert "cover the truth" in failure


def test_a_warning_on_all_data_fails_the_run(analyst, monkeypatch):
    scenario = SCENARIOS["Bottom-up: Typed, six readings and two Type B sources"]
    monkeypatch.setattr(counting, "_doubts", lambda warnings: True)
    (failure,) = failures(scenario, count(scenario, analyst, BUDGETS, SEED), STANDARD_ERRORS)
    assert "sound laboratory" in failure
