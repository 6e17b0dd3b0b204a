"""What the rows that have come since a revision was calculated would do to it. Nothing is written here."""

import logging
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from django.db import Error
from django.utils.translation import gettext
from pydantic import BaseModel, Field

from labuncert.calc import calculate
from labuncert.calc.schema import Result
from labuncert.calc.stored import read_stored_result
from labuncert.display.languages import in_every_language
from labuncert.messages import Json, Refusal, Value, render
from labuncert.messages import gettext_noop as _
from labuncert.records.key_figures import SAME_WITHIN, Watched
from labuncert.records.kinds import AnyKind
from labuncert.records.links.linker import Linker, with_warnings
from labuncert.records.models import Revision
from labuncert.records.upkeep.engine_changes import new_serious_warnings

logger = logging.getLogger(__name__)
MOST_TOLD = 10  # moves, and findings


class Move(NamedTuple):
    """Of one expanded uncertainty."""

    name: str
    unit: str
    before: float
    after: float

    @property
    def percent(self) -> float:
        return 100 * (self.after / self.before - 1)


class Weight(BaseModel):
    rows: int = Field(0, description="Those that its links take.")
    headlines: dict[str, str] = Field({}, description="Of the result with them, by language.")
    moves: list[Move] = Field([], description="The largest first.")
    findings: list[Json] = Field([], description="Texts that tell of what cannot wait, however little U has moved.")

    def findings_in_words(self) -> list[str]:
        return [render(text["template"], text["values"], gettext) for text in self.findings]

    def exceeds(self, percent: float) -> bool:
        return bool(self.moves) and abs(self.moves[0].percent) > max(percent, 100 * SAME_WITHIN)


def _text(template: str, /, **values: Value) -> Json:
    return {"template": template, "values": values}


def broken_down() -> Weight:
    return Weight(findings=[_text(_("The calculation broke down on the server. The cause is in its log."))])


def weigh(revision: Revision) -> Weight:
    """A budget that cannot be calculated with the rows has that as its finding."""
    try:
        return _weigh(revision)
    except Refusal as refused:
        text = _("It cannot be calculated with them. %(cause)s")
        return Weight(findings=[_text(text, cause=refused.problems[0].as_value())])
    except Error:
        raise
    except Exception:
        logger.exception("The new rows of %s could not be weighed.", revision)
        return broken_down()


def _weigh(revision: Revision) -> Weight:
    kind = revision.record.record_kind
    then = Linker.as_taken_by(revision)
    now = Linker(revision.record, revision.method_id)
    then.taken, now.taken = {}, {}
    kind.resolve(revision.document, then)
    document = kind.resolve(revision.document, now)
    if now.taken == then.taken:
        return Weight()
    result = read_stored_result(kind.name, with_warnings(calculate(kind.name, document), now))
    stored = revision.result_model
    before, after = (_watched(kind, each) for each in (stored, result))
    warned = [
        _text(_("It would have a serious warning: %(text)s"), text=told)
        for told in new_serious_warnings(stored, result)
    ]
    return Weight(
        rows=sum((rows - then.taken.get(pk, Counter())).total() for pk, rows in now.taken.items()),
        headlines=in_every_language(lambda: kind.headline(result)),
        moves=sorted(_moves(before, after), key=lambda move: -abs(move.percent))[:MOST_TOLD],
        findings=[*warned, *_findings(before, after)][:MOST_TOLD],
    )


def _watched(kind: AnyKind, result: Result) -> Watched:
    if kind.watched:
        return kind.watched(result)
    return Watched({(name, unit): expanded for name, expanded, unit in kind.uncertainties(result)}, {})


def _moves(before: Watched, after: Watched) -> Iterator[Move]:
    for key, expanded in after.uncertainties.items():
        if expanded and (earlier := before.uncertainties.get(key)):
            yield Move(*key, earlier, expanded)


def _findings(before: Watched, after: Watched) -> Iterator[Json]:
    had, has = ({key for key, expanded in each.uncertainties.items() if expanded} for each in (before, after))
    for name, _unit in sorted(had - has):
        yield _text(_("%(name)s would lose a figure."), name=name or "U")
    for name, _unit in sorted(has - had):
        yield _text(_("%(name)s would gain a figure."), name=name or "U")
    for key in sorted(before.verdicts.keys() | after.verdicts.keys()):
        if before.verdicts.get(key) != after.verdicts.get(key):
            name, subject = key
            told = _text(_("The verdict on %(subject)s would change."), subject=_text(subject))
            yield _text("%(subject)s: %(text)s", subject=name, text=told) if name else told
    for name, code in sorted(after.serious.keys() - before.serious.keys()):
        told = _text(_("It would have a serious warning: %(text)s"), text=after.serious[name, code])
        yield _text("%(subject)s: %(text)s", subject=name, text=told)
