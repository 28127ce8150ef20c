"""Where a simulated jet is and how fast it flies, from gate to gate.

Height, speed and configuration are laid out against distance along the track, as a crew plans
them, and time follows from the ground speed.
"""

from dataclasses import dataclass

import numpy as np
from pyproj import Proj

from flightsift.recording import Array
from flightsift.recording.units import KNOTS_PER_METRE_PER_S, METRES_PER_NM
from flightsift.segmentation.runway_frame import GEOD, Runway
from flightsift.simulation.noise import smooth, wander
from flightsift.simulation.plan import Anomaly, FlightPlan
from flightsift.simulation.route import Pose, join, lengths

RATE_HZ = 16
GLIDE_FT_PER_NM = 318.0
AIM_POINT_M = 300.0
_STEP_M = 10.0
_NM = METRES_PER_NM
_TURN_RADIUS_M = 3200.0
_TAKEOFF_ROLL_M = 1300.0
_LANDING_ROLL_M = 1000.0
_TAXI_M = 500.0
_GO_AROUND_NM = 0.8


@dataclass(frozen=True)
class Trajectory:
    """True values at 16 Hz. `flap` and `gear` run from 0 (up) to 1 (fully down)."""

    times: Array
    latitude: Array
    longitude: Array
    altitude_ft: Array
    height_ft: Array
    airspeed_kt: Array
    true_airspeed_kt: Array
    ground_speed_kt: Array
    track_deg: Array
    flap: Array
    gear: Array
    wind_kt: float
    wind_from_deg: float
    lift_off_s: float
    touchdown_s: float
    go_around_s: float | None


def _pose(chart: Proj, runway: Runway, along_m: float) -> Pose:
    origin = runway.longitude, runway.latitude, runway.course_deg
    here, beyond = (complex(*chart(*GEOD.fwd(*origin, d)[:2])) for d in (along_m, along_m + 100))
    return Pose(here, float(np.angle(beyond - here)))


def _track(plan: FlightPlan, chart: Proj, aim_m: float) -> tuple[np.ndarray, float | None]:
    """Return the points of the ground track, and the distance at which any go-around starts."""
    brakes_off = _pose(chart, plan.departure_runway, _TAXI_M)
    touchdown = _pose(chart, plan.arrival_runway, aim_m)
    final = touchdown.ahead(-10 * _NM)
    parts: list[np.ndarray] = [
        np.array([brakes_off.ahead(-_TAXI_M).position]),
        join(brakes_off.ahead(4 * _NM), final, _TURN_RADIUS_M),
    ]
    go_around_m = None
    if plan.go_around:
        go_around_m = lengths(np.concatenate(parts))[-1] + (10 - _GO_AROUND_NM) * _NM
        parts.append(join(touchdown.ahead(4 * _NM), final, _TURN_RADIUS_M))
    parts.append(np.array([touchdown.ahead(_LANDING_ROLL_M + _TAXI_M).position]))
    return np.concatenate(parts), go_around_m


