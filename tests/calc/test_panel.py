"""A budget of many analytes. Expected figures are worked out here with NumPy, or by a single budget typed by hand."""

import math

import numpy as np
import pytest

from labuncert.calc import calculate, evaluate
from labuncert.calc.coverage import Coverage
from labuncert.messages import Refusal

LOW = [0.95, 1.08, 1.01, 0.9, 1.12, 0.98, 1.05, 0.93, 1.02, 0.96]
HIGH = [50.9, 48.2, 49.6, 52.1, 50.3, 47.9, 51.4, 49.1, 50.6, 49.9]
ROUNDS = [(10.3, 10), (19.4, 20), (31.2, 30), (39.1, 40), (15.4, 15), (24.6, 25)]
ON_MATERIAL = [19.2, 19.6, 18.9, 19.9, 19.4, 19.1]
RECOVERIES = [0.93, 0.98, 0.95, 1.01, 0.92, 0.96]


def control(values, material="QC", **more):
    return {"material": material, "lots": [{"values": values}]} | more


def scheme(rounds=ROUNDS, **more):
    return {"rounds": [{"own": own, "assigned": value, "u_assigned": 0.01 * value} for own, value in rounds]} | more


MATERIAL = {"material": "CRM", "reference": 20, "u_reference": 0.3, "values": ON_MATERIAL}
CADMIUM = {
    "name": "Cd",
    "unit": "µg/L",
    "controls": [control(HIGH, "High"), control(LOW, "Low")],
    "proficiency": [scheme()],
}
S_LOW = np.std(LOW, ddof=1)
S_HIGH = np.std(HIGH, ddof=1) / np.mean(HIGH)
U_PT = math.hypot(math.sqrt(np.mean([(own / value - 1) ** 2 for own, value in ROUNDS])), 0.01)
U_CRM = math.hypot(np.mean(ON_MATERIAL) / 20 - 1, np.std(ON_MATERIAL, ddof=1) / np.mean(ON_MATERIAL) / 6**0.5, 0.015)
U_RECOVERY = math.sqrt(np.mean((np.array(RECOVERIES) - 1) ** 2))


def rows(*analytes, **document):
    return calculate("panel", {"analytes": list(analytes)} | document)["rows"]


def row(changes=None, **document):
    (found,) = rows(CADMIUM | (changes or {}), **document)
    return found


def codes(found, grade=None):
    return [warning["code"] for warning in found["warnings"] if grade in (None, warning["grade"])]


def taken(found):
    return next(option["source"] for option in found["biases"] if option["taken"])


def test_two_levels_give_two_ranges_that_meet_where_they_agree():
    low, high = row()["ranges"]
    assert low["up_to"] == high["above"] == float(f"{S_LOW / S_HIGH:.2g}") == 2.6
    assert high["relative_expanded"] == pytest.approx(2 * math.hypot(S_HIGH, U_PT))
    assert low["expanded"] == pytest.approx(2 * math.hypot(S_LOW, 2.6 * U_PT))
    assert (low["u_constant"], low["u_proportional"]) == pytest.approx((S_LOW, U_PT))
    assert low["expanded"] == pytest.approx(2.6 * high["relative_expanded"], rel=0.02)
    assert (low["statement"], high["statement"]) == ("U = 0.21 µg/L, k = 2", "U_rel = 8.1 %, k = 2")


def test_sound_data_raise_no_warning():
    assert (row()["warnings"], row()["needs_look"]) == ([], False)


def test_one_level_gives_one_relative_range():
    (only,) = row({"controls": [control(HIGH)]})["ranges"]
    assert (only["relative"], only["above"], only["up_to"]) == (True, None, None)
    assert only["relative_expanded"] == pytest.approx(2 * math.hypot(S_HIGH, U_PT))


def test_each_duplicate_counts_in_its_own_range():
    below = np.array([[0.5, 0.58], [1.1, 1.02], [0.8, 0.71], [1.5, 1.55], [0.3, 0.36], [0.9, 0.98]])
    above = np.array([[10, 10.4], [22, 21.1], [35, 36], [8, 8.2], [60, 58], [15, 15.5]])
    found = row({"duplicates": [{"pairs": [*above.tolist(), *below.tolist()]}]})
    absolute = math.hypot(S_LOW, math.sqrt(np.mean(np.diff(below) ** 2) / 2))
    relative = math.hypot(S_HIGH, math.sqrt(np.mean((np.diff(above)[:, 0] / above.mean(axis=1)) ** 2) / 2))
    low, high = found["ranges"]
    assert low["up_to"] == float(f"{absolute / relative:.2g}")
    assert low["u_constant"] == pytest.approx(absolute)
    assert high["u_proportional"] == pytest.approx(math.hypot(relative, U_PT))


