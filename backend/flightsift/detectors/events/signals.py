"""Find the extremes of signals in ways that a dropout or a single spike cannot fool."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from flightsift.flying.en_route import within
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import ResampledFlight, spells
from flightsift.limits.readings import Reading, Trace, worst
from flightsift.recording import Array, Mask, Parameter, Recording

Readings = dict[str, Reading | None]


def known_at(value: float, at_s: float) -> Reading | None:
    """Return a value as a reading at a time, or None if the value is not finite."""
    return Reading(float(value), at_s) if np.isfinite(value) else None


def peak(
    times: Array, values: Array, during: Mask, lowest: bool = False, samples: int = 1
) -> Reading | None:
    """Return the highest, or `lowest`, level held for `samples` in a row where `during` is true."""
    counted = np.isfinite(values) & during
    if len(counted) < samples:
        return None
    first, end = int(counted.argmax()), len(counted) - int(counted[::-1].argmax())
    part, kept = values[first:end], counted[first:end]
    held = np.where(kept, -part if lowest else part, -np.inf)
    if samples > 1:
        held = minimum_filter1d(held, samples, mode="constant", cval=-np.inf)
    at = first + int(held.argmax())
    if (most := float(held[at - first])) == -np.inf:
        return None
    trace = Trace(times, np.where(counted, values, np.nan), at)
    return Reading(-most if lowest else most, float(times[at]), trace=trace)


def extreme(
    parameters: Sequence[Parameter],
    stretches: Sequence[tuple[float, float]],
    lowest: bool = False,
    lasting_s: float = 0.0,
    size: bool = False,
) -> Reading | None:
    """Return the highest, or `lowest`, level that any parameter held for `lasting_s`.

    Only the parameters' own samples within the `stretches` count. With `size`, the sign is ignored.
    """
    found = []
    for p in parameters:
        valid = p.valid
        times, values = (p.times, p.values) if valid.all() else (p.times[valid], p.values[valid])
        samples = max(round(lasting_s * p.rate_hz), 2 if lasting_s else 1)
        values = np.abs(values) if size else values
        if one := peak(times, values, within(times, stretches), lowest, samples):
            found.append(replace(one, where=p.source if len(parameters) > 1 else ""))
    return worst(found, lowest)


def held(
    sampled: ResampledFlight,
    values: Array,
    during: Mask,
    lasting_s: float = 1.0,
    lowest: bool = False,
) -> Reading | None:
    """Return the highest, or `lowest`, level that a 4 Hz signal held for `lasting_s`.

    Only the samples where `during` is true count.
    """
    return peak(sampled.times, values, during, lowest, int(lasting_s * RATE_HZ) + 1)


def longest(sampled: ResampledFlight, mask: Mask) -> Reading:
    """Measure the longest time, in seconds, for which a mask is true. The value is 0 if never."""
    start, end = max(spells(mask), key=lambda spell: spell[1] - spell[0], default=(0, 0))
    return Reading((end - start) / RATE_HZ, float(sampled.times[start]))


class View:
    """The time around a lift-off or a touchdown, resampled at 4 Hz. Unknown values are NaN."""

    def __init__(self, recording: Recording, times: Array, height: Array, origin_s: float) -> None:
        """Set up the view. `times` plus `origin_s` are seconds into the whole recording."""
        self.recording, self.times, self.height = recording, times, height
        self.clock = times + origin_s

    def __getitem__(self, name: str) -> Array:
        return self.recording.at(self.times, name)

    def at(self, values: Array, index: int | None) -> Reading | None:
        """Return a signal's value at an index as a reading, or None if either is missing."""
        return None if index is None else known_at(values[index], float(self.clock[index]))

    def most(self, values: Array, during: Mask, lasting_s: float = 1.0) -> Reading | None:
        """Return the highest level that a signal held for `lasting_s` where `during` is true."""
        return peak(self.clock, values, during, samples=int(lasting_s * RATE_HZ) + 1)
