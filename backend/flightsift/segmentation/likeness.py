"""Decide whether two files hold the same flight, either as copies or as consecutive parts.

A flight is identified by its aircraft, its time and its path. In doubt, both flights are kept.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from flightsift.recording import Array, Parameter, Recording, motion
from flightsift.recording.angles import wrap_180
from flightsift.recording.catalogue import CATALOGUE, Kind, Role
from flightsift.recording.questions import Topic
from flightsift.segmentation.altitudes import ALTITUDES, best_altitude
from flightsift.segmentation.flights import FINAL_STOP_S
from flightsift.segmentation.model import GROUND_PHASES, Flight

# How far the time in the air of two undated copies may differ.
SAME_LENGTH_S = 10
# How far two recorders' clocks may differ: normally, and when a time zone is in doubt.
_CLOCKS_S, ZONES_S = 180, 15 * 3600
# Logs this close in time are parts of one split log, even on the ground.
_ABUTTING_S = 15
_MOST_COMPARED, _LEAST_COMPARED = 120, 5
# Two receivers in one aircraft agree within this, and half a second's travel.
_SAME_PLACE_M = 40
_SAME_HEIGHT_FT, _SAME_SPEED_KT = 40, 3
_STEP_S = 10
_LEAST_STEPS, _LEAST_SHARED, _ODD_SHARE = 6, 3, 0.002


@dataclass(eq=False)
class Piece:
    """One recording's view of a flight. Samples are loaded only when a comparison needs them.

    `span` is the flight's share of the recording, including the ground time before and after.
    `aircraft` identifies the aircraft however its tail number is written, and is None if unknown.
    """

    fingerprint: str
    flight: Flight
    span: tuple[float, float]
    start: datetime | None
    aircraft: Hashable | None
    simulated: bool
    zone_in_doubt: bool
    load: Callable[[], Recording]

    @cached_property
    def path(self) -> "_Path":
        return _Path.of(self.load(), self.span)


def pieces_of(
    recording: Recording,
    flights: Sequence[Flight],
    fingerprint: str,
    aircraft: Hashable | None,
    load: Callable[[], Recording],
) -> list[Piece]:
    """Wrap each flight of a recording as a `Piece`, for comparison with other files' flights.

    The recording is divided midway between its flights.
    """
    cuts = [(one.end_s + other.start_s) / 2 for one, other in pairwise(flights)]
    edges, in_doubt = [0.0, *cuts, recording.duration_s], bool(recording.asks(Topic.ZONE))
    about = recording.start, aircraft, recording.simulated, in_doubt
    return [
        Piece(fingerprint, flight, (edges[at], edges[at + 1]), *about, load)
        for at, flight in enumerate(flights)
    ]


def may_be_one(a: Piece, b: Piece) -> bool:
    """Whether two recorded flights could be the same one, judged without loading samples."""
    if a.simulated != b.simulated or (a.aircraft and b.aircraft and a.aircraft != b.aircraft):
        return False
    if not (a.start and b.start):
        ends = zip(*((p.flight.departure, p.flight.arrival) for p in (a, b)), strict=True)
        alike = all(one == other or not (one and other) for one, other in ends)
        return alike and abs(a.flight.airborne_s - b.flight.airborne_s) <= SAME_LENGTH_S
    reach = ZONES_S if a.zone_in_doubt or b.zone_in_doubt else FINAL_STOP_S
    return _apart_s(a, b, (b.start - a.start).total_seconds()) < reach


def offset_s(a: Piece, b: Piece) -> float | None:
    """Return the clock offset between two recordings of one flight, or None for different flights.

    Adding the offset to b's times gives a's times.
    """
    if not may_be_one(a, b):
        return None
    # The answer must not depend on which is given first.
    if (a.fingerprint, a.span) > (b.fingerprint, b.span):
        return None if (turned := offset_s(b, a)) is None else -turned
    if not (a.start and b.start):
        return _by_lift_off(a, b)
    stated = (b.start - a.start).total_seconds()
    zones = range(-ZONES_S, ZONES_S, 900) if a.zone_in_doubt or b.zone_in_doubt else [0]
    for clock in (stated + ahead for ahead in sorted(zones, key=abs)):
        if _apart_s(a, b, clock) < _CLOCKS_S and (found := _overlap(a, b, clock)) is not None:
            return found
    return stated if _continues(a, b, stated) or _continues(b, a, -stated) else None


def _apart_s(a: Piece, b: Piece, offset: float) -> float:
    """Return the time between two pieces' airborne stretches, negative if they overlap."""
    (a_up, a_down), (b_up, b_down) = a.flight.airborne, b.flight.airborne
    return max(a_up, b_up + offset) - min(a_down, b_down + offset)


