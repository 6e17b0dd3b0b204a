"""GUM H.1 beside the peers, taking turns in one run. A pair of answers that disagree stops the benchmark."""

import json
from collections.abc import Callable, Mapping

import numpy as np
from django.test import Client
from numpy.testing import assert_allclose

from benchmarks import end_gauge
from benchmarks.timing import case, medians, report
from labuncert.accounts.actions import create_user, issue_token
from labuncert.audit.trail import CONSOLE
from labuncert.calc import calculate
from labuncert.calc.budget.batch import BatchDocument
from labuncert.calc.budget.samples import evaluate_samples, read_columns
from labuncert.calc.budget.setup import set_up
from labuncert.calc.schema import Notices

TRIALS = 10**6
SAMPLES = 10_000
H1 = case("gum/h1-end-gauge") | {"second_order": False, "outputs": [{"name": "l", "unit": "nm"}]}
UNITS = {"ls": "nm", "d": "nm", "theta": "K", "alpha_s": "1/K", "d_alpha": "1/K", "d_theta": "K"}


def run() -> None:
    token = issue_token(actor=CONSOLE, owner=create_user(actor=CONSOLE, username="lims", role="viewer", password=None))
    client = Client(headers={"Host": "localhost", "Authorization": f"Bearer {token}"})
    _monte_carlo()
    _monte_carlo_of_six_sources(client)
    _samples(client)
    _text_to_result()


def _race(title: str, ours: Mapping[str, tuple[Callable, float]], peers: Mapping[str, Callable], rounds: int) -> None:
    """Each piece of ours comes with the factor by which it should beat the fastest peer."""
    print(f" {title}")
    taken = medians({name: work for name, (work, _target) in ours.items()} | dict(peers), rounds)
    for name, milliseconds in taken.items():
        report(name, milliseconds)
    fastest = min(peers, key=taken.__getitem__)
    for name, (_work, target) in ours.items():
        report(f"{fastest} over {name}", taken[fastest] / taken[name], "×", over=target)


def _u_and_interval(result: dict) -> list[float]:
    found = result["outputs"][0]["monte_carlo"]
    return [found["u"], *found["interval"]]


def _monte_carlo() -> None:
    def ours() -> list[float]:
        return _u_and_interval(calculate("budget", H1 | {"monte_carlo": {"trials": TRIALS}}))

    peers = {"metrolopy": lambda: end_gauge.metrolopy_trials(TRIALS), "SUNCAL": lambda: end_gauge.suncal_trials(TRIALS)}
    for name, peer in peers.items():
        # An end of the interval has a standard error of 0.1 nm in each run, and u of 0.03 nm.
        assert_allclose(peer(), ours(), rtol=0, atol=0.7, err_msg=name)
    _race("10⁶ Monte Carlo trials, with a 95 % interval", {"labuncert": (ours, 2)}, peers, 15)


def _monte_carlo_of_six_sources(client: Client) -> None:
    inputs = []
    for name, [(u, _dof, shape)] in end_gauge.SIX_SOURCES.items():
        source = (
            {"type": "standard", "u": u} if shape == "normal" else {"type": "rectangular", "half_width": u * 3**0.5}
        )
        inputs.append({"name": name, "value": end_gauge.VALUES[name], "unit": UNITS[name], "components": [source]})
    document = H1 | {"inputs": inputs, "monte_carlo": {"trials": TRIALS}}
    body = json.dumps(document)

    def engine() -> list[float]:
        return _u_and_interval(calculate("budget", document))

    def rest() -> list[float]:
        return _u_and_interval(client.post("/api/v1/calculate/budget/", body, "application/json").json())

    def metrolopy() -> list[float]:
        return end_gauge.metrolopy_trials(TRIALS, end_gauge.SIX_SOURCES)

    for work in (engine, rest):
        assert_allclose(metrolopy(), work(), rtol=0, atol=0.7)
    ours = {"labuncert's engine": (engine, 2.5), "labuncert over REST": (rest, 2)}
    _race("The same with three normal and three rectangular inputs", ours, {"metrolopy": metrolopy}, 25)


def _samples(client: Client) -> None:
    random = np.random.default_rng(1)
    columns = {"d": random.uniform(-500, 500, SAMPLES).tolist(), "theta": random.uniform(-1, 1, SAMPLES).tolist()}
    document = {"budget": H1, "columns": [{"name": name, "values": values} for name, values in columns.items()]}

    def engine() -> np.ndarray:
        batch = BatchDocument.model_validate(document)
        budget = set_up(batch.budget, Notices())
        found = evaluate_samples(budget, read_columns(budget, batch.columns))
        return np.vstack([found.value, found.u, found.dof, found.k, found.expanded]).T

    body = json.dumps(document)

    def rest() -> dict:
        return client.post("/api/v1/calculate/batch/", body, "application/json").json()["outputs"][0]

    peers = {
        "uncertainties": lambda: end_gauge.uncertainties_samples(columns),
        "GTC": lambda: end_gauge.gtc_samples(columns),
        "metrolopy": lambda: end_gauge.metrolopy_samples(columns),
    }
    for name, peer in peers.items():
        assert_allclose(peer(), engine(), rtol=1e-9, err_msg=name)
    assert_allclose(rest()["expanded"], engine()[:, 4], rtol=1e-12)
    assert all(rest()["statement"])
    ours = {"labuncert's engine": (engine, 50), "labuncert over REST": (rest, 1)}
    _race("10,000 samples: value, u, dof, k and U", ours, peers, 7)


def _text_to_result() -> None:
    def ours() -> list[float]:
        found = calculate("budget", H1)["outputs"][0]
        return [found["value"], found["u"], found["dof"]]

    assert_allclose(end_gauge.suncal_first_order(), ours(), rtol=1e-9)
    _race("Text to result, first order", {"labuncert": (ours, 10)}, {"SUNCAL": end_gauge.suncal_first_order}, 40)
