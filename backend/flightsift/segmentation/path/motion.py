"""How the aircraft moved, once a second: its position, speed and altitude, without glitches."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from flightsift.recording import Array, Mask, Parameter, Recording
from flightsift.recording.angles import unwrapped, wrap_180
from flightsift.recording.cleaning import brief_drops
from flightsift.recording.motion import METRES_PER_DEGREE
from flightsift.recording.series import running_median
from flightsift.recording.tracks import is_track
from flightsift.recording.units import FEET_PER_METRE, FEET_PER_S_PER_KT
from flightsift.segmentation.altitudes import ALTITUDES, best_altitude
from flightsift.segmentation.path.smoothing import Curve, smooth, spans
from flightsift.segmentation.runway_frame import GEOD

STOPPED_KT, TAXI_KT, FLYING_KT = 5.0, 30.0, 40.0
# A difference counts if it is more than this many standard errors.
SURE = 2.0
# The usual accelerations of flight, in ft/s².
_LEVEL_AGILITY, _VERTICAL_AGILITY = 6.0, 1.5
_COARSEST_STEP_FT = 100.0
# A velocity that changes by this much between two samples shows a manoeuvre.
_MANOEUVRE_KT = 10.0
# An airspeed that spends this long at its lowest value is resting on a floor.
_LEAST_REST_S = 30
# A feed may hold a wild speed for three samples, which a median of this many outvotes.
_USUAL_SAMPLES = 7
# A speed is stuck if it is the same for three samples, and for this long.
_STUCK_S = 10
_FEET_PER_DEGREE = METRES_PER_DEGREE * FEET_PER_METRE


@dataclass(frozen=True, eq=False)
class Motion:
    """Arrays that are indexed by the recording's whole seconds, and are NaN where not known.

    Each `error` is a standard error. `reading_ft` is what the `source` altitude would read without
    its noise and glitches, so it still has that source's offset. `speed_kt` is the ground speed or,
    failing that, the airspeed. `spacing_s` is the time between the altitude's samples.
    `seen` is false in the gaps, where nothing was recorded.
    """

    recording: Recording
    source: Parameter | None
    latitude: Array
    longitude: Array
    position_error_m: Array
    course_deg: Array
    ground_speed_kt: Array
    airspeed_kt: Array
    speed_kt: Array
    speed_error_kt: Array
    reading_ft: Array
    reading_error_ft: Array
    climb_ft_per_s: Array
    climb_error_ft_per_s: Array
    spacing_s: Array
    seen: Mask

    def __len__(self) -> int:
        return len(self.seen)

    @property
    def times(self) -> Array:
        return np.arange(len(self), dtype=np.float64)

    def sample(self, *names: str) -> Array:
        """Return the first recorded parameter among `names`, once a second, or all NaN."""
        return self.recording.at(self.times, *names)

    def at(self, times: Array, by_second: Array | Mask) -> Array:
        """Return one of the arrays at any times. Its last second lasts to the recording's end."""
        values = np.interp(times, self.times, by_second, left=np.nan)
        return np.where(times < len(self), values, np.nan)

    def place_at(self, times: Array) -> tuple[Array, Array]:
        """Return the latitudes and the longitudes at any times."""
        north = self.at(times, self.latitude)
        return north, wrap_180(self.at(times, unwrapped(bridged(self.longitude)))) + 0 * north

    def beside_gap(self, at: int) -> bool:
        """Whether second `at` or the second before lies in a gap or outside the recording.

        If so, a change that shows at `at` may have happened at any time in the gap.
        """
        return at <= 0 or at >= len(self) or not (self.seen[at - 1] and self.seen[at])

    def metres_between(self, one: int, other: int) -> float:
        """Return the distance between the positions of two seconds, or NaN with no positions."""
        east, north = bridged(self.longitude), bridged(self.latitude)
        return float(GEOD.inv(east[one], north[one], east[other], north[other])[2])