class _Crew:
    """One crew's way of flying the descent, against nautical miles to touchdown."""

    def __init__(self, rng: np.random.Generator, anomaly: Anomaly | None) -> None:
        self.anomaly = anomaly
        self.approach_kt = rng.normal(122, 3)
        self.early_nm = rng.normal(0, 0.6) - (3.6 if anomaly is Anomaly.LATE_CONFIGURATION else 0)

    def height_ft(self, to_go: Array) -> Array:
        """Return the height above the runway at each distance to touchdown."""
        flare_nm = 0.1
        flare = np.where(to_go < flare_nm, to_go**2 / (2 * flare_nm), to_go - flare_nm / 2)
        height = GLIDE_FT_PER_NM * np.maximum(flare * (to_go > 0), 0)
        if self.anomaly is Anomaly.HIGH:
            height += np.interp(to_go, [0.4, 1.2, 4, 12, 25], [0, 150, 900, 900, 0])
        return height

    def airspeed_kt(self, to_go: Array) -> Array:
        """Return the airspeed at each distance to touchdown."""
        marks = [0, 0.25, *(np.array([4.6, 7, 11, 18, 30]) + self.early_nm)]
        target = self.approach_kt
        speed = np.interp(to_go, marks, [target - 7, target, target + 2, 150, 185, 220, 270])
        extra = {Anomaly.FAST: 32, Anomaly.HIGH: 14, None: 0}.get(self.anomaly, 0)
        return speed + extra * np.interp(to_go, [0, 0.5, 8, 14], [0.7, 1, 1, 0])

    def flap(self, to_go: Array) -> Array:
        """Return the flap position, from 0 (up) to 1 (down), at each distance to touchdown."""
        stages = np.array([5, 5.3, 7, 7.3, 11, 11.8]) + self.early_nm
        return np.interp(to_go, stages, [1, 0.8, 0.8, 0.65, 0.65, 0])

    def gear(self, to_go: Array) -> Array:
        """Return the gear position, from 0 (up) to 1 (down), at each distance to touchdown."""
        return np.interp(to_go, np.array([6.2, 6.5]) + self.early_nm * 1.2, [1, 0])


