"""The result of checking a landing: traces, faults and findings. It loads without torch."""

from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.detectors.nadca import NAME
from flightsift.detectors.nadca.faults import AxisTraces, Fault, find_faults
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.recording import Array, Mask
from flightsift.recording.packing import PackedArrays, pack_arrays
from flightsift.segmentation.window import WINDOW_S

_TRACES = ("recorded", "corrected", "reference", "limit", "faulty")
# A fault merits a review by itself if it is both.
_LARGE_RATIO, _LASTING_S = 2.0, 8


@dataclass(frozen=True)
class Check:
    """One checked landing.

    `sources` names each sensor's parameters as in the file. `times` include the lead-in.
    """

    touchdown_s: float
    times: Array
    sources: dict[str, list[str]]
    axes: dict[Axis, AxisTraces]

    @property
    def shown(self) -> Mask:
        return self.times >= self.touchdown_s - WINDOW_S

    def faults(self) -> list[Fault]:
        """Return the faults that reach into the last three minutes, by axis and sensor."""
        return [
            fault
            for axis, traces in self.axes.items()
            for sensor in traces.sensors
            for fault in find_faults(traces, sensor, axis, self.times)
            if fault.end_s > self.touchdown_s - WINDOW_S + 1
        ]

    def findings(self) -> dict[str, Finding]:
        """Return one finding for each sensor at fault, by the sensor's name."""
        by_sensor: dict[str, list[Fault]] = {}
        for fault in sorted(self.faults(), key=lambda fault: -fault.ratio * fault.duration_s):
            by_sensor.setdefault(fault.sensor, []).append(fault)
        findings = {}
        for sensor, (worst, *others) in by_sensor.items():
            summary = worst.sentence(self.touchdown_s)
            if again := sum(other.axis == worst.axis for other in others):
                summary += f" It failed {'once' if again == 1 else f'{again} times'} more."
            findings[sensor] = Finding(
                detector=NAME,
                level=Level.PROBABLE if worst.is_clear else Level.POSSIBLE,
                start_s=round(worst.start_s, 2),
                end_s=round(worst.end_s, 2),
                parameters=self.sources[sensor],
                summary=summary,
                score=worst.ratio,
                weight=round(min(worst.ratio / _LARGE_RATIO, worst.duration_s / _LASTING_S, 2), 3),
                kind=f"{SENSORS[sensor].label} faulty",
                lane=Lane.DATA,
                nature=Nature.FAULTY_SENSOR,
            )
        return findings

    def pack(self) -> bytes:
        arrays = {"times": self.times} | {
            f"{axis}/{name}": getattr(traces, name).astype(np.float64).round(2)
            for axis, traces in self.axes.items()
            for name in _TRACES
        }
        sensors = {axis: traces.sensors for axis, traces in self.axes.items()}
        header = {"touchdown_s": self.touchdown_s, "sources": self.sources, "sensors": sensors}
        return pack_arrays(arrays, header)

    @classmethod
    def unpack(cls, source: IO[bytes]) -> "Check":
        """Read a check from the bytes that `pack` returned."""
        packed = PackedArrays(source)
        axes = {}
        for axis, sensors in packed.header["sensors"].items():
            arrays: dict[str, Any] = {name: packed[f"{axis}/{name}"] for name in _TRACES}
            axes[Axis(axis)] = AxisTraces(sensors, **arrays | {"faulty": arrays["faulty"] > 0})
        return cls(packed.header["touchdown_s"], packed["times"], packed.header["sources"], axes)