def bridged(values: Array) -> Array:
    """Fill the gaps in an array with straight lines, and hold its ends. All NaN stays so."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) in (0, len(values)):
        return values
    return np.interp(np.arange(len(values)), known, values[known])


def motion_of(recording: Recording, seconds: int) -> Motion:
    """Estimate a recording's motion from whichever positions, speeds and altitudes it has."""
    clock = np.arange(seconds, dtype=np.float64)
    place, stale = _positions(recording, seconds)
    latitude, longitude, north, east = _on_the_globe(place, recording)
    by_position = np.hypot(north, east) / FEET_PER_S_PER_KT
    position_error = place.rate_error / FEET_PER_S_PER_KT
    recorded = _ground_speed(recording, stale, by_position, position_error)
    ground_speed = np.where(np.isnan(recorded), by_position, recorded)
    airspeed = _airspeed(recording.at(clock, "airspeed", "true_airspeed"))
    speed = np.where(np.isnan(ground_speed), airspeed, ground_speed)
    source = best_altitude(recording)
    height = _altitudes(recording, source, stale, (north + 1j * east) / FEET_PER_S_PER_KT, speed)
    shown = np.isfinite([speed, height.feet[:, 0]]).any(axis=0)
    if not shown.any():
        shown = np.isfinite(recording.at(clock, "on_ground"))
    return Motion(
        recording=recording,
        source=source,
        latitude=latitude,
        longitude=longitude,
        position_error_m=place.error_ft / FEET_PER_METRE,
        course_deg=np.degrees(np.arctan2(east, north)) % 360,
        ground_speed_kt=ground_speed,
        airspeed_kt=airspeed,
        speed_kt=speed,
        speed_error_kt=np.where(np.isnan(recorded) & np.isfinite(by_position), position_error, 1.0),
        reading_ft=height.feet[:, 0],
        reading_error_ft=height.error_ft,
        climb_ft_per_s=height.feet_per_s[:, 0],
        climb_error_ft_per_s=height.rate_error,
        spacing_s=height.spacing_s,
        seen=spans(np.flatnonzero(shown).astype(np.float64), seconds)[2],
    )


def _fresh(p: Parameter, stale: Array) -> tuple[Array, Array]:
    """Return a parameter's times and values, without those that only repeat a `stale` report."""
    kept = p.valid
    if len(stale):
        kept &= ~((np.diff(p.values, prepend=np.nan) == 0) & np.isin(p.times, stale))
    return p.times[kept], p.values[kept]


def _positions(recording: Recording, seconds: int) -> tuple[Curve, Array]:
    """Return the curve of the positions, and the times of the reports that repeat an old one.

    The curve's axes are latitude and longitude, at the scale of their first samples.
    """
    north, east = recording.get("latitude"), recording.get("longitude")
    if not (north and east):
        return Curve.unknown(seconds, 2), np.empty(0)
    times = north.times[north.valid]
    degrees = np.column_stack([north.values[north.valid], east.at(times, 0)])
    fixed = np.isfinite(degrees[:, 1]) & _has_fix(recording, times)
    times, degrees = times[fixed], degrees[fixed]
    degrees[:, 1] = unwrapped(degrees[:, 1])
    feet = degrees * _scales(north)
    # A position that repeats at speed is an old report, unless the speed shows a sudden stop.
    new = np.diff(feet, axis=0, prepend=np.nan).any(axis=1)
    legs_ft = np.linalg.norm(np.diff(feet[new], axis=0), axis=1)
    # Padded so that each new position has the two legs that lead to it, and the one that leaves it.
    moving = np.pad(legs_ft > np.diff(times[new]) * TAXI_KT * FEET_PER_S_PER_KT, (2, 1))
    came, leaves = (each[new.cumsum() - 1] for each in (moving[:-2] & moving[1:-1], moving[2:]))
    knots = recording.at(times, "ground_speed")
    stale = ~new & (leaves | (came & ~(knots < STOPPED_KT)) | (knots > TAXI_KT / 2))
    old, times, feet = times[stale], times[~stale], feet[~stale]
    step_ft = legs_ft.min(initial=_COARSEST_STEP_FT)
    return smooth(times, feet, step_ft, _LEVEL_AGILITY, seconds), old


def _has_fix(recording: Recording, times: Array) -> Mask:
    """Return at which times the receiver does not say that it has no solution."""
    fix = recording.get("gps_fix")
    lost = [n for n, state in enumerate(fix.states if fix else ()) if state[:2].lower() == "no"]
    return ~np.isin(fix.at(times), lost) if fix and lost else np.ones(len(times), dtype=bool)


def _scales(latitude: Parameter) -> Array:
    """Return the feet in a degree of latitude and of longitude, where the recording begins."""
    return _FEET_PER_DEGREE * np.cos(np.radians([0, latitude.values[latitude.valid.argmax()]]))


