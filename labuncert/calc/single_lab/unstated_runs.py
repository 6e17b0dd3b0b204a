"""A typed control series that does not say whether its results come from separate runs (Eurachem 7.7.2)."""

from collections.abc import Sequence

from labuncert.calc.distributions import f_quantile
from labuncert.calc.pooling import FEWEST_RUNS
from labuncert.calc.schema import Notices
from labuncert.calc.single_lab.document import Bias, Calibrator, Control
from labuncert.calc.type_a import pooled_sd, summarise
from labuncert.messages import gettext_noop as _

FALSE_ALARMS = 0.005  # of sound series, over all the ways of dividing them
LONGEST_RUN = 15  # replicates. A longer stretch at a level of its own is a shift in time, which the SD rightly holds


def warn_of_unstated_runs(control: Control, bias: Bias, notices: Notices) -> None:
    if not control.values or control.in_runs:
        return
    if count := equal_runs(control.values):
        text = _(
            "The control sample's results look like %(count)s runs of %(length)s replicates. "
            "Say how many are from each run."
        )
        notices.add("runs_not_stated", text, count=count, length=len(control.values) // count)
    elif isinstance(bias, Calibrator):
        text = _(
            "Say whether each control result is from a separate run. "
            "Beside a calibrator, no other data would show if they were replicates."
        )
        notices.add("runs_not_stated", text)


def equal_runs(values: Sequence[float]) -> int | None:
    """How few stretches of equal length the series falls into, by analysis of variance, if it does."""
    n = len(values)
    counts = [count for count in range(2, FEWEST_RUNS) if n % count == 0 and 2 < n // count <= LONGEST_RUN]
    for count in counts:
        length = n // count
        runs = [summarise(values[start : start + length]) for start in range(0, n, length)]
        within, dof = pooled_sd(runs)
        between = summarise([run.mean for run in runs]).sd or 0
        critical = f_quantile(1 - FALSE_ALARMS / len(counts), count - 1, dof)
        if between > within * (critical / length) ** 0.5:
            return count
    return None
