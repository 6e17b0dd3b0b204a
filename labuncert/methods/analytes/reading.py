"""Reads the lines of the table into a method's analytes, and says at each cell what is wrong with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext

from labuncert.calc.analytes import Analyte, name_key, reinterpreted
from labuncert.calc.documents import read_document
from labuncert.calc.elements import element_named
from labuncert.calc.units import conversion
from labuncert.display.numbers import exact
from labuncert.messages import Json, Path, Problem, Refusal
from labuncert.messages import gettext_noop as _
from labuncert.methods.analytes.lines import (
    AMOUNTS,
    COLUMNS,
    OF_A_LIMIT,
    OF_THE_ANALYTE,
    Line,
    read_amount,
    spellings_text,
    split_spellings,
)

Cell = tuple[int, str]  # a line's position, and a column


@dataclass
class Typed:
    """One analyte's lines, by their positions. ``analyte`` is None while any of their cells is wrong."""

    positions: list[int] = field(default_factory=list)
    cells: dict[str, int] = field(default_factory=dict)  # the line that fills each of the analyte's own columns
    limits: list[int] = field(default_factory=list)
    stored: Analyte | None = None
    analyte: Analyte | None = None

    def cell_at(self, path: Path) -> Cell:
        match path:
            case ("limits", int(index), *rest) if index < len(self.limits):
                return self.limits[index], str(rest[0]) if rest else "upper"
            case ("limits", *_rest):
                return self.limits[-1], "matrix"
            case (str(key), *_rest) if key in COLUMNS:
                return self.cells.get(key, self.positions[0]), key
        return self.positions[0], "name"