def _on_the_globe(place: Curve, recording: Recording) -> tuple[Array, Array, Array, Array]:
    """Return the latitude, the longitude, and the speeds north and east in ft/s."""
    first = recording.get("latitude")
    scales = _scales(first) if first else np.ones(2)
    latitude, longitude = (place.feet / scales).T
    north, east = (place.feet_per_s / scales * _FEET_PER_DEGREE).T
    return latitude, wrap_180(longitude), north, east * np.cos(np.radians(latitude))


def _ground_speed(recording: Recording, stale: Array, by_position: Array, error: Array) -> Array:
    """Return the recorded ground speed, but NaN where it is stuck and the positions disagree.

    Feeds hold the last speed of a flight after it lands, and some recorders write 0 in the taxi.
    """
    clock = np.arange(len(error), dtype=np.float64)
    speed = recording.get("ground_speed")
    times, knots = _fresh(speed, stale) if speed else (clock[:0], clock[:0])
    if not len(times):
        return clock * np.nan
    usual = running_median(knots, _USUAL_SAMPLES, "edge")
    flyable_kt = TAXI_KT + _LEVEL_AGILITY / FEET_PER_S_PER_KT * np.diff(times, prepend=times[0])
    held = np.interp(clock, times, binary_opening(np.diff(knots, prepend=np.nan) == 0, [1, 1])) > 0
    knots = np.interp(clock, times, np.where(np.abs(knots - usual) > flyable_kt, usual, knots))
    disagrees = np.abs(knots - by_position) > SURE * error
    doubted = disagrees | np.isnan(error) if is_track(recording) else disagrees & (knots == 0)
    stuck = held & binary_opening(np.gradient(knots) == 0, np.ones(_STUCK_S)) & doubted
    return np.where(spans(times, len(clock))[2] & ~stuck, knots, np.nan)


def _airspeed(knots: Array) -> Array:
    """Set an airspeed to zero where it rests on its floor.

    Many air data computers read 30 or 45 kt at a standstill.
    """
    floor, top = np.fmin.reduce(knots, initial=np.inf), np.fmax.reduce(knots, initial=0)
    resting = knots <= floor + 0.5
    has_floor = top > 2 * floor and floor < 2 * TAXI_KT and resting.sum() >= _LEAST_REST_S
    return np.where(resting, 0.0, knots) if has_floor else knots


def _altitudes(
    recording: Recording, source: Parameter | None, stale: Array, velocity: Array, speed: Array
) -> Curve:
    """Return the curve of the source altitude. Other altitudes carry it on where it is missing."""
    seconds = len(speed)
    if source is None:
        return Curve.unknown(seconds, 1)
    times, feet = _fresh(source, stale)
    if source.name in ("altitude_msl", "altitude_gps"):
        # A receiver that has no altitude may write 0.
        fixed = _has_fix(recording, times) & ~brief_drops(feet, 0, _COARSEST_STEP_FT)
        times, feet = times[fixed], feet[fixed]
    step_ft = np.diff(np.unique(feet)).min(initial=_COARSEST_STEP_FT)
    for other in filter(None, map(recording.get, ALTITUDES)):
        if other is not source and len(times):
            times, feet = _carried_on(times, feet, *_fresh(other, stale), seconds)
    last = np.minimum(times[-3:].astype(int), seconds - 1)
    # A dive changes the speed or the course, and a glitch does not.
    changes = [np.abs(each[last] - each[last[-1:]]) for each in (velocity, speed)]
    borne_out = bool((np.concatenate(changes) > _MANOEUVRE_KT).any())
    return smooth(times, feet[:, None], step_ft, _VERTICAL_AGILITY, seconds, borne_out)


def _carried_on(
    times: Array, feet: Array, other_times: Array, other_feet: Array, seconds: int
) -> tuple[Array, Array]:
    """Add another altitude's samples where an altitude has gaps, less the offset between them."""
    covered = spans(times, seconds)[2][np.minimum(other_times.astype(int), seconds - 1)]
    covered &= (other_times >= times[0] - 1) & (other_times <= times[-1] + 1)
    if covered.all() or not covered.any():
        return times, feet
    apart = np.where(covered, np.interp(other_times, times, feet) - other_feet, np.nan)
    moved = (other_feet + bridged(apart))[~covered]
    times, first = np.unique(np.append(times, other_times[~covered]), return_index=True)
    return times, np.append(feet, moved)[first]
