"""A budget's analytes, found by the spellings that were approved and by those that its method has gained since."""

from collections.abc import Sequence

from labuncert.calc.analytes import Analyte, AnalyteNames


class KnownNames:
    """``today`` is the method's list as it stands. Only its names count: units and limits are the approved ones."""

    def __init__(self, approved: Sequence[Analyte], today: Sequence[Analyte] = ()) -> None:
        self._approved = AnalyteNames(approved)
        self._today = AnalyteNames(today)
        listed = {analyte.name: analyte for analyte in approved}
        kept = {analyte.name for analyte in today}
        self._as_approved = {entry.name: listed.get(entry.name) or self._renamed(entry, kept) for entry in today}
        self._texts = [text for analyte in (*approved, *today) for text in (analyte.name, *analyte.spellings)]

    def _renamed(self, analyte: Analyte, kept: set[str]) -> Analyte | None:
        found = map(self._approved.find, (analyte.name, *analyte.spellings))
        return next((earlier for earlier in found if earlier and earlier.name not in kept), None)

    def find(self, text: str) -> Analyte | None:
        """None also for a name that has passed to another analyte since."""
        approved = self._approved.find(text)
        today = self._today.find(text)
        if today is None:
            return approved
        same = self._as_approved[today.name]
        return same if approved is None or approved is same else None

    def spellings(self) -> dict[str, list[str]]:
        """By each analyte's name, the other listed texts that find it."""
        spellings: dict[str, list[str]] = {}
        for text in dict.fromkeys(self._texts):
            if (analyte := self.find(text)) and text != analyte.name:
                spellings.setdefault(analyte.name, []).append(text)
        return spellings