@pytest.mark.parametrize(
    ("rounds", "has", "source", "u_bias"),
    [
        (6, {"reference_materials", "recoveries", "calibrator"}, "proficiency", U_PT),
        (5, {"reference_materials", "recoveries", "calibrator"}, "reference_material", U_CRM),
        (5, {"recoveries", "calibrator"}, "recovery", U_RECOVERY),
        (5, {"calibrator"}, "calibrator", 0.012),
        (5, set(), "proficiency", None),
    ],
)
def test_the_bias_comes_from_the_first_of_its_sources(rounds, has, source, u_bias):
    every = {"reference_materials": [MATERIAL], "recoveries": [{"values": RECOVERIES}]}
    evidence = {key: sets for key, sets in every.items() if key in has} | {"proficiency": [scheme(ROUNDS[:rounds])]}
    found = row(evidence, choices={"calibrator_u": 0.012} if "calibrator" in has else {})
    assert taken(found) == source
    assert len(found["biases"]) == 1 + len(has)
    if u_bias:
        assert found["ranges"][1]["u_proportional"] == pytest.approx(math.hypot(S_HIGH, u_bias))
    else:
        assert "few_rounds" in codes(found)


def test_a_row_s_calibrator_goes_before_its_analyte_s_and_that_before_the_one_for_all():
    def u_bias(evidence, **more):
        return row(evidence, choices={"calibrator_u": 0.01}, **more)["biases"][-1]["u_bias"]

    own = {"calibrator_u": 0.02}
    exceptions = [{"analyte": row(own)["analyte"], "calibrator_u": 0.03}]
    assert [u_bias({}), u_bias(own), u_bias(own, exceptions=exceptions)] == pytest.approx([0.01, 0.02, 0.03])


def test_u_assigned_is_estimated_from_sigma_with_a_remark():
    rounds = [{"own": own, "assigned": value, "sigma": 0.08 * value, "labs": 25} for own, value in ROUNDS]
    found = row({"proficiency": [{"rounds": rounds}]})
    reference = next(part for part in found["ranges"][1]["parts"] if part["kind"] == "reference")
    assert reference["u"] == pytest.approx(1.25 * 0.08 / 5)
    assert codes(found) == codes(found, "advice") == ["u_assigned_estimated"]


def test_rounds_with_nothing_for_u_assigned_are_not_dropped_in_silence():
    bare = {"own": 13, "assigned": 10}
    assert codes(row({"proficiency": [scheme(), {"rounds": [bare]}]}), "serious") == ["rounds_left_out"]
    found = row({"proficiency": [{"rounds": [bare] * 6}], "reference_materials": [MATERIAL]})
    assert (taken(found), codes(found)[0]) == ("reference_material", "bias_unusable")


def test_a_column_that_is_partly_censored_says_so():
    found = row({"controls": [control(HIGH), control(LOW, "Low", censored=4)]})
    (warning,) = found["warnings"]
    assert (warning["code"], warning["grade"]) == ("partly_censored", "serious")
    assert warning["message"].startswith("Low: 4 of 14")
    assert "SD of the rest is too small" in warning["message"]


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"controls": []}, "too few control results"),
        ({"controls": [control(HIGH[:5], censored=30)]}, "(5)"),
        ({"proficiency": []}, "Nothing shows the bias"),
        ({"controls": [control([5.0] * 8)]}, "no scatter"),
        ({"controls": [control([value - 1.01 for value in LOW])]}, "no relative SD"),
        ({"proficiency": [scheme([*ROUNDS, (0.1, 0)])]}, "zero"),
        ({"controls": [control([1e99 * value for value in LOW]), control([1e-99 * v for v in HIGH])]}, None),
    ],
)
def test_an_analyte_with_no_figure_says_why_and_holds_up_no_other(changes, why):
    lead, cadmium = rows(CADMIUM | changes | {"name": "Pb"}, CADMIUM)
    assert cadmium == row()
    if why:
        assert (lead["ranges"], lead["needs_look"]) == ([], True)
        assert why in next(warning["message"] for warning in lead["warnings"] if warning["code"] == "no_figure")


