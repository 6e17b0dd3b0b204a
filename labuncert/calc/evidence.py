"""What all tables of results share, whether a trial's, a round's or the laboratory's own."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from labuncert.calc import limits
from labuncert.calc.censoring import Censoring, Side, read_censored
from labuncert.calc.schema import (
    Day,
    Document,
    Figures,
    Identifier,
    Label,
    NonNegative,
    NotBlank,
    Notices,
    Number,
    Result,
    SampleId,
    Text,
    TimeOfDay,
    UnitText,
)
from labuncert.messages import gettext_noop as _
from labuncert.messages import quoted, refusal


def _not_a_denial(text: str) -> str:
    """A program that fills in “no” for every row must not exclude them all."""
    if text.strip("-–—. ").lower() in ("", "0", "no", "none", "null", "false", "n/a", "нет"):
        raise refusal((), _("“%(text)s” says nothing. Give words, or leave it out."), text=text)
    return text


Reason = Annotated[Text, NotBlank, AfterValidator(_not_a_denial)]
NOISE = 1e-14  # of the results' size: a spread below this is rounding
MOST_NAMED = 12  # analytes in a message


def rows_field(description: str | None = None) -> Any:
    return Field(min_length=1, max_length=limits.ROWS, fail_fast=True, description=description)


class Omitted(Document):
    """A reported result that is not a number, such as “<0.002”. It is kept, and enters no statistic."""

    of: Identifier = Field(description="Whose or which result it was.")
    text: Identifier
    date: Day | None = Field(None, description="On a chart. By default `of`, if that is a date.")
    analyst: Label | None = Field(None, description="On a chart.")
    sample: Label | None = Field(None, description="On a range chart.")
    other: Number | None = Field(None, description="On a range chart: the pair's other result, if that is a number.")
    other_text: Identifier | None = Field(None, description="On a range chart: the other result, if it is no number.")
    reference: Number | None = Field(None, description="On a linearity chart: the standard's value.")
    action: Reason | None = Field(None, description="On a chart: what was done about its signal.")
    excluded: Reason | None = Field(None, description="On a chart: why it gives no signal.")
    analyte: Label | None = None
    matrix: Label | None = None
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None

    @property
    def day(self) -> str | None:
        with contextlib.suppress(ValueError):
            return self.date or datetime.datetime.strptime(self.of, "%Y-%m-%d").date().isoformat()
        return None


class CensoredResult(Figures):
    """An omitted result that is known to lie below or above a bound."""

    index: int = Field(description="In `omitted`, from 0.")
    side: Side
    bound: float | None = Field(description="Null if the text has none that can be read, as in “<LOQ”.")


class EvidenceResult(Result):
    censored: Sequence[CensoredResult] = []


class Evidence(Document):
    unit: UnitText | None = None
    source: Text | None = Field(None, description="Where the figures come from.")
    omitted: list[Omitted] = Field([], max_length=limits.ROWS, fail_fast=True)

    def censored_entries(self) -> Iterator[tuple[int, Omitted, Censoring]]:
        readings = {text: read_censored(text, self.unit) for text in {entry.text for entry in self.omitted}}
        for index, entry in enumerate(self.omitted):
            if found := readings[entry.text]:
                yield index, entry, found

    def censored(self) -> list[CensoredResult]:
        return [
            CensoredResult(index=index, side=found.side, bound=found.known_bound)
            for index, _entry, found in self.censored_entries()
        ]

    def notices(self) -> Notices:
        notices = Notices()
        if analytes := analytes_of(self.omitted):
            text = _(
                "Results that are not numbers are left out (%(count)s), of %(analytes)s. "
                "If they lie below or above a limit, the figures from the rest are biased."
            )
            notices.add("omitted_results", text, count=len(self.omitted), analytes=quoted(analytes, MOST_NAMED))
        elif self.omitted:
            text = _(
                "Results that are not numbers are left out (%(count)s): %(texts)s. "
                "If they lie below or above a limit, the figures from the rest are biased."
            )
            texts = quoted(dict.fromkeys(entry.text for entry in self.omitted))
            notices.add("omitted_results", text, count=len(self.omitted), texts=texts)
        for rows in (getattr(self, key, ()) for key in ("results", "rounds")):
            if again := _starts_again(rows):
                text = _("From row %(row)s on, the table repeats its first rows. Was a file read in twice?")
                notices.add("repeated_rows", text, row=again + 1)
        return notices


def _starts_again(rows: Sequence[Document]) -> int | None:
    start = [row.__dict__ for row in rows[:6]]
    for index in range(3, len(rows) - 2):
        if rows[index].__dict__ == start[0] and len({tuple(row.values()) for row in start[:index]}) > 2:
            following = [row.__dict__ for row in rows[index : index + min(index, 6)]]
            if following == start[: len(following)]:
                return index
    return None


class Observation(Document):
    """A row of the laboratory's own data."""

    date: Day | None = None
    analyst: Label | None = None
    matrix: Label | None = None
    level: Label | None = Field(None, description="The level's name, such as “low”.")
    excluded: Reason | None = Field(None, description="Why this row is left out of the statistics.")
    analyte: Label | None = Field(None, description="One of the method's. Analytes are never pooled.")
    time: TimeOfDay | None = None
    sample_id: SampleId | None = None


