"""Routine results by an approved table. Expected figures come from each row's single budget, or are worked out here."""

import math

import numpy as np
import pytest
from scipy import stats

from labuncert.calc import calculate, evaluate
from labuncert.calc.analytes import Analyte
from labuncert.calc.documents import read_document
from labuncert.calc.panel.document import PanelDocument
from labuncert.calc.panel.evaluate import row_document
from labuncert.calc.panel.rows import rows_of
from labuncert.calc.results.approved_table import approved_table
from labuncert.calc.results.by_table import TableBudget
from labuncert.calc.results.document import SentResults
from labuncert.calc.results.evaluate import evaluate_results
from labuncert.calc.results.ranges import range_table
from labuncert.calc.results.result import as_json
from labuncert.calc.schema import Notices
from labuncert.messages import Refusal
from tests.calc.helpers import budget, given
from tests.calc.test_panel import CADMIUM, HIGH, LOW, S_HIGH, S_LOW, U_PT, codes, control, drawn_analyte, scheme

approx = pytest.approx
U_REL = 2 * math.hypot(S_HIGH, U_PT)  # above the border, which is at 2.6
LIMITED = CADMIUM | {"loq": 0.4, "limits": [{"upper": 20}]}
CLOSE = [[level, level * 1.01] for level in (20, 25, 30, 35, 40, 45, 50, 55, 60, 65)]
APART = [[level, level * 1.08] for level, _second in CLOSE]
IN_TWO_MATRICES = LIMITED | {
    "duplicates": [{"matrix": "Drinking water", "pairs": CLOSE}, {"matrix": "Waste water", "pairs": APART}],
    "limits": [{"matrix": "Drinking water", "upper": 20}, {"matrix": "Waste water", "upper": 60}],
}
U_DRINKING, U_WASTE = (math.hypot(U_REL, 2 * (d / (1 + d / 2)) / 2**0.5) for d in (0.01, 0.08))


def table(*analytes, today=(), **document):
    document["analytes"] = list(analytes)
    return TableBudget(approved_table(document, evaluate("panel", document)), today=[Analyte(**a) for a in today])


def results(approved, *sent):
    return as_json(evaluate_results([approved], read_document(SentResults, {"results": list(sent)}).results))


def one(value, analyte=LIMITED, document=None, **sent):
    (found,) = results(table(analyte, **document or {}), {"analyte": "Cd", "value": value} | sent)
    return found


@pytest.mark.parametrize("seed", range(12))
def test_each_result_equals_its_rows_single_budget_at_that_value(seed):
    random = np.random.default_rng(seed)
    drawn = [drawn_analyte(random, f"A{number}") for number in range(3)]
    band = [0, 1, -1, 0.83][seed % 4]
    for evidence, _controls, _biases, scale in drawn:
        ends = {"upper": float(f"{30 * scale:.2g}"), "lower": float(f"{1.5 * scale:.2g}") if seed % 3 == 0 else None}
        evidence["limits"] = [ends | {"guard_band": band}]
    document = {
        "analytes": [evidence for evidence, *_rest in drawn],
        "coverage": [{"k": 2}, {"p": 0.95}, {"k": 3}][seed % 3],
        "rounding": {"digits": 1 + seed % 2, "mode": "up" if seed > 7 else "nearest"},
        "exceptions": [
            {"analyte": "A1", "ranges": "absolute" if seed % 2 else None, "bias": "recovery"},
            {"analyte": "A2", "study": {"reproducibility_sd": 0.2, "repeatability_sd": 0.18, "labs": 9}},
        ],
    }
    approved = TableBudget(approved_table(document, evaluate("panel", document)))
    rows = rows_of(read_document(PanelDocument, document), Notices())
    for row, stored, (evidence, *_rest, scale) in zip(rows, approved.table.result.rows, drawn, strict=True):
        kind = "topdown" if row.choices.study else "single-lab"
        rule = evidence["limits"][0]
        single = row_document(row).model_dump(exclude_unset=True) | {"conformity": rule}
        turning = calculate(kind, single | {"value": scale})["conformity"]["acceptance"][1]
        levels = [rule["upper"], turning, stored.ranges[0].up_to or scale, rule["upper"] * random.uniform(0.85, 1.15)]
        levels += [float(f"{level:.4g}") for level in scale * 10 ** random.uniform(-1, 3, 4)]
        evaluated = results(approved, *({"analyte": stored.analyte, "value": level} for level in levels))
        for level, found in zip(levels, evaluated, strict=True):
            expected = calculate(kind, single | {"value": level})
            made = expected["conformity"]
            assert [found[key] for key in ("u", "k", "expanded")] == approx(
                [expected[key] for key in ("u", "k", "expanded")], rel=1e-9
            )
            assert (found["statement"], found["decision"]) == (expected["statement"], made["decision"])
            assert found["conformity"]["graded"] == made["graded"]
            assert found["conformity"]["acceptance"] == [end and approx(end, rel=1e-9) for end in made["acceptance"]]
            assert found["conformity"]["probability_of_conformity"] == approx(made["probability_of_conformity"])
            assert found["outside_range"] == bool({"extrapolation", "check_level"} & set(codes(expected)))
            assert ("weak_border" in codes(found)) == ("weak_border" in codes(expected))