def test_a_control_with_too_few_numbers_gives_no_range():
    found = row({"controls": [control(HIGH), control(LOW[:3], "Low", censored=40)]})
    assert [found["relative"] for found in found["ranges"]] == [True]
    assert codes(found) == ["control_unused"]
    assert found["levels"][0][0] > 10


@pytest.mark.parametrize(
    ("evidence", "sd"),
    [
        ({"reference_materials": [MATERIAL]}, np.std(ON_MATERIAL, ddof=1) / np.mean(ON_MATERIAL)),
        ({"recoveries": [{"values": RECOVERIES}]}, np.std(RECOVERIES, ddof=1) / np.mean(RECOVERIES)),
    ],
)
def test_without_controls_the_bias_data_show_the_precision(evidence, sd):
    found = row({"controls": []} | evidence)
    assert found["ranges"][0]["parts"][0]["u"] == pytest.approx(sd)
    assert "precision_from_bias_data" in codes(found)


WASTE = {"matrix": "Waste", "pairs": [[x, x * 1.2] for x in (10, 15, 20, 30, 40, 50)]}
DRINKING = {"matrix": "Drinking", "pairs": [[x, x * 1.02] for x in (10, 15, 20, 30, 40, 50)]}


def test_matrices_have_a_row_each_and_are_pooled_only_on_request():
    analyte = CADMIUM | {"duplicates": [WASTE, DRINKING]}
    drinking, waste = rows(analyte)
    assert (drinking["matrix"], waste["matrix"]) == ("Drinking", "Waste")
    sds = 0.02 / 1.01 / 2**0.5, 0.2 / 1.1 / 2**0.5
    for found, sd in zip((drinking, waste), sds, strict=True):
        assert found["ranges"][1]["u_proportional"] == pytest.approx(math.hypot(S_HIGH, sd, U_PT))
    (pooled,) = rows(analyte, pool_matrices=True)
    assert pooled["ranges"][1]["u_proportional"] == pytest.approx(math.hypot(S_HIGH, math.hypot(*sds) / 2**0.5, U_PT))


def test_evidence_of_another_matrix_is_the_last_resort_and_is_warned_of():
    analyte = CADMIUM | {"duplicates": [WASTE, DRINKING], "proficiency": [scheme(matrix="drinking")]}
    assert [codes(found, "serious") for found in rows(analyte)] == [[], ["other_matrix"]]
    both = rows(analyte | {"recoveries": [{"matrix": "Waste", "values": RECOVERIES}]})
    assert [taken(found) for found in both] == ["proficiency", "recovery"]


def test_rounds_of_several_matrices_are_not_pooled_in_silence():
    schemes = {"proficiency": [scheme(ROUNDS[:3], matrix="Soil"), scheme(ROUNDS[3:], matrix="Sludge")]}
    assert codes(row(schemes)) == ["matrices_pooled"]
    assert codes(row(schemes, pool_matrices=True)) == []


def test_a_rows_choices_go_before_those_for_all():
    analytes = [CADMIUM | {"name": name, "reference_materials": [MATERIAL]} for name in ("Cd", "Pb", "Zn")]
    common = {"bias": "reference_material", "effects": [{"label": "Sampling", "u": 0.03}]}
    own = {"analyte": "Свинец", "bias": "first_available", "border": 5, "effects": [{"label": "Drift", "u": 0.04}]}
    cadmium, lead, zinc = rows(
        *analytes, choices=common, exceptions=[own, {"analyte": "Zn", "left_out": "Not accredited"}]
    )
    assert cadmium["ranges"][1]["u_proportional"] == pytest.approx(math.hypot(S_HIGH, U_CRM, 0.03))
    assert lead["ranges"][0]["expanded"] == pytest.approx(2 * math.hypot(S_LOW, 5 * U_PT, 5 * 0.05))
    assert (zinc["ranges"], zinc["warnings"][0]["message"]) == ([], "It is left out: Not accredited")


@pytest.mark.parametrize("exception", [{"analyte": "Hg"}, {"analyte": "Cd", "matrix": "Soil"}])
def test_choices_for_no_row_are_warned_of(exception):
    result = calculate("panel", {"analytes": [CADMIUM], "exceptions": [exception | {"bias": "recovery"}]})
    assert codes(result, "serious") == ["idle_choices"]


