"""Plant a fault in any one parameter of a recording."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from flightsift.recording import Array, Recording

_SPIKE_SHARE = 0.03


@dataclass(frozen=True)
class SignalFault:
    """A bias, drift, stuck value or spike in one parameter.

    `key` is the parameter's name in the catalogue or in the file. `size` is in the parameter's
    unit: a drift reaches that size at `end_s`, and a stuck value ignores it. A spike fills the
    middle 3% of the stretch. The fault takes no sample out of the range `within`.
    """

    key: str
    kind: Literal["bias", "drift", "stuck", "spike"]
    start_s: float
    end_s: float
    size: float = 0.0
    within: tuple[float, float] = (-np.inf, np.inf)

    @property
    def span_s(self) -> tuple[float, float]:
        if self.kind != "spike":
            return self.start_s, self.end_s
        middle = (self.start_s + self.end_s) / 2
        half = _SPIKE_SHARE * (self.end_s - self.start_s) / 2
        return middle - half, middle + half

    def applied(self, times: Array, values: Array) -> Array:
        """Return a parameter's values with this fault added."""
        during = (times >= self.span_s[0]) & (times <= self.span_s[1]) & np.isfinite(values)
        if self.kind == "stuck":
            return np.where(during, values[during][0], values)
        share = (times - self.start_s) / (self.end_s - self.start_s) if self.kind == "drift" else 1
        low, high = np.minimum(self.within[0], values), np.maximum(self.within[1], values)
        return np.where(during, np.clip(values + share * self.size, low, high), values)


def plant(recording: Recording, fault: SignalFault) -> Recording:
    """Return a copy of a recording with a fault added to the parameter that the fault names."""
    if all(fault.key not in (p.key, p.source) for p in recording.parameters):
        raise ValueError(f"the recording has no {fault.key}")
    parameters = [
        replace(p, values=fault.applied(p.times, p.values)) if fault.key in (p.key, p.source) else p
        for p in recording.parameters
    ]
    return replace(recording, parameters=parameters)
