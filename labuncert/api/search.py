"""What the filters of all lists share."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.db.models import BooleanField, F, Func, Q
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field

from labuncert.messages import gettext_noop, quoted, refusal, shorten

MOST_WORDS = 10
_NAMING = (filters.CharFilter, filters.NumberFilter, filters.ModelChoiceFilter)
_FLAGS = ("true", "false", "1", "0", "")


class _Holds(Func):
    """The text has this word in any letter case. LIKE folds only ASCII on SQLite, and goes by locale on PostgreSQL."""

    output_field = BooleanField()

    def __init__(self, text: F, word: str) -> None:
        super().__init__(text)
        self.letters = [_spellings(character) for character in word]

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> tuple[str, Any]:
        pattern = "".join(f"[{one}]" if len(one) > 1 or one in "*?[" else one for one in self.letters)
        return self._tested(compiler, "GLOB", f"*{pattern}*")

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> tuple[str, Any]:
        pattern = "".join(f"[{one}]" if len(one) > 1 else re.escape(one) for one in self.letters)
        return self._tested(compiler, "~", pattern)

    def _tested(self, compiler: Any, operator: str, pattern: str) -> tuple[str, Any]:
        text, parameters = compiler.compile(self.source_expressions[0])
        return f"(({text}) {operator} %s)", [*parameters, pattern]


def _spellings(character: str) -> str:
    cases = {character, character.lower(), character.upper()}
    return "еёЕЁ" if character in "еёЕЁ" else "".join(sorted(case for case in cases if len(case) == 1))


def matching(text: str, fields: Sequence[str]) -> Q:
    """Each word must stand in one of the fields."""

    def anywhere(word: str) -> Q:
        tests = ((f"{field}__icontains", word) if word.isascii() else _Holds(F(field), word) for field in fields)
        return Q(*tests, _connector=Q.OR)

    return Q(*(anywhere(word[:100]) for word in text.split()[:MOST_WORDS]))


class IdFilter(filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField


class _Stated:
    """A filter that is named but empty is a mistake, and must not give the whole list."""

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and not value.strip():
            raise forms.ValidationError(_("This must not be empty."))
        return super().to_python(value)  # type: ignore[misc]


@extend_schema_field({"type": "string", "examples": ["2026-01-31T09:00:00Z", "2026-01-31"]})
class _TimeFilter(filters.IsoDateTimeFilter):  # type: ignore[misc]
    field_class = type("Field", (_Stated, filters.IsoDateTimeFilter.field_class), {})


class ChangeFilter(filters.FilterSet):  # type: ignore[misc]
    updated_after = _TimeFilter("updated_at", "gte", help_text="At or after this time or date, in ISO 8601.")
    updated_before = _TimeFilter("updated_at", "lt")


def _refuse_unread_values(query: QueryDict, known: Mapping[str, filters.Filter]) -> None:
    """django-filter drops an empty value, and a flag that it cannot read, and so gives the whole list.

    An empty search, choice, flag or day means “any”, as on a page. An empty code or id is a name that went missing.
    """
    for key, values in query.lists():
        stated = known.get(key)
        names_one = key != "q" and isinstance(stated, _NAMING)
        if names_one and not all(value.strip() for value in values):
            raise refusal((key,), gettext_noop("“%(key)s” is empty. To list them all, leave it out."), key=key)
        if isinstance(stated, filters.BooleanFilter) and not all(value.lower() in _FLAGS for value in values):
            raise refusal((key,), gettext_noop("“%(key)s” must be true or false."), key=key)


class KnownFilters(filters.DjangoFilterBackend):  # type: ignore[misc]
    """A mistyped filter must not give the whole list."""

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        stated = self.get_filterset_class(view, queryset)
        known = [*(stated.base_filters if stated else ()), "page", "page_size", "language"]
        if view.action == "list" and (unknown := [key for key in request.query_params if key not in known]):
            text = gettext_noop("“%(key)s” is not a filter of this list. The filters are %(names)s.")
            raise refusal((), text, key=shorten(unknown[0]), names=quoted(known, 30))
        if view.action == "list" and stated:
            _refuse_unread_values(request.query_params, stated.base_filters)
        return super().filter_queryset(request, queryset, view)
