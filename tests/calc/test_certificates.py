"""A certificate in a bottom-up budget. The expected points and warnings are those of docs/certificates.md."""

import pytest

from labuncert.calc import calculate
from tests.calc.helpers import budget, codes, given

approx = pytest.approx
POINTS = {2: 0.01, 6: 0.025, 10: 0.04}  # U by the level, in bar; it reaches from 0 to 11 bar
NO_LEVELS = {"points": []}


def gauge(role, point=2, **more):
    points = [{"name": f"{level} bar", "level": level, "expanded": U, "k": 2} for level, U in POINTS.items()]
    calibrated = {"certificate": "C-1", "point": f"{point} bar", "unit": "bar", "points": points, "role": role}
    return {"type": "expanded", "expanded": POINTS[point], "k": 2, "unit": "bar", "calibrated": calibrated | more}


def bar(name, value, *components, **more):
    return given(name, value, None, "bar", *components, **more)


def batch(document, **columns):
    listed = [{"name": name, "values": values} for name, values in columns.items()]
    return calculate("batch", {"budget": document, "columns": listed})


def told(result, code, key):
    return [found["values"][key] for found in result["warnings"] if found["code"] == code and key in found["values"]]


def unsuited_rows(document, **columns):
    return "".join(told(batch(document, **columns), "unsuited_point", "rows"))


def scopes(document):
    return {scope["input"]: scope["levels"] for scope in calculate("budget", document)["input_scopes"] or []}


@pytest.mark.parametrize(("unit", "per_bar"), [("bar", 1), ("kPa", 100)])
def test_each_sample_takes_the_point_that_suits_it(unit, per_bar):
    document = budget("y = p", given("p", 2 * per_bar, None, unit, gauge("reading")), unit="bar")
    result = batch(document, p=[level * per_bar for level in (0.5, 2.1, 4, 9, 10, 14, 15)])
    assert result["outputs"][0]["expanded"] == approx([0.01, 0.01, 0.025, 0.04, 0.04, 0.04, 0.04])
    assert told(result, "other_point", "point") == ["6 bar", "10 bar"]
    assert told(result, "extrapolation", "level")[0] == 14 * per_bar
    assert told(result, "outside_range", "rows") == ["6, 7"]
    assert "unsuited_point" not in codes(result)


@pytest.mark.parametrize(("value", "better"), [(2, []), (9, ["10 bar"])])
def test_the_budgets_own_value_keeps_the_named_point(value, better):
    result = calculate("budget", budget("y = p", bar("p", value, gauge("reading", own_value=value))))
    assert result["outputs"][0]["expanded"] == approx(0.01)
    assert told(result, "unsuited_point", "point") == better


def test_a_correction_keeps_its_point_and_is_held_against_the_reading():
    document = budget("y = p + dp", bar("p", 2), bar("dp", 0.01, gauge("correction")))
    result = batch(document, p=[2, None, 6, 1, 10])
    assert result["outputs"][0]["expanded"] == approx([0.01, None, 0.01, 0.01, 0.01])
    assert (told(result, "unsuited_point", "rows"), told(result, "unsuited_point", "count")) == (["3, 5"], [2])
    assert scopes(document) == {"p": [[0, 11]]}


def test_a_sample_without_a_result_is_not_judged():
    document = budget("y = (p + dp)/f", bar("p", 2), bar("dp", 0, gauge("correction")), given("f", 1))
    assert unsuited_rows(document, p=[6, 6], f=[0, 1]) == "2"


@pytest.mark.parametrize(
    ("other", "served"),
    [
        (bar("q", 1.5), True),
        (given("q", 150, None, "kPa"), True),
        (bar("q", 0.11), True),
        (bar("q", 0.09), False),  # under a twentieth of the lowest point, it is a correction itself
        (bar("q", 6), False),
        (bar("q", -1), False),
        (bar("q", 1.5, difference=True), False),
        (given("q", 1.5, None, "g"), False),
    ],
)
def test_a_correction_serves_the_readings_of_its_kind_that_its_point_suits(other, served):
    document = budget("y = (p + dp)*q", bar("p", 2), bar("dp", 0.2, gauge("correction")), other)
    assert set(scopes(document)) == ({"p", "q"} if served else {"p"})


def test_levels_without_a_unit_are_in_that_of_their_input():
    inputs = bar("p", 2), bar("dp", 0, gauge("correction", unit=None)), given("m", 2, None, "g"), given("f", 2)
    assert scopes(budget("y = (p + dp)*m*f", *inputs)) == {"p": [[0, 11]]}


