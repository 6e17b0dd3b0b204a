"""Control runs: each chart is the single one, and each claim is its own analyte's."""

import datetime
import random
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labuncert.calc import calculate
from labuncert.calc.charts.runs_claims import claimed_sd, judge_claim
from labuncert.calc.charts.runs_document import ControlEntry
from labuncert.calc.charts.runs_result import AnalyteChart
from labuncert.calc.panel.result import PanelResult
from labuncert.messages import Refusal

RULES = ["beyond_action_limit", "nine_on_one_side", "two_of_three_beyond_warning", "six_in_a_trend"]
STEADY = [9.9, 10.1] * 10  # its moving range is 0.2
STEADY_SD = 0.2 / 1.128


def day(number):
    return str(datetime.date(2025, 1, 1) + datetime.timedelta(number))


def runs_of(values, start=0, analyte="Cd", **labels):
    return [
        {"date": day(number), "analytes": [analyte], "values": [value], **labels}
        for number, value in enumerate(values, start)
    ]


def charted(runs, **settings):
    names = dict.fromkeys(name for run in runs for name in run["analytes"])
    analytes = [{"name": name, "unit": "µg/L"} for name in names]
    return calculate("control-runs", {"material": "QC", "analytes": analytes, "runs": runs} | settings)


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def random_runs(chance):
    runs = []
    for number in range(chance.randint(1, 70)):
        names = chance.sample(["Cd", "Pb", "Zn"], chance.randint(1, 3))
        values = [chance.gauss(ord(name[0]) + (number > 40), chance.choice([1] * 9 + [5])) for name in names]
        if chance.random() < 0.1:
            values[0] = chance.choice(["<50", "<90", ">200", "n.d.", "spilt"])
        run = {"date": day(number), "instrument": chance.choice("AAB"), "analytes": names, "values": values}
        if chance.random() < 0.2:
            run["remarks"] = [{"analyte": names[0], chance.choice(["action", "excluded"]): "Looked into"}]
        runs.append(run | ({"excluded": "Power cut"} if chance.random() < 0.03 else {}))
    return runs


def single_chart(runs, analyte, instrument, settings):
    """The ``control-chart`` of one analyte on one instrument, and the run that each of its indexes stands for."""
    document = {"unit": "µg/L", "results": [], "omitted": []} | settings
    positions = {}
    for position, run in enumerate(runs):
        if analyte in run["analytes"] and run["instrument"] == instrument:
            value = run["values"][run["analytes"].index(analyte)]
            remark = next((remark for remark in run.get("remarks", ()) if remark["analyte"] == analyte), {})
            row = {"date": run["date"], "action": remark.get("action")}
            row["excluded"] = remark.get("excluded") or run.get("excluded")
            if isinstance(value, str):
                positions[1_000_000 + len(document["omitted"])] = position
                document["omitted"].append(row | {"of": "run", "text": value})
            else:
                positions[len(document["results"])] = position
                document["results"].append(row | {"value": value})
    return calculate("control-chart", document), positions


@given(st.integers(0, 10**6))
def test_each_chart_is_the_single_chart_of_its_own_results(seed):
    chance = random.Random(seed)
    runs = random_runs(chance)
    settings = {
        "baseline": {"count": chance.choice([5, 20])},
        "rules": chance.sample(RULES, chance.randint(1, 4)),
        "sd_from": chance.choice(["sample", "moving_range"]),
    }
    charts = charted(runs, **settings)["charts"]
    wanted = {(name, run["instrument"]) for run in runs for name in run["analytes"]}
    assert sorted((chart["analyte"], chart["instrument"]) for chart in charts) == sorted(wanted)
    for chart in charts:
        single, positions = single_chart(runs, chart["analyte"], chart["instrument"], settings)
        for figure in ("n", "centre", "sd", "observed_mean", "observed_sd", "state"):
            assert chart[figure] == single[figure], figure
        signals = {(positions[signal["index"]], signal["rule"]) for signal in single["signals"]}
        assert {(position, rule) for rule, found in chart["signals"].items() for position in found} == signals
        waiting = {signal["index"] for signal in single["signals"] if signal["open"]}
        waiting |= {1_000_000 + point["index"] for point in single["censored"] if point["open"]}
        assert chart["open"] == sorted(positions[index] for index in waiting)


