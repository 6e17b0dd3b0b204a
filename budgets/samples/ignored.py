"""What a request to ``evaluate/`` or ``ranges/`` states, and that has no effect on its answer."""

from collections.abc import Iterable, Sequence
from typing import Any

from budgets.samples.approved import Approved
from labuncert.calc.components.upstream import nested_components
from labuncert.calc.schema import Notices
from labuncert.messages import Json, shorten
from labuncert.messages import gettext_noop as _

_HEEDED = ("language",)


def _links_to_matrices(document: Json) -> bool:
    """Of a bottom-up budget. Only the other kinds have evidence of a matrix."""
    linked = nested_components(document)
    return any(source["kind"] != "budget" or _links_to_matrices(source["document"]) for source in linked)


def ignored_parameters(query: Iterable[str], body: Any, found: Sequence[Approved]) -> list[Json]:
    """Warnings, as JSON data. A key of the body that no budget takes is refused, and needs none."""
    notices = Notices()
    for name in query:
        if name == "revision":
            text = _("The parameter “%(name)s” is ignored: the approved revision is always the one that is used.")
            notices.add("ignored_parameter", text, name=name)
        elif name not in _HEEDED:
            text = _("The parameter “%(name)s” in the address is ignored.")
            notices.add("ignored_parameter", text, name=shorten(name.replace("\0", "")))
    has_matrix = isinstance(body, dict) and body.get("matrix")
    if has_matrix and found[0].kind == "budget" and not _links_to_matrices(found[0].document):
        text = _("“%(name)s” is ignored: %(number)s is a bottom-up budget, and gives the same figures in any matrix.")
        notices.add("ignored_field", text, name="matrix", number=found[0].number)
    return notices.as_json()
