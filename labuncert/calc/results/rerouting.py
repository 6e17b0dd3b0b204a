"""Names that a change to a method's analytes would lead to another analyte's approved figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labuncert.calc.analytes import Analyte, name_key
from labuncert.calc.elements import element_named
from labuncert.calc.results.names import KnownNames


class Rerouted(NamedTuple):
    """``name`` has stood for the analyte ``former``, and would find the approved ``analyte``."""

    name: str
    former: str
    analyte: str


def rerouted(
    approved: Sequence[Analyte], before: Sequence[Analyte], after: Sequence[Analyte], former: Sequence[Analyte]
) -> Iterator[Rerouted]:
    """A name that has never stood for anything else is only a new spelling.

    Args:
        approved: One budget's analytes.
        before: The method's list as it stands.
        after: The list as it would be.
        former: Every entry that the list has ever had, and the analytes of all the method's approved budgets.
    """
    old_names = KnownNames(approved, before)
    new_names = KnownNames(approved, after)
    owners: dict[str, list[Analyte]] = defaultdict(list)
    for entry in former:
        for text in (entry.name, *entry.spellings):
            owners[name_key(text)].append(entry)
    for text in dict.fromkeys(text for entry in (*after, *former) for text in (entry.name, *entry.spellings)):
        found = new_names.find(text)
        if found is None or found is old_names.find(text):
            continue
        for owner in owners[name_key(text)]:
            if KnownNames(approved, [owner]).find(owner.name) is not found:
                yield Rerouted(text, owner.name, found.name)
        element = element_named(text)
        if element and element_named(found.name) not in (None, element):
            yield Rerouted(text, element, found.name)
