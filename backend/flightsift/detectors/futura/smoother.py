"""Keep a spline of each parameter up to date as its samples come, each at its own rate."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.futura import kalman
from flightsift.detectors.futura.splines import ORDER
from flightsift.recording import Array

HOLD_S = 2.5
_ON_TIME_S = 1e-6


class Smoother:
    """Fits a spline to each parameter as its samples arrive.

    A sample is held for up to HOLD_S. After that the parameter is unknown, and its spline restarts
    with the next sample. `rates` are from `kalman.slots_per_s`, and `now_s` is the last whole
    second that was smoothed.
    """

    def __init__(self, rates: Sequence[int], start_s: int) -> None:
        self.rates, self.now_s = list(rates), start_s
        self._maps = [kalman.second(rate) for rate in rates]
        self._transitions = np.stack([each.state_from_state for each in self._maps])
        self._state = np.full((len(rates), ORDER, 1), np.nan)
        self._times = [np.array([-np.inf])] * len(rates)
        self._values = [np.array([np.nan])] * len(rates)

    def push(self, parameter: int, times: Array, values: Array) -> None:
        """Queue new samples of the parameter with this index, skipping any that are NaN.

        The samples must be in order of time, and later than the samples already pushed.
        """
        valid = np.isfinite(values)
        self._times[parameter] = np.concatenate([self._times[parameter], times[valid]])
        self._values[parameter] = np.concatenate([self._values[parameter], values[valid]])

    def advance(self, to_s: int) -> Array:
        """Return the smoothed curve from `now_s` until just before `to_s`, and move `now_s` there.

        No sample later than `to_s` is used. The result is indexed [point in time, parameter,
        derivative], for derivatives 0 to 2.
        """
        seconds, count = to_s - self.now_s, len(self.rates)
        samples = [self._slots(parameter, seconds) for parameter in range(count)]
        pushes = [s @ m.state_from_samples.T for s, m in zip(samples, self._maps, strict=True)]
        before = self._recur(np.stack(pushes, axis=1), np.stack([s[:, 0] for s in samples], axis=1))
        curves = [
            before[:, i] @ each.curve_from_state.T + samples[i] @ each.curve_from_samples.T
            for i, each in enumerate(self._maps)
        ]
        self.now_s = to_s
        return np.stack([curve.reshape(-1, 3) for curve in curves], axis=1)

    def _slots(self, parameter: int, seconds: int) -> Array:
        times, values, rate = self._times[parameter], self._values[parameter], self.rates[parameter]
        slots = self.now_s + np.arange(1, seconds * rate + 1) / rate + _ON_TIME_S
        used = int(times.searchsorted(slots[-1], "right"))
        # Interpolation finds each slot's latest sample faster than a binary search would.
        latest = np.zeros(len(slots), dtype=int)
        if used > 1:
            latest = np.interp(slots, times[1:used], np.arange(1, used), left=0).astype(int)
        self._times[parameter], self._values[parameter] = times[used - 1 :], values[used - 1 :]
        return np.where(slots - times[latest] <= HOLD_S, values[latest], np.nan).reshape(-1, rate)

    def _recur(self, pushes: Array, firsts: Array) -> Array:
        """Return the spline coefficients before each second. NaN spreads through a gap unaided."""
        unknown = np.isnan(np.concatenate([self._state[None, :, 0, 0], pushes[:-1, :, 0]]))
        restart = unknown & np.isfinite(firsts)
        before, state = np.empty((*pushes.shape, 1)), self._state
        for k, (push, restarts) in enumerate(zip(pushes[..., None], restart.any(1), strict=True)):
            if restarts:
                state = np.where(restart[k, :, None, None], firsts[k, :, None, None], state)
            before[k] = state
            state = self._transitions @ state + push
        self._state = state
        return before[..., 0]