def test_a_sound_result_has_its_figures_and_no_warning():
    found = one(10, sample=7)
    assert (found["sample"], found["unit"], found["expanded"]) == (7, "µg/L", approx(10 * U_REL))
    assert (found["statement"], found["decision"]) == ("Cd = (10.00 ± 0.81) µg/L, k = 2", "pass")
    assert (found["outside_range"], found["warnings"]) == (False, [])


def test_figures_and_limits_are_in_the_unit_that_was_sent():
    found = one(0.019, LIMITED | {"limits": [{"upper": 20, "guard_band": 1}]}, unit="мг/л")
    assert (found["expanded"], found["statement"]) == (approx(0.019 * U_REL), "Cd = (0.0190 ± 0.0015) мг/л, k = 2")
    assert (found["decision"], found["conformity"]["graded"]) == ("fail", "conditional_pass")
    assert found["conformity"]["acceptance"] == [None, approx(0.020 / (1 + U_REL))]


def test_a_conversion_does_not_move_a_result_off_the_loq():
    assert 0.00052 * 1000 < 0.52
    found = one(0.00052, LIMITED | {"loq": 0.52}, unit="mg/L")
    assert found["u"] == approx(math.hypot(S_LOW, 0.52 * U_PT) / 1000)


@pytest.mark.parametrize(
    ("sent", "code", "decision"),
    [
        ({"analyte": "Hg", "value": 1}, "analyte_not_listed", None),
        ({"analyte": "", "value": 1}, "analyte_not_listed", None),
        ({"analyte": "Se", "value": 1}, "no_figure", None),
        ({"value": "<0.5"}, "censored_result", "pass"),
        ({"value": "< 20"}, "censored_result", "pass"),
        ({"value": "<25"}, "censored_result", None),
        ({"value": "<0,5", "unit": "mg/L"}, "censored_result", None),
        ({"value": "<0.5 mg/L"}, "censored_result", None),
        ({"value": "<1,250"}, "censored_result", None),
        ({"value": "<LOQ"}, "censored_result", "pass"),
        ({"value": "n.d."}, "censored_result", None),
        ({"value": ">100"}, "censored_result", "fail"),
        ({"value": ">10"}, "censored_result", None),
        ({"value": "≥20"}, "censored_result", None),
        ({"value": 0.39}, "below_loq", "pass"),
        ({"value": -1}, "below_loq", "pass"),
        ({"value": None}, "sample_failed", None),
        ({"value": "lost"}, "sample_failed", None),
        ({"value": "1,250"}, "sample_failed", None),
        ({"value": "nan"}, "sample_failed", None),
        ({"value": 9.9e307}, "sample_failed", None),
        ({"value": 1, "unit": "mg/kg"}, "unit_not_converted", None),
        ({"value": "<1", "unit": "furlongs"}, "unit_not_converted", None),
    ],
)
def test_a_result_with_no_uncertainty_affects_only_itself(sent, code, decision):
    sound = {"analyte": "Cd", "value": 10}
    before, found, after = results(table(LIMITED, {"name": "Se"}), sound, sound | sent, sound)
    assert [found[key] for key in ("u", "k", "expanded", "statement", "conformity", "outside_range")] == [None] * 6
    assert (codes(found), found["decision"]) == ([code], decision)
    assert before == after
    assert (after["expanded"], after["warnings"]) == (approx(10 * U_REL), [])