def test_limits_are_provisional_up_to_twenty_results_and_then_stay():
    short = charted(runs_of(STEADY[:19]))
    assert (short["charts"][0]["limits"], codes(short)) == ("provisional", ["limits_not_fixed"])
    (chart,) = charted(runs_of(STEADY + [10.3] * 9))["charts"]
    assert (chart["limits"], chart["centre"], chart["sd"]) == ("fixed", pytest.approx(10), pytest.approx(STEADY_SD))
    assert chart["signals"] == {"nine_on_one_side": [27, 28]}  # the baseline ends above the centre


def test_a_new_lot_has_its_own_centre_and_borrows_the_sd_while_it_is_short():
    old = runs_of(STEADY, lot="L1")
    first, second = charted(old + runs_of([11, 11.01, 11.02, 12], 20, lot="L2"))["charts"]
    assert [first["current"], second["current"], first["open"]] == [False, True, []]
    assert (second["centre"], second["sd"]) == (pytest.approx(11.2575), pytest.approx(STEADY_SD))
    assert (second["limits"], second["open"]) == ("previous_lot", [23])
    complete = charted(old + runs_of([10.8, 11.2] * 10, 20, lot="L2"))["charts"][1]
    assert (complete["limits"], complete["sd"]) == ("fixed", pytest.approx(0.4 / 1.128))
    elsewhere = charted(old + runs_of([50, 52], 20, lot="L2"))["charts"][1]
    assert (elsewhere["limits"], elsewhere["sd"]) == ("provisional", pytest.approx(2 / 1.128))


def test_lots_and_instruments_can_be_charted_together():
    runs = runs_of([1, 2], lot="L1", instrument="A") + runs_of([3, 4], 2, lot="l1", instrument="B")
    runs += runs_of([5, 6], 4, lot="L2", instrument="B")
    means = {
        (lots, instruments): [
            chart["observed_mean"] for chart in charted(runs, lots_apart=lots, instruments_apart=instruments)["charts"]
        ]
        for lots in (True, False)
        for instruments in (True, False)
    }
    assert list(means.values()) == [[1.5, 3.5, 5.5], [2.5, 5.5], [1.5, 4.5], [3.5]]


def test_a_stated_centre_keeps_to_its_lot_while_an_sd_serves_all():
    runs = runs_of([10, 10.2], lot="L1") + runs_of([12, 12.2], 2, lot="L2")
    result = charted(runs, stated=[{"analyte": "Cd", "sd": 0.5}, {"analyte": "Cd", "lot": "L1", "centre": 9}])
    assert [(chart["centre"], chart["sd"]) for chart in result["charts"]] == [(9, 0.5), (pytest.approx(12.1), 0.5)]
    assert "limits_unused" not in codes(result)
    lotless = charted(runs, stated=[{"analyte": "Cd", "centre": 9}])
    assert lotless["charts"][0]["centre"] == pytest.approx(10.1)
    assert "limits_unused" in codes(lotless)


@pytest.mark.parametrize("stated", [[{"analyte": "Hg", "sd": 1}], [{"analyte": "Cd", "sd": 1}] * 2])
def test_limits_for_no_analyte_or_twice_over_are_refused(stated):
    with pytest.raises(Refusal, match=r"not among|twice"):
        charted(runs_of([1]), stated=stated)


def test_a_baseline_by_dates_does_not_leave_a_later_lot_without_limits():
    runs = runs_of([9, 11, 9, 11, 30], lot="L1") + runs_of([19.9, 20.1] * 10, 5, lot="L2")
    charts = charted(runs, baseline={"last_date": day(3)})["charts"]
    assert [(chart["centre"], chart["limits"]) for chart in charts] == [(10, "fixed"), (pytest.approx(20), "fixed")]


def test_a_run_that_is_entered_late_takes_its_place_by_date():
    (chart,) = charted(runs_of([1, 3], 1) + runs_of([7]), baseline={"count": 2})["charts"]
    assert (chart["centre"], chart["baseline"]) == (4, [2, 0])


