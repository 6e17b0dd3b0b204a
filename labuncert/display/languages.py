"""Texts that are stored, and so are made in every language at once."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from django.conf import settings
from django.utils import translation

Made = TypeVar("Made")


def in_every_language(make: Callable[[], Made]) -> dict[str, Made]:
    made = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            made[code] = make()
    return made


def for_the_reader(versions: Mapping[str, Made]) -> Made:
    return versions.get(translation.get_language() or "", versions[settings.LANGUAGE_CODE])
