"""Judge which differences between rates are unlikely to be chance."""

from collections.abc import Sequence
from typing import Literal

from scipy.stats import false_discovery_control, fisher_exact

from flightsift.server.reporting.trends.schemas import RateOut

# Of the differences that are called clear, this share may be chance.
_FALSE_DISCOVERIES = 0.05
Pair = tuple[RateOut, RateOut]
# "less" looks only for a first rate that is under the second.
Direction = Literal["two-sided", "less"]


def _chance(counts: tuple[int, int], pair: Pair, looked_for: Direction) -> float:
    table = [[count, rate.monitored - count] for count, rate in zip(counts, pair, strict=True)]
    return min(float(fisher_exact(table, looked_for).pvalue), 1.0)


def _could_be_clear(pair: Pair, looked_for: Direction) -> bool:
    """Whether a pair's difference would be significant alone, if all its cases lay in one group."""
    total = pair[0].count + pair[1].count
    first, second = (min(total, rate.monitored) for rate in pair)
    extremes = (first, total - first), (total - second, second)
    return min(_chance(counts, pair, looked_for) for counts in extremes) <= _FALSE_DISCOVERIES


def judge(pairs: Sequence[Pair], looked_for: Direction) -> list[tuple[float, bool]]:
    """Return each pair's p-value by Fisher's exact test, and whether its difference is clear.

    Clear means significant by Benjamini and Hochberg's rule, which allows for the number of pairs.
    Pairs with too few cases ever to be clear are not counted, or they would hide the others.
    """
    chances = [_chance((a.count, b.count), (a, b), looked_for) for a, b in pairs]
    tried = [place for place, pair in enumerate(pairs) if _could_be_clear(pair, looked_for)]
    adjusted = false_discovery_control([chances[i] for i in tried]).reshape(-1) if tried else []
    clear = {place for place, q in zip(tried, adjusted, strict=True) if q <= _FALSE_DISCOVERIES}
    return [(chance, place in clear) for place, chance in enumerate(chances)]
