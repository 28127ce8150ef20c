"""Draw faults, plant them, and score what a detector makes of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Protocol

import numpy as np

from benchmarks.nadca.landings import Case
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.landing import Landing, read_landing
from flightsift.detectors.nadca.sensors import Axis
from flightsift.recording import Mask
from flightsift.simulation.sensor_faults import FaultKind, SensorFault, plant

# The least size of a fault by sensor and axis, in metres or feet.
Sizes = Mapping[tuple[str, str], float]
DRIFT_ENDS_AT = 3
_BEAMS = ("localizer", "glide_slope")


class Detector(Protocol):
    def check(self, landing: Landing, monitored: bool = True) -> Check:
        """Check a landing, as `Checker.check` does."""


@dataclass(frozen=True)
class Trial:
    case: Case
    fault: SensorFault
    landing: Landing


@dataclass(frozen=True)
class Outcome:
    fault: SensorFault
    f_score: float
    named: bool
    removed: float


def draw(
    cases: Sequence[Case], sizes: Sizes, count: int, seed: int, scale: float = 1
) -> list[Trial]:
    """Plant faults of each kind in turn, each in a sensor that is being read at the time.

    Each is one to two times its size, of either sign, and lasts 15 to 40 s. A drift lasts 30 to 60
    s and ends at three times that size. A scale factor needs a reading far from zero.
    """
    rng = np.random.default_rng(seed)
    trials: list[Trial] = []
    kinds = list(FaultKind)
    for case in cycle(cases):
        if len(trials) == count:
            break
        kind = kinds[len(trials) % len(kinds)]
        drifts = kind is FaultKind.DRIFT
        for _ in range(30):
            sensor, axis = list(sizes)[rng.integers(len(sizes))]
            duration = rng.uniform(30, 60) if drifts else rng.uniform(15, 40)
            size = sizes[sensor, axis] * rng.uniform(1, 2) * rng.choice([-1, 1])
            size *= DRIFT_ENDS_AT if drifts else 1
            before = rng.uniform(duration, 175)
            fault = SensorFault(sensor, axis, kind, before, duration, size * scale)
            # A display's needle stops at its peg, so it cannot hold a fault of this size.
            needle = sensor in _BEAMS and case.recording.get(sensor) is None
            if not needle and _fits(case.in_frame, fault):
                noise = np.random.default_rng([seed, len(trials)])
                recording = plant(case.recording, case.approach, fault, noise)
                trials.append(Trial(case, fault, read_landing(recording, case.approach)))
                break
    return trials


def _during(check: Check, fault: SensorFault, lead_s: float = 0) -> Mask:
    start = check.touchdown_s - fault.before_s
    return (check.times >= start - lead_s) & (check.times < start + fault.duration_s)


def _fits(check: Check, fault: SensorFault) -> bool:
    traces = check.axes[Axis(fault.axis)]
    if (
        fault.sensor not in traces.sensors
        or check.times[0] > check.touchdown_s - fault.before_s - 20
    ):
        return False
    values = traces.recorded[_during(check, fault, lead_s=10), traces.sensors.index(fault.sensor)]
    if fault.kind is FaultKind.SCALE_FACTOR:
        if "speed" in fault.sensor or fault.sensor == "dead_reckoning":
            return bool(np.isfinite(values).all())
        steady = np.abs(values).min() > 0.5 * np.abs(values).max() > 100
        return bool(steady) and fault.sensor not in _BEAMS
    return bool(np.isfinite(values).all())


def marked(check: Check, sensor: str | None = None) -> Mask:
    """Mark the seconds inside a reported fault of this sensor, or of any sensor."""
    inside = np.zeros(len(check.times), dtype=bool)
    for fault in check.faults():
        if sensor in (None, fault.sensor):
            inside |= (check.times >= fault.start_s) & (check.times <= fault.end_s - 0.5)
            inside[-1] |= fault.end_s >= check.times[-1]
    return inside & check.shown


def score(detector: Detector, trial: Trial) -> Outcome:
    """Score a detector on one planted fault. Seconds marked on another sensor count against it."""
    check, fault = detector.check(trial.landing), trial.fault
    truth, found = _during(check, fault), marked(check, fault.sensor)
    wrong = sum(int(marked(check, name).sum()) for name in check.sources if name != fault.sensor)
    f_score = 2 * (truth & found).sum() / (truth.sum() + found.sum() + wrong)
    findings = check.findings()
    worst = max(findings, key=lambda name: findings[name].score, default=None)

    traces = check.axes[Axis(fault.axis)]
    column = traces.sensors.index(fault.sensor)
    clean = detector.check(trial.case.landing, monitored=False)
    sound = clean.axes[Axis(fault.axis)].recorded[truth, column]
    before, after = (
        np.sqrt(np.nanmean((values[truth, column] - sound) ** 2))
        for values in (traces.recorded, traces.corrected)
    )
    named = worst == fault.sensor and bool((truth & found).any())
    return Outcome(fault, float(f_score), named, float(1 - after / before))
