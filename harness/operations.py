"""Simulated months of flying, and how often an indicator alerts on them."""

from dataclasses import dataclass

import numpy as np

from flightsift.server.reporting.indicators.statistics import alert_counts, design_effect


@dataclass(frozen=True)
class Operation:
    """A flight has from 1 to `most_approaches`. With `likeness`, their correlation, above 0,
    some flights are much worse than others."""

    flights: int
    rate: float
    most_approaches: int = 1
    likeness: float = 0.0

    def month(self, rng: np.random.Generator, times: float) -> list[tuple[int, int]]:
        tried = rng.integers(1, self.most_approaches + 1, max(rng.poisson(self.flights), 1))
        chance = np.full(len(tried), times * self.rate)
        if self.likeness:
            weight = 1 / self.likeness - 1
            chance = rng.beta(weight * chance, weight * (1 - chance))
        return list(zip(rng.binomial(tried, chance).tolist(), tried.tolist(), strict=True))

    def alerts(
        self, rng: np.random.Generator, multiples: list[float], allow: bool = True
    ) -> list[bool]:
        """Whether each month alerts, given each one's rate as a multiple of the usual."""
        months = [self.month(rng, times) for times in multiples]
        latest = [flight for month in months for flight in month][-1000:]
        counts = {
            n: (sum(k for k, _ in each), sum(m for _, m in each)) for n, each in enumerate(months)
        }
        levels = alert_counts(counts, design_effect(latest) if allow else 1)
        return [counts[n][0] >= (levels[n] or np.inf) for n in counts]


def false_alerts(operation: Operation, trials: int, allow: bool = True) -> float:
    """Return the share of three years' unchanged months that alert, from the second on."""
    rng = np.random.default_rng(1)
    return float(np.mean([operation.alerts(rng, [1] * 36, allow)[1:] for _ in range(trials)]))


def doublings_found(operation: Operation, trials: int, history: int) -> float:
    """Return the share of doublings that alert within three months."""
    rng, multiples = np.random.default_rng(2), [1.0] * history + [2.0] * 3
    return float(np.mean([any(operation.alerts(rng, multiples)[history:]) for _ in range(trials)]))
