"""Evidence of several analytes gives for each what it gives alone, and no figure for all."""

import random
import statistics

import pytest

from labuncert.calc import KINDS
from labuncert.calc.documents import read_document
from labuncert.messages import Refusal
from tests.analyte_documents import KINDS_OF_ROWS, of_analytes, rows_of


def calculated(kind, document):
    return KINDS[kind].evaluate(read_document(KINDS[kind].document, document)).model_dump()


def alone(document, analyte):
    """One analyte's rows, which do not name it."""
    return {
        key: [row | {"analyte": None} for row in rows if row["analyte"] == analyte] if isinstance(rows, list) else rows
        for key, rows in document.items()
    }


def messages(result, code):
    return [warning["message"] for warning in result["warnings"] if warning["code"] == code]


@pytest.mark.parametrize("kind", KINDS_OF_ROWS)
def test_each_analyte_gets_the_figures_that_it_has_alone(kind):
    document = of_analytes(kind, ["Cd", "Pb", "Fe"])
    random.Random(1).shuffle(rows_of(document))
    together = calculated(kind, document)
    for key in ("overall", "rms_bias", "relative_rms_bias", "mean_z", "claim"):
        assert together.get(key) is None
    for analyte in ("Cd", "Pb", "Fe"):
        single = calculated(kind, alone(document, analyte))
        groups = [group | {"analyte": None} for group in together.get("groups", []) if group["analyte"] == analyte]
        assert groups == single.get("groups", [])
        if "analytes" in together:
            (own,) = [entry | {"analyte": None} for entry in together["analytes"] if entry["analyte"] == analyte]
            assert own == (single.get("overall") or {key: single.get(key) for key in own})


def test_one_named_analyte_keeps_its_overall_figures():
    pairs = [{"analyte": "Cd", "first": 1.0, "second": 1.2}, {"analyte": "Cd", "first": 2.0, "second": 2.2}]
    assert calculated("duplicates", {"results": pairs})["overall"]["sd"] == pytest.approx((0.08 / 4) ** 0.5)


@pytest.mark.parametrize("kind", KINDS_OF_ROWS)
def test_a_row_without_its_analyte_is_refused_among_rows_with_theirs(kind):
    document = of_analytes(kind, ["Cd"])
    del rows_of(document)[2]["analyte"]
    with pytest.raises(Refusal, match="name this row's too") as refused:
        calculated(kind, document)
    assert refused.value.problems[0].path[1:] == (2, "analyte")


@pytest.mark.parametrize("kind", KINDS_OF_ROWS)
def test_300_sound_analytes_fit_and_raise_at_most_one_alarm(kind):
    result = calculated(kind, of_analytes(kind, [f"A{number}" for number in range(300)], rows=6))
    assert len(result["warnings"]) <= 1, result["warnings"]


@pytest.mark.parametrize(
    ("kind", "key"),
    [("replicates", "value"), ("reference-runs", "value"), ("duplicates", "first"), ("method-comparison", "own")],
)
def test_a_slip_is_found_within_its_analyte_and_names_it(kind, key):
    document = of_analytes(kind, ["Cd", "Pb", "Fe"])
    next(row for row in rows_of(document) if row["analyte"] == "Pb")[key] *= 10
    (message,) = messages(calculated(kind, document), "outlier_kept")
    assert "Pb" in message


def test_a_real_bias_is_named_among_many_analytes():
    document = of_analytes("recoveries", [f"A{number}" for number in range(100)])
    for row in document["results"]:
        row["recovery"] -= 0.2 * (row["analyte"] == "A7")
    result = calculated("recoveries", document)
    assert result["biased_analytes"][0] == "A7"
    assert len(result["biased_analytes"]) <= 2 < sum(own["recovery"]["significant"] for own in result["analytes"])
    assert "“A7”" in messages(result, "significant_bias")[0]


def test_a_bias_that_many_analytes_share_is_found_from_three_results_each():
    # t = 0.1/(0.02/√3) = 8.7 with 2 degrees of freedom, so p = 0.013: far above 0.05/100.
    means = [0.9] * 50 + [1.0] * 50
    rows = [{"analyte": f"A{i}", "recovery": mean + off} for i, mean in enumerate(means) for off in (-0.02, 0, 0.02)]
    assert calculated("recoveries", {"results": rows})["biased_analytes"] == [f"A{i}" for i in range(50)]


def test_rounds_and_claims_are_judged_for_each_analyte():
    document = of_analytes("pt-history", ["Cd", "Pb", "Fe"])
    document["rounds"] = document["rounds"][:-13]
    for row in document["rounds"]:
        row["own"] *= 1.3 if row["analyte"] == "Cd" else 1
    result = calculated("pt-history", document)
    assert "(1) have too few rounds: “Fe”." in messages(result, "few_rounds")[0]
    assert "for “Cd” lie" in messages(result, "claim_understated")[0]


def certified(analyte, material=None, reference=1.0):
    return {"analyte": analyte, "material": material, "reference": reference, "u": 0.01}


def test_an_analyte_with_one_material_need_not_name_it():
    references = [certified("Cd", "A", 1.0), certified("Pb", "A", 5.0), certified("Pb", "B", 9.0)]
    results = [{"analyte": "Pb", "material": "B", "value": 9.5}, {"analyte": "Cd", "value": 1.25}]
    groups = calculated("reference-runs", {"results": results, "references": references})["groups"]
    found = [(group["analyte"], group["material"], group["bias"]["mean"]) for group in groups]
    assert found == [("Cd", "A", 0.25), ("Pb", "B", 0.5)]


@pytest.mark.parametrize(
    ("analytes", "references", "path"),
    [
        (["Cd", "Pb"], [certified(None)], "references.0.analyte"),
        (["Cd", "Pb"], [certified("Cd")], "results.1.analyte"),
        (["Pb"], [certified("Cd")], "results.0.analyte"),
        ([None], [certified("Cd"), certified("Pb")], "results.0.analyte"),
        (["Cd"], [certified("Cd", "A"), certified(None, "A")], "references.1.material"),
        (["Cd"], [certified("Cd", "A"), certified("Cd", "B")], "results.0.material"),
    ],
)
def test_a_certified_value_never_serves_another_analyte(analytes, references, path):
    results = [{"analyte": analyte, "value": 1.0} for analyte in analytes]
    with pytest.raises(Refusal) as refused:
        calculated("reference-runs", {"results": results, "references": references})
    assert refused.value.problems[0].dotted_path == path


def test_lots_are_apart_in_runs_and_in_their_own_sd():
    lots = {"A": [1.0, 1.2, 1.1], "B": [2.0, 2.4, 2.2]}
    results = [{"lot": lot, "value": value} for lot, values in lots.items() for value in values]
    (group,) = calculated("replicates", {"results": results})["groups"]
    assert group["runs"] == 2
    assert group["within_lots_sd"] == pytest.approx(statistics.mean(map(statistics.variance, lots.values())) ** 0.5)