def fly(plan: FlightPlan, rng: np.random.Generator) -> Trajectory:
    """Compute the true position, speed and configuration of a planned flight, gate to gate."""
    runway = plan.arrival_runway
    chart = Proj(proj="aeqd", lat_0=runway.latitude, lon_0=runway.longitude, ellps="WGS84")
    aim_m = runway.displaced_m + AIM_POINT_M + 90 + rng.normal(0, 25)
    points, go_around_m = _track(plan, chart, aim_m)
    marks = lengths(points)
    s = np.arange(0, marks[-1], _STEP_M)
    east, north = (_smooth_line(np.interp(s, marks, part)) for part in (points.real, points.imag))
    direction = np.unwrap(np.arctan2(np.gradient(east), np.gradient(north)))

    lift_off_m = _TAXI_M + _TAKEOFF_ROLL_M
    touchdown_m = marks[-1] - _LANDING_ROLL_M - _TAXI_M
    flown, to_go = (s - lift_off_m) / _NM, (touchdown_m - s) / _NM
    crew = _Crew(rng, plan.anomaly)
    field = runway.elevation_at(aim_m) or 0.0
    origin = plan.departure_runway.elevation_at(lift_off_m) or 0.0
    descent = [crew.height_ft(to_go), crew.airspeed_kt(to_go), crew.flap(to_go), crew.gear(to_go)]
    if go_around_m is not None:
        descent = _with_go_around(descent, crew, (s - go_around_m) / _NM)
    climb = origin + np.interp(flown, [0, 0.1, 0.3, 4, 40], [0, 15, 130, 2900, 19000])
    cruise = 1000.0 * rng.integers(9, 15)
    altitude = np.minimum(np.minimum(climb, cruise), field + descent[0])
    altitude = np.where(flown <= 0, origin, altitude)
    ground = np.interp(s, [lift_off_m + 5 * _NM, lift_off_m + 20 * _NM], [origin, field])
    aloft = np.clip((altitude - ground) / 500, 0, 1)
    altitude += aloft * (smooth(altitude, 25) - altitude + 14 * wander(rng, len(s), 200))
    drift = aloft * 10 * wander(rng, len(s), 300) + 2 * wander(rng, len(s), 200)
    east, north = east + drift * np.cos(direction), north - drift * np.sin(direction)

    accelerating = np.interp(flown, [0, 2, 7, 16], [135, 150, 230, 270])
    accelerating += plan.late_rotation_kt * np.interp(flown, [1, 4], [1, 0])
    airspeed = np.minimum(accelerating, np.where(flown < 5, 300, descent[1]))
    airspeed = smooth(airspeed, 15) + aloft * 1.8 * wander(rng, len(s), 140)
    true_airspeed = airspeed * (1 + altitude * 1.6e-5)
    wind_kt, wind_from = rng.uniform(3, 16), runway.course_deg + rng.normal(0, 30)
    headwind = wind_kt * np.cos(direction - np.radians(wind_from))
    ground_speed = _on_the_ground(s, true_airspeed - headwind, lift_off_m, touchdown_m)

    elapsed = 40 + np.cumsum(_STEP_M * KNOTS_PER_METRE_PER_S / ground_speed)
    times = np.arange(0, 4 * ((elapsed[-1] + 30) // 4), 1 / RATE_HZ)

    def in_time(values: Array, smoothing_s: float = 0.0) -> Array:
        return smooth(np.interp(times, elapsed, values), smoothing_s * RATE_HZ)

    longitude, latitude = chart(east, north, inverse=True)
    speed = np.interp(times, elapsed, ground_speed, left=0, right=0)
    true_in_time = np.maximum(speed + in_time(headwind), 0)
    track = np.radians(GEOD.inv(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])[0])
    return Trajectory(
        times=times,
        latitude=in_time(latitude),
        longitude=in_time(longitude),
        altitude_ft=in_time(altitude),
        height_ft=in_time(altitude - ground),
        airspeed_kt=true_in_time / in_time(1 + altitude * 1.6e-5),
        true_airspeed_kt=true_in_time,
        ground_speed_kt=speed,
        track_deg=np.degrees(in_time(np.unwrap(np.append(track, track[-1])), 1.0)),
        flap=in_time(np.where(flown < 5, np.interp(flown, [2.5, 3.5], [0.65, 0]), descent[2])),
        gear=in_time(np.where(flown < 5, np.interp(flown, [0.3, 0.6], [1, 0]), descent[3])),
        wind_kt=wind_kt,
        wind_from_deg=wind_from,
        lift_off_s=float(np.interp(lift_off_m, s, elapsed)),
        touchdown_s=float(np.interp(touchdown_m, s, elapsed)),
        go_around_s=None if go_around_m is None else float(np.interp(go_around_m, s, elapsed)),
    )


def _smooth_line(values: Array, margin: int = 80) -> Array:
    """Round the corners of a track, and leave its straight ends where they are."""
    extended = np.pad(values, margin, mode="reflect", reflect_type="odd")
    return smooth(extended, margin / 4)[margin:-margin]


def _with_go_around(descent: list[Array], crew: _Crew, past_nm: Array) -> list[Array]:
    """Put an approach and go-around before `descent`: its height, airspeed, flap and gear."""
    to_go = _GO_AROUND_NM - np.minimum(past_nm, 0)
    missed = [
        crew.height_ft(to_go) + np.interp(past_nm, [0, 0.2, 4], [0, 20, 2800]),
        crew.airspeed_kt(to_go) + np.interp(past_nm, [0, 6], [0, 70]),
        crew.flap(to_go) * np.interp(past_nm, [0, 0.4, 3, 4], [1, 0.65, 0.65, 0]),
        crew.gear(to_go) * np.interp(past_nm, [0.4, 0.7], [1, 0]),
    ]
    combine = [np.minimum, np.minimum, np.maximum, np.maximum]
    return [
        np.where(past_nm < 0, first, pick(first, second))
        for first, second, pick in zip(missed, descent, combine, strict=True)
    ]


def _on_the_ground(s: Array, speed: Array, lift_off_m: float, touchdown_m: float) -> Array:
    """Add the taxi, the take-off roll and the landing roll to a profile of ground speed."""
    lift_off, touchdown = np.interp([lift_off_m, touchdown_m], s, speed**2)
    taxi = 14.0**2
    before = np.interp(s, [0, 60, _TAXI_M, lift_off_m], [9, taxi, taxi, lift_off])
    stopping = [touchdown_m, touchdown_m + _LANDING_ROLL_M, s[-1] - 60, s[-1]]
    after = np.interp(s, stopping, [touchdown, taxi, taxi, 9])
    return np.sqrt(np.where(s < lift_off_m, before, np.where(s > touchdown_m, after, speed**2)))