def test_an_input_that_is_zero_in_the_budget_may_be_a_reading_in_a_sample():
    def document(**more):
        return budget("y = p - q + dp", bar("p", 2), bar("q", 0, **more), bar("dp", 0, gauge("correction", 2)))

    assert unsuited_rows(document(), q=[0, 1.5, 6]) == "3"
    assert unsuited_rows(document(difference=True), q=[0, 1.5, 6]) == ""


def test_a_point_that_suits_no_reading_is_held_against_the_result():
    document = budget("y = p - q + dp", bar("p", 8.5), bar("q", 2), bar("dp", 0, gauge("correction", 6)))
    assert "unsuited_point" not in codes(calculate("budget", document))
    assert unsuited_rows(document, p=[8, 4]) == "2"


def test_a_point_that_suits_one_reading_is_not_held_against_the_result():
    document = budget("y = p + q + dp", bar("p", 2), bar("q", 8), bar("dp", 0, gauge("correction")))
    assert "unsuited_point" not in codes(calculate("budget", document))


def test_a_point_is_held_against_a_reading_if_the_result_is_of_another_kind():
    document = budget("y = (p + dp)/q", bar("q", 10), bar("p", 9), bar("dp", 0, gauge("correction")))
    assert told(calculate("budget", document), "unsuited_point", "level") == [10]
    assert unsuited_rows(document, p=[2, 9]) == "2"


@pytest.mark.parametrize(("value", "served"), [(0.5, {"p", "x"}), (0.7, {"x"})])
def test_a_source_on_a_low_value_also_serves_readings_without_a_certificate(value, served):
    """Under 0.3 of the lowest point, x may be a reading or a correction."""
    assert set(scopes(budget("y = p + x", bar("p", 2), bar("x", value, gauge("reading"))))) == served


def test_a_source_on_a_low_value_does_not_follow_the_samples_of_another_reading():
    document = budget("y = p + x", bar("p", 2), bar("x", 0.5, gauge("reading")))
    assert unsuited_rows(document, p=[2, 6]) == "2"
    certified = budget("y = p + x", bar("p", 2, gauge("reading")), bar("x", 0.5, gauge("reading")))
    assert unsuited_rows(certified, p=[2, 6]) == ""


@pytest.mark.parametrize(("unit", "zero"), [("°C", 0), ("K", 273.15)])
def test_a_small_temperature_is_a_correction_on_any_scale(unit, zero):
    points = [{"name": str(level), "level": level, "expanded": 0.1, "k": 2} for level in (50, 150)]
    source = gauge("correction", unit="°C", points=points) | {"expanded": 0.1, "unit": "K"}
    inputs = given("t", zero + 60, None, unit), given("dt", 0.1, None, "K", source, difference=True)
    document = budget("y = t + dt", *inputs, unit=unit)
    assert scopes(document) == {"t": [approx([zero + 40, zero + 160])]}
    assert told(batch(document, dt=[0.2]), "extrapolation", "level") == []


def test_points_without_levels_hold_near_the_budgets_own_reading():
    """From a third of it to one and a quarter times (docs/scope.md)."""
    document = budget("y = p + dp", bar("p", 6), bar("dp", 0.1, gauge("correction", own_value=0.1, **NO_LEVELS)))
    assert unsuited_rows(document, p=[1.9, 2.1, 7.4, 7.6]) == "1, 4"
    assert unsuited_rows(document, p=[9.1]) == "1"
    assert unsuited_rows(document, dp=[0.1, 5]) == "2"


@pytest.mark.parametrize(("unit", "rows"), [("bar", "2"), ("g", "1, 2")])
def test_without_levels_a_reading_is_over_twenty_times_a_correction_of_its_kind(unit, rows):
    source = gauge("correction", own_value=0.1, **NO_LEVELS) | {"unit": unit}
    assert unsuited_rows(budget("y = q*d", bar("q", 1), given("d", 0.1, None, unit, source)), q=[1.9, 2.1]) == rows


@pytest.mark.parametrize(("name", "warned"), [("p", False), ("f", True)])
def test_a_stated_scope_takes_the_place_of_the_certificates_reach(name, warned):
    scope = {"input": name, "low": 0.5, "high": 20, "reason": "Checked against a piston gauge"}
    document = budget("y = p*f", bar("p", 2, gauge("reading")), given("f", 1), scope=scope)
    assert ("extrapolation" in codes(batch(document, p=[14]))) == warned


@pytest.mark.parametrize("own", [None, -1])
def test_a_batch_needs_no_usable_value_of_the_budgets_own(own):
    result = batch(budget("y = n", given("n", own, None, None, {"type": "counts"})), n=[16, 25])
    assert result["outputs"][0]["u"] == approx([4, 5])
