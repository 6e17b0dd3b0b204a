"""From lines of figures to the entries of one kind of evidence."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from budgets.workbook.conditions import without_mark_of_second
from budgets.workbook.entries import CONTROL, DUPLICATES, PROFICIENCY, RECOVERIES, REFERENCE, Entry, Figures, Series
from budgets.workbook.lines import Line
from labuncert.calc.validation_data.trueness import MISMATCH
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal
from labuncert.tables.options import Remarks
from labuncert.tables.table import listed_rows

Entries = Iterator[tuple[Line, Entry]]
_OTHER_TARGET = 0.1  # a control's centre line may be revised by less, but not its level
_CERTIFICATE = {
    "reference": ("reference", "assigned"),
    "expanded": ("expanded", "expanded_assigned"),
    "u": ("u", "u_assigned"),
    "k": ("k",),
}
_ROUND = {"assigned": ("assigned", "reference")} | {
    key: (key,) for key in ("sigma", "sd", "labs", "u_assigned", "expanded_assigned")
}


@dataclass
class Making:
    """``columns_are_runs``: the results of one row are from different runs, and are no replicates."""

    remarks: Remarks
    columns_are_runs: bool = False
    incomplete: list[int] = field(default_factory=list)  # rows


def series_of(lines: Iterable[Line], purpose: str, making: Making, *, are_columns: bool) -> list[Series]:
    found: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for line, entry in _MAKERS[purpose](lines, making):
        found[line.name, line.unit].append(entry)
    if rows := sorted(set(making.incomplete)):
        text = _("A result that lacks its partner, assigned value or addition is left out, in rows %(rows)s.")
        making.remarks.add("incomplete_rows", text, rows=listed_rows(rows))
    # In a heading of capitals, µg looks like MG.
    return [
        Series(name, unit.replace("\u039cG", "µg"), entries, are_columns) for (name, unit), entries in found.items()
    ]


def _results(line: Line) -> list[float | str]:
    measured = [line.stated[key] for key in ("own", "found") if key in line.stated][:1]
    return measured or [figure for figure in line.results if figure is not None]


def _taken(line: Line, wanted: Mapping[str, Sequence[str]]) -> Figures:
    """Each wanted figure, from the first of its roles that the line has."""
    found = {key: [line.stated[role] for role in roles if role in line.stated] for key, roles in wanted.items()}
    return {key: figures[0] for key, figures in found.items() if figures}


def _runs(lines: Iterable[Line], making: Making) -> Entries:
    for line in lines:
        results = _results(line)
        for number, result in enumerate(results, 1):
            about = line.about
            if len(line.results) > 1 and making.columns_are_runs and about.date:
                about = about._replace(run=f"{about.run or ''} {number}".strip())
            elif len(line.results) > 1 and not (making.columns_are_runs or about.date or about.run):
                about = about._replace(run=f"#{line.row}")
            yield line, Entry(line.row, about, {"value": result}, line.excluded)


def _control_runs(lines: Iterable[Line], making: Making) -> Entries:
    targets: dict[object, float] = {}
    for line, entry in _runs(lines, making):
        target = line.stated.get("assigned", line.stated.get("reference"))
        if isinstance(target, float):
            first = targets.setdefault(
                (line.name, line.unit, line.about.material, line.about.matrix, line.about.lot), target
            )
            if abs(target - first) > _OTHER_TARGET * abs(first):
                text = _("Row %(row)s has another target than the rows before it. Add a column “Level” or “Lot”.")
                raise refusal(("file",), text, row=line.row)
        yield line, entry


def _reference_runs(lines: Iterable[Line], making: Making) -> Entries:
    """A line with no result may still give the certified value."""
    for line in lines:
        certificate = {key: figure for key, figure in _taken(line, _CERTIFICATE).items() if isinstance(figure, float)}
        entries = [entry for _line, entry in _runs([line], making)]
        for entry in entries or ([Entry(line.row, line.about, {})] if "reference" in certificate else []):
            entry.figures |= certificate
            yield line, entry


def _rounds(lines: Iterable[Line], making: Making) -> Entries:
    for line in lines:
        results = _results(line)
        stated = _taken(line, _ROUND)
        if not results or "assigned" not in stated:
            making.incomplete.append(line.row)
            continue
        numbers = [result for result in results if isinstance(result, float)]
        own = next((result for result in results if isinstance(result, str)), results[0])
        if len(numbers) == len(results) > 1:
            own = float(f"{statistics.fmean(numbers):.15g}")
            making.remarks.add("averaged", _("Each row's replicates are averaged into one result."))
        figures = {key: figure for key, figure in stated.items() if key == "assigned" or isinstance(figure, float)}
        yield line, Entry(line.row, line.about, {"own": own} | figures, line.excluded)


def _pairs(lines: Iterable[Line], making: Making) -> Entries:
    single: list[Line] = []
    for line in lines:
        results = _results(line) if len(line.results) < 2 else [r for r in line.results if r is not None]
        if len(results) > 2:
            raise _not_two(line, len(results))
        if len(results) == 2:
            yield line, Entry(line.row, line.about, {"first": results[0], "second": results[1]}, line.excluded)
        elif len(line.results) > 1:
            making.incomplete.append(line.row)
        elif results:
            single.append(replace(line, results=list(results)))
    yield from _pairs_of_rows(single, making)


def _pairs_of_rows(lines: Sequence[Line], making: Making) -> Entries:
    """Two rows of one sample, on whatever days; or, where a sample comes back, two of one day."""
    written = {line.about.sample for line in lines if line.about.sample}
    samples = {name: without_mark_of_second(name) for name in written}
    by_sample: dict[object, list[Line]] = defaultdict(list)
    for line in lines:
        if not line.about.sample and not line.about.date:
            raise refusal(("file",), _("Row %(row)s has no sample or date by which to find its pair."), row=line.row)
        about = line.about
        by_sample[line.name, line.unit, about.matrix, about.level, about.sample or (about.date,)].append(line)
    groups: dict[object, list[Line]] = defaultdict(list)
    for key, alike in by_sample.items():
        for line in alike:
            sample = line.about.sample
            if len(alike) > 2:
                groups[key, line.about.date].append(line)
            elif len(alike) == 1 and sample:
                line.about = line.about._replace(sample=samples[sample])
                groups[line.name, line.unit, line.about.matrix, samples[sample]].append(line)
            else:
                groups[key].append(line)
    for first, *others in groups.values():
        if len(others) > 1:
            raise _not_two(first, len(others) + 1)
        if not others:
            making.incomplete.append(first.row)
            continue
        figures = {"first": _results(first)[0], "second": _results(others[0])[0]}
        yield first, Entry(first.row, first.about, figures, first.excluded or others[0].excluded)


def _not_two(line: Line, count: int) -> Exception:
    text = _("Row %(row)s: a duplicate has two results, but this sample has %(count)s.")
    return refusal(("file",), text, row=line.row, count=count)


def _spikes(lines: Iterable[Line], making: Making) -> Entries:
    for line in lines:
        stated = {key: line.stated[key] for key in ("recovery", "native", "added") if key in line.stated}
        measured = _results(line)
        if "added" not in stated or not measured:
            if "recovery" in stated:
                level = {"added": added} if isinstance(added := stated.get("added"), float) and added > 0 else {}
                yield line, Entry(line.row, line.about, {"recovery": stated["recovery"]} | level, line.excluded)
            elif measured:
                making.incomplete.append(line.row)
            continue
        for found in measured:
            yield line, Entry(line.row, line.about, _spike(stated | {"found": found}, line, making), line.excluded)


def _spike(figures: Figures, line: Line, making: Making) -> Figures:
    """A stated recovery stands alone where the amounts beside it do not give it."""
    recovery = figures.get("recovery")
    if not isinstance(recovery, float):
        return {key: figure for key, figure in figures.items() if key != "recovery"}
    found, native, added = (figures.get(key, 0.0) for key in ("found", "native", "added"))
    if isinstance(found, float) and isinstance(native, float) and isinstance(added, float) and added > 0:
        if abs((found - native) / added - recovery) <= MISMATCH:
            return figures
        text = _("Row %(row)s: the amounts do not give the stated recovery, so only the recovery is taken. Check it.")
        making.remarks.add("recovery_mismatch", text, row=line.row)
    return {"recovery": recovery}


_MAKERS: dict[str, Callable[[Iterable[Line], Making], Entries]] = {
    CONTROL: _control_runs,
    DUPLICATES: _pairs,
    REFERENCE: _reference_runs,
    PROFICIENCY: _rounds,
    RECOVERIES: _spikes,
}