@dataclass(frozen=True)
class _Path:
    """The position, altitude and speeds of a piece, which most recorders have in common.

    `times` are the sample times of the position, or else of the altitude.
    """

    times: Array
    latitude: Parameter | None
    longitude: Parameter | None
    altitude: Parameter | None
    speeds: dict[str, Parameter]

    @classmethod
    def of(cls, recording: Recording, span: tuple[float, float]) -> "_Path":
        """Extract the position, altitude and speeds that a recording has within `span`."""
        north, east = recording.get("latitude"), recording.get("longitude")
        found = [*((north, east) if north and east else (None, None)), best_altitude(recording)]
        north, east, altitude = (p and p.between(*span) for p in found)
        speeds = {
            n: p.between(*span) for n in ("airspeed", "ground_speed") if (p := recording.get(n))
        }
        clock = next((p for p in (north, altitude) if p and p.has_samples), None)
        placed = (north, east) if clock is north else (None, None)
        return cls(clock.times[clock.valid] if clock else np.empty(0), *placed, altitude, speeds)

    @property
    def period_s(self) -> float:
        return max(float(np.median(np.diff(self.times))), 1.0) if len(self.times) > 1 else np.inf

    def metres_from(self, times: Array, other: "_Path", other_times: Array) -> Array:
        """Return the distance from this path at `times` to the other path at `other_times`.

        `other_times` may have a row for each trial offset.
        """
        assert self.latitude and self.longitude and other.latitude and other.longitude
        north = _at(other.latitude, other_times) - (own := _at(self.latitude, times))
        east = wrap_180(_at(other.longitude, other_times) - _at(self.longitude, times))
        return np.hypot(north, east * np.cos(np.radians(own))) * motion.METRES_PER_DEGREE


def _at(p: Parameter, times: Array) -> Array:
    return p.at(times.ravel()).reshape(times.shape)


