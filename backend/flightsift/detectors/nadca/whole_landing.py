"""Check a landing that is all there: an axis at a time, and its sound stretches in batches.

The result is that of feeding it to a `Stream`.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.frame import Measured
from flightsift.detectors.nadca.landing import Landing
from flightsift.detectors.nadca.monitor import Checked
from flightsift.detectors.nadca.sensors import Axis
from flightsift.detectors.nadca.watch import LONGEST_STEP_S, AxisWatch, Second

# What follows a fault in a batch was measured in vain, and one fault is often followed by another.
_BATCH_S, _BATCH_AFTER_A_FAULT_S = 128, 16


def follow(
    landing: Landing, baseline: LandingBaseline, monitored: bool
) -> dict[Axis, tuple[Measured, Checked]]:
    """Return each axis's arrays, by [second, sensor]."""
    elapsed = np.diff(landing.times, prepend=np.nan)
    samples = np.reshape([*landing.readings.values()], (len(landing.readings), len(elapsed))).T
    seconds: list[Second] = [
        (dict(zip(landing.readings, row, strict=True)), elapsed_s, {})
        for row, elapsed_s in zip(samples.tolist(), elapsed.tolist(), strict=True)
    ]
    edges = [0, *np.flatnonzero(elapsed > LONGEST_STEP_S), len(seconds)]
    found = {}
    for axis in Axis:
        none = np.empty((0, len(landing.setup.sensors(axis))))
        parts = [(Measured(none, none, none), Checked(none, none, none, none, none > 0))]
        for start, end in pairwise(edges):
            watch = AxisWatch(axis, landing.setup, baseline, monitored)
            parts += _parts(watch, seconds[start:end])
        measured, checked = zip(*parts, strict=True)
        found[axis] = Measured(*_joined(measured)), Checked(*_joined(checked))
    return found


def _parts(watch: AxisWatch, seconds: Sequence[Second]) -> Iterator[tuple[Measured, Checked]]:
    at, batch_s = 0, _BATCH_S
    while at < len(seconds):
        if watch.believes_all:
            batch = seconds[at : at + batch_s]
            yield (part := watch.step_while_sound(batch))
            at += (sound_s := len(part[1].recorded))
            if sound_s == len(batch):
                batch_s = min(2 * batch_s, _BATCH_S)
                continue
        sample, elapsed_s, place = seconds[at]
        place.pop(watch.axis, None)
        yield watch.step(sample, elapsed_s, place)
        at, batch_s = at + 1, _BATCH_AFTER_A_FAULT_S


def _joined(parts: Sequence[Any]) -> Iterator[Any]:
    """Each field of these dataclasses, end to end."""
    return map(np.vstack, zip(*(vars(part).values() for part in parts), strict=True))
