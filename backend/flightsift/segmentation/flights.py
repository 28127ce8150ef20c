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
from flightsift.segmentation.go_around import find_go_arounds
from flightsift.segmentation.ground import Ground, find_ground
from flightsift.segmentation.landings import STOPPED_KT, airport_at, find_landing
from flightsift.segmentation.loose_ends import airport_behind
from flightsift.segmentation.model import UNKNOWN_PHASE, Flight, Phase
from flightsift.segmentation.phases import find_phases
from flightsift.segmentation.rejected_takeoff import find_rejected_takeoffs
from flightsift.segmentation.track import Track, best_altitude

# A shorter stay on the ground, such as a taxi back for another circuit, does not end a flight.
FINAL_STOP_S = 600
# Formats with fixed column names, to which a user's column mapping can add nothing.
_FIXED_NAMES = ("garmin", "ngafid", "dashlink", "ulog")

_FLYING_KT = 45


def find_flights(recording: Recording, airports: Airports | None = None) -> list[Flight]:
    """Find the flights in a recording. `why_no_flight` explains an empty list.

    A table with too few recognised columns cannot be divided. Such a table becomes one flight in
    the phase "unknown", and `what_is_missing` says why. A rejected take-off with no flight after it
    becomes a flight whose `stayed_down` is true.
    """
    end_s = recording.duration_s
    if end_s < 30:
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
            if not same and np.nanpercentile(knots, 75) > _FLYING_KT:
                yield p.source
        elif units.fits(p.unit, "deg") and not recording.get("roll", "pitch"):
            low, usual, high = np.nanpercentile(p.values, [1, 50, 99])
            if -90 < low < -1 < 1 < high < 90 and abs(usual) < 10:
                yield p.source


def why_no_flight(recording: Recording) -> str:
    """Say why `find_flights` found no flight in a recording."""
    if recording.duration_s < 30:
        return f"only {recording.duration_s:.0f} s were recorded"
    if missing := what_is_missing(recording):
        return f"no {missing} was recorded, so no flight can be found"
    return f"the aircraft stayed on the ground for the {recording.duration_s / 60:.0f} min recorded"


def _divide(recording: Recording, airports: Airports) -> list[Flight]:
    if recording.unmapped:
        return []
    track = Track(recording, best_altitude(recording))
    if np.isnan(track.speed_kt).all() or not track.recorded.any():
        return []
    ground = find_ground(track, airports)
    groups: list[list[tuple[int, int]]] = []
    for airborne in runs(~ground.mask):
        down = groups[-1][-1][1] if groups else 0
        # If the landing or the take-off is lost in a gap, the two stretches may be separate
        # flights.
        seen = not (track.beside_gap(down) or track.beside_gap(airborne[0]))
        if seen and airborne[0] - down < FINAL_STOP_S:
            groups[-1].append(airborne)
        else:
            groups.append([airborne])
    rejected = find_rejected_takeoffs(track, ground.mask)
    if not groups:
        return [_on_the_ground(track, rejected[0].start_s, airports)] if rejected else []
    cuts = []
    for before, after in pairwise(groups):
        down, up = before[-1][1], after[0][0]
        # A rejected take-off belongs to the flight that follows it.
        up = next((each.start_s for each in rejected if down < each.start_s < up), up)
        cuts.append(_turnaround(track, down, up))
    bounds = [0, *cuts, len(track) - 1]
    return [
        _flight(track, ground, group, bounds[i], bounds[i + 1], airports)
        for i, group in enumerate(groups)
    ]


def _on_the_ground(track: Track, rolled: int, airports: Airports) -> Flight:
    """Build the flight of an aircraft that rejected its take-off and never flew."""
    moving = np.flatnonzero((track.speed_kt >= STOPPED_KT) & ~track.in_gap)
    start, end, airport = float(moving[0]), float(moving[-1]), airport_at(track, airports, rolled)
    return Flight(start, end, airport, airport, [Phase("taxi", start, end)], [])


def _turnaround(track: Track, down: int, up: int) -> int:
    """Return the second at which to divide two flights.

    This is the middle of the longest gap between the flights, or else of the longest standstill.
    """
    standing = runs(track.in_gap[down:up]) or runs(track.speed_kt[down:up] < STOPPED_KT)
    return down + sum(max(standing or [(0, up - down)], key=lambda run: run[1] - run[0])) // 2


def _flight(
    track: Track,
    ground: Ground,
    airborne: list[tuple[int, int]],
    earliest: int,
    latest: int,
    airports: Airports,
) -> Flight:
    approaches, landing = [], None
    for number, (start, down) in enumerate(airborne):
        for piece in track.pieces(start, down):
            approaches += find_go_arounds(track, ground, piece, airports)
        up = airborne[number + 1][0] if number + 1 < len(airborne) else None
        landing = find_landing(track, ground, down, up, airports)
        approaches += [landing] if landing else []
    lift_off, last_down = airborne[0][0], min(airborne[-1][1], latest)
    moves = (track.speed_kt >= STOPPED_KT) & ~track.in_gap
    moving = earliest + np.flatnonzero(moves[earliest : latest + 1])
    start, end = int(moving.min(initial=lift_off)), int(moving.max(initial=last_down))
    if track.beside_gap(lift_off):
        start, departure = lift_off, airport_behind(track, lift_off, airports)
    else:
        departure = airport_at(track, airports, lift_off - 1)
    end = last_down if track.beside_gap(airborne[-1][1]) else end
    end = max(end, ceil(landing.touchdown_s)) if landing else end
    phases = find_phases(track, ground.mask, start, end, approaches)
    # The track has whole seconds only, and an accident's last samples come after the last second.
    if track.beside_gap(end + 1):
        rest = (p.between(end, end + 1) for p in track.recording.parameters if p.name)
        last_s = max((p.times[p.valid].max(initial=end) for p in rest), default=end)
        phases[-1] = replace(phases[-1], end_s=float(last_s))
    return Flight(
        start_s=float(start),
        end_s=phases[-1].end_s,
        departure=departure,
        arrival=landing.airport if landing else None,
        phases=phases,
        approaches=approaches,
    )