def test_a_chosen_source_that_is_lacking_is_not_replaced():
    assert codes(row(choices={"bias": "recovery"})) == ["no_figure"]


def test_a_middle_control_checks_the_ranges():
    deviations = np.array(HIGH) / np.mean(HIGH) - 1
    for times, warned in ((1, []), (4, ["claim_understated"])):
        middle = control((10 * (1 + times * deviations)).tolist(), "Middle")
        found = row({"controls": [*CADMIUM["controls"], middle]})
        assert (codes(found), found["ranges"]) == (warned, row()["ranges"])


@pytest.mark.parametrize(
    ("changes", "level", "met"),
    [
        ({"target": {"relative_expanded": 0.081}}, None, True),
        ({"target": {"relative_expanded": 0.079}}, None, False),
        ({"target": {"relative_expanded": 0.1}, "limits": [{"upper": 1}]}, 1, False),  # there U is 15 %
        ({"target": {"expanded": 0.22}}, 2.6, True),
        ({"target": {"expanded": 0.22}, "limits": [{"upper": 5}]}, 5, False),
    ],
)
def test_the_target_is_judged_at_the_legal_limit(changes, level, met):
    found = row(changes)
    assert (found["target"]["level"], found["target"]["met"], found["needs_look"]) == (level, met, not met)


def test_a_rows_serious_warning_is_the_budgets_too():
    typo = {"controls": [control([*HIGH, 499])]}
    result = calculate(
        "panel", {"analytes": [CADMIUM, CADMIUM | typo | {"name": "Pb"}, CADMIUM | typo | {"name": "Zn"}]}
    )
    (warning,) = [found for found in result["warnings"] if found["code"] == "outlier_kept"]
    assert warning["grade"] == "serious"
    assert warning["message"].startswith("Pb; Zn: “QC” holds the value 499")


def test_a_failed_check_leaves_a_top_down_row_with_no_figure():
    study = [{"analyte": "Cd", "study": {"reproducibility_sd": 0.05, "repeatability_sd": 0.02}}]
    assert row(exceptions=study)["ranges"]
    found = row({"proficiency": [scheme([(1.3 * own, value) for own, value in ROUNDS])]}, exceptions=study)
    assert found["ranges"] == []
    assert "bias_check_failed" in codes(found, "serious")


def test_two_analytes_cannot_share_a_name():
    with pytest.raises(Refusal, match="already stands for"):
        rows(CADMIUM, CADMIUM | {"name": "Pb", "spellings": ["cd"]})


