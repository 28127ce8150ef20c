"""Check a landing's position sensors against each other, and correct those at fault."""

from collections.abc import Mapping

import numpy as np

from flightsift.detectors.nadca import whole_landing
from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.check import AxisTraces, Check
from flightsift.detectors.nadca.frame import Measured
from flightsift.detectors.nadca.landing import Landing, LandingSetup
from flightsift.detectors.nadca.monitor import Checked
from flightsift.detectors.nadca.sensors import Axis
from flightsift.detectors.nadca.watch import LONGEST_STEP_S, AxisWatch


class Stream:
    """One landing in progress. Feed it each second's readings; no answer is ever revised."""

    def __init__(
        self, setup: LandingSetup, baseline: LandingBaseline, monitored: bool = True
    ) -> None:
        self._setting, self._baseline, self._monitored = setup, baseline, monitored
        self._time_s = np.nan
        self.measured: dict[Axis, Measured] = {}
        self._start()

    def _start(self) -> None:
        self._watches = [
            AxisWatch(axis, self._setting, self._baseline, self._monitored) for axis in Axis
        ]

    def step(self, time_s: float, sample: Mapping[str, float]) -> dict[Axis, Checked]:
        elapsed_s, self._time_s = time_s - self._time_s, time_s
        if elapsed_s > LONGEST_STEP_S:
            self._start()
        results, place = {}, dict[Axis, float]()
        for watch in self._watches:
            self.measured[watch.axis], results[watch.axis] = watch.step(sample, elapsed_s, place)
        return results


class Checker:
    """With no baseline, the kinematic predictor and assumed envelopes stand in.

    >>> check = Checker(baseline).check(read_landing(recording, approach))
    >>> [finding.summary for finding in check.findings().values()]
    """

    def __init__(self, baseline: LandingBaseline | None = None) -> None:
        self.baseline = baseline or LandingBaseline()

    def stream(self, setup: LandingSetup) -> Stream:
        return Stream(setup, self.baseline)

    def check(self, landing: Landing, monitored: bool = True) -> Check:
        """With `monitored` off, the sensors are only put into the runway frame."""
        axes = {
            axis: AxisTraces(landing.setup.sensors(axis), **vars(checked))
            for axis, (_, checked) in whole_landing.follow(
                landing, self.baseline, monitored
            ).items()
        }
        return Check(landing.setup.touchdown_s, landing.times, landing.setup.sources, axes)
