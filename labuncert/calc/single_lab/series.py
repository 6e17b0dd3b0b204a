"""Results that come in named groups: replicates in their runs, recoveries in their matrices."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from labuncert.calc import limits
from labuncert.calc.anova import Analysis, analyse
from labuncert.calc.schema import Count, Label
from labuncert.calc.type_a import Series, Summary, mean, summarise
from labuncert.messages import gettext_noop as _
from labuncert.messages import refusal

Labels = Annotated[list[Label], Field(max_length=limits.ROWS, fail_fast=True)]


def check_labels(key: str, labels: list[str] | None, values: list[float] | None) -> None:
    if labels and len(labels) != len(values or ()):
        text = _("Give one name for each result. There are %(names)s names and %(results)s results.")
        raise refusal((key,), text, names=len(labels), results=len(values or ()))


def grouped(labels: list[str] | None, values: list[float] | None) -> list[list[float]]:
    groups: dict[str, list[float]] = {}
    for label, value in zip(labels or (), values or (), strict=False):
        groups.setdefault(label, []).append(value)
    return list(groups.values())


def analysed(groups: list[list[float]]) -> Analysis | None:
    """None unless there are several groups, and replicates in some."""
    if len(groups) < 2 or all(len(group) == 1 for group in groups):
        return None
    return analyse([Series.model_construct(values=group) for group in groups])


class SeriesInRuns(Series):
    """Results of which some may be replicates. Those of one run share its error, and so are not independent."""

    runs: Labels | None = Field(None, description="The run of each of the `values`.")
    per_run: Count | None = Field(
        None, description="In place of `runs`: so many `values` in a row are of one run. 1 says that none shares a run."
    )

    @model_validator(mode="after")
    def _each_has_its_run(self) -> Self:
        check_labels("runs", self.runs, self.values)
        if not self.per_run:
            return self
        if self.runs:
            raise refusal(("per_run",), _("Give the number of results in each run, or name the runs, not both."))
        if self.per_run > 1 and not self.values:
            raise refusal(("per_run",), _("To tell the runs apart, list the results themselves."))
        if self.values and len(self.values) % self.per_run:
            text = _("%(results)s results do not make whole runs of %(count)s. Name the run of each result.")
            raise refusal(("per_run",), text, results=len(self.values), count=self.per_run)
        return self

    @cached_property
    def in_runs(self) -> list[list[float]]:
        """Empty if nothing is said of the runs."""
        if self.per_run and self.values:
            return [self.values[start : start + self.per_run] for start in range(0, len(self.values), self.per_run)]
        return grouped(self.runs, self.values)

    @property
    def run_count(self) -> int:
        """Where nothing is said of the runs, each result counts as one."""
        return len(self.in_runs) or self.summary().n

    @cached_property
    def run_means(self) -> list[float]:
        return [run[0] if len(run) == 1 else mean(run) for run in self.in_runs]

    @cached_property
    def by_runs(self) -> Analysis | None:
        """None unless there are several runs, and replicates in some."""
        return analysed(self.in_runs)

    def independent(self) -> Summary:
        """Where there are replicates, it is the runs' means that are independent."""
        return summarise(self.run_means) if self.by_runs else self.summary()