def _overlap(a: Piece, b: Piece, clock: float) -> float | None:
    """Find the time offset near `clock` at which two pieces follow the same path, or None.

    The paths are compared at the samples of the piece with the lower rate.
    """
    if b.path.period_s > 1.5 * a.path.period_s:
        return None if (turned := _overlap(b, a, -clock)) is None else -turned
    (a_up, a_down), (b_up, b_down) = a.flight.airborne, b.flight.airborne
    times = a.path.times
    for slips in np.arange(-5, 5.1, 0.5), np.arange(-_CLOCKS_S, _CLOCKS_S + 1.0):
        shared = times[
            (times >= max(a_up, b_up + clock + slips[0]))
            & (times <= min(a_down, b_down + clock + slips[-1]))
        ]
        if len(shared) < _LEAST_COMPARED:
            continue
        shared = shared[:: len(shared) // _MOST_COMPARED + 1]
        # Different aircraft fly the same approach minutes apart, so a large clock error is believed
        # only if most of a flight matches.
        least = _LEAST_COMPARED
        if slips[-1] == _CLOCKS_S:
            needed_s = max(0.8 * min(a_down - a_up, b_down - b_up), 120)
            least = max(least, int(len(shared) * needed_s / max(shared[-1] - shared[0], 1)))
        if least > len(shared) or not _come_near(a, b, shared, shared - clock, slips[-1]):
            continue
        misfits = _misfits(a, b, shared, shared - clock - slips[:, None])
        enough = np.isfinite(misfits).sum(axis=1) >= least
        if enough.any():
            usual, worst = np.nanpercentile(misfits[enough], [50, 90], axis=1)
            best = int(np.argmin(usual + 1e-3 * np.abs(slips[enough])))
            if usual[best] < 1 and worst[best] < 3:
                return clock + float(slips[enough][best])
    return None


def _come_near(a: Piece, b: Piece, times: Array, other_times: Array, slip_s: float) -> bool:
    """Whether flight b is near flight a at most of a few times, allowing `slip_s` of clock error.

    This rules out most pairs before the slow comparison at every offset.
    """
    if not (a.path.latitude and b.path.latitude):
        return True
    few = slice(None, None, len(times) // 8 + 1)
    slips = np.arange(-slip_s, slip_s + 0.5)[:, None]
    best = np.fmin.reduce(_misfits(a, b, times[few], other_times[few] - slips))
    return bool(np.mean(best > 3) < 0.3)


def _misfits(a: Piece, b: Piece, times: Array, other_times: Array) -> Array:
    """Return how far two pieces differ, by trial offset and time.

    A misfit of 1 is the most that two recorders in one aircraft should differ.
    """
    mine, theirs = a.path, b.path
    if mine.latitude and theirs.latitude:
        travel = mine.metres_from(times, mine, times + 1)
        return mine.metres_from(times, theirs, other_times) / (
            _SAME_PLACE_M + np.nan_to_num(travel) / 2
        )
    speeds = [name for name in mine.speeds if name in theirs.speeds]
    if not (mine.altitude and theirs.altitude and speeds):
        return other_times * np.nan
    own = _at(mine.altitude, times)
    # Any two aircraft look alike in level flight, and any two altimeters differ by an offset.
    if not (a.aircraft and b.aircraft) and not np.fmax.reduce(own) - np.fmin.reduce(own) > 500:
        return other_times * np.nan
    feet = _at(theirs.altitude, other_times) - own
    feet -= np.nansum(feet, axis=1, keepdims=True) / np.maximum(
        np.isfinite(feet).sum(1, keepdims=True), 1
    )
    knots = _at(theirs.speeds[speeds[0]], other_times) - _at(mine.speeds[speeds[0]], times)
    # Without a position, only a close fit tells one approach from the next.
    return 4 * np.maximum(np.abs(feet) / _SAME_HEIGHT_FT, np.abs(knots) / _SAME_SPEED_KT)


def _continues(a: Piece, b: Piece, offset: float) -> bool:
    """Whether piece b continues piece a: immediately, or after a gap in the air."""
    mine, theirs = a.path, b.path
    between_s = b.flight.airborne[0] + offset - a.flight.airborne[1]
    if not (len(mine.times) and len(theirs.times) and -60 < between_s < FINAL_STOP_S):
        return False
    first = theirs.times[:1]
    last = np.minimum(mine.times[-1:], first + offset)
    gap_s = float((first + offset - last)[0])
    aloft = (
        a.flight.phases[-1].name not in GROUND_PHASES
        and b.flight.phases[0].name not in GROUND_PHASES
    )
    known, placed = a.aircraft and b.aircraft, mine.latitude and theirs.latitude
    abutting = _ABUTTING_S + max(mine.period_s, theirs.period_s)
    if gap_s > (abutting if not aloft else FINAL_STOP_S if known else 4 * _ABUTTING_S):
        return False
    if not _agree_where_both_record(a, b, offset, abutting):
        return False
    if mine.altitude and theirs.altitude and mine.altitude.name == theirs.altitude.name:
        if abs(_at(theirs.altitude, first) - _at(mine.altitude, last))[0] > 100 + 60 * gap_s:
            return False
    elif not placed:
        return False
    if not placed:
        return bool(known) or gap_s <= abutting
    earlier = np.maximum(last - 10, mine.times[0])
    speed = np.nan_to_num(mine.metres_from(last, mine, earlier)[0] / max((last - earlier)[0], 1))
    return bool(mine.metres_from(last, theirs, first)[0] < 100 + (1.5 * speed + 15) * (gap_s + 1))


def _agree_where_both_record(a: Piece, b: Piece, offset: float, brief_s: float) -> bool:
    """Whether two logs agree in position, or else altitude, where they overlap by over `brief_s`.

    Aircraft park side by side, so unless both state a tail they must agree within some metres.
    """
    mine, theirs = a.path, b.path
    shared = mine.times[
        (mine.times >= theirs.times[0] + offset) & (mine.times <= theirs.times[-1] + offset)
    ]
    if not len(shared) or shared[-1] - shared[0] <= brief_s:
        return True
    if mine.latitude and theirs.latitude:
        misfits = _misfits(a, b, shared, shared - offset)
    elif mine.altitude and theirs.altitude:
        misfits = np.abs(_at(theirs.altitude, shared - offset) - _at(mine.altitude, shared))
        misfits /= _SAME_HEIGHT_FT
    else:
        return False
    return bool(np.mean(misfits > (2 if a.aircraft and b.aircraft else 0.2)) < 0.05)


def _by_lift_off(a: Piece, b: Piece) -> float | None:
    """Return the offset that aligns two undated pieces at lift-off, or None if they differ.

    Every measurement that both pieces have must agree throughout.
    """
    offset = a.flight.airborne[0] - b.flight.airborne[0]
    agreed = [agrees for _, agrees in compare(a, b, offset)]
    return offset if len(agreed) >= _LEAST_SHARED and all(agreed) else None


def compare(a: Piece, b: Piece, offset: float) -> Iterator[tuple[Parameter, bool]]:
    """Yield each measurement that two recordings of a flight share, and whether they agree.

    The parameter yielded is b's. Values are compared as means over 10 s, with `offset` added to b's
    times.
    """
    (a_up, a_down), (b_up, b_down) = a.flight.airborne, b.flight.airborne
    edges = np.arange(max(a_up, b_up + offset), min(a_down, b_down + offset), _STEP_S)
    mine = a.load()
    for p in b.load().parameters if len(edges) > _LEAST_STEPS else ():
        measured = p.quantity and (p.quantity.role is Role.BEHAVIOUR or p.name in ALTITUDES)
        if measured and p.kind is not Kind.DISCRETE and p.has_samples and (own := mine.get(p.key)):
            yield p, _agree(p.key, _means(own, edges), _means(p, edges - offset))


def _means(p: Parameter, edges: Array) -> Array:
    valid = p.valid
    sums, at = np.concatenate([[0], p.values[valid].cumsum()]), p.times[valid].searchsorted(edges)
    return np.diff(sums[at]) / np.where(np.diff(at) > 0, np.diff(at), np.nan)


def _agree(name: str, one: Array, other: Array) -> bool:
    # Lift-off is found to within some seconds, so allow for a part of the change around each step.
    change = np.abs(np.diff(one, prepend=one[0], append=one[-1]))
    change, apart = np.fmax(change[:-1], change[1:]), np.abs(one - other)
    # Two displays sample the same vibration at different instants.
    noticeable = CATALOGUE[name].noticeable * (4 if name.endswith("_acceleration") else 1)
    far, near = (np.count_nonzero(apart > share * (noticeable + change / 2)) for share in (1, 0.2))
    return bool(far <= _ODD_SHARE * len(one) and near <= len(one) / 2)
