"""Tell the differences between shares that chance is unlikely to have made."""

from collections.abc import Sequence
from typing import Literal

from scipy.stats import false_discovery_control, fisher_exact

from flightsift.server.reporting.trends.schemas import RateOut

# Of the differences that are called clear, this share may be chance.
_FALSE_DISCOVERIES = 0.05


def judge(
    pairs: Sequence[tuple[RateOut, RateOut]], looked_for: Literal["two-sided", "less"]
) -> list[tuple[float, bool]]:
    """Return each pair's p-value by Fisher's exact test, and whether its difference is clear.

    That allows for their number, by Benjamini and Hochberg's rule. "less" looks only for a first
    rate that is under the second.
    """
    tables = ([[each.count, each.monitored - each.count] for each in pair] for pair in pairs)
    chances = [min(float(fisher_exact(table, looked_for).pvalue), 1.0) for table in tables]
    adjusted = false_discovery_control(chances).reshape(-1) if chances else []
    return [(p, bool(q <= _FALSE_DISCOVERIES)) for p, q in zip(chances, adjusted, strict=True)]
