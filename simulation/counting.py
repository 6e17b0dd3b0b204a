"""Runs a scenario through the product, as a stored budget and then its samples, and counts the outcomes."""

import math
import statistics
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.db import transaction

from labuncert.accounts.models import User
from labuncert.calc import calculate
from labuncert.calc.warning_codes import is_serious
from labuncert.messages import Json
from labuncert.records.actions.revising import create_record
from labuncert.records.kinds import collection_of
from labuncert.records.links.linker import Linker, with_warnings
from simulation import bottom_up, single_lab, top_down
from simulation.scenario import Drawn, Scenario

ROUTES = {"Bottom-up": bottom_up.SCENARIOS, "Top-down": top_down.SCENARIOS, "Single laboratory": single_lab.SCENARIOS}
LEAST_COVERAGE = 0.93
MOST_FALSE_ALARMS = 0.2  # of a sound laboratory's results. Each bias check alone fails 5 % of them by design
OF_ONE_LEVEL = ("extrapolation", "outside_range", "weak_border")


class Outcome(NamedTuple):
    covered: bool
    warned: bool


NO_RESULT = Outcome(covered=False, warned=True)  # as after a failed bias check


class Share(NamedTuple):
    mean: float
    standard_error: float


@dataclass(frozen=True)
class Tally:
    """The outcomes of each budget. Those of one budget are not independent, so errors are taken between budgets."""

    budgets: Sequence[Sequence[Outcome]]

    def _share(self, counts: Sequence[Outcome]) -> Share:
        shares = [statistics.fmean(outcome in counts for outcome in outcomes) for outcomes in self.budgets]
        return Share(statistics.fmean(shares), statistics.stdev(shares) / math.sqrt(len(shares)))

    @property
    def warned(self) -> Share:
        return self._share([Outcome(True, True), Outcome(False, True)])

    @property
    def missed_in_silence(self) -> Share:
        return self._share([Outcome(False, False)])

    @property
    def covered_where_quiet(self) -> Share | None:
        """Among the results without a warning."""
        if not (quiet := 1 - self.warned.mean):
            return None
        missed = self.missed_in_silence
        return Share(1 - missed.mean / quiet, missed.standard_error / quiet)


def failures(scenario: Scenario, tally: Tally, standard_errors: float = 0) -> Iterator[str]:
    """A short run is only failed by a shortfall of so many ``standard_errors``."""
    missed = tally.missed_in_silence
    warned = tally.warned
    quiet = tally.covered_where_quiet
    if scenario.nature == "flawed" and missed.mean - standard_errors * missed.standard_error > 1 - LEAST_COVERAGE:
        yield f"{missed.mean:.1%} of results miss the truth without a warning"
    if scenario.nature == "sound":
        if quiet and quiet.mean + standard_errors * quiet.standard_error < LEAST_COVERAGE:
            yield f"{quiet.mean:.1%} of the results without a warning cover the truth"
        if warned.mean - standard_errors * warned.standard_error > MOST_FALSE_ALARMS:
            yield f"{warned.mean:.1%} of a sound laboratory's results are warned of"


def count(scenario: Scenario, user: User, budgets: int, seed: int) -> Tally:
    """Nothing stays in the database. Each scenario has its own stream, so that adding one changes no other."""
    random = np.random.default_rng([seed, zlib.crc32(scenario.name.encode())])

    def store(kind: str, document: Json) -> Json:
        record = create_record(user=user, kind=kind, content={"title": "Drawn", "document": document})
        return {"link": {"record": record.pk}}

    outcomes: list[list[Outcome]] = []
    with transaction.atomic():
        while len(outcomes) < budgets or sum(map(len, outcomes)) < 5 * budgets:  # some budgets have no samples
            outcomes.append(_outcomes(scenario.draw(random, store)))
        transaction.set_rollback(True)
    return Tally(outcomes)


def _outcomes(drawn: Drawn) -> list[Outcome]:
    linker = Linker(None, None)
    resolve = collection_of(drawn.kind).kinds[drawn.kind].resolve
    document = resolve(drawn.document, linker)
    result = with_warnings(calculate(drawn.kind, document), linker)
    own = result["outputs"][0] if drawn.kind == "budget" else result
    warned = _doubts(result["warnings"])
    outcomes = list(_of_samples(drawn, document, _doubts(_of_any_level(result["warnings"]))))
    if drawn.truth is not None:
        outcomes.append(Outcome(abs(own["value"] - drawn.truth) <= own["expanded"], warned))
    return outcomes


def _of_samples(drawn: Drawn, document: Json, budget_warned: bool) -> Iterator[Outcome]:
    """A budget's warnings reach all its samples. One about a level is that value's or that sample's alone."""
    if not drawn.samples:
        return
    columns = [{"name": "x", "values": [sample.measured for sample in drawn.samples]}]
    result = calculate("samples", {"kind": drawn.kind, "budget": document, "columns": columns})
    warned = budget_warned or _doubts(_of_any_level(result["warnings"]))
    output = result["outputs"][0]
    for row, sample in enumerate(drawn.samples):
        value = output["value"][row]
        is_marked = bool(result["outside_range"][row]) or row in result["near_border"]
        yield (
            NO_RESULT
            if value is None
            else Outcome(abs(value - sample.truth) <= output["expanded"][row], warned or is_marked)
        )


def _of_any_level(warnings: Sequence[Json]) -> list[Json]:
    return [found for found in warnings if found["code"] not in OF_ONE_LEVEL]


def _doubts(warnings: Sequence[Json]) -> bool:
    """Advice does not count, unless it states the very coverage that a chosen k falls short by."""
    return any(
        is_serious(warning["code"], warning["values"]) or warning["code"] == "few_degrees_of_freedom"
        for warning in warnings
    )
