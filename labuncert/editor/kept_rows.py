"""A list that an editor does not show, and that passes unchanged from one revision to the next."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from labuncert.editor.data_rows import STORED
from labuncert.editor.elements import Findings, Scope
from labuncert.editor.fields import Field
from labuncert.messages import Json


@dataclass(frozen=True, kw_only=True)
class KeptRows(Field):
    """It stands at the top level of its form. ``changes`` words how two such lists differ: place, before and after."""

    widget = "hidden"

    changes: Callable[[Sequence[Json], Sequence[Json]], Iterator[tuple[str, str, str]]]

    def bind(self, scope: Scope) -> dict[str, Any]:
        return {"field": self, "name": self.name(scope), "text": STORED, "suffix": "", "filled": False}

    def read(self, scope: Scope, document: dict[str, Any], findings: Findings) -> None:
        if rows := findings.fetch(STORED, self.key):
            document[self.key] = rows
