"""What the filters of all lists share."""

import re
from collections.abc import Sequence

from django import forms
from django.db.models import Q
from django_filters import rest_framework as filters

MOST_WORDS = 10


def matching(text: str, fields: Sequence[str]) -> Q:
    """Each word must stand in one of the fields. A regular expression, because SQLite's LIKE folds only ASCII."""
    words = [re.sub("[её]", "[её]", re.escape(word[:100].lower())) for word in text.split()[:MOST_WORDS]]
    return Q(*(Q(*((f"{field}__iregex", word) for field in fields), _connector=Q.OR) for word in words))


class IdFilter(filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField


class ChangeFilter(filters.FilterSet):  # type: ignore[misc]
    updated_after = filters.IsoDateTimeFilter("updated_at", "gte", help_text="At or after this time, in ISO 8601.")
    updated_before = filters.IsoDateTimeFilter("updated_at", "lt")
