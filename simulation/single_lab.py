"""Scenarios for budgets from a laboratory's own validation data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from numpy.random import Generator

from labuncert.messages import Json
from simulation.method import CONSTANT, COVERAGE, MIXED, PROPORTIONAL, UNIT, Laboratory, Method, TrueSd
from simulation.scenario import Drawn, Scenario, Store, used_by

KIND = "single-lab"


def _budget(precision: Json, bias: Json, *, relative: bool) -> Json:
    return {"unit": UNIT, "coverage": COVERAGE, "relative": relative, "precision": precision, "bias": bias}


def _control(lab: Laboratory, level: float, runs: int = 20) -> Json:
    return {"control": {"values": lab.results(level, runs)}}


def _typed(method: Method, relative: bool, levels: list[float], random: Generator, _store: Store) -> Drawn:
    lab = method.laboratory(random)
    return used_by(lab, KIND, _budget(_control(lab, 10), lab.on_material(10, 10), relative=relative), 10, levels)


def _own_value_far_above(random: Generator, _store: Store) -> Drawn:
    lab = PROPORTIONAL.laboratory(random)
    return used_by(lab, KIND, _budget(_control(lab, 1), lab.on_material(1, 10), relative=False), 250)


def _in_runs(runs: int, replicates: int, linked: bool, random: Generator, store: Store) -> Drawn:
    """The bias is small, so that the precision decides."""
    lab = replace(CONSTANT.laboratory(random), within_run=TrueSd(floor=0.1), bias_sd=TrueSd())
    rows = lab.dated_rows(10, runs, replicates)
    typed = {"values": [row["value"] for row in rows]}
    control = store("replicates", {"unit": UNIT, "results": rows}) if linked else typed
    return used_by(lab, KIND, _budget({"control": control}, lab.on_material(10, 30), relative=False), 10)


def _material_in_runs(random: Generator, store: Store) -> Drawn:
    lab = replace(CONSTANT.laboratory(random), bias_sd=TrueSd(floor=0.6))
    reference, u = lab.certified(10)
    references = [{"material": "RM", "reference": reference, "u": u}]
    bias = store("reference-runs", {"unit": UNIT, "results": lab.dated_rows(10, 6, 4), "references": references})
    return used_by(lab, KIND, _budget(_control(lab, 10), bias, relative=False), 10)


def _rounds(lab: Laboratory, levels: list[float]) -> list[Json]:
    certified = [lab.certified(level, 0.01) for level in levels]
    return [
        {"own": lab.result(level), "assigned": assigned, "u_assigned": u}
        for level, (assigned, u) in zip(levels, certified, strict=True)
    ]


def _by_rounds(lab: Laboratory) -> Json:
    return {"type": "proficiency", "rounds": _rounds(lab, [8, 9, 9.5, 10, 10.5, 11, 12, 13])}


def _by_calibrator(lab: Laboratory) -> Json:
    return {"type": "calibrator", "u": lab.bias_sd.at(10)}


def _two_runs(said: Json, bias: Callable[[Laboratory], Json], random: Generator, _store: Store) -> Drawn:
    """``said`` is what the analyst says of the runs. There is no series on a reference material to compare with."""
    lab = replace(CONSTANT.laboratory(random), within_run=TrueSd(floor=0.1), bias_sd=TrueSd(floor=0.05))
    control = {"values": lab.run(10, 10) + lab.run(10, 10)} | said
    return used_by(lab, KIND, _budget({"control": control}, bias(lab), relative=False), 10)


def _lots(offsets: list[float], random: Generator, _store: Store) -> Drawn:
    """Three lots on each instrument, which reads high by its offset. The samples go to one of them."""
    lab = CONSTANT.laboratory(random)
    lots = [
        {"label": str(level), "instrument": str(offset), "values": lab.results(level + offset, 8)}
        for level in (9, 10, 11.5)
        for offset in offsets
    ]
    instrument = replace(lab, bias_score=lab.bias_score + random.choice(offsets) / lab.bias_sd.at(10))
    return used_by(instrument, KIND, _budget({"control": {"lots": lots}}, _by_calibrator(lab), relative=False), 10)


def _two_runs_of_both(random: Generator, _store: Store) -> Drawn:
    """The reference material was measured in the control's own two runs, and nothing is said of that."""
    lab = replace(CONSTANT.laboratory(random), within_run=TrueSd(floor=0.1))
    first, second = (lab.run(10, 15) for _run in range(2))
    bias = lab.on_material(10, 2) | {"results": {"values": first[10:] + second[10:]}}
    return used_by(lab, KIND, _budget({"control": {"values": first[:10] + second[:10]}}, bias, relative=False), 10)


def _bias_left_out(random: Generator, _store: Store) -> Drawn:
    lab = PROPORTIONAL.laboratory(random)
    bias = lab.on_material(10, 10) | {"leave_out_insignificant": True}
    return used_by(lab, KIND, _budget(_control(lab, 10), bias, relative=True), 10)


def _proficiency(random: Generator, store: Store) -> Drawn:
    lab = PROPORTIONAL.laboratory(random)
    control = store("replicates", {"unit": UNIT, "results": lab.dated_rows(10, 20, 1)})
    bias = store("pt-history", {"unit": UNIT, "rounds": _rounds(lab, [5, 8, 12, 20, 30, 45, 60, 80])})
    return used_by(lab, KIND, _budget({"control": control}, bias, relative=True), 10, [5, 20, 80])


