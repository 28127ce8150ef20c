"""Hazards found against ordinary flights queued, for each way of filling a queue."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from flightsift.pipeline.choices import Choices
from flightsift.pipeline.cohort_plans import plan_cohorts
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import AnalysedFlight
from flightsift.triage.episodes import weight_of

PUBLISHED = "Published LOF"
SHARES = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
_LOW_EVENT = 0.1


def _by_triage(flight: AnalysedFlight) -> float:
    return max((episode.weight for episode in flight.episodes), default=0.0)


def _by_limits(flight: AnalysedFlight) -> float:
    """Rank a flight by its worst event, or by its number of low ones if it has no worse."""
    result = flight.results["events"]
    low = sum(event["lane"] != "record" for event in result.report.get("events", ()))
    return max([_LOW_EVENT * np.tanh(low / 20), *map(weight_of, result.findings)])


BY_FLIGHT: dict[str, Callable[[AnalysedFlight], float]] = {
    "Flightsift": _by_triage,
    "Fixed limits": _by_limits,
}


def _by_the_paper(flights: Sequence[AnalysedFlight]) -> list[float]:
    """Return each flight's highest score, as a multiple of its cohort's inner fence."""
    method, scores = DETECTORS["lof"].create(Choices(lof_method="published")), [0.0] * len(flights)
    for fleet in {flight.read.fleet_key for flight in flights}:
        members = [
            (place, each.window)
            for place, flight in enumerate(flights)
            for each in flight.compared["approach"]
            if each.cohort and flight.read.fleet_key == fleet
        ]
        for plan in plan_cohorts([(flights[p].read.aircraft_key, w.airport) for p, w in members]):
            fit = method.fit([members[i][1] for i in plan.members])
            for i, result in zip(plan.members, fit.results, strict=True):
                ratio = result.report["lof"] / fit.facts["fences"]["inner"]
                scores[members[i][0]] = max(scores[members[i][0]], ratio * (i in plan.scored))
    return scores


def found_against_queued(flights: Sequence[AnalysedFlight], trials: pd.DataFrame) -> pd.DataFrame:
    """Return, by the share of ordinary flights that is queued, the share of hazards found."""
    ordinary = {name: [rate(flight) for flight in flights] for name, rate in BY_FLIGHT.items()}
    ordinary[PUBLISHED] = _by_the_paper(flights)
    shares = np.arange(51) / 100
    found = {
        name: [(trials[name] > np.quantile(scores, 1 - s, method="higher")).mean() for s in shares]
        for name, scores in ordinary.items()
    }
    return pd.DataFrame(found, index=shares)


def draw(table: pd.DataFrame, file: Path) -> None:
    axes = (
        (100 * table).set_axis(100 * table.index).plot(figsize=(6.4, 4), grid=True, ylim=(0, 100))
    )
    axes.set(xlabel="Ordinary real flights queued, %", ylabel="Hazards found, %")
    axes.set_title("Simulated hazards, planted in real Piper flights")
    axes.figure.savefig(file, dpi=100, bbox_inches="tight")
