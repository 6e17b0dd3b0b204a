"""What today's engine makes of a stored revision, where that is not what was stored. Nothing is written here."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from django.db import Error

from labuncert.calc import calculate, effort
from labuncert.calc.monte_carlo.repeating import with_its_seed
from labuncert.calc.schema import Notice, Result
from labuncert.calc.stored import read_stored_result
from labuncert.display.languages import in_every_language
from labuncert.messages import Json, Refusal, Value
from labuncert.messages import gettext_noop as _
from labuncert.records.key_figures import changed_figures
from labuncert.records.kinds import AnyKind
from labuncert.records.links.linker import Linker, with_warnings
from labuncert.records.models import Revision
from labuncert.records.upkeep.staleness import evidence_was_amended

logger = logging.getLogger(__name__)
LONGEST_QUICK = 10**9  # operations: about a second
MOST_TOLD = 5  # reasons
_OF_THE_DAY = ("certificate_expired", "source_stale")  # these come with time, and are flagged elsewhere


class Comparison(NamedTuple):
    """``changes`` are texts, {template, values}, by language. It is empty where nothing has changed."""

    changes: dict[str, list[Json]]
    is_whole: bool = True  # False where a long calculation's slow parts were left out


def compare_with_today(revision: Revision, *, quick: bool) -> Comparison:
    """``quick`` leaves out the slow parts of a long calculation, for a caller whom someone waits for."""
    try:
        return _compare(revision, quick)
    except Refusal as refused:
        cause = refused.problems[0].as_value()
        if subject := refused.problems[0].subject:
            cause = _text("%(subject)s: %(text)s", subject=subject, text=cause)
        told = _text(_("labuncert now refuses its data. %(cause)s"), cause=cause)
    except Error:
        raise
    except Exception:
        logger.exception("Revision %s could not be calculated again.", revision)
        told = _text(_("The calculation broke down on the server. The cause is in its log."))
    return Comparison(in_every_language(lambda: [told]))


def _text(template: str, /, **values: Value) -> Json:
    return {"template": template, "values": values}


def _compare(revision: Revision, quick: bool) -> Comparison:
    kind = revision.record.record_kind
    is_whole = True
    for document, linker in _documents(revision):
        seeded = with_its_seed(document, revision.result)
        if quick and effort(kind.name, seeded) > LONGEST_QUICK:
            is_whole = False
            changes = _changes_in_brief(kind, revision.result_model, seeded)
        else:
            now = read_stored_result(kind.name, with_warnings(calculate(kind.name, seeded), linker))
            changes = _changes(kind, revision.result_model, now)
        if changes:
            return Comparison(changes, is_whole)
    return Comparison({}, is_whole)


def _documents(revision: Revision) -> Iterator[tuple[Json, Linker]]:
    """The document with its links followed anew, as a correction may lie there; then as it was calculated."""
    record = revision.record
    relinked = None
    if record.collection.linked_when_approved and revision.resolved and not evidence_was_amended(revision.pk):
        linker = Linker.as_taken_by(revision)
        relinked = record.record_kind.resolve(revision.document, linker)
        yield relinked, linker
    if relinked != revision.calculated:
        yield revision.calculated, Linker(record, revision.method_id)


def _changes(kind: AnyKind, stored: Result, now: Result) -> dict[str, list[Json]]:
    warned = [
        _text(_("It now has a serious warning: %(text)s"), text=told) for told in new_serious_warnings(stored, now)
    ]
    moved = _moved(kind, stored, now)

    def reasons() -> list[Json]:
        before, after = (kind.headline(result).replace("\n", "; ") for result in (stored, now))
        found = []
        if before != after and (moved or not kind.key_figures):
            found.append(_text(_("It gave %(before)s, and now gives %(after)s."), before=before, after=after))
        elif moved:
            found.append(moved)
        if kind.failed(now) and not kind.failed(stored):
            found.append(_text(_("It now fails a check.")))
        return (found + warned)[:MOST_TOLD]

    changes = in_every_language(reasons)
    return changes if all(changes.values()) else {}


def _changes_in_brief(kind: AnyKind, stored: Result, document: Json) -> dict[str, list[Json]]:
    """Verdicts and warnings may rest on the slow parts, so only numbers are compared."""
    if not kind.key_figures:
        return {}
    numbers = [figure for figure in kind.key_figures(stored) if not isinstance(figure.value, str)]
    now = read_stored_result(kind.name, calculate(kind.name, kind.preview(document)))
    moved = next(changed_figures(numbers, kind.key_figures(now)), None)
    return in_every_language(lambda: [moved]) if moved else {}


def _moved(kind: AnyKind, stored: Result, now: Result) -> Json | None:
    """The first figure that differs."""
    return next(changed_figures(kind.key_figures(stored), kind.key_figures(now)), None) if kind.key_figures else None


def _cause_of(code: str, values: Json) -> str:
    """The code of the warning that one passes on, or else its own."""
    passed_on = values.get("text")
    if isinstance(passed_on, dict) and "code" in passed_on:
        return _cause_of(passed_on["code"], passed_on["values"])
    return code


def _serious(result: Result) -> Iterator[tuple[str, Notice]]:
    """Each with its cause."""
    for warning in result.warnings:
        if warning.grade == "serious":
            yield _cause_of(warning.code, warning.values), warning


def new_serious_warnings(stored: Result, now: Result) -> Iterator[Json]:
    """One of each serious cause that the stored result does not show."""
    known = {*_OF_THE_DAY, *(cause for cause, _warning in _serious(stored))}
    for cause, warning in _serious(now):
        if cause not in known:
            known.add(cause)
            yield _text(warning.template, **warning.values)
