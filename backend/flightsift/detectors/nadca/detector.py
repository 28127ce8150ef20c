"""Check a landing's position sensors against each other, and correct those at fault."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.check import AxisTraces, Check
from flightsift.detectors.nadca.frame import Frame, Measured
from flightsift.detectors.nadca.landing import Landing, Setting
from flightsift.detectors.nadca.monitor import AxisMonitor, Checked
from flightsift.detectors.nadca.predictor import Kinematic, Predictor
from flightsift.detectors.nadca.sensors import Axis

# After a longer pause in the recording, the seconds on either side say nothing of each other.
_LONGEST_STEP_S = 3.5


class Stream:
    """One landing in progress. Feed it each second's readings; no answer is ever revised."""

    def __init__(self, setting: Setting, baseline: LandingBaseline, monitored: bool = True) -> None:
        self._setting, self._baseline, self._monitored = setting, baseline, monitored
        self._time_s = np.nan
        self.measured: dict[Axis, Measured] = {}
        self._start()

    def _start(self) -> None:
        self._frame = Frame(
            self._setting, self._baseline.terrain.get(self._setting.runway_key or "")
        )
        self._monitors = {}
        for axis in Axis:
            sensors, model = self._setting.sensors(axis), self._baseline.axes.get(axis)
            if len(sensors) < 2 or not self._monitored:
                continue
            predictor: Predictor = Kinematic(sensors)
            if model and model.weights:
                from flightsift.detectors.nadca.network import Learned  # loads torch

                predictor = Learned(model, sensors)
            self._monitors[axis] = AxisMonitor(sensors, predictor, model.envelopes if model else {})

    def step(self, time_s: float, sample: Mapping[str, float]) -> dict[Axis, Checked]:
        elapsed_s, self._time_s = time_s - self._time_s, time_s
        if elapsed_s > _LONGEST_STEP_S:
            self._start()
        results = {}
        for axis in Axis:
            measured = self.measured[axis] = self._frame.measure(axis, sample, elapsed_s)
            if axis in self._monitors:
                checked = self._monitors[axis].step(measured)
            else:
                values, nothing = measured.values, measured.values * np.nan
                checked = Checked(
                    values, values, nothing, nothing, np.zeros(len(values), dtype=bool)
                )
            self._frame.place[axis] = self._place(axis, checked)
            results[axis] = checked
        return results

    def _place(self, axis: Axis, checked: Checked) -> float:
        for name, value in zip(self._setting.sensors(axis), checked.corrected, strict=True):
            if np.isfinite(value) and name not in ("localizer", "glide_slope"):
                return float(value)
        return np.nan


class Nadca:
    """With no baseline, the kinematic predictor and assumed envelopes stand in.

    >>> check = Nadca(baseline).check(read_landing(recording, approach))
    >>> [finding.summary for finding in check.findings().values()]
    """

    def __init__(self, baseline: LandingBaseline | None = None) -> None:
        self.baseline = baseline or LandingBaseline()

    def stream(self, setting: Setting) -> Stream:
        return Stream(setting, self.baseline)

    def check(self, landing: Landing, monitored: bool = True) -> Check:
        """With `monitored` off, the sensors are only put into the runway frame."""
        stream = Stream(landing.setting, self.baseline, monitored)
        steps = [stream.step(time, landing.sample(i)) for i, time in enumerate(landing.times)]
        axes = {}
        for axis in Axis:
            sensors = landing.setting.sensors(axis)
            arrays = {
                field.name: np.array([getattr(step[axis], field.name) for step in steps]).reshape(
                    len(steps), len(sensors)
                )
                for field in fields(Checked)
            }
            axes[axis] = AxisTraces(sensors, **arrays)
        return Check(landing.setting.touchdown_s, landing.times, landing.setting.sources, axes)
