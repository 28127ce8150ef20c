"""The online filter against offline fits: how well it agrees, and how much faster it is."""

import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.interpolate import make_smoothing_spline

from benchmarks.futura.real import flights
from flightsift.detectors.futura import splines, training
from flightsift.detectors.futura.kalman import POINTS_PER_S
from flightsift.detectors.futura.smoother import Smoother
from flightsift.detectors.futura.watcher import Watcher
from harness.cruise import cruise

_FLIGHT_S = 7200
_REFITTED_S = 10
_EDGE_POINTS = 20


def agreement(data: Path) -> None:
    """Print how far the smoothed signals lie from scipy's smoothing spline.

    The figure is the RMS difference, as a share of that spline's standard deviation.
    """
    shares = defaultdict(list)
    for recording, stretches in flights(data, "dashlink/*.mat"):
        smoothed = training.smooth(recording, stretches)
        for (start_s, end_s), curve in zip(stretches, smoothed.curves, strict=True):
            inner = slice(_EDGE_POINTS, -_EDGE_POINTS)
            times = np.arange(start_s, end_s, 1 / POINTS_PER_S)[inner]
            for column, (name, rate) in enumerate(smoothed.inputs):
                parameter = recording.get(name)
                assert parameter
                part = parameter.between(start_s, end_s)
                known = part.times[part.valid], part.values[part.valid]
                offline = make_smoothing_spline(*known, lam=splines.penalty(rate))
                wanted = np.stack([offline(times), offline(times, 1)], axis=1)
                error = np.sqrt(np.nanmean((curve[inner, column, :2] - wanted) ** 2, axis=0))
                shares[name].append(error / wanted.std(axis=0))
    print("Online against scipy's smoothing spline on DASHlink, the worst flight:")
    for name, each in shares.items():
        value, slope = np.max(each, axis=0)
        print(f"  {name:26} value {value:.1%}, slope {slope:.0%}")


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def speed() -> None:
    recording = cruise(0, _FLIGHT_S)

    def online() -> None:
        smoother = Smoother([int(p.rate_hz) for p in recording.parameters], 0)
        for number, parameter in enumerate(recording.parameters):
            smoother.push(number, parameter.times, parameter.values)
        smoother.advance(_FLIGHT_S)

    def refitting() -> None:
        for p in recording.parameters:
            rate = int(p.rate_hz)
            for end in range(_REFITTED_S * rate, len(p.times), rate):
                window = slice(end - _REFITTED_S * rate, end)
                splines.fit(p.times[window], p.values[window], rate)

    calm = [training.smooth(cruise(seed), [(0, 300)]) for seed in range(1, 31)]
    detector = Watcher(training.train(calm).baseline)
    filtered, refitted = _seconds(online), _seconds(refitting)
    whole = _seconds(lambda: detector.watch(recording, [(0, _FLIGHT_S)]))
    print(
        f"22 simulated parameters over 2 h: online {filtered:.2f} s, refitting {_REFITTED_S} s "
        f"each second {refitted:.0f} s, ratio {refitted / filtered:.0f}. "
        f"The whole detector: {whole:.1f} s, {_FLIGHT_S / whole:,.0f} x real time"
    )
