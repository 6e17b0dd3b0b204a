"""What each column of a table is: a condition of its row, or figures of one analyte in one role."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from budgets.workbook import words
from budgets.workbook.entries import LEAVE_OUT
from budgets.workbook.roles import DERIVED, MEASURED, Headings, Meaning, Role, is_worked_out, role_of
from labuncert.calc.censoring import read_censored
from labuncert.tables.claims import is_of_units, is_running_number
from labuncert.tables.dates import is_date
from labuncert.tables.heading_words import account
from labuncert.tables.headings import plain, split_unit
from labuncert.tables.signs import with_signs
from labuncert.tables.table import Column, Table

FIGURES = "figures"
STATUS = "status"
# A condition, and the meanings of headings that name it. Of two that fit equally, the earlier is taken.
_CONDITIONS = {
    "analyte": ("analyte",),
    "analyst": ("analyst",),
    "matrix": ("matrix",),
    "sample": ("sample",),
    "level": ("named_level",),
    "material": ("control", "material"),
    "round": ("round",),
    "run": ("run",),
    "instrument": ("gauge",),
    "excluded": ("excluded",),
    "unit": ("unit",),
    "counter": ("counter", "time"),
}
_FURTHER_WORDS = {
    "analyte": r"analytes|elements|determinand|assay|component|substance|isotope|pesticide|metal|test|test name|"
    r"(?:active (?:substance|ingredient)|congener|mycotoxin|toxin|drug|contaminant|pesticide)s?(?: name)?|"
    r"определяем\w+ \w+|(?:действующее )?вещество|тест|изотоп|пестициды?|(?:мико)?токсины?|конгенер|соединение|металл",
    "level": r"(?:(?:qc|control) )?lvl|ур",
    "material": r"(?:qc|control) (?:name|product)|(?:название|наименование) контроля",
    "lot": r"(?:(?:control|qc|crm) )?lot(?: (?:no|nr|number|id))?|(?:номер )?лота?|партия (?:ок|со|контроля)",
    "instrument": r"analy[sz]er|system|spectrometer|module|platform|модуль|анализатор|спектрометр|оборудование",
    "matrix": r"(?:water|matrix) type|type of (?:water|sample)|(?:тип|вид) (?:воды|образца|пробы|матрицы)|"
    r"(?:commodity|crop|food|foodstuff)(?: (?:group|type|category|name))?|(?:specimen|product) type|product group|"
    r"(?:(?:вид|тип|группа) )?(?:продукци[яи]|продуктов|продукта|биоматериала?)|культура",
    "sample": r"id|lab (?:no|id|number)|lims (?:no|id)|name|solution label",
    "round": r"survey|distribution|cycle|цикл",
    "run": r"year|month|week|год|месяц|неделя",
}
_FURTHER = {key: re.compile(pattern) for key, pattern in _FURTHER_WORDS.items()}
_FEW = 6  # different figures in a column that names levels
_ALIKE = 1.5  # times: replicates lie closer together than this
_MOST_REPLICATES = 6


@dataclass
class Slot:
    """A column of figures."""

    column: Column
    name: str
    role: Role
    label: str = ""

    @property
    def heading(self) -> str:
        return f"{self.column.group} {self.column.heading}".strip() or self.column.name


@dataclass
class Layout:
    """``strangers`` are columns of figures that nothing explains, in a table that does not have analytes across.

    By a column's position, ``found`` is what its heading and cells show, and ``assigned`` what it was said to be.
    """

    conditions: dict[str, list[Column]] = field(default_factory=dict)
    slots: list[Slot] = field(default_factory=list)
    strangers: list[Column] = field(default_factory=list)
    idle: list[Column] = field(default_factory=list)
    is_wide: bool = False
    found: dict[int, str] = field(default_factory=dict)
    assigned: Mapping[int, str] = field(default_factory=dict)
    taken: dict[int, str] = field(default_factory=dict)

    def move(self, column: Column, condition: str) -> None:
        was = self.taken[column.position]
        self.conditions[was] = [other for other in self.conditions[was] if other is not column]
        self.conditions = {key: columns for key, columns in self.conditions.items() if columns}
        self.conditions.setdefault(condition, []).append(column)
        self.taken[column.position] = condition

    @property
    def roles(self) -> set[str]:
        """Those of the columns that hold something, and those that a column gives the rows."""
        own = {slot.role.key for slot in self.slots if slot.column.kind != "empty"}
        texts = {text for column in self.conditions.get("role", ()) for text in column.texts()}
        return own | {role.key for text in texts if (role := role_of(text))}

    @property
    def replicates(self) -> int:
        """The most columns of results that one analyte has."""
        counts: dict[tuple[str, str], int] = defaultdict(int)
        for slot in self.slots:
            counts[slot.name, slot.label] += slot.role.key == "value"
        return max(counts.values(), default=0)


def lay_out(table: Table, headings: Headings, assigned: Mapping[int, str], *, in_pairs: bool) -> Layout:
    """``in_pairs``: the sheet says that it holds duplicates."""
    layout = Layout(assigned=assigned)
    figures = []
    for column in table.columns:
        found = _condition_of(column, headings) or (FIGURES if _holds_figures(column) else LEAVE_OUT)
        key = layout.taken[column.position] = assigned.get(column.position, found)
        if column.kind != "empty":
            layout.found[column.position] = found
        if key == FIGURES:
            figures.append(_with_unit_last(column))
        elif key != LEAVE_OUT:
            layout.conditions.setdefault(key, []).append(column)
        elif column.kind != "empty":
            layout.idle.append(column)
    _keep_one(layout, "date")
    _keep_one(layout, "analyte")
    layout.is_wide = "analyte" not in layout.conditions and _has_analytes_across(figures, headings)
    if layout.is_wide:
        _lay_out_across(layout, figures, headings, table, in_pairs)
    else:
        _lay_out_down(layout, figures, headings)
    _join_signs(table, layout)
    return layout


def _keep_one(layout: Layout, key: str) -> None:
    """The date of the analysis counts, and not that of sampling or of expiry."""
    if columns := layout.conditions.get(key):
        best = max(columns, key=lambda column: (column.position in layout.assigned, _fit(column.heading, key)))
        layout.conditions[key] = [best]
        layout.idle += [column for column in columns if column is not best]


def _fit(heading: str, meaning: str) -> int:
    found = account(heading, meaning)
    return 0 if found.left else found.score


def condition_named(heading: str) -> str | None:
    if further := next((key for key, form in _FURTHER.items() if form.fullmatch(plain(heading))), None):
        return further
    fits = {key: max(_fit(heading, meaning) for meaning in meanings) for key, meanings in _CONDITIONS.items()}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] else None


def _condition_of(column: Column, headings: Headings) -> str | None:
    if column.kind == "date" or (_fit(column.heading, "date") and any(map(is_date, column.cells[:50]))):
        return "date"
    if column.kind == "text":
        return _condition_of_text(column, headings)
    if column.kind == "empty" or re.search(r"\d", column.heading):
        return None
    if is_running_number(column) and (len(column.heading) < 2 or is_worked_out(column.heading)):
        return "counter"
    if headings.is_analyte(column.heading) or headings.is_analyte(column.group):
        return None
    key = condition_named(column.heading)
    texts = set(column.first_texts()) - {""}
    if key in ("level", "material"):
        are_ranks = all(re.fullmatch(r"[1-5](?:[.,]0)?", text) for text in texts)
        return key if are_ranks or has_few_figures(column) else None
    if key == "counter":
        return key if is_running_number(column) or texts <= {"1", "2", "3"} else None
    has_decimals = any(re.fullmatch(r"<?-?\d*[.,]\d+", text) for text in texts)
    is_code = key == "sample" and plain(column.heading) not in ("sample", "проба", "образец")
    return key if key in ("lot", "round") or is_code or not (has_decimals or key in ("analyte", "unit")) else None


def _condition_of_text(column: Column, headings: Headings) -> str | None:
    """By its cells where they are plain, and otherwise by its heading."""
    texts = list(dict.fromkeys(filter(None, column.first_texts())))
    key = None if column.of_titles else condition_named(column.heading)
    if key in ("analyst", "excluded", "instrument", "lot", "unit"):
        return key
    if texts and all(words.units_in(text) == [text] for text in texts):  # the “mg” of “mg N/L” is no magnesium
        return "unit"
    if key == "analyte" or 2 * sum(headings.is_surely_analyte(split_unit(text)[0]) for text in texts) > len(texts):
        return "analyte"
    roles = [role_of(text) for text in texts]
    if all(roles) and any(role and role.key in MEASURED for role in roles) and len(texts) > 1:
        if len({role.key for role in roles if role}) > 1:
            return "role"
        if key in (None, "counter") or (key == "matrix" and len(texts) == 2):
            return "counter"
    if is_of_units(column):
        return "unit"
    may_be_matrix = key is None or (plain(column.heading) == "specimen" and not re.search(r"\d", "".join(texts)))
    if may_be_matrix and all(map(words.names_matrix, texts)) and not any(map(words.purposes_in, texts)):
        return "matrix"
    if key in (None, "matrix") and all(map(words.purposes_in, texts)) and not _is_of_notes(column):
        return "level" if all(map(words.is_level, texts)) else "material"
    return "material" if column.of_titles else key


def _is_of_notes(column: Column) -> bool:
    return 2 * list(column.cells).count("") > len(column.cells) or bool(
        re.search(r"note|comment|remark|status|verdict|примечан|коммент|статус|оценка|вывод", column.heading, re.I)
    )


def _with_unit_last(column: Column) -> Column:
    """“Cd (µg/L) 1” becomes “Cd 1, µg/L”, and “Nitrate mg N/L” gets its comma."""
    units = words.units_in(column.heading) if "/" in column.heading else []
    if len(units) == 1 and " " in units[0] and (name := column.heading.removesuffix(f" {units[0]}")) != column.heading:
        return replace(column, heading=f"{name.rstrip(',')}, {units[0]}")
    if len(units) != 1 or not re.search(rf"{re.escape(units[0])}[)\]]?,? \(?\w\)?$", column.heading):
        return column
    return replace(column, heading=f"{words.without_units(column.heading).replace(', ', ' ')}, {units[0]}")


def _holds_figures(column: Column) -> bool:
    """A column whose results were all undetected is one too, and so is an empty one that has a heading."""
    if column.kind == "empty":
        return bool(column.heading) and not condition_named(column.heading)
    if column.kind == "number":
        return column.has_numbers or any(len(text) > 1 for text in column.first_texts())
    return not _is_of_notes(column) and all(read_censored(text) for text in set(column.first_texts()) - {""})


def _has_analytes_across(figures: Sequence[Column], headings: Headings) -> bool:
    for column in figures:
        found = headings.of_analyte(column.heading) or headings.of_analyte(column.group)
        if found and len(found.name) > 1:
            return True
    present = [column for column in figures if column.kind != "empty"]
    has_pair = any(role_of(column.heading) == Role("value", 1) for column in present)  # so B is the second
    letters = [] if has_pair else [c for c in present if headings.is_analyte(headings.without_unit(c.heading))]
    others = [column for column in present if not any(column is letter for letter in letters)]
    bare = [c for c in others if (role := role_of(c.heading)) and role.key in (*MEASURED, "reference", "assigned")]
    if sum(not _names_nothing(column.heading) for column in others) > 1:
        bare = [column for column in bare if not (says_spiked(column) and has_few_figures(column))]
    if any(_names_nothing(column.group) for column in bare):
        return False
    return bool(letters) or not all(_names_nothing(c.heading) and _names_nothing(c.group) for c in others)


def says_spiked(column: Column) -> bool:
    """“Spiked” heads the result on a spiked sample, but also the addition."""
    return plain(column.heading) in ("spiked", "fortified")


def has_few_figures(column: Column) -> bool:
    """As levels and additions have, and results do not."""
    return len(set(column.cells)) <= min(_FEW, max(len(column.cells) / 2, 1))


def _names_nothing(heading: str) -> bool:
    text = split_unit(heading)[0]
    return not plain(text) or _is_label(text) or bool(role_of(heading)) or is_worked_out(text)


def _is_label(text: str) -> bool:
    return words.is_level(text) or (bool(words.purposes_in(text)) and not words.rest_of(text))


def _lay_out_down(layout: Layout, figures: Sequence[Column], headings: Headings) -> None:
    """One analyte, or a column that names them. A heading above the headings is a round, a material or a sample."""
    # “R1” above a result alone is a replicate. Above a result and its assigned value, it is a round.
    labels = {
        c.group for c in figures if (role := role_of(c.heading)) and role.key in ("assigned", "reference", "added")
    }
    for column in figures:
        text = split_unit(column.heading)[0]
        if (above := role_of(column.group)) and above.number and column.group in labels:
            layout.slots.append(Slot(column, "", role_of(column.heading) or Role(DERIVED), column.group))
            continue
        group = "" if above else words.without_units(column.group)
        if role := role_of(column.heading):
            layout.slots.append(Slot(column, "", _under(column.group, role), group))
        elif _is_label(text) or (text and role_of(column.group)):
            layout.slots.append(Slot(column, "", role_of(column.group) or Role("value"), text))
        elif column.kind == "empty":
            continue
        elif is_worked_out(text) or words.names_condition(column.heading):
            layout.idle.append(column)
        elif words.is_level((found := headings.of_stranger(column.heading)).name):
            layout.slots.append(Slot(column, "", found.role, found.name))
        elif not text and layout.slots and layout.slots[-1].column.position == column.position - 1:
            layout.slots.append(replace(layout.slots[-1], column=_as_second(column, layout.slots[-1].column)))
        else:
            layout.strangers.append(column)


def _under(group: str, role: Role) -> Role:
    """“U” under “Assigned” is the assigned value's, and “Value” under it is that value."""
    above = role_of(group)
    if above and above.key == "assigned" and role.key in ("u", "expanded"):
        return Role(f"{role.key}_assigned")
    return above if above and role == Role("value") else role