class TableReading:
    """``stored`` is the method's list as it stands. Lines with one name are one analyte."""

    def __init__(self, lines: Sequence[Line], stored: Sequence[Analyte]) -> None:
        self.lines = lines
        self.errors: dict[Cell, str] = {}
        self._stored = {analyte.name: analyte for analyte in stored}
        self._by_name: dict[str, Typed] = {}
        for position, line in enumerate(lines):
            if line.name:
                self._add(position, line)
            elif line.filled():
                self.errors[position, "name"] = gettext("Name the analyte. For a further limit, repeat its name.")
        self.typed = list(self._by_name.values())
        for typed in self.typed:
            self._read(typed)

    def _add(self, position: int, line: Line) -> None:
        typed = self._by_name.setdefault(name_key(line.name), Typed())
        typed.positions.append(position)
        if line.filled(OF_A_LIMIT):
            typed.limits.append(position)
        for key, text in line.filled(OF_THE_ANALYTE).items():
            first = getattr(self.lines[typed.cells.setdefault(key, position)], key)
            if text != first:
                message = gettext("Another line of this analyte says “%(text)s”. Give it once.")
                self.errors[position, key] = message % {"text": first}
        stored = self._stored.get(line.was or line.name)
        if stored and typed.stored and stored is not typed.stored:
            self.errors[position, "name"] = gettext("Another analyte has this name.")
        typed.stored = typed.stored or stored

    def _text(self, typed: Typed, key: str) -> str:
        return getattr(self.lines[typed.cells[key]], key) if key in typed.cells else ""

    def _read(self, typed: Typed) -> None:
        before = len(self.errors)
        unit = self._text(typed, "unit")
        entry: Json = {"name": self.lines[typed.positions[0]].name, "unit": unit or None}
        entry["spellings"] = self._spellings(typed, entry["name"])
        if "loq" in typed.cells:
            entry["loq"] = self._number((typed.cells["loq"], "loq"), unit)
        if "target" in typed.cells:
            entry["target"] = self._target((typed.cells["target"], "target"), unit)
        if "calibrator_u" in typed.cells:
            entry["calibrator_u"] = self._calibrator((typed.cells["calibrator_u"], "calibrator_u"))
        entry["limits"] = [self._limit(position, unit) for position in typed.limits]
        if len(self.errors) == before:
            try:
                typed.analyte = read_document(Analyte, entry)
            except Refusal as refused:
                for problem in refused.problems:
                    self._tell(typed.cell_at(problem.path), problem)

    def _spellings(self, typed: Typed, name: str) -> list[str]:
        """A renamed analyte keeps its old name, which stored rows have."""
        text = self._text(typed, "spellings")
        stored = typed.stored
        if stored is None:
            return split_spellings(text)
        spellings = list(stored.spellings) if text == spellings_text(stored.spellings) else split_spellings(text)
        if name_key(stored.name) == name_key(name):
            return spellings
        elements = {element_named(stored.name), element_named(name)}
        if name_key(stored.name) in self._by_name or (all(elements) and len(elements) > 1):
            message = gettext(
                "This line was “%(old)s”, whose stored results would pass to “%(new)s”. "
                "Put the name back, and add a row for a new analyte."
            )
            self.errors[typed.positions[0], "name"] = message % {"old": stored.name, "new": name}
        return [spelling for spelling in dict.fromkeys([*spellings, stored.name]) if spelling != name]

    def _number(self, cell: Cell, unit: str, power: int = 0) -> float | None:
        position, key = cell
        try:
            return float(read_amount(getattr(self.lines[position], key), unit).scaleb(power))
        except Refusal as refused:
            self._tell(cell, refused.problems[0])
            return None

    def _target(self, cell: Cell, unit: str) -> Json:
        """With a percent sign it is relative, even where the unit is % too."""
        if not self.lines[cell[0]].target.endswith("%"):
            return {"expanded": self._number(cell, unit)}
        return {"relative_expanded": self._number(cell, "%", -2)}

    def _calibrator(self, cell: Cell) -> float | None:
        share = self._number(cell, "%", -2)
        if share is not None and not 0 <= share <= 1:
            text = _("“%(answer)s” is not a percentage between 0 and 100.")
            self._tell(cell, Problem((), text, {"answer": self.lines[cell[0]].calibrator_u}))
        return share

    def _limit(self, position: int, unit: str) -> Json:
        line = self.lines[position]
        amounts = {key: self._number((position, key), unit) for key in line.filled(("lower", "upper"))}
        band = {"guard_band": self._number((position, "guard_band"), "U")} if line.guard_band else {}
        return line.filled(("matrix", "source")) | amounts | band

    def _tell(self, cell: Cell, problem: Problem) -> None:
        values = dict(problem.values) | ({"key": str(COLUMNS[cell[1]])} if "key" in problem.values else {})
        self.errors.setdefault(cell, Problem((), problem.template, values).cause(gettext))

    def refuse(self, refused: Refusal) -> list[Problem]:
        """Puts a refusal of the whole list at its cells, and gives the problems that are of no one cell."""
        others = []
        for problem in refused.problems:
            match problem.path:
                case ("analytes", int(index), *rest):
                    self._tell(self.typed[index].cell_at(tuple(rest)), problem)
                case _:
                    others.append(problem)
        return others

    def confirmed(self) -> list[str]:
        """The analytes whose figures are said to be in their changed unit."""
        return [
            typed.analyte.name
            for typed in self.typed
            if typed.analyte and any(self.lines[at].figures_in == (typed.analyte.unit or "") for at in typed.positions)
        ]

    def in_changed_units(self) -> Iterator[tuple[Typed, Analyte, Analyte]]:
        """Each analyte whose figures have not followed its unit, as it is stored and as it is typed."""
        confirmed = set(self.confirmed())
        for typed in self.typed:
            old = typed.stored
            new = typed.analyte
            if old and new and new.name not in confirmed and reinterpreted(old, new):
                yield typed, old, new

    def settle_units(self, *, convert: bool) -> list[Cell]:
        """Confirms the figures in their new unit, and gives the cells that were converted to it first."""
        changed = []
        for typed, old, new in list(self.in_changed_units()):
            factor = conversion(old.unit, new.unit) if new.unit else None
            if convert and factor is None:
                text = _("No factor converts %(old)s to %(new)s. Type the figures anew, or keep them.")
                values = {"old": old.unit or "—", "new": new.unit or "—"}
                self._tell(typed.cell_at(("unit",)), Problem((), text, values))
                continue
            for position in typed.positions:
                if convert and factor:
                    keys = _convert(self.lines[position], reinterpreted(old, new), new.unit or "", factor)
                    changed += [(position, key) for key in keys]
                self.lines[position].figures_in = new.unit or ""
        return changed


def _convert(line: Line, unchanged: set[tuple[str, float]], unit: str, factor: float) -> list[str]:
    """A figure that has been typed anew is in the new unit already."""
    converted = []
    for key, text in line.filled(AMOUNTS).items():
        if not (key == "target" and text.endswith("%")) and (key, value := float(read_amount(text, unit))) in unchanged:
            setattr(line, key, exact(Decimal(f"{value * factor:.12g}")))
            converted.append(key)
    return converted
