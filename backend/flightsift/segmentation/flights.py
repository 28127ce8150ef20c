"""Group a recording's airborne stretches into flights, each with its approaches."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import ceil

import numpy as np

from flightsift.recording import Recording, units
from flightsift.recording.cleaning import runs
from flightsift.recording.questions import Topic
from flightsift.recording.tracks import is_track
from flightsift.segmentation.airports import Airports, bundled_airports
from flightsift.segmentation.altitudes import best_altitude
from flightsift.segmentation.craft import Craft, craft_of
from flightsift.segmentation.model import FINAL_STOP_S, UNKNOWN_PHASE, Flight, Phase
from flightsift.segmentation.path import FlightPath, flight_path
from flightsift.segmentation.path.contacts import HIGHEST_FT
from flightsift.segmentation.path.descents import LEAST_DIP_FT, TREND_S
from flightsift.segmentation.path.motion import FLYING_KT, STOPPED_KT, Motion
from flightsift.segmentation.path.places import REACH_M, Places
from flightsift.segmentation.path.states import LEAST_CRUISE_S
from flightsift.segmentation.phases import find_phases
from flightsift.segmentation.rejected_takeoff import find_rejected_takeoffs

_SHORTEST_S = 30
# Formats with fixed column names, to which a user's column mapping can add nothing.
_FIXED_NAMES = ("garmin", "ngafid", "dashlink", "ulog")


def find_flights(recording: Recording, airports: Airports | None = None) -> list[Flight]:
    """Find the flights in a recording. `why_no_flight` explains an empty list.

    A table with too few recognised columns cannot be divided. Such a table becomes one flight in
    the phase "unknown", and `what_is_missing` says why. A rejected take-off with no flight after it
    becomes a flight whose `stayed_down` is true.
    """
    end_s = recording.duration_s
    if end_s < _SHORTEST_S:
        return []
    found = _divide(recording, airports or bundled_airports())
    if not found and recording.format not in _FIXED_NAMES and what_is_missing(recording):
        return [Flight(0.0, end_s, None, None, [Phase(UNKNOWN_PHASE, 0.0, end_s)], [])]
    return found


def what_is_missing(recording: Recording) -> str | None:
    """Name the parameters that a recording lacks for finding flights, or return None."""
    moves = recording.get("airspeed", "true_airspeed", "ground_speed", "on_ground")
    moves = moves or (recording.get("latitude") and recording.get("longitude"))
    if best_altitude(recording) is None:
        return "altitude" if moves else "altitude, speed, position or gear switch"
    return None if moves else "speed, position or gear switch"


def why_unchecked(recording: Recording, flight: Flight) -> str | None:
    """Say why a flight cannot be checked properly, or return None if nothing is missing.

    When this gives a reason, a lack of findings on the flight means nothing.
    """
    if asked := [each.column or "" for each in recording.asks(Topic.UNIT)]:
        return f"the unit of {' and of '.join(asked)} is not known"
    if missing := what_is_missing(recording):
        return f"none of its columns is known as {missing}"
    if not recording.get("airspeed", "true_airspeed", "ground_speed", "latitude"):
        return "none of its columns is known as speed or position"
    if flight.undivided:
        return "no take-off or landing could be found"
    if (craft := craft_of(recording, flight)) is not Craft.AEROPLANE:
        return f"it flies like {craft}, to which an aeroplane's events do not apply"
    if _airspeed_is_missing(recording, flight):
        return "its airspeed is missing for most of the flight"
    if recording.format == "table" and (ignored := list(_likely_to_matter(recording))):
        return f"it is not known what {' and '.join(f'“{each}”' for each in ignored[:3])} may be"
    return None


def _airspeed_is_missing(recording: Recording, flight: Flight) -> bool:
    """Whether the recording has an airspeed column that is blank for most of the flight."""
    if speed := recording.get("airspeed"):
        return bool(np.isnan(speed.at(np.linspace(*flight.airborne, 100))).mean() > 0.5)
    # Many tracks have a column for an airspeed that they never receive. They have no pitch either.
    if is_track(recording) and not recording.get("pitch"):
        return False
    return any(p.name == "airspeed" for p in recording.parameters)


def _likely_to_matter(recording: Recording) -> Iterator[str]:
    """Yield the unrecognised columns that look like a missing airspeed or attitude."""
    ground = recording.get("ground_speed")
    for p in (p for p in recording.parameters if not p.name and p.valid.any()):
        if units.fits(p.unit, "kt") and not recording.get("airspeed", "true_airspeed"):
            knots = p.values * units.size(p.unit or "", "kt")
            same = ground and np.mean(np.abs(knots - ground.at(p.times)) > 1.5) < 0.1
            if not same and np.nanpercentile(knots, 75) > FLYING_KT:
                yield p.source
        elif units.fits(p.unit, "deg") and not recording.get("roll", "pitch"):
            low, usual, high = np.nanpercentile(p.values, [1, 50, 99])
            if -90 < low < -1 < 1 < high < 90 and abs(usual) < 10:
                yield p.source


def stayed_on_the_ground(recording: Recording) -> bool:
    """Whether a recording shows its aircraft on the ground, and does not merely show too little."""
    if recording.duration_s < _SHORTEST_S or what_is_missing(recording):
        return False
    path = flight_path(recording)
    return bool(path.on_ground.all() and np.isfinite(path.reading_ft + path.speed_kt).mean() > 0.5)


def why_no_flight(recording: Recording) -> str:
    """Say why `find_flights` found no flight in a recording."""
    if recording.duration_s < _SHORTEST_S:
        return f"only {recording.duration_s:.0f} s were recorded"
    if missing := what_is_missing(recording):
        return f"no {missing} was recorded, so no flight can be found"
    return f"the aircraft stayed on the ground for the {recording.duration_s / 60:.0f} min recorded"


def _divide(recording: Recording, airports: Airports) -> list[Flight]:
    if recording.unmapped:
        return []
    path = flight_path(recording, airports)
    if np.isnan(path.speed_kt).all() and not path.recording.get("on_ground"):
        return []
    places, groups = Places(path, airports), list[list[tuple[int, int]]]()
    for airborne in runs(~path.on_ground):
        if groups and _continues(path, groups[-1][-1][1], airborne[0]):
            groups[-1].append(airborne)
        else:
            groups.append([airborne])
    groups = [group for group in groups if _was_flown(path, group)]
    rejected = find_rejected_takeoffs(path)
    if not groups:
        return [_on_the_ground(places, rejected[0].start_s)] if rejected else []
    cuts = []
    for before, after in pairwise(groups):
        down, up = before[-1][1], after[0][0]
        # A rejected take-off belongs to the flight that follows it.
        up = next((each.start_s for each in rejected if down < each.start_s < up), up)
        cuts.append(_turnaround(path, down, up))
    bounds = [0, *cuts, len(path) - 1]
    return [_flight(path, places, group, *bounds[i : i + 2]) for i, group in enumerate(groups)]


def _continues(path: FlightPath, down: int, up: int) -> bool:
    """Whether a stay on the ground is part of one flight: brief, and begun with a landing."""
    landed = any(each.down <= down < each.up for each in path.contacts)
    return landed and up - down < FINAL_STOP_S and not path.metres_between(down, up) > 2 * REACH_M


def _was_flown(path: FlightPath, group: list[tuple[int, int]]) -> bool:
    """Whether a flight is more than a scrap of a track, such as a few seconds of a roll."""
    (start, _), (_, end) = group[0], group[-1]
    if not (path.beside_gap(start) or path.beside_gap(end)):
        return True
    feet = path.reading_ft[start:end]
    varied = np.fmax.reduce(feet) - np.fmin.reduce(feet) > LEAST_DIP_FT / 2
    return bool(path.seen[start:end].sum() > (TREND_S / 2 if varied else LEAST_CRUISE_S))


def _moving(path: Motion) -> np.ndarray:
    return np.flatnonzero(path.speed_kt >= STOPPED_KT)


def _on_the_ground(places: Places, rolled: int) -> Flight:
    """Build the flight of an aircraft that rejected its take-off and never flew."""
    start, end = map(float, _moving(places.motion)[[0, -1]])
    airport = places.code(rolled)
    return Flight(start, end, airport, airport, [Phase("taxi", start, end)], [])


def _turnaround(path: FlightPath, down: int, up: int) -> int:
    """Return the second at which to divide two flights.

    This is the middle of the longest gap between the flights, or else of the longest standstill.
    """
    standing = runs(~path.seen[down:up]) or runs(path.speed_kt[down:up] < STOPPED_KT)
    return down + sum(max(standing or [(0, up - down)], key=lambda run: run[1] - run[0])) // 2


def _departure(path: FlightPath, places: Places, earliest: int, lift_off: int) -> str | None:
    """Return the airport that a flight left, from its roll or else from its climb-out."""
    if not path.beside_gap(lift_off):
        placed = earliest + np.flatnonzero(np.isfinite(path.latitude[earliest:lift_off]))
        return places.code(int(placed[-1])) if len(placed) else None
    first = lift_off + int(np.isfinite(path.course_deg + path.reading_ft)[lift_off:].argmax())
    place, early = places.behind(first), path.altitude_ft[first : first + TREND_S]
    if not (place and np.fmax.reduce(early) - early[0] > LEAST_DIP_FT / 2):
        return None
    return place.airport.code if early[0] - (place.elevation_ft or 0) < HIGHEST_FT else None


def _flight(
    path: FlightPath, places: Places, airborne: list[tuple[int, int]], earliest: int, latest: int
) -> Flight:
    lift_off, last_down = airborne[0][0], airborne[-1][1]
    contacts = [each for each in path.contacts if lift_off <= each.last <= last_down]
    approaches = [each.approach for each in contacts]
    landed = contacts and contacts[-1].approach.kind.touches and contacts[-1].down >= last_down
    moving = _moving(path)
    moving = moving[(moving >= earliest) & (moving <= latest)]
    start = lift_off if path.beside_gap(lift_off) else int(moving.min(initial=lift_off))
    end = min(last_down, latest)
    end = end if path.beside_gap(last_down) else int(moving.max(initial=end))
    end = max([end, *(ceil(each.touchdown_s) for each in approaches)])
    phases = find_phases(path, start, end, approaches)
    # The path has whole seconds only, and an accident's last samples come after the last second.
    if path.beside_gap(end + 1):
        rest = (p.between(end, end + 1) for p in path.recording.parameters)
        last_s = max((p.times[p.valid].max(initial=end) for p in rest), default=end)
        phases[-1] = replace(phases[-1], end_s=float(last_s))
    return Flight(
        start_s=float(start),
        end_s=phases[-1].end_s,
        departure=_departure(path, places, earliest, lift_off),
        arrival=approaches[-1].airport if landed else None,
        phases=phases,
        approaches=approaches,
    )