def _duplicates_of_all_levels(random: Generator, store: Store) -> Drawn:
    lab = Method(TrueSd(share=0.05), TrueSd(), TrueSd()).laboratory(random)
    pairs = [lab.run(level, 2) for level in [1, 2, 3, 5, 8, 15, 30, 100] * 3]
    rows = [{"first": first, "second": second} for first, second in pairs]
    precision = _control(lab, 10) | {"duplicates": store("duplicates", {"unit": UNIT, "results": rows})}
    bias = {"type": "proficiency", "rounds": _rounds(lab, [1, 2, 3, 5, 8, 15, 30, 100])}
    return used_by(lab, KIND, _budget(precision, bias, relative=False), 10, [100])


def _duplicates_alone(random: Generator, _store: Store) -> Drawn:
    lab = CONSTANT.laboratory(random)
    precision = {"duplicates": [lab.run(10, 2) for _pair in range(20)]}
    return used_by(lab, KIND, _budget(precision, lab.on_material(10, 10), relative=False), 10)


def _recoveries_by_matrix(random: Generator, store: Store) -> Drawn:
    """Each matrix has a recovery of its own. Results on a new one are corrected by the mean of the others."""
    lab = replace(PROPORTIONAL.laboratory(random), bias_sd=TrueSd())
    *known, new = random.normal(0.85, 0.08, 6).tolist()
    rows: list[Json] = [
        {"matrix": f"Matrix {number}", "recovery": found / 10}
        for number, recovery in enumerate(known)
        for found in lab.results(10 * recovery, 4)
    ]
    link = store("recoveries", {"results": rows})["link"]
    bias = {"link": link | {"pool": True}, "corrected": True}
    left = new / (sum(row["recovery"] for row in rows) / len(rows)) - 1
    corrected = replace(lab, bias_sd=TrueSd(share=1), bias_score=left)
    return used_by(corrected, KIND, _budget(_control(lab, 10), bias, relative=True), 10)


def _corrected_by_material(random: Generator, _store: Store) -> Drawn:
    lab = replace(CONSTANT.laboratory(random), bias_sd=TrueSd(floor=1))
    bias: Json = lab.on_material(10, 10) | {"corrected": True}
    found = sum(bias["results"]["values"]) / 10 - bias["reference"]
    corrected = replace(lab, bias_score=lab.bias_score - found)
    return used_by(corrected, KIND, _budget(_control(lab, 10), bias, relative=False), 10)


def _two_ranges(levels: list[float], random: Generator, _store: Store) -> Drawn:
    lab = MIXED.laboratory(random)
    lower = {"up_to": 2, "precision": _control(lab, 1), "bias": lab.on_material(1, 10)}
    document = _budget(_control(lab, 6), lab.on_material(6, 10), relative=True) | {"lower_ranges": [lower]}
    return used_by(lab, KIND, document, levels[-1], levels)


SCENARIOS = [
    Scenario("Typed, absolute, at its data's level", "sound", partial(_typed, CONSTANT, False, [10])),
    Scenario("Typed, relative, at 4 to 80 for data at 10", "sound", partial(_typed, PROPORTIONAL, True, [4, 20, 80])),
    Scenario("Typed, two ranges, at 0.2 to 50", "sound", partial(_two_ranges, [0.2, 1, 6, 50])),
    Scenario("Typed, corrected by a reference material", "sound", _corrected_by_material),
    Scenario("Typed, an insignificant bias left out", "sound", _bias_left_out),
    Scenario("Typed, three lots and a calibrator", "sound", partial(_lots, [0])),
    Scenario("Typed, three lots on each of three instruments", "sound", partial(_lots, [-0.4, 0.1, 0.3])),
    Scenario("Linked, eight runs of three replicates", "sound", partial(_in_runs, 8, 3, True)),
    Scenario("Linked, a reference material in six runs of four", "sound", _material_in_runs),
    Scenario("Linked, PT rounds, at 5 to 80", "sound", _proficiency),
    Scenario("Linked, corrected by five matrices' recovery, on a sixth", "sound", _recoveries_by_matrix),
    Scenario("Linked, two runs of ten replicates", "flawed", partial(_in_runs, 2, 10, True)),
    Scenario("Typed, duplicates alone", "flawed", _duplicates_alone),
    Scenario("Typed, absolute, at 250 for data at 1", "flawed", _own_value_far_above),
    Scenario("Typed, absolute, at 20 for data at 10", "flawed", partial(_typed, PROPORTIONAL, False, [20])),
    Scenario("Typed, relative, at 1 for data at 10", "flawed", partial(_typed, MIXED, True, [1])),
    Scenario("Linked, absolute, duplicates of all levels, at the top", "flawed", _duplicates_of_all_levels),
    Scenario("Typed, two runs of ten replicates, not named", "flawed", partial(_in_runs, 2, 10, False)),
    Scenario("Typed, the same, with PT rounds", "flawed", partial(_two_runs, {}, _by_rounds)),
    Scenario("Typed, the same, with a material in those runs", "flawed", _two_runs_of_both),
    Scenario("Typed, the same, with a calibrator", "flawed", partial(_two_runs, {}, _by_calibrator)),
    Scenario(
        "Typed, the same, counted, with a calibrator", "flawed", partial(_two_runs, {"per_run": 10}, _by_calibrator)
    ),
    Scenario(
        "Absolute, at 12 for data at 10, scatter proportional", "flawed", partial(_typed, PROPORTIONAL, False, [12])
    ),
    Scenario(
        "Absolute, at 14 for data at 10, scatter proportional", "flawed", partial(_typed, PROPORTIONAL, False, [14])
    ),
    Scenario("Two ranges, at their border", "flawed", partial(_two_ranges, [1.8, 2.2])),
    Scenario("Two ranges, on either side of their border", "flawed", partial(_two_ranges, [1.5, 2.6])),
]
