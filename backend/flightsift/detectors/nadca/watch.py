"""Follow one axis of a landing: put its readings into the runway frame, and check them."""

from collections.abc import Mapping, Sequence
from copy import copy
from math import isfinite, nan

import numpy as np

from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.frame import Frame, Measured
from flightsift.detectors.nadca.landing import LandingSetup
from flightsift.detectors.nadca.monitor import AxisMonitor, Checked
from flightsift.detectors.nadca.network import LstmPredictor
from flightsift.detectors.nadca.predictor import KinematicPredictor
from flightsift.detectors.nadca.sensors import Axis

# After a longer pause in the recording, the seconds on either side say nothing of each other.
LONGEST_STEP_S = 3.5
# A second's readings, the time since the one before, and the aircraft's place on the earlier axes.
# The place on this axis is added to that.
Second = tuple[Mapping[str, float], float, dict[Axis, float]]


def _unchecked(measured: Measured) -> Checked:
    values, nothing = measured.values, measured.values * nan
    return Checked(values, values, nothing, nothing, np.zeros(values.shape, dtype=bool))


class AxisWatch:
    """An axis with one sensor, or one that is not `monitored`, is only measured."""

    def __init__(
        self, axis: Axis, setup: LandingSetup, baseline: LandingBaseline, monitored: bool
    ) -> None:
        self.axis = axis
        self._frame = Frame(setup, baseline.terrain.get(setup.runway_key or ""))
        sensors, model = setup.sensors(axis), baseline.axes.get(axis)
        self._placing = [n for n, s in enumerate(sensors) if s not in ("localizer", "glide_slope")]
        self._monitor = None
        if monitored and len(sensors) > 1:
            predictor = (
                LstmPredictor(model, sensors)
                if model and model.weights
                else KinematicPredictor(sensors)
            )
            self._monitor = AxisMonitor(sensors, predictor, model.envelopes if model else {})

    def step(
        self, sample: Mapping[str, float], elapsed_s: float, place: dict[Axis, float]
    ) -> tuple[Measured, Checked]:
        """Take one `Second`."""
        self._frame.place.update(place)
        measured = self._frame.measure(self.axis, sample, elapsed_s)
        checked = self._monitor.step(measured) if self._monitor else _unchecked(measured)
        found = (float(checked.corrected[column]) for column in self._placing)
        place[self.axis] = self._frame.place[self.axis] = next(filter(isfinite, found), nan)
        return measured, checked

    @property
    def believes_all(self) -> bool:
        return self._monitor is None or self._monitor.believes_all

    def step_while_sound(self, seconds: Sequence[Second]) -> tuple[Measured, Checked]:
        """Take as many of these seconds as need no correction, at once. All must be believed."""
        before, numbers = copy(self._frame), self._measure_as_sound(seconds)
        measured = Measured.of(numbers)
        if self._monitor is None:
            return measured, _unchecked(measured)
        checked = self._monitor.step_while_sound(measured)
        if (sound_s := len(checked.recorded)) < len(seconds):
            self._frame = before
            self._measure_as_sound(seconds[:sound_s])
        return Measured(*(each[:sound_s] for each in vars(measured).values())), checked

    def _measure_as_sound(self, seconds: Sequence[Second]) -> list[list[float]]:
        frame, axis, found = self._frame, self.axis, []
        offsets = self._monitor.offsets.tolist() if self._monitor else None
        placing = [(3 * column, offsets[column] if offsets else 0.0) for column in self._placing]
        for sample, elapsed_s, place in seconds:
            place.pop(axis, None)
            frame.place.update(place)
            found.append(numbers := frame.numbers(axis, sample, elapsed_s))
            here = nan
            for at, offset in placing:
                if isfinite(here := numbers[at] - offset):
                    break
            place[axis] = frame.place[axis] = here
        return found