@pytest.mark.parametrize(("text", "value"), [("12.5", 12.5), (" 12,5 ", 12.5), ("1.250", 1.25), ("1e1", 10)])
def test_a_number_in_a_text_is_read(text, value):
    assert one(text) == one(value)


def test_nothing_converts_to_a_unit_that_is_not_stated():
    assert codes(one(10, LIMITED | {"unit": None}, unit="%")) == ["unit_not_converted"]


def test_zero_has_no_relative_uncertainty():
    found = one(0, CADMIUM | {"controls": [control(HIGH)]})
    assert (found["expanded"], codes(found)) == (None, ["sample_failed"])


@pytest.mark.parametrize(
    ("rule", "sent", "decision"),
    [
        ({"upper": 20, "guard_band": 1}, "<18", "pass"),
        ({"upper": 20, "guard_band": 1}, "<19", None),  # 19·1.081 > 20
        ({"upper": 20, "guard_band": -1}, ">21", None),
        ({"lower": 5}, "<5", "fail"),
        ({"lower": 5}, "≤5", None),
        ({"lower": 5, "guard_band": -1}, "<4.9", None),
        ({"lower": 5, "upper": 20}, "<10", None),
    ],
)
def test_a_bound_is_decided_only_where_that_is_certain(rule, sent, decision):
    assert one(sent, LIMITED | {"limits": [rule]})["decision"] == decision


@pytest.mark.parametrize(
    ("matrix", "value", "relative", "decision", "warned"),
    [
        ("drinking  WATER", 30, U_DRINKING, "fail", []),
        ("Waste water", 30, U_WASTE, "pass", []),
        (None, 10, U_WASTE, "pass", ["matrix_not_named"]),
        (None, 30, U_WASTE, None, ["matrix_not_named"] * 2),
        (None, 70, U_WASTE, "fail", ["matrix_not_named"]),
        ("Soil", 10, U_WASTE, "pass", ["other_matrix"]),
        ("Soil", 30, U_WASTE, None, ["other_matrix", "matrix_not_named"]),
    ],
)
def test_a_matrix_takes_its_own_row_or_else_the_largest_u(matrix, value, relative, decision, warned):
    found = one(value, IN_TWO_MATRICES, matrix=matrix)
    assert (found["expanded"], found["decision"], codes(found)) == (approx(value * relative), decision, warned)


def test_a_matrix_with_no_limit_does_not_borrow_one():
    analyte = IN_TWO_MATRICES | {"limits": IN_TWO_MATRICES["limits"][:1]}
    assert [one(30, analyte, matrix=matrix)["decision"] for matrix in ("Waste water", None)] == [None, None]
    assert one(30, analyte, matrix="Waste water")["warnings"] == []


def test_a_row_for_all_matrices_keeps_each_matrix_its_limit():
    found = [one(30, IN_TWO_MATRICES, {"pool_matrices": True}, matrix=m) for m in ("Drinking water", "Waste water")]
    assert [(each["decision"], codes(each)) for each in found] == [("fail", []), ("pass", [])]
    assert codes(one(30, matrix="Soil")) == []


def test_one_matrixs_limit_is_not_applied_in_silence():
    found = one(30, LIMITED | {"limits": [{"matrix": "Drinking water", "upper": 20}]})
    assert (found["decision"], codes(found)) == ("fail", ["matrix_not_named"])


def test_a_misspelt_matrix_does_not_pass_by_the_general_limit():
    analyte = LIMITED | {"limits": [{"matrix": "Drinking water", "upper": 20}, {"upper": 60}]}
    found = one(30, analyte, matrix="Drinking")
    assert (found["decision"], codes(found)) == (None, ["matrix_not_named"])


def test_a_stated_scope_names_further_matrices():
    scope = {"matrices": ["Ground water"], "reason": "It is as clean."}
    document = {"exceptions": [{"analyte": "Cadmium", "matrix": "Drinking water", "scope": scope}]}
    found = one(30, IN_TWO_MATRICES, document, matrix="ground water")
    assert (found["expanded"], codes(found)) == (approx(30 * U_DRINKING), [])