def drawn_analyte(random, name):
    """Its evidence as a panel takes it; and each control and each bias as a single budget takes them."""
    scale = 10 ** random.uniform(-3, 3)

    def results(level, n):
        return (scale * random.normal(level, math.hypot(0.1, 0.03 * level), n)).tolist()

    controls = []
    for level in [[1], [1, 50], [1, 10, 50]][random.integers(3)]:
        lots = [{"values": results(level, 12)} for _lot in range(random.integers(1, 3))]
        if len(lots) > 1 and random.random() < 0.5:
            lots = [lot | {"instrument": f"I{number}"} for number, lot in enumerate(lots)]
        elif len(lots) == 1 and random.random() < 0.3:
            lots[0]["runs"] = [str(number // 2) for number in range(12)]
        controls.append(lots)
    rounds = [{"own": results(x, 1)[0], "assigned": scale * x, "u_assigned": 0.02 * scale * x} for x in range(8, 40, 5)]
    on_material = results(20, 7)
    recoveries = random.normal(0.95, 0.04, 7).tolist()
    certified = {"reference": 20.4 * scale, "u_reference": 0.3 * scale}
    evidence = {
        "name": name,
        "controls": [{"lots": lots} for lots in controls[::-1]],
        "duplicates": [{"pairs": [results(level, 2) for level in np.geomspace(1, 80, random.integers(0, 15))]}],
        "proficiency": [{"rounds": rounds}],
        "reference_materials": [certified | {"values": on_material}],
        "recoveries": [{"values": recoveries, "u_added": 0.01}],
    }
    biases = {
        "proficiency": {"rounds": rounds},
        "reference_material": certified | {"results": {"values": on_material}},
        "recovery": {"recoveries": {"values": recoveries}, "u_added": 0.01},
        "calibrator": {"u": 0.015},
    }
    return evidence, [lots[0] if len(lots) == 1 else {"lots": lots} for lots in controls], biases, scale


def precision(series, pairs):
    return {"control": series} | ({"duplicates": pairs} if pairs else {})


def assert_same(found, kind, single, levels):
    for level in levels:
        expected = calculate(kind, single | {"value": level})
        at = found.at(level, Coverage(**single["coverage"]))
        assert (at.u, at.k, at.dof) == pytest.approx(
            (expected["u"], expected["k"], expected["dof"] or math.inf), rel=1e-9
        )
        assert found.levels == expected["scope"]["levels"]


@pytest.mark.parametrize("seed", range(12))
def test_each_row_equals_the_single_budget_on_the_same_data(seed):
    random = np.random.default_rng(seed)
    drawn = [drawn_analyte(random, f"A{number}") for number in range(4)]
    coverage = [{"k": 2}, {"p": 0.95}][seed % 2]
    exceptions = [
        {"analyte": evidence["name"], "bias": source, "effects": [{"label": "Sampling", "u": 0.02}] * (seed % 3 == 0)}
        for (evidence, *_rest), source in zip(drawn, drawn[0][2], strict=True)
    ]
    treatment = [{}, {"corrected": True}, {"leave_out_insignificant": True}][seed // 4]
    document = {"coverage": coverage, "choices": {"calibrator_u": 0.015} | treatment, "exceptions": exceptions}
    result = evaluate("panel", document | {"analytes": [evidence for evidence, *_rest in drawn]})
    for found, exception, (evidence, controls, biases, scale) in zip(result.rows, exceptions, drawn, strict=True):
        source = exception["bias"]
        pairs = evidence["duplicates"][0]["pairs"]
        border = found.ranges[0].up_to or -math.inf
        single = {
            "relative": True,
            "coverage": coverage,
            "precision": precision(controls[-1], [pair for pair in pairs if np.mean(pair) > border]),
            "bias": {"type": source} | biases[source] | (treatment if source.startswith("re") else {}),
            "effects": [{"type": "standard"} | effect for effect in exception["effects"]],
        }
        assert len(found.ranges) == min(len(controls), 2)
        if len(controls) > 1:
            low = precision(controls[0], [pair for pair in pairs if np.mean(pair) <= border])
            single["lower_ranges"] = [{"up_to": border, "precision": low}]
        ends = [border, border * 1.0001] if len(controls) > 1 else []
        assert_same(found, "single-lab", single, [*ends, *(scale * 10 ** random.uniform(-1, 2, 3)).tolist()])


@pytest.mark.parametrize("source", ["proficiency", "reference_material", "recovery"])
def test_an_absolute_row_equals_the_single_budget(source):
    evidence, controls, biases, scale = drawn_analyte(np.random.default_rng(5), "pH")
    evidence["controls"] = evidence["controls"][:1]
    document = {"analytes": [evidence], "choices": {"ranges": "absolute", "bias": source}, "coverage": {"p": 0.95}}
    (found,) = evaluate("panel", document).rows
    single = {
        "coverage": {"p": 0.95},
        "precision": precision(controls[-1], evidence["duplicates"][0]["pairs"]),
        "bias": {"type": source} | biases[source],
    }
    assert_same(found, "single-lab", single, [scale * 3, scale * 40])


def test_a_top_down_row_equals_the_single_budget():
    study = {"reproducibility_sd": 0.06, "repeatability_sd": 0.01, "labs": 11}
    analyte = CADMIUM | {"reference_materials": [MATERIAL], "duplicates": [{"pairs": DRINKING["pairs"]}]}
    document = {"analytes": [analyte], "coverage": {"p": 0.95}, "exceptions": [{"analyte": "Cd", "study": study}]}
    (found,) = evaluate("panel", document).rows
    on_material = {
        "type": "reference_material",
        "reference": 20,
        "u_reference": 0.3,
        "results": {"values": ON_MATERIAL},
    }
    single = {
        "relative": True,
        "coverage": {"p": 0.95},
        "study": study,
        "bias_checks": [on_material, {"type": "proficiency", "pairs": [list(pair) for pair in ROUNDS]}],
        "repeatability": {"groups": [{"values": pair} for pair in DRINKING["pairs"]]},
    }
    assert found.kind == "topdown"
    assert_same(found, "topdown", single, [5, 20, 70])