def _as_second(column: Column, first: Column) -> Column:
    """One heading is merged over both results of a pair."""
    return replace(column, heading=first.heading, group=first.group, unit_below=column.unit_below or first.unit_below)


def _lay_out_across(layout: Layout, figures: Sequence[Column], headings: Headings, table: Table, pairs: bool) -> None:
    guessed: dict[str, list[Slot]] = defaultdict(list)
    lettered = {
        column.group for column in figures if role_of(column.heading) and not headings.is_analyte(column.heading)
    }
    lettered -= {column.group for column in figures if headings.is_surely_analyte(column.heading)}
    for column in figures:
        last = layout.slots[-1] if layout.slots else None
        if not column.heading:
            if last and last.name and last.column.position == column.position - 1 and _are_alike(table, last, column):
                layout.slots.append(replace(last, column=_as_second(column, last.column)))
            else:
                layout.idle.append(column)
        elif found := _meaning_across(column, headings, lettered):
            layout.slots.append(Slot(column, *found))
        elif is_worked_out(column.heading):
            layout.idle.append(column)
        else:
            found = headings.of_stranger(column.heading)
            layout.slots.append(Slot(column, found.name, _under(column.group, found.role), _label(column, found)))
        slot = layout.slots[-1] if layout.slots and layout.slots[-1].column is column else None
        if slot and slot.name and slot.name != headings.without_unit(column.group):
            guessed[slot.name].append(slot)
    for name, slots in guessed.items():
        if not _is_rightly_parted(table, slots, headings.is_analyte(name), pairs, len(guessed)):
            for slot in slots:
                slot.name, slot.role = headings.without_unit(slot.column.heading), Role("value")


