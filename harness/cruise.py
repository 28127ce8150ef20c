"""Stretches of cruise with 22 parameters at 8 to 64 Hz: calm, or running into rough air."""

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.units import FEET_PER_METRE, KNOTS_PER_METRE_PER_S
from flightsift.simulation.noise import smooth, wander
from flightsift.simulation.turbulence import Patch, respond

_RATE_HZ = 64
_G = 9.80665
_MANOEUVRE_EVERY_S = 300


def random_patch(rng: np.random.Generator, start_s: float, precursor: bool = True) -> Patch:
    """Draw a patch of moderate to severe turbulence that begins at `start_s`.

    Any precursor stays below the loads of a light encounter.
    """
    size = rng.uniform(20, 50), rng.uniform(4, 8), rng.uniform(70, 150), rng.uniform(0.6, 1.4)
    return Patch(start_s, *size) if precursor else Patch(start_s, *size[:2])


def _manoeuvres(rng: np.random.Generator, times: Array, low: float, high: float) -> Array:
    """Return a signal that is mostly 0, but at times holds a random value for up to 90 s."""
    held = np.zeros(len(times))
    for _ in range(rng.poisson((times[-1] + 90) / _MANOEUVRE_EVERY_S)):
        start = rng.uniform(-90, times[-1])
        during = (times > start) & (times < start + rng.uniform(20, 90))
        held[during] = rng.choice([-1, 1]) * rng.uniform(low, high)
    return smooth(held, rng.uniform(2, 4) * _RATE_HZ)


def cruise(seed: int, duration_s: float = 300, patch: Patch | None = None) -> Recording:
    """Simulate a recording of cruise, with turns, level changes and everyday chop.

    `patch` adds turbulence, and leaves the rest of the flight the same.
    """
    rng = np.random.default_rng(seed)
    times = np.arange(0, duration_s + 1e-9, 1 / _RATE_HZ)
    speed_ms = rng.uniform(200, 240)
    bank, climb_fpm = _manoeuvres(rng, times, 10, 25), _manoeuvres(rng, times, 500, 1500)
    chop = 0.2 * np.exp(0.4 * rng.standard_normal() + 0.2 * wander(rng, len(times), 60 * _RATE_HZ))
    air = respond(rng, np.hypot(chop, patch.intensity(times) if patch else 0), _RATE_HZ, speed_ms)

    climb_ms = climb_fpm / 60 / FEET_PER_METRE
    load = 1 / np.cos(np.radians(bank)) + np.gradient(climb_ms, times) / _G
    pitch = 2.5 * load + np.degrees(climb_ms / speed_ms)
    true_kt = speed_ms * KNOTS_PER_METRE_PER_S + 2 * wander(rng, len(times), 90 * _RATE_HZ)
    aileron = 1.5 * np.gradient(bank, times) - 0.6 * air.roll
    elevator = -2 * (load - 1) + 1.2 * air.pitch
    cold = rng.normal(-50, 5) + air.temperature_c
    true = {
        "normal_acceleration": (load + air.load_g, 64),
        "lateral_acceleration": (air.sideways_g, 32),
        "longitudinal_acceleration": (np.radians(pitch) + 0.05 * air.load_g, 32),
        "flight_path_acceleration": (-0.002 * air.airspeed_kt, 16),
        "pitch": (pitch + air.pitch, 16),
        "roll": (bank + air.roll, 16),
        "angle_of_attack": (2.5 * load + air.attack, 16),
        "drift_angle": (rng.normal(0, 4) + air.sideslip, 8),
        "airspeed": (0.6 * (true_kt + air.airspeed_kt), 8),
        "true_airspeed": (true_kt + air.airspeed_kt, 8),
        "mach": ((true_kt + air.airspeed_kt) / 580, 8),
        "ground_speed": (true_kt + rng.normal(0, 30), 8),
        "vertical_speed": (climb_fpm + air.climb_fpm, 8),
        "vertical_speed_inertial": (climb_fpm + air.climb_fpm, 16),
        "wind_speed": (rng.uniform(30, 80) + air.airspeed_kt, 8),
        "air_temperature": (cold, 8),
        "total_air_temperature": (cold + 25 + 0.1 * air.airspeed_kt, 8),
        "aileron_left": (aileron, 32),
        "aileron_right": (-aileron, 32),
        "elevator_left": (elevator, 32),
        "elevator_right": (elevator, 32),
        "rudder": (0.8 * air.sideslip, 32),
    }
    parameters = []
    for name, (values, rate_hz) in true.items():
        every, quantity = slice(None, None, _RATE_HZ // rate_hz), CATALOGUE[name]
        noisy = values[every] + rng.normal(0, 0.1 * quantity.noticeable, len(times[every]))
        parameters.append(Parameter(name, name, quantity.unit, rate_hz, times[every], noisy))
    return Recording("simulated", parameters, simulated=True)
