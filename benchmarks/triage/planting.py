"""Plant one hazard in a real flight's recording, and run the product on that flight again."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benchmarks.triage import curve
from benchmarks.triage.ordinary import is_queued
from flightsift.detectors.contract import Window
from flightsift.detectors.entry import Detector, Phase
from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.pipeline import cohorts
from flightsift.pipeline.baselines import Baselines
from flightsift.pipeline.cohort_plans import plan_cohorts
from flightsift.pipeline.registry import cohort_detectors
from flightsift.pipeline.run import AnalysedFlight, Compared, examine, triage_of
from flightsift.recording import Recording
from flightsift.segmentation import Approach
from flightsift.segmentation.altitudes import best_altitude
from flightsift.triage import queue as triage
from harness.approach_anomalies import KINDS, plant

_POWER = "engine speed|fuel flow|overspeed"
# What a headline must say for its cause to count as named.
CAUSES = {
    "fast final": r"kt faster|\bfast\b",
    "brief slow speed": r"kt slower|\bslow\b|stall",
    "high, then a dive": "ft higher|sink",
    "low final": r"ft lower|low on the approach|below the glide",
    "brief high sink": "sink",
    "brief steep bank": "bank",
    "wing rocking": "bank",
    "brief power surge": _POWER,
    "dragged in on power": _POWER,
    "too little flap": r"nose \S+ higher|pitch|kt faster|\bfast\b|flap",
    "low oil pressure": "oil pressure",
    "brief oil pressure dip": "oil pressure",
    "one odd exhaust": "exhaust|cylinder head|head temperature",
    "airspeed reads low": r"kt slower|\bslow\b|airspeed",
    "pitch reads high": r"nose \S+ higher|pitch",
    "low voltage": "voltage",
}
_LEVELLING_S, _EARLIEST_S = 20, -330


@dataclass(frozen=True)
class Trial:
    """`flight` and `approach` are places in the fleet and in that flight."""

    kind: str
    size: str
    flight: int
    approach: int
    seed: int


def planted(recording: Recording, approach: Approach, left_s: float, trial: Trial) -> Recording:
    """Return the whole recording with the hazard in one of its approaches.

    It builds up only after the climb from the runway that was used at `left_s`.
    """
    at_s, altitude = approach.touchdown_s, best_altitude(recording)
    assert altitude
    height = replace(altitude, name="height", values=altitude.values - approach.field_altitude_ft)
    around = [replace(p, times=p.times - at_s) for p in (height, *recording.parameters)]
    rng, seconds = np.random.default_rng(trial.seed), np.arange(max(left_s - at_s, _EARLIEST_S), 0)
    feet = np.nan_to_num(around[0].at(seconds))
    since_s = seconds[np.argmax(feet >= 0.93 * feet.max())] + _LEVELLING_S
    changed, _ = plant(replace(recording, parameters=around), trial.kind, trial.size, rng, since_s)
    pairs = zip(recording.parameters, changed.parameters[1:], strict=True)
    return replace(recording, parameters=[replace(old, values=new.values) for old, new in pairs])


@dataclass(frozen=True)
class Fleet:
    """A fleet's flights as the product left them, with the baselines that it trained."""

    flights: Sequence[AnalysedFlight]
    detectors: Sequence[Detector]
    baselines: Baselines

    def trials(self, each: int, tuned_only: bool) -> Iterator[Trial]:
        """Yield trials that each plant a hazard in a flight that is not queued without it."""
        places = [
            (f, a)
            for f, flight in enumerate(self.flights)
            for a, one in enumerate(flight.compared["approach"])
            if one.cohort and not is_queued(flight)
        ]
        rng, recorded = np.random.default_rng(0), {n for n, _ in self.flights[0].read.parameters}
        for name, kind in KINDS.items():
            if kind.needs in {*recorded, "height"} and not (tuned_only and kind.held_out):
                for size in ("medium", "large"):
                    for place in rng.choice(len(places), each):
                        flight, approach = places[int(place)]
                        yield Trial(name, size, flight, approach, int(rng.integers(2**31)))

    def run(self, trial: Trial) -> dict[str, Any]:
        before = self.flights[trial.flight]
        data, approaches = before.read.data, before.read.data.flight.approaches
        approach = approaches[trial.approach]
        left_s = max([0, *(each.touchdown_s for each in approaches[: trial.approach])])
        recording = planted(data.load(), approach, left_s, trial)

        def load(only: Collection[str] | None = None) -> Recording:
            kept = [p for p in recording.parameters if only is None or p.key in only]
            return replace(recording, parameters=kept)

        window = cohorts.approach_windows(recording, data.flight)[trial.approach]
        compared = {phase: list(some) for phase, some in before.compared.items()}
        compared["approach"][trial.approach], samples, own = self._again(
            "approach", before, trial.approach, window
        )
        # A fault that lasts shows in the take-off before it too.
        climbs = [
            w for w in cohorts.takeoff_windows(recording, data.flight) if w.at_s < window.at_s
        ]
        if 0 <= (last := len(climbs) - 1) < len(compared["takeoff"]):
            compared["takeoff"][last], *_ = self._again("takeoff", before, last, climbs[last])
        read = replace(before.read, data=replace(data, load=load))
        after = AnalysedFlight(read, compared)
        examine(
            after, [d for d in self.detectors if d.examines_flights], self.baselines, before.choices
        )
        [after.standing] = triage_of([after]).standings()
        published = LofTukey().score(samples)
        raised = {
            name: score if (score := rate(after)) > rate(before) else 0.0
            for name, rate in curve.BY_FLIGHT.items()
        }
        return raised | {
            curve.PUBLISHED: published.scores[own].lof / published.sweep.fences.inner,
            "kind": trial.kind,
            "size": trial.size,
            "held out": KINDS[trial.kind].held_out,
            "queued": is_queued(after),
            "with cause": is_queued(after)
            and bool(re.search(CAUSES[trial.kind], after.standing.headline, re.IGNORECASE)),
            "urgent": after.standing.priority is triage.Priority.URGENT,
            "headline": f"{before.read.file}: {after.standing.headline}",
        }

    def _again(
        self, phase: Phase, flight: AnalysedFlight, number: int, window: Window
    ) -> tuple[Compared, list[Recording], int]:
        """Score a changed window against its cohort, refitted with the change.

        Return the result, the cohort's windows, and this window's place among them.
        """
        pairs = [(f, each) for f in self.flights for each in f.compared[phase] if each.cohort]
        plans = plan_cohorts([(f.read.aircraft_key, e.window.airport) for f, e in pairs])
        own = next(i for i, (_, each) in enumerate(pairs) if each is flight.compared[phase][number])
        members = next(plan.members for plan in plans if own in plan.scored)
        samples = [window.samples if i == own else pairs[i][1].window.samples for i in members]
        method = cohort_detectors()[phase].create(flight.choices)
        [result] = method.score([window], method.method.fit(samples), inside=True)
        return Compared(window, result), samples, members.index(own)
