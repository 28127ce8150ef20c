"""Find close passes between two flights.

Candidate pairs are found through cells of time and space: two flights that came within SEARCHED_FT
of each other always share a cell.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import ResampledFlight, spells
from flightsift.recording import Array, Mask, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import FEET_PER_METRE
from flightsift.segmentation import Flight
from flightsift.segmentation.airports import bundled_airports, earth_points
from flightsift.segmentation.altitudes import ALTITUDES
from flightsift.segmentation.path import FlightPath
from flightsift.segmentation.path.motion import FLYING_KT
from flightsift.segmentation.path.states import AT_AIRPORT_M
from flightsift.segmentation.runway_frame import Runway

SEARCHED_FT = 1500.0
# Aircraft that stay within SEARCHED_FT for this long are flying in formation.
FORMATION_S = 180
_SLOT_S, _CELL_M = 300, 10_000
# Each of a cell's three coordinates fits this many bits, and the slot's number the rest of 63.
_BITS = 11
_NEW_PASS_S = 30
# An aircraft is on a runway's line if it is this near, or ten times as far before or past it.
_BESIDE_M, _ON_FINAL, _LINED_UP_DEG = 60, 10, 30
_HALF_A_RUNWAY_M = 15
# An aircraft that crosses or leaves a runway is still in the way for this long after its edge.
_VACATING_S = 12
# Two recordings that are close for more than this share of the time are of one aircraft or a
# formation.
_TOGETHER = 0.5


@dataclass(frozen=True)
class Pass:
    """The closest moment of a close pass, in seconds into this flight's recording.

    The aircraft were within SEARCHED_FT from `start_s` to `end_s`. `other` identifies the other
    flight, which was on the runway if `other_down`.
    """

    at_s: float
    distance_ft: float
    vertical_ft: float
    start_s: float
    end_s: float
    other: Hashable = None
    other_down: bool = False


def can_be_placed(recording: Recording) -> bool:
    """Whether a recording has a date and time, a position and an altitude."""
    where = recording.get("latitude") and recording.get("longitude") and recording.get(*ALTITUDES)
    return bool(recording.start and where)


@dataclass(frozen=True)
class Path:
    """Where a flight was in the air or on a runway. Its recording began at Unix time `epoch_s`."""

    sampled: ResampledFlight
    epoch_s: float

    def at(self, times: Array, by_second: Array | Mask) -> Array:
        """Return one of the flight path's arrays at Unix times, or NaN outside the recording."""
        return self.sampled.path.at(times - self.epoch_s, by_second)

    def aloft(self, times: Array) -> Mask:
        """Return at which Unix times the aircraft was airborne."""
        sampled = self.sampled
        return np.interp(times - self.epoch_s, sampled.times, sampled.airborne, 0, 0) == 1

    @cached_property
    def runways(self) -> list[Runway]:
        """The open runways of the airports that the flight used."""
        flight = self.sampled.flight
        codes = {flight.departure, *(each.airport for each in flight.approaches)}
        listed = (bundled_airports().runways_at(code, open_only=True) for code in codes if code)
        return [runway for some in listed for runway in some]

    def over(self, runway: Runway, beside_m: float = 0.0) -> Mask:
        """Return in which seconds the aircraft was on or over a runway, or `beside_m` from it."""
        path = self.sampled.path
        near = np.flatnonzero(path.surface.airport_m < AT_AIRPORT_M + runway.length_m)
        along, across = runway.frame(path.latitude[near], path.longitude[near])
        beyond_m = np.abs(along - runway.length_m / 2) - runway.length_m / 2
        found = np.zeros(len(path), dtype=bool)
        half_m = max(runway.width_m / 2, _HALF_A_RUNWAY_M)
        found[near] = (np.abs(across) < half_m + beside_m) & (beyond_m < _ON_FINAL * beside_m)
        return found

    def along_m(self, runway: Runway, times: Array) -> Array:
        """Return how far along a runway the aircraft was at Unix times."""
        return runway.frame(*self.sampled.path.place_at(times - self.epoch_s))[0]

    @cached_property
    def _points(self) -> Array:
        path = self.sampled.path
        return earth_points(path.latitude, path.longitude)

    def points(self, times: Array) -> Array:
        """Convert Unix times to the flight's Earth-centred x, y and z in metres, at sea level.

        A row is NaN where the position is unknown.
        """
        return np.column_stack([self.at(times, axis) for axis in self._points.T])

    def cells(self) -> set[int]:
        """Return the numbers of the cells, 5 min by 10 km, that the flight passes in or near."""
        # Sample once a second, with a margin for the distance flown between samples.
        times = self.epoch_s + self.sampled.times[::RATE_HZ]
        points = self.points(times)
        placed, reach_m = np.isfinite(points[:, 0]), SEARCHED_FT / FEET_PER_METRE / 2 + 300
        times, points = times[placed], points[placed]
        slots = [(times + way).astype(np.int64) // _SLOT_S for way in (-1, 1)]
        corners = [(points + way * reach_m) // _CELL_M for way in (-1, 1)]
        ends = np.dstack([slots, corners]).astype(np.int64).swapaxes(1, 2)
        moved = np.ones(len(times), dtype=bool)
        moved[1:] = (ends[..., 1:] != ends[..., :-1]).any(axis=(0, 1))
        found = set[int]()
        for cell, *axes in product(*ends[..., moved].swapaxes(0, 1)):
            for axis in axes:
                cell = (cell << _BITS) + axis + 2 ** (_BITS - 1)
            found.update(cell.tolist())
        return found


def path_of(recording: Recording, flight: Flight) -> Path | None:
    """Return a flight's path, or None if the recording lacks a date, position or altitude."""
    if not (recording.start and can_be_placed(recording)):
        return None
    return Path(ResampledFlight(recording, flight), recording.start.timestamp())


def altitudes_ft(
    one: FlightPath, two: FlightPath, times: Array, ahead_s: float
) -> tuple[Array, Array]:
    """Return two aircraft's altitudes, both as the first would read them.

    The second's clock is `ahead_s` ahead of `times`. Altitudes of one kind share their errors, so
    those are compared as they read.
    """
    offset = one.at(times, one.offset_ft)
    alike = one.source and two.source and one.source.name == two.source.name
    found = []
    for path, clock in (one, times), (two, times + ahead_s):
        feet = (
            path.at(clock, path.reading_ft) if alike else path.at(clock, path.altitude_ft) + offset
        )
        # A feed gives no altitude on the ground.
        down = np.isnan(feet) & (path.at(clock, path.on_ground) > 0.5)
        found.append(np.where(down, path.at(clock, path.surface.elevation_ft) + offset, feet))
    return found[0], found[1]


def _over_the_other(flying: Path, down: Path, times: Array) -> Array:
    """Return one aircraft's height over the runway that another is on, or NaN where it is not.

    The first must be on that runway's line, and flying or rolling at a flying speed. An aircraft
    that holds short, uses a parallel runway, or lines up behind it, is in nobody's way.
    """
    path = flying.sampled.path
    fast = flying.aloft(times) | (flying.at(times, path.speed_kt) >= FLYING_KT)
    possible, shared = fast & ~down.aloft(times), np.zeros(len(times), dtype=bool)
    for runway in flying.runways if possible.any() else ():
        just_left = np.convolve(down.over(runway), np.ones(_VACATING_S))[: len(down.sampled.path)]
        if (occupied := possible & (down.at(times, just_left) > 0)).any():
            lined_up = np.abs(wrap_180(path.course_deg - runway.course_deg)) < _LINED_UP_DEG
            occupied &= down.along_m(runway, times) > flying.along_m(runway, times) - _BESIDE_M
            shared |= occupied & (flying.at(times, lined_up & flying.over(runway, _BESIDE_M)) > 0.5)
    if not shared.any():
        return times * np.nan
    height = np.where(path.on_ground, 0, flying.sampled.heights.height_ft.clip(0))
    return np.where(shared, flying.at(times, height), np.nan)


def _apart_ft(one: Path, two: Path, times: Array) -> Array:
    """Return how far apart two flights were at Unix times: in x, y and z, and then in height.

    A row has NaN unless both were airborne, or both were using one runway.
    """
    across = (one.points(times) - two.points(times)) * FEET_PER_METRE
    both_aloft = one.aloft(times) & two.aloft(times)
    paths, ahead_s = (one.sampled.path, two.sampled.path), one.epoch_s - two.epoch_s
    ours, theirs = altitudes_ft(*paths, times - one.epoch_s, ahead_s)
    feet = np.where(both_aloft, np.abs(ours - theirs), np.nan)
    if (np.linalg.norm(across[~both_aloft], axis=1) < SEARCHED_FT).any():
        on_a_runway = _over_the_other(one, two, times), _over_the_other(two, one, times)
        feet = np.fmin.reduce([feet, *on_a_runway])
    return np.column_stack([across, feet])


def find_passes(one: Path, two: Path) -> list[tuple[Pass, Pass]]:
    """Find the close passes between two flights, each as a pair: one `Pass` for either flight."""
    first = max(path.epoch_s + path.sampled.flight.start_s for path in (one, two))
    last = min(path.epoch_s + path.sampled.flight.end_s for path in (one, two))
    times = np.arange(first, last, 1 / RATE_HZ)
    if len(times) < 2:
        return []
    offset = _apart_ft(one, two, times)
    # Head on, two jets close by 400 ft between samples, so the nearest point of each step counts.
    step = np.diff(offset, axis=0)
    share = -(offset[:-1] * step).sum(axis=1) / (step**2).sum(axis=1).clip(1e-9)
    nearest = offset[:-1] + share.clip(0, 1)[:, None] * step
    distance = np.linalg.norm(nearest, axis=1)
    near, shared = distance < SEARCHED_FT, np.isfinite(distance).sum()
    if near.sum() > max(_TOGETHER * shared, 60 * RATE_HZ):
        return []
    found = []
    for start, end in spells(near, bridged_s=_NEW_PASS_S):
        at = start + int(np.nanargmin(distance[start:end]))
        apart = round(float(distance[at]), 1), round(float(nearest[at, 3]), 1)
        moments = times[[at, start, end]]
        found.append((_seen_by(one, two, moments, *apart), _seen_by(two, one, moments, *apart)))
    return found


def _seen_by(own: Path, other: Path, moments: Array, apart_ft: float, vertical_ft: float) -> Pass:
    """Return a pass on one flight's clock. `moments` are Unix times: closest, start, end."""
    at_s, start_s, end_s = (moments - own.epoch_s).round(2).tolist()
    return Pass(at_s, apart_ft, vertical_ft, start_s, end_s, other_down=not other.aloft(moments)[0])
