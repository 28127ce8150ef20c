"""The confidence interval of a share."""

from math import sqrt

_Z = 1.96


def wilson(count: float, total: float) -> tuple[float, float]:
    """Return Wilson's 95% confidence interval for `count / total`, which suits small counts too."""
    centre = (count + _Z**2 / 2) / (total + _Z**2)
    reach = _Z * sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    return max(centre - reach, 0) if count else 0.0, min(centre + reach, 1)
