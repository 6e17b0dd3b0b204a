"""What the filters of all lists share."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field

MOST_WORDS = 10


def matching(text: str, fields: Sequence[str]) -> Q:
    """Each word must stand in one of the fields. A regular expression, because SQLite's LIKE folds only ASCII."""
    words = [re.sub("[её]", "[её]", re.escape(word[:100].lower())) for word in text.split()[:MOST_WORDS]]
    return Q(*(Q(*((f"{field}__iregex", word) for field in fields), _connector=Q.OR) for word in words))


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