def test_an_analyte_without_scatter_holds_up_no_other():
    result = charted(runs_of([5] * 25, analyte="Hg") + runs_of(STEADY))
    assert [chart["state"] for chart in result["charts"]] == ["no_limits", "in_control"]
    assert "no scatter" in result["warnings"][0]["message"]


def sound_runs(analytes, count):
    chance = random.Random(1)
    names = [f"A{number}" for number in range(analytes)]
    return [{"analytes": names, "values": [round(chance.gauss(10, 0.4), 2) for _ in names]} for _ in range(count)]


def test_sound_data_give_no_warning_and_a_fault_of_all_analytes_gives_one():
    assert codes(charted(sound_runs(300, 25))) == []
    (warning,) = charted(sound_runs(300, 5))["warnings"]
    assert (warning["code"], warning["values"]["count"]) == ("limits_not_fixed", 300)


def test_a_typo_in_a_baseline_is_warned_of():
    runs = sound_runs(30, 25)
    runs[4]["values"][7] *= 10
    (warning,) = charted(runs)["warnings"]
    assert (warning["code"], warning["values"]["names"]) == ("outlier_kept", "“A7”")


def test_too_many_charts_are_refused(monkeypatch):
    monkeypatch.setattr("labuncert.calc.limits.CHARTS", 2)
    with pytest.raises(Refusal, match="more than 2 charts"):
        charted([run for lot in "ABC" for run in runs_of([1], lot=lot)])


def chart_with(values):
    return AnalyteChart.model_validate(charted(runs_of(values))["charts"][0])


def later(values):
    return [ControlEntry(0, None, value, None, None) for value in values]


@pytest.mark.parametrize(
    ("ratio", "charts", "verdict"),
    # χ² with 19 degrees of freedom is 30.144 at 5 % and 43.820 at 0.1 %, so the ratios are 1.2596 and 1.5187.
    [(1.25, 1, "holds"), (1.27, 1, "exceeded"), (1.51, 50, "holds"), (1.53, 50, "exceeded")],
)
def test_only_an_excess_beyond_chance_among_all_the_charts_counts(ratio, charts, verdict):
    claim = judge_claim(statistics.stdev(STEADY) / ratio, chart_with(STEADY), [], charts)
    assert (claim.verdict, claim.n, claim.results) == (verdict, 20, "all")


def test_later_results_are_judged_alone_once_they_are_enough():
    chart = chart_with(STEADY)
    assert judge_claim(0.1, chart, later([9, 11, 9, 11, 9, "<5"]), 1).results == "all"
    claim = judge_claim(0.1, chart, later([9, 11] * 3), 1)
    assert (claim.results, claim.verdict, claim.observed_sd) == ("later", "exceeded", pytest.approx(1.2**0.5))
    assert judge_claim(0.001, chart_with(STEADY[:5]), [], 1).verdict == "too_few"


def budget(unit, loq=None, **sds):
    """Each analyte's control has a mean of 1 and an SD of √0.8 times the figure given. Pb's budget is absolute."""
    analytes = [
        {"name": name, "unit": unit, "loq": loq, "controls": [{"lots": [{"values": [1] * 3 + [1 - sd, 1 + sd] * 4}]}]}
        for name, sd in sds.items()
    ]
    choices = {"choices": {"calibrator_u": 0.01}, "exceptions": [{"analyte": "Pb", "ranges": "absolute"}]}
    return PanelResult.model_validate(calculate("panel", {"analytes": analytes} | choices))


def test_a_claim_is_the_analytes_own_at_the_charts_level_and_in_its_unit():
    chart = chart_with(STEADY)
    claims = [claimed_sd(budget("mg/L", Cd=0.05, Pb=0.002), name, chart, None) for name in ("Cd", "Pb", "Zn")]
    assert claims == pytest.approx([0.5 * 0.8**0.5, 2 * 0.8**0.5, None])
    assert claimed_sd(budget("mg/kg", Cd=0.05, Pb=0.002), "Cd", chart, None) is None
    assert claimed_sd(budget("mg/L", loq=0.02, Cd=0.05, Pb=0.002), "Cd", chart, None) is None
