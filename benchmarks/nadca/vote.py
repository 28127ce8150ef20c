"""The plain rival: a sensor is at fault if it is far from the median of its axis's sensors.

It gets the same runway frame and terrain as NADCA, and follows each sensor's slow offset. Its
thresholds come from the same held-out landings, by the same rule. A median cannot choose between
two sensors, so the first is blamed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.check import AxisTraces, Check
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.envelope import margin_for
from flightsift.detectors.nadca.landing import Landing
from flightsift.detectors.nadca.sensors import Axis

_OFFSET_TIME_S = 30
_LEAST_LIMIT = 10.0


class MedianVote:
    def __init__(self, baseline: LandingBaseline, held_out: Sequence[Landing]) -> None:
        self._frame = Checker(baseline)
        self._limits: dict[tuple[Axis, str], float] = {}
        worst: dict[tuple[Axis, str], list[float]] = defaultdict(list)
        for landing in held_out:
            for axis, traces in self.check(landing).axes.items():
                gaps = np.nan_to_num(np.abs(traces.recorded - traces.reference)).max(axis=0)
                for sensor, gap in zip(traces.sensors, gaps, strict=True):
                    worst[axis, sensor] += [gap] if gap else []
        self._limits = {
            key: max(margin_for(len(gaps)) * float(np.percentile(gaps, 90)), _LEAST_LIMIT)
            for key, gaps in worst.items()
            if gaps
        }

    def check(self, landing: Landing, monitored: bool = True) -> Check:
        plain = self._frame.check(landing, monitored=False)
        if not monitored:
            return plain
        return replace(plain, axes={a: self._vote(a, traces) for a, traces in plain.axes.items()})

    def _vote(self, axis: Axis, traces: AxisTraces) -> AxisTraces:
        limits = np.array([self._limits.get((axis, name), np.inf) for name in traces.sensors])
        reference = np.full_like(traces.recorded, np.nan)
        faulty = np.zeros(traces.recorded.shape, dtype=bool)
        offsets = np.zeros(len(limits))
        for second, values in enumerate(traces.recorded):
            heard = np.isfinite(values)
            if heard.sum() < 2:
                continue
            voting = np.isfinite(values - offsets) & np.isfinite(reference[second - 1])
            vote = np.median((values - offsets)[voting if voting.any() else heard])
            offsets = np.where(heard & ~voting, values - vote, offsets)
            gaps = values - offsets - vote
            faulty[second] = np.abs(gaps) > limits
            if heard.sum() == 2:
                first, other = np.flatnonzero(heard)
                faulty[second, other] = False
                vote = vote + gaps[other] * faulty[second, first]
            reference[second] = np.where(heard, vote + offsets, np.nan)
            if not faulty[second].any() or heard.sum() > 2:
                offsets += np.where(heard & ~faulty[second], gaps, 0) / _OFFSET_TIME_S
        corrected = np.where(faulty, reference, traces.recorded)
        limit = np.broadcast_to(limits, faulty.shape)
        return AxisTraces(traces.sensors, traces.recorded, corrected, reference, limit, faulty)
