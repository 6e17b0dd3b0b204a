"""Which of many tests fail by more than chance explains, as one in twenty fails at 95 % by chance alone."""

from collections.abc import Sequence

FALSE_ALARMS = 0.05  # of tables in which nothing is amiss


def beyond_chance(p_values: Sequence[float]) -> list[bool]:
    """Benjamini and Hochberg's rule: the more tests fail, the less extreme each need be.

    >>> beyond_chance([0.04, 0.5, 0.9]), beyond_chance([0.03, 0.02, 0.9])
    ([False, False, False], [True, True, False])
    """
    ranked = enumerate(sorted(p_values), 1)
    largest = max((p for rank, p in ranked if p <= FALSE_ALARMS * rank / len(p_values)), default=-1.0)
    return [p <= largest for p in p_values]
