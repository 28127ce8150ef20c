"""Dryden gusts (MIL-F-8785C), and the response of a jet on autopilot."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import bilinear, lfilter

from flightsift.recording import Array
from flightsift.recording.units import FEET_PER_METRE, KNOTS_PER_METRE_PER_S

_SCALE_LENGTH_M = 1750 / FEET_PER_METRE
_G = 9.80665
_RIDES_WITH_GUST_S = 1.2
_SETTLING_S = 30


@dataclass(frozen=True)
class Patch:
    """A patch of turbulence that starts abruptly. Sizes are the gusts' RMS in m/s.

    The precursor is invented, not measured: weaker gusts and eddies of temperature that grow over
    `precursor_s`, up to `precursor_ms`.
    """

    start_s: float
    duration_s: float
    gust_ms: float
    precursor_s: float = 0.0
    precursor_ms: float = 0.0

    def intensity(self, times: Array) -> Array:
        """Return the gusts' RMS speed in m/s at each time."""
        since = times - self.start_s
        rising = self.precursor_ms * np.clip(1 + since / max(self.precursor_s, 1e-9), 0, 1)
        fading = np.interp(since - self.duration_s, [0, 15], [self.gust_ms, 0])
        return np.where(since < 0, rising, fading)


@dataclass(frozen=True)
class Response:
    """An aircraft's response to gusts, as changes from still air. Angles are in degrees."""

    load_g: Array
    sideways_g: Array
    attack: Array
    sideslip: Array
    pitch: Array
    roll: Array
    airspeed_kt: Array
    climb_fpm: Array
    temperature_c: Array


def dryden(
    rng: np.random.Generator, count: int, rate_hz: float, speed_ms: float, along: bool = False
) -> Array:
    """Draw `count` samples of Dryden gusts of unit RMS, along or across the flight path."""
    lag, settling = _SCALE_LENGTH_M / speed_ms, int(_SETTLING_S * rate_hz)
    if along:
        top, bottom = [np.sqrt(2 * lag)], [lag, 1]
    else:
        top, bottom = [np.sqrt(3 * lag) * lag, np.sqrt(lag)], [lag**2, 2 * lag, 1]
    white = rng.standard_normal(settling + count) * np.sqrt(rate_hz)
    return lfilter(*bilinear(top, bottom, rate_hz), white)[settling:]


def respond(
    rng: np.random.Generator, intensity_ms: Array, rate_hz: float, speed_ms: float
) -> Response:
    """Simulate a jet's response to random gusts whose RMS speed is `intensity_ms`.

    Every filter is causal, so no response shows before the gust that causes it.
    """

    def gust(along: bool = False) -> Array:
        return intensity_ms * dryden(rng, len(intensity_ms), rate_hz, speed_ms, along)

    def lagged(values: Array, lag_s: float) -> Array:
        return lfilter(*bilinear([1], [lag_s, 1], rate_hz), values)

    up, side, ahead = lagged(gust(), 0.1), lagged(gust(), 0.1), gust(along=True)
    climb = lagged(up, _RIDES_WITH_GUST_S)
    attack = np.degrees((up - climb) / speed_ms)
    sideslip = np.degrees((side - lagged(side, 3)) / speed_ms)
    return Response(
        load_g=(up - climb) / _RIDES_WITH_GUST_S / _G,
        sideways_g=-0.02 * sideslip,
        attack=attack,
        sideslip=sideslip,
        pitch=-0.4 * lagged(attack, 0.8),
        roll=0.8 * lagged(gust(), 1.0) - lagged(sideslip, 1.0),
        airspeed_kt=(ahead - lagged(ahead, 10)) * KNOTS_PER_METRE_PER_S,
        climb_fpm=(climb - lagged(climb, 5)) * FEET_PER_METRE * 60,
        temperature_c=0.15 * lagged(gust(along=True), 1.0),
    )
