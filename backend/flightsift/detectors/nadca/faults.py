"""Join an axis's faulty seconds into faults, and describe each in a sentence."""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.recording.wording import format_amount

# Noise crosses the truth now and then; a lone spike is corrected, but is worth nobody's time.
_LONGEST_LULL_S = 4
_LEAST_FAULTY_S = 3
_LEAST_RATIO = 1.2
_CLEAR_FROM_S, _CLEAR_FROM_RATIO = 6, 1.5
_DIRECTIONS = {
    Axis.ALONG: ("ahead", "behind"),
    Axis.ACROSS: ("to the right", "to the left"),
    Axis.HEIGHT: ("high", "low"),
}


@dataclass(frozen=True)
class AxisTraces:
    """One axis of a landing. Its arrays are shaped [second, sensor], in the axis's unit.

    A sound value lies within `limit` of `reference`. `allowances` serve training, and are not
    stored.
    """

    sensors: list[str]
    recorded: Array
    corrected: Array
    reference: Array
    limit: Array
    faulty: Mask
    allowances: Array | None = None

    @property
    def checked(self) -> list[str]:
        """Return the sensors that had a witness at some time. With none, the axis is not
        checkable."""
        had_witness = np.isfinite(self.limit).sum(axis=0)
        return [name for name, yes in zip(self.sensors, had_witness, strict=True) if yes]


@dataclass(frozen=True)
class Fault:
    """One sensor's fault on one axis.

    `shape` is "offset", "drift" or "noise". `size` is the mean offset, the end of a drift or the
    noise's spread. It is in the axis's unit, and per second for an integrated sensor. `ratio` is
    the worst error as a multiple of the envelope.
    """

    sensor: str
    axis: Axis
    start_s: float
    end_s: float
    shape: str
    size: float
    ratio: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def is_clear(self) -> bool:
        return self.duration_s >= _CLEAR_FROM_S and self.ratio >= _CLEAR_FROM_RATIO

    def sentence(self, touchdown_s: float) -> str:
        """Return a sentence on the fault's shape and size, and its time before touchdown."""
        sensor = SENSORS[self.sensor]
        size, unit = self.size, self.axis.unit
        if sensor.integrated:
            factor, unit = (60, "ft/min") if unit == "ft" else (KNOTS_PER_METRE_PER_S, "kt")
            size *= factor
        amount, direction = format_amount(size, unit), _DIRECTIONS[self.axis][size < 0]
        seconds = f"{self.duration_s:.0f} s"
        what = {
            "offset": f"read {amount} {direction} for {seconds}",
            "drift": f"drifted to {amount} {direction} over {seconds}",
            "noise": f"jumped about by some {amount} for {seconds}",
        }[self.shape]
        return f"{sensor.label} {what}, from {touchdown_s - self.start_s:.0f} s before touchdown."


def find_faults(traces: AxisTraces, sensor: str, axis: Axis, times: Array) -> list[Fault]:
    """Return one sensor's faults on one axis, less those too brief or too small to matter."""
    column = traces.sensors.index(sensor)
    faulty, limits = traces.faulty[:, column], traces.limit[:, column]
    errors = traces.recorded[:, column] - traces.corrected[:, column]
    stretches: list[tuple[int, int]] = []
    for start, end in runs(faulty):
        if stretches and times[start] - times[stretches[-1][1] - 1] <= _LONGEST_LULL_S + 1.5:
            start = stretches.pop()[0]
        stretches.append((start, end))
    faults = []
    for start, end in stretches:
        seconds = start + np.flatnonzero(faulty[start:end])
        if len(seconds) < _LEAST_FAULTY_S:
            continue
        earlier = errors[max(start - 1, 0)] if SENSORS[sensor].integrated else 0.0
        ratio = np.max(np.abs(errors[seconds] - np.nan_to_num(earlier)) / limits[seconds])
        if ratio < _LEAST_RATIO:
            continue
        values = errors[seconds]
        if SENSORS[sensor].integrated:
            values = np.diff(values) / np.diff(times[seconds])
        shape, size = _shape(values)
        least = SENSORS[sensor].step / (5 if axis is Axis.HEIGHT else 2)
        if SENSORS[sensor].integrated and abs(size) < least:
            continue  # a speed error too small to mean anything, however long it was summed
        span = float(times[start]), float(min(times[end - 1] + 1, times[-1]))
        faults.append(Fault(sensor, axis, *span, shape, size, float(ratio)))
    return faults


def _shape(errors: Array) -> tuple[str, float]:
    mean = float(errors.mean())
    line = np.polyval(np.polyfit(np.arange(len(errors)), errors, 1), np.arange(len(errors)))
    if np.std(errors - line) > 0.8 * abs(mean):
        return "noise", float(np.sqrt(np.mean(errors**2)))
    grew = abs(line[-1]) > 1.8 * abs(line[0])
    if len(errors) > 4 and grew and np.std(line) > np.std(errors - line):
        return "drift", float(line[-1])
    return "offset", mean