def _meaning_across(column: Column, headings: Headings, lettered: set[str]) -> Meaning | None:
    """None for a heading with a name that is not known. Under the ``lettered`` headings, B and U are no elements."""
    group = headings.without_unit(column.group)
    role = role_of(column.heading)
    text = headings.without_unit(column.heading)
    if group and (headings.is_analyte(group) or not _names_nothing(column.group)):
        if role and (headings.is_analyte(group) or not headings.is_analyte(text) or column.group in lettered):
            return Meaning(group, role)
        if _is_label(text):
            return Meaning(group, label=text)
    is_uncertainty = role and role.key.endswith("_assigned") and "(" in column.heading  # “U (assigned)” is no uranium
    if not is_uncertainty and (found := headings.of_analyte(column.heading)):
        return Meaning(found.name, _under(column.group, found.role), _label(column, found))
    return Meaning("", role) if role else None


def _label(column: Column, found: Meaning) -> str:
    """A heading above the analytes names their material, unless it only says that they are results."""
    group = words.without_units(column.group)
    return found.label or ("" if role_of(column.group) or condition_named(group) == "analyte" else group)


def _is_rightly_parted(table: Table, slots: Sequence[Slot], is_known: bool, in_pairs: bool, names: int) -> bool:
    """“Cd 1” and “Cd 2” are replicates. “PCB 28”, “Cr 6” and “Acid value” are whole names."""
    numbered = [slot for slot in slots if slot.role.number and not role_of(slot.column.group)]
    numbers = sorted({slot.role.number for slot in numbered})
    if not numbered:
        lone = slots[0]
        is_phrase = len(slots) == 1 and (lone.role.key not in MEASURED or plain(lone.column.heading).endswith(" value"))
        return is_known or not is_phrase
    has_plain = any(slot.role == Role("value") for slot in slots)
    if not (numbers == list(range(1, len(numbers) + 1)) and len(numbers) > 1) and not (has_plain and numbers[-1] < 3):
        return False
    if is_known:
        return True
    is_attached = plain(numbered[0].column.heading).startswith(plain(numbered[0].name) + "1")  # as in aflatoxin B1
    if len(numbers) > (_MOST_REPLICATES if names > 1 else 2) or (is_attached and not in_pairs):
        return False
    results = [slot for slot in slots if slot.role.key == "value"]
    return _are_alike(table, results[0], results[1].column)


def _are_alike(table: Table, slot: Slot, other: Column) -> bool:
    pairs = zip(*(table.numbers.read(column.figures[:50]) for column in (slot.column, other)), strict=True)
    ratios = [abs(math.log(a / b)) for a, b in pairs if isinstance(a, float) and isinstance(b, float) and a * b > 0]
    return not ratios or statistics.median(ratios) < math.log(_ALIKE)


def _join_signs(table: Table, layout: Layout) -> None:
    results = [slot for slot in layout.slots if slot.role.key in MEASURED]
    changed = with_signs(table, [slot.column for slot in results], layout.idle)
    for slot in results:
        slot.column = changed.get(slot.column.position) or slot.column
    layout.idle = [column for column in layout.idle if column.position not in changed]
