"""How often a loss of power that is planted in a real flight is named within 5 s."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from flightsift.flying.engines import engines_of
from flightsift.flying.manoeuvres import AirWork
from flightsift.flying.resampled import ResampledFlight
from flightsift.recording import Recording
from flightsift.segmentation import Flight
from harness.engine_faults import Fault, plant

AFTER_TAKEOFF = "100 to 1,000 ft"
PHASES = (AFTER_TAKEOFF, "climb", "cruise", "descent", "approach")
# Hits by engine type, phase, whole or partial, and whether the flight path responds.
Tally = dict[tuple[str, str, str, bool], list[bool]]


def _moment(scene: ResampledFlight, phase: str, rng: np.random.Generator) -> float | None:
    """Draw a time in the given phase for an engine to fail.

    After take-off, a height is drawn, and the time is when a take-off first reaches it.
    """
    if phase != AFTER_TAKEOFF:
        high = scene.clearance > (200 if phase == "approach" else 1300)
        times = scene.times[scene.phase(phase) & high]
        return float(rng.choice(times)) if len(times) else None
    for _ in range(20 if scene.lift_offs else 0):
        lifted_s, field_ft = scene.lift_offs[rng.integers(len(scene.lift_offs))]
        flown = slice(scene.index(lifted_s) + 1, scene.index(lifted_s + 180))
        aloft = np.logical_and.accumulate(scene.airborne[flown])
        reached = aloft & (scene.altitude[flown] - field_ft >= rng.uniform(100, 1000))
        if reached.any():
            return float(scene.times[flown][reached.argmax()])
    return None


def faults(
    scene: ResampledFlight, phase: str, count: int, rng: np.random.Generator
) -> Iterator[Fault]:
    """Draw engine faults for one phase of a flight.

    Half take all of the power, and the others 25 to 75%. One in four fails every engine.
    """
    numbers = [engine.number for engine in engines_of(scene)]
    for number in range(count if numbers else 0):
        if (at_s := _moment(scene, phase, rng)) is not None:
            lost = 1.0 if number % 2 else rng.uniform(0.25, 0.75)
            kind = str(rng.choice(["fuel", "spark"] if lost == 1 else ["fuel", "spark", "air"]))
            failing = tuple(numbers) if rng.random() < 0.25 else (int(rng.choice(numbers)),)
            yield Fault(at_s, failing, lost, kind, rng.uniform(0.5, 5))


def is_named(recording: Recording, flight: Flight, fault: Fault) -> bool:
    """Say whether the fault is reported as a real loss of power.

    The fleet is taken to be a school's, where a loss could pass for a practised one.
    """
    work = AirWork(ResampledFlight(recording, flight))
    starts = [work.sampled.times[loss.spell[0]] for loss in work.real_losses(fleet_trains=True)]
    return any(abs(start_s - fault.at_s) <= 5 for start_s in starts)


def trial(
    flights: Sequence[tuple[Recording, Flight]], count: int, phases: Sequence[str] = PHASES
) -> Tally:
    """Plant `count` faults after take-off in each flight, and a third as many in other phases."""
    rng, tally = np.random.default_rng(0), defaultdict(list)
    for recording, flight in flights:
        scene = ResampledFlight(recording, flight)
        piston = any(engine.is_piston for engine in engines_of(scene))
        for phase in phases:
            # There are few jets, so each gets more.
            number = count * (1 if piston else 5) // (1 if phase == AFTER_TAKEOFF else 3)
            for fault in faults(scene, phase, number, rng):
                for responds in (False, True):
                    key = (
                        "piston" if piston else "jet",
                        phase,
                        "whole" if fault.lost == 1 else "partial",
                    )
                    named = is_named(*plant(recording, flight, fault, responds), fault)
                    tally[*key, responds].append(named)
    return tally
