"""No text for users goes untranslated, and the compiled catalogue is that of the source."""

import re

import polib
import pytest

from tools.translations import catalogues, marked_messages, message_of

pytestmark = pytest.mark.parametrize("path", catalogues(), ids=lambda path: path.parts[-3])


def places(text):
    return sorted(set(re.findall(r"%\(\w+\)s|%%|</?span[^>]*>", text)))


def test_every_marked_text_is_translated(path):
    translated = set(map(message_of, polib.pofile(str(path)).translated_entries()))
    assert translated == set(marked_messages()), "Run `make translations`, and translate what it adds."


def test_translations_keep_their_placeholders(path):
    for entry in polib.pofile(str(path)):
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert places(text) == places(entry.msgid_plural or entry.msgid), entry.msgid
            if "%(" in text:
                assert text % dict.fromkeys(re.findall(r"%\((\w+)\)", text), "x")


def test_the_compiled_catalogue_is_up_to_date(path):
    assert polib.pofile(str(path)).to_binary() == path.with_suffix(".mo").read_bytes(), "Run `make translations`."
