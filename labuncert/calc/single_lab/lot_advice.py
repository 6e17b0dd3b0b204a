"""Whether the lots of a control material may be pooled (Eurachem 7.7.2, 7.7.3)."""

from collections.abc import Sequence

from labuncert.calc.distributions import f_quantile
from labuncert.calc.gross_errors import warn_of_gross_error
from labuncert.calc.pooling import FEWEST_RUNS, warn_of_clusters, warn_of_few
from labuncert.calc.schema import Notices
from labuncert.calc.scope import AGREE_WITHIN, NEAR_ZERO, evidence_name
from labuncert.calc.single_lab.lots import Lot, PooledLots, spread_within
from labuncert.messages import Json
from labuncert.messages import gettext_noop as _

FALSE_ALARMS = 0.01  # over all the lots


def advise_on_lots(lots: Sequence[Lot], pooled: PooledLots, relative: bool, notices: Notices) -> None:
    """Each lot is screened by itself, as shifts between lots are expected."""
    # Each further lot spends one run on its own mean.
    warn_of_few(sum(lot.run_count - 1 for lot in lots) + 1, FEWEST_RUNS, evidence_name("control"), notices)
    for number, lot in enumerate(lots, 1):
        name = _name(lot, number)
        if lot.values:
            warn_of_gross_error(lot.values, name, notices)
            warn_of_clusters(lot.run_means or lot.values, name, notices)
        if lot.run_count == 1:
            text = _("%(lot)s has only one run, so it shows nothing of the scatter between runs.")
            notices.add("short_lot", text, lot=name)
    if not _warn_of_levels(lots, 0 if relative else pooled.within_lots.sd, notices):
        _advise_on_scatter(lots, pooled, notices)


def _name(lot: Lot, number: int) -> Json:
    name = lot.label or str(number)
    return {"template": _("Lot %(name)s"), "values": {"name": f"{name} ({lot.instrument})" if lot.instrument else name}}


def _warn_of_levels(lots: Sequence[Lot], sd: float, notices: Notices) -> bool:
    """It is their absolute SDs that are pooled, also in a relative budget. ``sd`` is given where it is absolute."""
    means = [lot.summary().mean for lot in lots]
    smallest = min(means, key=abs)
    largest = max(means, key=abs)
    are_blanks = abs(largest) <= NEAR_ZERO * sd
    if are_blanks or (abs(largest) <= AGREE_WITHIN * abs(smallest) and min(means) * max(means) >= 0):
        return False
    text = _(
        "The lots of the control sample are at unlike levels, from %(low)s to %(high)s, so one SD does not serve for "
        "all. Keep the lots of one level, and give each other level a range of its own."
    )
    notices.add("levels_pooled", text, low=float(f"{min(means):.4g}"), high=float(f"{max(means):.4g}"))
    return True


def _advise_on_scatter(lots: Sequence[Lot], pooled: PooledLots, notices: Notices) -> None:
    """Pooling hides a lot or an instrument that scatters far more than the rest."""
    spreads = {index: spread_within([lot]) for index, lot in enumerate(lots) if lot.run_count > 1}
    if len(spreads) < 2:
        return
    for index, own in spreads.items():
        if own.sd <= AGREE_WITHIN * pooled.within_lots.sd:
            continue
        rest = spread_within([*lots[:index], *lots[index + 1 :]])
        if own.sd**2 > f_quantile(1 - FALSE_ALARMS / len(spreads), own.dof, rest.dof) * rest.sd**2:
            text = _("%(lot)s scatters about %(times)s times as much as the pooled SD says.")
            times = round(own.sd / pooled.within_lots.sd, 1)
            notices.add("unequal_variances", text, lot=_name(lots[index], index + 1), times=times)
