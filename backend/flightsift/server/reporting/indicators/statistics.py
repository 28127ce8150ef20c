"""Alert levels, and the change of a rate, by tests that are exact for small numbers.

A lesson's fifteen approaches are not fifteen independent trials. Counts are therefore divided by
their design effect first, as Rao and Scott do for clustered samples.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from math import ceil, inf

import numpy as np
from scipy.stats import beta, betabinom

# What was found, and how many were monitored.
Counts = tuple[int, int]
REFERENCE_MONTHS = 12
# At most 5% of unchanged months may alert. Leaving alerts out of the reference adds a little.
_BY_CHANCE = 0.035


def total(counts: Sequence[Counts]) -> Counts:
    """Sum the numbers found, and the numbers monitored."""
    return sum(count for count, _ in counts), sum(monitored for _, monitored in counts)


def design_effect(by_flight: Sequence[Counts]) -> float:
    """Return the factor, at least 1, by which clustering in flights raises a count's variance."""
    count, monitored = total(by_flight)
    if count in (0, monitored):
        return 1.0
    share = count / monitored
    scatter = sum((found - share * tried) ** 2 for found, tried in by_flight)
    return max(round(scatter / (count * (1 - share)), 6), 1.0)


@lru_cache(maxsize=4096)  # the overview asks again for every past month
def alert_count(monitored: int, reference: Counts, effect: float = 1.0) -> int | None:
    """Return the least count that is unlikely by chance at the `reference` rate, or None.

    With no design effect it is where Fisher's one-sided exact test starts to reject.
    """
    found, tried = reference
    if found >= tried:
        return None
    trials = ceil(monitored / effect)
    alpha_and_beta = found / effect + 1, (tried - found) / effect
    chances = betabinom.pmf(np.arange(trials + 1), trials, *alpha_and_beta)
    rare = np.flatnonzero(np.cumsum(chances[::-1])[::-1] <= _BY_CHANCE)
    return ceil(rare[0] * monitored / trials) if len(rare) else None


def alert_counts(months: Mapping[int, Counts], effect: float = 1.0) -> dict[int, int | None]:
    """Return the count at which each numbered month alerts, judged by the year before it.

    Months that alerted are left out of that year, so a lasting rise does not soon become normal.
    """
    levels, alerted = dict[int, int | None](), set[int]()
    for month, (count, monitored) in sorted(months.items()):
        year = [each for each in range(month - REFERENCE_MONTHS, month) if each in months]
        reference = [months[each] for each in [m for m in year if m not in alerted] or year]
        level = levels[month] = alert_count(monitored, total(reference), effect)
        if level is not None and count >= level:
            alerted.add(month)
    return levels


def ratio_interval(before: Counts, after: Counts, effect: float = 1.0) -> tuple[float, float]:
    """Return the exact 95% interval of the rate after, as a multiple of the rate before."""
    earlier, later = before[0] / effect, after[0] / effect
    low = beta.ppf(0.025, later, earlier + 1) if later else 0.0
    high = beta.ppf(0.975, later + 1, earlier) if earlier else 1.0
    exposure = before[1] / after[1]
    highest = float(exposure * high / (1 - high)) if high < 1 else inf
    return float(exposure * low / (1 - low)), highest
