"""A part of a result, in the one shape that the editor, the page and the PDF all show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from labuncert.display import Words
from labuncert.display.tables import Table

Facts = list[tuple[Words, Words]]


@dataclass(frozen=True)
class Section:
    """``verdict`` is a word and its tone: good, doubtful or bad. In ``says`` and ``legend``, s_R becomes a symbol."""

    title: Words
    verdict: tuple[Words, str] | None = None
    says: Words = ""
    facts: Sequence[tuple[Words, Words]] = ()
    pictures: Sequence[SafeString] = ()
    tables: Sequence[Table] = ()
    legend: Words = ""
    in_editor: bool = True
    on_page: bool = True
    in_report: bool = True


def render_sections(sections: Iterable[Section]) -> SafeString:
    return render_to_string("records/sections.html", {"sections": sections})


def significance(significant: bool) -> tuple[Words, str]:
    return (gettext("Significant"), "doubtful") if significant else (gettext("Not significant"), "good")


def badge(word: Words, tone: str) -> SafeString:
    return format_html('<span class="badge {}">{}</span>', tone, word)
