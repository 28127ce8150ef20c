"""How often an indicator alerts on simulated months: with no change, and after its rate doubles.

python -m benchmarks.indicators [--trials N]
"""

import argparse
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    trials = parser.parse_args().trials
    print("Simulated. Unchanged months that alert; doublings found after 3 and 12 months' history")
    for operation in [
        *(Operation(n, rate) for n in (20, 200, 2000) for rate in (0.005, 0.05, 0.3)),
        *(Operation(n, rate, 12, 0.3) for n in (20, 200) for rate in (0.05, 0.3)),
    ]:
        found = [f"{doublings_found(operation, trials, history):4.0%}" for history in (3, 12)]
        line = f"{operation!s:72} {false_alerts(operation, trials):5.1%}  {' '.join(found)}"
        if operation.likeness:
            line += f"  ({false_alerts(operation, trials, False):.1%} with no design effect)"
        print(line, flush=True)


if __name__ == "__main__":
    main()
