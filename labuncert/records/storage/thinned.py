"""A revision's column that may hold, in place of its data, only how they differ from a later revision's."""

import base64
import json
import zlib
from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models.query_utils import DeferredAttribute
from pydantic_core import to_json

from labuncert.messages import Json
from labuncert.records.storage.differences import difference, rebuilt

STRIDE = 100  # revisions from one milestone to the next. A milestone differs from the next, and any other from n + 1.
_BASE = "$from"
_DIFFERENCE = "$difference"


def thinned(data: Json, later: Json, number: int, searched: Iterable[str]) -> Json:
    """What stands for ``data``, given the ``later`` ones of revision ``number``. The ``searched`` keys stay."""
    packed = base64.b64encode(zlib.compress(to_json(difference(later, data)))).decode()
    thin = {key: data[key] for key in searched if key in data} | {_BASE: number, _DIFFERENCE: packed}
    return min(data, thin, key=lambda form: len(to_json(form)))


def _whole(revision: Any, column: str, held: Json) -> Json:
    """Follows the later revisions up to one that is whole. A writer may thin that meanwhile, which only adds a step."""
    revisions = type(revision).objects.filter(record=revision.record_id)
    read: dict[int, Json] = {}
    steps = []
    while _BASE in held:
        steps.append(json.loads(zlib.decompress(base64.b64decode(held[_DIFFERENCE]))))
        number = held[_BASE]
        if number not in read:
            milestone = number + -number % STRIDE
            wanted = [*range(number, milestone), *range(milestone, milestone + STRIDE**2, STRIDE)]
            read = dict(revisions.filter(number__in=wanted).values_list("number", column))
        held = read.pop(number)
    for step in reversed(steps):
        held = rebuilt(held, step)
    return held


class _Rebuilding(DeferredAttribute):
    def __get__(self, instance: Any, cls: Any = None) -> Any:
        held = super().__get__(instance, cls)
        if isinstance(held, dict) and _BASE in held:
            held = instance.__dict__[self.field.attname] = _whole(instance, self.field.attname, held)
        return held

    def __set__(self, instance: Any, value: Any) -> None:
        instance.__dict__[self.field.attname] = value


class ThinnedField(models.JSONField):
    """The attribute is always whole. ``values`` gives the column as it is, so use that only on a latest revision."""

    descriptor_class = _Rebuilding

    def deconstruct(self) -> Any:
        """To the database it is plain JSON."""
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options
