"""The single-laboratory budget of one row, as an analyst would have entered it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labuncert.calc.documents import read_document
from labuncert.calc.panel.bias_sources import Candidate, candidates_of, choose, source_name
from labuncert.calc.panel.border import Pairs, find_border, split_pairs
from labuncert.calc.panel.controls import Level, control_name, control_sets, levels_of, warn_of_censored
from labuncert.calc.panel.rows import Row, cited
from labuncert.calc.pooling import FEWEST_RUNS
from labuncert.calc.schema import Notices
from labuncert.calc.scope import evidence_name
from labuncert.calc.single_lab.document import SingleLabDocument
from labuncert.calc.type_a import mean, summarise
from labuncert.messages import Json, refusal
from labuncert.messages import gettext_noop as _

Use = Literal["absolute", "relative"]


@dataclass(frozen=True)
class SingleLabRow:
    """``used`` has the levels of control that the ranges rest on, and ``level`` is where the main range was found."""

    document: SingleLabDocument
    levels: Sequence[Level]
    used: dict[Use, Level]
    level: float
    candidates: Sequence[Candidate]
    taken: Candidate
    pairs: int


def single_lab_row(row: Row, notices: Notices) -> SingleLabRow:
    """Refuses a row that has too little evidence."""
    levels = levels_of(row, notices)
    used = _used_levels(row, levels, notices)
    main = used.get("relative") or used.get("absolute")
    control, level = (main.control, main.mean) if main else _control_of_recoveries(row, notices)
    is_relative = "relative" in used or not used
    scale = 1 if is_relative else abs(level)
    candidates = candidates_of(row, notices, scale)
    taken = choose(row, candidates)
    _tell_of_bias(taken, notices)
    pairs = pairs_of(row, notices)
    stated = row.common | {"relative": is_relative, "bias": taken.bias, "effects": row.effects(scale)}
    if not is_relative:
        stated["value"] = level  # recoveries are fractions, and need one
    high_pairs = pairs
    if len(used) == 2:
        low = used["absolute"]
        high = used["relative"]
        border = row.choices.border or find_border(low.sd, high.sd / high.mean, pairs)
        low_pairs, high_pairs = split_pairs(pairs, border)
        stated["lower_ranges"] = [{"up_to": border, "precision": _precision(row, low.control, low_pairs)}]
    stated["precision"] = _precision(row, control, high_pairs)
    document = read_document(SingleLabDocument, stated)
    return SingleLabRow(document, levels, used, level, candidates, taken, len(pairs))


def _used_levels(row: Row, levels: Sequence[Level], notices: Notices) -> dict[Use, Level]:
    used: dict[Use, Level] = {}
    if levels and row.choices.ranges == "absolute":
        used["absolute"] = max(levels, key=lambda level: level.sd)
    elif levels:
        used["relative"] = levels[-1]
        if len(levels) > 1 and row.choices.ranges != "relative":
            used["absolute"] = levels[0]
    if row.choices.border and len(used) < 2:
        notices.add("idle_choices", _("A border is stated, but the row has one range, so it is not applied."))
    for use, level in used.items():
        name = control_name(level.stated)
        if use == "relative" and level.mean <= 0:
            text = _("%(material)s has a mean of %(mean)s, and gives no relative SD. Choose an absolute range.")
            raise refusal((), text, material=name, mean=level.mean)
        if not level.sd:
            text = _("%(material)s shows no scatter. Record its results with more digits.")
            raise refusal((), text, material=name)
        warn_of_censored(name, len(level.stated.values), level.stated.censored, notices, sets_the_sd=True)
    return used


def _control_of_recoveries(row: Row, notices: Notices) -> tuple[Json, float]:
    """Where a spiked sample is the routine control, its recoveries show the precision too. With the level of use."""
    sets = row.own(row.analyte.recoveries) or row.analyte.recoveries
    values = [value for found in sets for value in found.values]
    found = summarise(values) if len(values) >= FEWEST_RUNS else None
    if not found or not found.sd or found.mean <= 0 or row.choices.ranges == "absolute":
        count = max((len(stated.values) for stated in control_sets(row)), default=0)
        text = _("There are too few control results that are numbers (%(count)s). Give %(fewest)s or more.")
        raise refusal((), text, count=count, fewest=FEWEST_RUNS)
    text = _("There are too few control results, so the precision is the scatter of the recoveries.")
    notices.add("precision_from_bias_data", text)
    added = [amount for stated in sets for amount in stated.added]
    control = {
        "sd": found.sd / found.mean,
        "dof": found.n - 1,
        "source": cited(sets),
        "scope": row.scope_of(sets, added),
    }
    return control, mean(added) if added else math.nan


def _tell_of_bias(taken: Candidate, notices: Notices) -> None:
    notices.add_all(taken.notices)
    censored = sum(stated.censored for stated in taken.sets)
    warn_of_censored(source_name(taken.source), taken.n, censored, notices, sets_the_sd=True)


def pairs_of(row: Row, notices: Notices) -> Pairs:
    """The duplicates of the row's matrix. Those of another say nothing of it, and are never borrowed."""
    if row.choices.use_duplicates is False:
        return []
    sets = row.own(row.analyte.duplicates)
    pairs = [pair for stated in sets for pair in stated.pairs]
    warn_of_censored(evidence_name("duplicates"), len(pairs), sum(stated.censored for stated in sets), notices)
    return pairs


def _precision(row: Row, control: object, pairs: Pairs) -> Json:
    if not pairs:
        return {"control": control}
    return {"control": control, "duplicates": {"pairs": pairs, "source": cited(row.own(row.analyte.duplicates))}}
