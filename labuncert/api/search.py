import re
from collections.abc import Sequence

from django.db.models import Q

MOST_WORDS = 10


def matching(text: str, fields: Sequence[str]) -> Q:
    """Each word must stand in one of the fields. A regular expression, because SQLite's LIKE folds only ASCII."""
    words = [re.sub("[её]", "[её]", re.escape(word[:100].lower())) for word in text.split()[:MOST_WORDS]]
    return Q(*(Q(*((f"{field}__iregex", word) for field in fields), _connector=Q.OR) for word in words))
