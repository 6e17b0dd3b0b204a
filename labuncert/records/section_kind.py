"""A kind of record whose result is a list of sections, and so needs no template of its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from labuncert.display import Words
from labuncert.display.sections import Section, render_sections
from labuncert.editor.elements import Element, State
from labuncert.editor.form import Assistance, Form
from labuncert.editor.layout import Group
from labuncert.messages import Json, Path
from labuncert.records.kinds import RecordKind

DETAILS = Group([], note="details", style="card result")


def section_kind(
    name: str,
    label: Words,
    purpose: Words,
    fields: Sequence[Element],
    sections: Callable[[Json, Json], Iterator[Section]],
    headline: Callable[[Json], str],
    clauses: Mapping[str, Words] | Callable[[Json, Json], Mapping[str, Words]],
    assist: Callable[[State], Assistance] = lambda typed: Assistance(),
    **more: Any,
) -> RecordKind:
    """The first section is the outcome. The editor shows the others where ``fields`` has ``DETAILS``, or else last."""

    def present(document: Json, result: Json) -> Json:
        outcome, *details = sections(document, result)
        return {"outcome": [outcome], "details": [section for section in details if section.on_page]}

    def annotate(document: Json, result: Json) -> list[tuple[Path, str]]:
        details = [section for section in list(sections(document, result))[1:] if section.in_editor]
        return [(("details",), render_sections(details).strip())]

    return RecordKind(
        name=name,
        label=label,
        purpose=purpose,
        form=Form(fields if DETAILS in fields else [*fields, DETAILS], assist, annotate),
        template="records/sections",
        present=present,
        present_live=lambda document, result: {"outcome": [next(sections(document, result))]},
        headline=headline,
        clauses=lambda document, result: list((clauses(document, result) if callable(clauses) else clauses).items()),
        **more,
    )