def test_a_matrix_with_no_figure_may_have_the_largest_u():
    document = {"exceptions": [{"analyte": "Cd", "matrix": "Waste water", "left_out": "Not validated."}]}
    assert codes(one(10, IN_TWO_MATRICES, document), "serious") == ["other_matrix"]
    assert codes(one(10, IN_TWO_MATRICES, document, matrix="Waste water")) == ["no_figure"]


def test_a_result_beyond_the_evidence_keeps_its_figure_and_is_warned_of():
    found = one(5000)
    assert (found["expanded"], found["outside_range"]) == (approx(5000 * U_REL), True)
    assert codes(found, "serious") == ["outside_range"]


def test_a_weak_border_names_the_likelier_u_in_the_unit_sent():
    precise = LIMITED | {"proficiency": [scheme([(level, level) for level in (5, 10, 15, 20, 30, 40)])]}
    (warning,) = one(0.0026, precise, unit="mg/L")["warnings"]
    assert (warning["code"], warning["values"]["unit"]) == ("weak_border", " mg/L")
    own = 2 * math.hypot(S_LOW, 2.6 * 0.01) / 1000
    assert 1.1 * own < warning["values"]["expanded"] < 2**0.5 * own


def test_a_rows_serious_warning_reaches_only_its_own_results():
    lead = CADMIUM | {"name": "Pb", "controls": [control(HIGH), control(LOW, "Low", censored=4)]}
    approved = table(CADMIUM, lead)
    found = results(approved, {"analyte": "Pb", "value": 10}, {"analyte": "Cd", "value": 10})
    assert [codes(each, "serious") for each in found] == [["partly_censored"], []]
    assert approved.table.warnings == []


@pytest.mark.parametrize(
    ("today", "name", "found"),
    [
        ([], "111Cd", True),
        ([], "Old", True),
        ([{"name": "Cd", "spellings": ["CD_TOT"]}], "cd_tot", True),
        ([{"name": "Cd total", "spellings": ["Cd"]}], "Cd total", True),
        ([{"name": "Cd"}, {"name": "114Cd"}], "114Cd", False),
        ([{"name": "Cd"}, {"name": "Pb", "spellings": ["Old"]}], "Old", False),
    ],
)
def test_spellings_are_those_approved_and_those_added_since(today, name, found):
    (result,) = results(table(CADMIUM | {"spellings": ["Old"]}, today=today), {"analyte": name, "value": 10})
    assert result["expanded"] == (approx(10 * U_REL) if found else None)


def test_the_ranges_give_the_same_u_as_the_results():
    approved = table(LIMITED, coverage={"p": 0.95})
    (row,) = range_table(approved).model_dump()["rows"]
    for level in (0.5, 2.6, 2.7, 40):
        found = next(found for found in row["ranges"] if found["up_to"] is None or level <= found["up_to"])
        u = math.hypot(found["u_constant"], found["u_proportional"] * level)
        k = found["k"]
        if terms := found["terms"]:
            sizes = [(math.hypot(t["u_constant"], t["u_proportional"] * level), t["dof"] or math.inf) for t in terms]
            k = stats.t.ppf(0.975, math.floor(u**4 / sum(size**4 / dof for size, dof in sizes)))
        assert results(approved, {"analyte": "Cd", "value": level})[0]["expanded"] == approx(k * u)


@pytest.mark.parametrize("kind", ["batch", "samples"])
def test_a_column_may_have_texts_and_a_unit(kind):
    document = {"budget": budget("y = 2*m", given("m", 10, 0.1, "mg"))}
    document |= {"kind": "budget"} if kind == "samples" else {}
    column = {"name": "m", "unit": "g", "values": [0.01, "<0.5", "0,02"]}
    found = calculate(kind, document | {"columns": [column]})
    assert found["outputs"][0]["value"] == [20, None, 40]
    assert [warning["message"] for warning in found["warnings"]] == [
        "Row 2 (index 1) cannot be evaluated: “<0.5” is not a number."
    ]
    with pytest.raises(Refusal, match="“m” is in mL, which cannot be converted to the budget's mg"):
        calculate(kind, document | {"columns": [column | {"unit": "mL"}]})
