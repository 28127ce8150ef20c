"""Check a landing's position sensors against each other, and correct those at fault."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.check import AxisTraces, Check
from flightsift.detectors.nadca.frame import Frame, Second
from flightsift.detectors.nadca.landing import Landing
from flightsift.detectors.nadca.monitor import AxisMonitor, Checked
from flightsift.detectors.nadca.network import predictor_for
from flightsift.detectors.nadca.sensors import Axis

# After a longer pause in the recording, the seconds on either side say nothing of each other.
_LONGEST_STEP_S = 3.5
# The seconds after a fault in a batch are measured in vain, and faults often come together.
_BATCH_S, _BATCH_AFTER_A_FAULT_S = 128, 16


@dataclass(frozen=True)
class Checker:
    """Checks landings. With no baseline, it uses the kinematic predictor and assumed envelopes.

    >>> check = Checker(baseline).check(read_landing(recording, approach))
    >>> [finding.summary for finding in check.findings().values()]
    """

    baseline: LandingBaseline = field(default_factory=LandingBaseline)

    def check(self, landing: Landing, monitored: bool = True) -> Check:
        """Check and correct a landing's sensors, one axis after another.

        With `monitored` off, the sensors are only put into the runway frame.
        """
        setup, elapsed = landing.setup, np.diff(landing.times, prepend=np.nan)
        samples = np.reshape([*landing.readings.values()], (len(landing.readings), len(elapsed))).T
        seconds: list[Second] = [
            (dict(zip(landing.readings, row, strict=True)), elapsed_s, {})
            for row, elapsed_s in zip(samples.tolist(), elapsed.tolist(), strict=True)
        ]
        edges, axes = [0, *np.flatnonzero(elapsed > _LONGEST_STEP_S), len(seconds)], {}
        for axis in Axis:
            sensors, model, parts = setup.sensors(axis), self.baseline.axes.get(axis), []
            for start, end in pairwise(edges):
                frame = Frame(axis, setup, self.baseline.terrain.get(setup.runway_key or ""))
                if monitored and len(sensors) > 1 and end > start:
                    envelopes = model.envelopes if model else {}
                    monitor = AxisMonitor(sensors, predictor_for(model, sensors), envelopes)
                    parts += list(_monitored(frame, monitor, seconds[start:end]))
                else:
                    values, allowances, _ = frame.measure(seconds[start:end], [0] * len(sensors))
                    blank, sound = values * np.nan, np.zeros(values.shape, dtype=bool)
                    parts.append((values, values, blank, blank, sound, allowances))
            axes[axis] = AxisTraces(sensors, *map(np.vstack, zip(*parts, strict=True)))
        return Check(setup.touchdown_s, landing.times, setup.sources, axes)


def _monitored(frame: Frame, monitor: AxisMonitor, seconds: Sequence[Second]) -> Iterator[Checked]:
    """Yield one axis's results: in batches while all sensors are sound, and else by the second."""
    at, batch_s = 0, _BATCH_S
    while at < len(seconds):
        offsets = monitor.offsets.tolist()
        if not monitor.faults:
            batch, before = seconds[at : at + batch_s], copy(frame)
            yield (checked := monitor.step_while_sound(*frame.measure(batch, offsets)))
            at += (sound_s := len(checked[0]))
            if sound_s == len(batch):
                batch_s = min(2 * batch_s, _BATCH_S)
                continue
            # The frame has run past the second that is out of bounds, so it goes back.
            latest = (frame := before).measure(batch[: sound_s + 1], offsets)[:, -1:]
        else:
            latest = frame.measure(seconds[at : at + 1], offsets)
        yield (checked := monitor.step(*latest))
        frame.locate(checked[1].tolist(), [0] * len(offsets), seconds[at][2])
        at, batch_s = at + 1, _BATCH_AFTER_A_FAULT_S