Row = TypeVar("Row", bound=Observation)


def retained(rows: Sequence[Row], key: str = "results") -> list[Row]:
    if kept := [row for row in rows if not row.excluded]:
        return kept
    raise refusal((key,), _("Every row is excluded, so there is nothing to evaluate."))


class OfAnalyte(Protocol):
    @property
    def analyte(self) -> str | None: ...


def analytes_of(entries: Iterable[OfAnalyte]) -> list[str]:
    """Those that are named, in the order in which they first appear."""
    return list(dict.fromkeys(entry.analyte for entry in entries if entry.analyte))


def by_analyte(rows: Iterable[Row]) -> dict[str | None, list[Row]]:
    """Rows that name no analyte are under None."""
    parts: dict[str | None, list[Row]] = {}
    for row in rows:
        parts.setdefault(row.analyte or None, []).append(row)
    return parts


def check_analytes(rows: Sequence[Observation], key: str = "results") -> None:
    """Where some rows name their analyte, nothing says whose the others are."""
    analytes = analytes_of(rows)
    if len(analytes) > limits.ANALYTES:
        text = _("The rows name %(count)s analytes, and the limit is %(most)s.")
        raise refusal((key,), text, count=len(analytes), most=limits.ANALYTES)
    for index, row in enumerate(rows if analytes else ()):
        if not row.analyte:
            text = _("Other rows name their analyte (%(names)s), so name this row's too.")
            raise refusal((key, index, "analyte"), text, names=quoted(analytes))


class AnalyteEvidence(Evidence):
    """The laboratory's own data, which may be of several analytes."""

    rows_key: ClassVar[str] = "results"

    @model_validator(mode="after")
    def _all_rows_name_their_analyte(self) -> Self:
        check_analytes(getattr(self, self.rows_key), self.rows_key)
        return self

    def analytes(self) -> list[str]:
        return analytes_of(getattr(self, self.rows_key))


class WithUncertainty(Document):
    """Of `u` and `expanded`, the missing one follows from `k`, which is 2 by default."""

    u: NonNegative | None = None
    expanded: NonNegative | None = None
    k: Annotated[NonNegative, Field(ge=1, le=15)] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.u and self.expanded and self.expanded < self.u:
            raise refusal(("expanded",), _("The expanded uncertainty is below the standard one. Are they swapped?"))
        return self

    def uncertainties(self) -> tuple[float, float] | None:
        """u and U."""
        k = self.k or 2
        if self.u is None:
            return None if self.expanded is None else (self.expanded / k, self.expanded)
        return self.u, k * self.u if self.expanded is None else self.expanded
