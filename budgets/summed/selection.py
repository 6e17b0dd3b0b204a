"""Which rows of a linked table a budget takes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from pydantic import Field

from budgets.summed.linked_analyte import Part, part_of
from budgets.summed.linked_rows import SELECTED_FROM, AnySelected, DataT, RowT, Selected, names_of
from labuncert.calc import KINDS, limits
from labuncert.calc.documents import read_document
from labuncert.calc.evidence import Observation, Omitted
from labuncert.calc.interlab.history import PastRound
from labuncert.calc.schema import Count, Day, Document, Flag, Identifier, Number, Result
from labuncert.calc.time_order import by_time_of_day
from labuncert.messages import Refusal, located, quoted, refusal
from labuncert.messages import gettext_noop as _
from labuncert.records.links.sites import Link, Site
from labuncert.records.models import Revision

# A budget judges these anew, on the rows that it takes.
_JUDGED_ANEW = (
    "significant_bias",
    "few_rounds",
    "omitted_results",
    "outlier_kept",
    "no_u_assigned",
    "lots_differ",
    "analyte_not_listed",
)


class Selection(Link):
    """Each condition narrows the rows. Rows that are excluded in the record are never taken."""

    material: Identifier | None = Field(None, description="The reference material, or the sample.")
    matrix: Identifier | None = None
    level: Identifier | None = None
    analyst: Identifier | None = None
    rounds: list[Identifier] | None = Field(None, max_length=limits.GROUPS, description="By name.")
    first_date: Day | None = None
    last_date: Day | None = None
    above: Number | None = Field(None, description="With `up_to`, a range of values in the budget's unit.")
    up_to: Number | None = None
    last: Count | None = Field(None, description="Only so many of the latest rows.")
    pool: Flag = Field(False, description="Rows of several levels or matrices are meant to be taken together.")
    analyte: Identifier | None = Field(
        None, description="Needed where the record has several, unless the budget's `name` is one of them."
    )

    @property
    def has_range(self) -> bool:
        return self.above is not None or self.up_to is not None


def select(site: Site, link: Selection, source: Revision) -> AnySelected:
    """The rows of the source that meet the link's conditions, as the class of ``linked_rows`` for its kind."""
    part = part_of(site, source, link.analyte)
    kind = part.kind
    selected = SELECTED_FROM[kind]
    # The unit of a table of ratios matters only where amounts choose its rows.
    factor = 1.0 if selected.holds_ratios and not link.has_range else site.factor(source, part.document.get("unit"))
    data = read_document(KINDS[kind].document, part.document)
    found = selected(kind, source.record.number, data, [], factor, "", link.pool)
    with located("link"):
        found = replace(found, rows=_chosen_rows(found, link))
    _warn_of_omitted(site, found, link)
    site.linker.note_taken(source, [*found.rows, *(entry for entry in found.data.omitted if _may_take(entry, link))])
    _pass_on_warnings(site, source, part, data)
    return replace(found, source=site.cite(source, part.analyte or "", *_details(found, link)))


def warn_of_pooling(site: Site, found: Selected[DataT, RowT]) -> None:
    """A level's name may be an element's, and no figure shows that. So only the analyst can say that they are alike."""
    if found.pool:
        return
    levels = names_of(row.level for row in found.rows)
    if len(levels) > 1:
        text = _(
            "%(number)s has rows of the levels %(names)s, and all are pooled. Name one level in the link, "
            "or tick “Pool levels and matrices” if they are alike."
        )
        site.linker.notices.add("levels_pooled", text, number=found.number, names=quoted(levels, 12))
    for rows in found.pooled_together():
        matrices = names_of(row.matrix for row in rows)
        if len(matrices) > 1:
            text = _(
                "%(number)s has rows of the matrices %(names)s, and all are pooled. Name one matrix in the link, "
                "or tick “Pool levels and matrices” if they are alike."
            )
            site.linker.notices.add("matrices_pooled", text, number=found.number, names=quoted(matrices, 12))


