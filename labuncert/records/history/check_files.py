"""The stored files as they really are."""

import hashlib
from typing import NamedTuple

from labuncert.attachments.models import Attachment

Fault = tuple[tuple[str, int], str]  # the type and id of its subject, as in the trail; and what is wrong


class HashedFile(NamedTuple):
    """``sha256`` is that of the content. ``differs`` says that the stored digest or size is another."""

    name: str
    sha256: str
    language: str
    differs: bool


def hash_files() -> dict[int, HashedFile]:
    """By id. One query, which holds only a few files in memory at a time."""
    files = {}
    stored = Attachment.objects.values_list("pk", "name", "content", "sha256", "size", "reading__language")
    for pk, name, content, stated, size, language in stored.iterator(4):
        sha256 = hashlib.sha256(content).hexdigest()
        files[pk] = HashedFile(name, sha256, str(language), (stated, size) != (sha256, len(content)))
    return files
