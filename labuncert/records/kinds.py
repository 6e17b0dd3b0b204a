"""How an app plugs its calculations into the records mechanism, and so gets pages, an API and reports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from labuncert.display import Words
from labuncert.editor.form import Form

Json = dict[str, Any]


@dataclass(frozen=True)
class RecordKind:
    """A kind of calculation that can be stored. ``name`` is its name in ``calc.KINDS``."""

    name: str
    label: Words
    purpose: Words
    form: Form
    # Under templates/: <template>_result.html serves the page and the PDF, and <template>_live.html the editor.
    template: str
    present: Callable[[Json, Json], Json]
    present_live: Callable[[Json, Json], Json]
    headline: Callable[[Json], str]
    clauses: Callable[[Json, Json], Sequence[tuple[str, Words]]]
    failed: Callable[[Json], bool] = lambda result: False
    # For a kind that can take long: the document without its slow parts, to show while those have not been run.
    preview: Callable[[Json], Json] = lambda document: document

    @property
    def result_template(self) -> str:
        return f"{self.template}_result.html"

    @property
    def live_template(self) -> str:
        return f"{self.template}_live.html"


@dataclass(frozen=True)
class Collection:
    """Kinds that are listed together. ``slug`` is their address, and ``prefix`` starts their numbers."""

    slug: str
    prefix: str
    label: Words
    copy_label: Words
    report_title: Words
    kinds: Mapping[str, RecordKind]


COLLECTIONS: dict[str, Collection] = {}


def register(collection: Collection) -> None:
    COLLECTIONS[collection.slug] = collection


def collection_of(kind: str) -> Collection:
    return next(collection for collection in COLLECTIONS.values() if kind in collection.kinds)