def _chosen_rows(found: Selected[DataT, RowT], link: Selection) -> list[RowT]:
    rows = [row for row in found.whole_table() if not row.excluded]
    rows = _by_name(rows, "material", [link.material], found.material)
    rows = _by_name(rows, "matrix", [link.matrix], lambda row: row.matrix)
    rows = _by_name(rows, "level", [link.level], lambda row: row.level)
    rows = _by_name(rows, "analyst", [link.analyst], lambda row: row.analyst)
    rows = _by_name(rows, "rounds", link.rounds or [], _round_of)
    if link.first_date or link.last_date:
        rows = [row for row in rows if _in_period(row.date, link)]
    if link.has_range:
        levels = replace(found, rows=rows).levels()
        rows = [row for row, level in zip(rows, levels, strict=True) if _in_range(level * found.factor, link)]
    if link.last:
        rows = by_time_of_day(sorted(rows, key=lambda row: row.date or ""), lambda row: row)[-link.last :]
    if not rows:
        raise refusal(("record",), _("No row of %(number)s meets all these conditions."), number=found.number)
    return rows


def _round_of(row: Observation) -> str | None:
    return row.round if isinstance(row, PastRound) else None


def _by_name(
    rows: list[RowT], key: str, names: Sequence[str | None], name_of: Callable[[RowT], str | None]
) -> list[RowT]:
    """The rows that have one of these names, whatever its case. A name that no row has is refused at ``key``."""
    wanted = [name for name in names if name]
    if not wanted:
        return rows
    known = {name.casefold(): name for name in map(name_of, rows) if name}
    absent = [name for name in wanted if name.casefold() not in known]
    if absent:
        text = _("No row has %(name)s here. There are: %(names)s.") if known else _("No row has %(name)s here.")
        raise refusal((key,), text, name=quoted(absent), names=quoted(known.values(), 12))
    folded = {name.casefold() for name in wanted}
    return [row for row in rows if (name_of(row) or "").casefold() in folded]


def _in_period(date: str | None, link: Selection) -> bool:
    if not date:
        return False
    return (link.first_date is None or date >= link.first_date) and (link.last_date is None or date <= link.last_date)


def _in_range(level: float, link: Selection) -> bool:
    level = float(f"{level:.12g}")  # without the noise of a converted unit
    return (link.above is None or level > link.above) and (link.up_to is None or level <= link.up_to)


def _may_take(entry: Omitted, link: Selection) -> bool:
    """Of a result that is no number: nothing that is known of it puts it outside the link."""
    named = ((link.matrix, entry.matrix), (link.material, entry.sample), (link.analyst, entry.analyst))
    if any(wanted and own and wanted.casefold() != own.casefold() for wanted, own in named):
        return False
    return entry.day is None or _in_period(entry.day, link)


def _warn_of_omitted(site: Site, found: Selected[DataT, RowT], link: Selection) -> None:
    """Those that are known to be of another matrix do not concern the link."""
    wanted = (link.matrix or "").casefold()
    count = sum(not wanted or (entry.matrix or wanted).casefold() == wanted for entry in found.data.omitted)
    if count:
        text = _("%(number)s has results that are not numbers (%(count)s). They are not in this budget.")
        site.linker.notices.add("omitted_results", text, number=found.number, count=count)


def _pass_on_warnings(site: Site, source: Revision, part: Part, data: Document) -> None:
    """An analyte among several gets the warnings that it would have in a record of its own."""
    result: Result = source.result_model
    warnings = result.warnings
    if not part.is_whole:
        warnings = [warning for warning in warnings if warning.code == "repeated_rows"]  # it names a row of the record
        with suppress(Refusal):  # too few rows: the budget says that itself
            alone = KINDS[part.kind].evaluate(data)
            warnings += [warning for warning in alone.warnings if warning.code != "repeated_rows"]
    site.linker.pass_on(source, [warning.model_dump() for warning in warnings if warning.code not in _JUDGED_ANEW])


def _details(found: Selected[DataT, RowT], link: Selection) -> list[str]:
    """Which rows were taken, in no language: the names, the range of values, the period and the count."""
    names = [link.material, link.matrix, link.level, link.analyst, *(link.rounds or [])]
    ends = [f"{sign} {end:.12g}" for sign, end in ((">", link.above), ("≤", link.up_to)) if end is not None]
    dates = sorted(row.date for row in found.rows if row.date)
    period = dict.fromkeys(dates[:1] + dates[-1:])
    count = f"n = {len(found.rows)}"
    if len(found.rows) < len(found.whole_table()):
        count += f"/{len(found.whole_table())}"
    return [*filter(None, names), " ".join(ends), " … ".join(period), count]
