"""The simulated jet's sources of position: GPS, inertial, ILS and the radio altimeter."""

import zlib

import numpy as np

from flightsift.recording import Array
from flightsift.recording.motion import METRES_PER_DEGREE
from flightsift.segmentation import ils
from flightsift.simulation.channel import Channel
from flightsift.simulation.noise import wander
from flightsift.simulation.plan import FlightPlan
from flightsift.simulation.trajectory import RATE_HZ, Trajectory

_TERRAIN_ALONG_M = np.arange(-40_000.0, 1.0, 20)
_ILS_RANGE_M = 33_000


def terrain_ft(plan: FlightPlan, along_m: Array) -> Array:
    """Return the terrain's height above the arrival runway, at distances along the approach.

    The hills and the one bluff are the same on every approach to that runway.
    """
    rng = np.random.default_rng(
        zlib.crc32(f"{plan.destination} {plan.arrival_runway.name}".encode())
    )
    count = len(_TERRAIN_ALONG_M)
    hills = 35 * wander(rng, count, 60) + 5 * wander(rng, count, 8)
    bluff = rng.uniform(-70, 70) * (-rng.uniform(2000, 6000) > _TERRAIN_ALONG_M)
    profile = (hills + bluff) * np.interp(_TERRAIN_ALONG_M, [-1500, -100], [1, 0])
    return np.interp(along_m, _TERRAIN_ALONG_M, profile)


def position_channels(
    plan: FlightPlan, path: Trajectory, rng: np.random.Generator
) -> dict[str, Channel]:
    """Simulate the GPS, inertial, radio altimeter and ILS channels along a trajectory."""

    def noise(size: float, period_s: float) -> Array:
        return size * wander(rng, len(path.times), period_s * RATE_HZ)

    def inertial_error(speed: float) -> Array:
        """Integrate a slowly changing speed error, from zero at the gate."""
        return np.cumsum(rng.normal(0, speed) + noise(speed, 600)) / RATE_HZ

    runway = plan.arrival_runway
    each_second = slice(None, None, RATE_HZ)
    along, across = (
        np.interp(path.times, path.times[each_second], metres)
        for metres in runway.frame(path.latitude[each_second], path.longitude[each_second])
    )
    near = np.interp(np.abs(across), [3000, 10_000], [1, 0]) * (path.height_ft > 0)
    near *= np.interp(path.times - path.lift_off_s, [200, 300], [0, 1])
    radio = path.height_ft - near * terrain_ft(plan, along)
    radio += noise(1, 0.5) * np.interp(radio, [0, 1500], [0.15, 3])

    tuned = (path.times > path.lift_off_s + 240) & (
        np.abs(along + _ILS_RANGE_M / 2) < _ILS_RANGE_M / 2 + 1000
    )
    height = path.altitude_ft - (runway.elevation_at(runway.displaced_m) or 0.0)
    short = np.minimum(along, runway.displaced_m + 200)
    localizer = -across / ils.metres_per_ddm(runway, short) + noise(0.0012, 3)
    glide = (height - ils.glide_path_ft(runway, short)) / ils.feet_per_ddm(runway, short)
    glide += noise(0.004, 3) + noise(0.08, 2) * np.interp(height, [50, 180], [1, 0])

    north = 1 / METRES_PER_DEGREE
    east = north / np.cos(np.radians(runway.latitude))
    return {
        "LATP": Channel(path.latitude + north * (noise(2, 90) + noise(0.4, 1)), 1, "DEG", 1e-5),
        "LONP": Channel(path.longitude + east * (noise(2, 90) + noise(0.4, 1)), 1, "DEG", 1e-5),
        "GPS_ALT": Channel(path.altitude_ft + noise(6, 90) + noise(1, 1), 1, "FEET", 1),
        "IRS_LAT": Channel(path.latitude + north * inertial_error(0.15), 1, "DEG", 1e-5),
        "IRS_LON": Channel(path.longitude + east * inertial_error(0.15), 1, "DEG", 1e-5),
        "IRS_ALT": Channel(path.altitude_ft + rng.normal(0, 12) + noise(8, 120), 4, "FEET", 0.25),
        "RALT": Channel(np.minimum(radio, 5500), 8, "FEET", 0.125),
        "LOC": Channel(tuned * np.clip(localizer, -0.38, 0.38), 1, "DDM", 0.0002),
        "GLS": Channel(tuned * np.clip(glide, -0.7, 0.7), 1, "DDM", 0.0004),
    }
