"""The world of a replay: the aircraft, the runways, the peers' corridor, and other aircraft.

Places are latitudes and longitudes, and heights are feet as this flight's own altitude reads them.
"""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from flightsift.detectors.lof_views.stages import APPROACH
from flightsift.recording import Array, Recording
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.path import on_its_path
from flightsift.segmentation.runway_frame import Runway
from flightsift.segmentation.window import AFTER_S, WINDOW_S
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.poses import (
    POSE_PARAMETERS,
    Poses,
    clock_of,
    poses_of,
    sampled,
    smoothed,
)
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.archive.terrain.beneath import ground_under
from flightsift_frontend.replay import channels
from flightsift_frontend.replay.channels import channel
from flightsift_frontend.views import passes
from flightsift_frontend.views.cohorts import peers_of
from flightsift_frontend.views.page import FlightPage

# A runway that the list lacks is drawn about the touchdown.
_SUPPOSED = {"length_m": 1800.0, "width_m": 35.0}
_BEFORE_TOUCHDOWN_M = 300.0
_FASTEST_LIGHT_KT = 200
_NOTES = {
    "position": "No position was recorded: the path is worked out from speed and heading.",
    "heading": "No heading was recorded: the aircraft points along its track.",
    "attitude": "No attitude was recorded: pitch and bank are worked out from the path.",
    "runway": "A dashed runway is supposed from the touchdown, and is not surveyed.",
}


def scene(page: FlightPage, airports: Airports, overlay: Approach | None) -> dict[str, Any]:
    """Return everything that a flight's replay draws, with any `overlay` approach beside it."""
    flight, found = page.flight, page.flight.as_found()
    recording = readable_recording(page.blobs, flight)
    poses = poses_of(recording, found, times := clock_of(recording, found))
    runways = {each: _runway(each, poses) for each in flight.found_approaches}
    others = [_passed(each, recording, poses) for each in passes.passed_by(page)]
    if overlay and page.approach in runways and page.approach:
        others.append(_overlaid(page, page.approach, runways[page.approach], overlay))
    drawn = {a: runway for a, runway in runways.items() if _had_runway(a, poses, airports)}
    supposed = any(not each.surveyed for each in drawn.values())
    return {
        "own": _aircraft(poses, recording) | {"ground": channel(times, poses.ground_ft, 0)},
        "terrain": _terrain(page, poses),
        "instruments": channels.instruments(on_its_path(recording), times),
        "gauges": channels.gauges(recording, times),
        "runways": [asdict(each) for each in _all_runways(flight, poses, airports, drawn)],
        "approaches": [
            {"at": each.touchdown_s, "runway": asdict(drawn[each]) if each in drawn else None}
            | _corridor(page, each)
            for each in runways
        ],
        "others": others,
        "notes": [_NOTES[name] for name in [*poses.estimated, *["runway"] * supposed]],
    }


def _terrain(page: FlightPage, poses: Poses) -> dict[str, Any] | None:
    """Return what the altitude would read at sea level and on the ground beneath the aircraft, or
    None if no terrain lies under the flight.
    """
    beneath = channel(poses.times, ground_under(page.db, page.blobs, page.flight, poses), 0)
    return beneath and {"beneath": beneath, "seaLevel": channel(poses.times, poses.sea_level_ft, 0)}


def _aircraft(poses: Poses, recording: Recording, later_s: float = 0.0) -> dict[str, Any]:
    """Return the channels of an aircraft's position and attitude, delayed by `later_s`.

    Positions are smoothed over a second, or their steps would shake the camera.
    """
    times = poses.times + later_s
    speed = np.nan_to_num(sampled(recording, poses.times, "airspeed", "ground_speed"))
    return {
        "isJet": bool(recording.get("n1_1")) or bool(speed.max() > _FASTEST_LIGHT_KT),
        "latitude": channel(times, smoothed(times, poses.latitude, 1), 6),
        "longitude": channel(times, smoothed(times, poses.longitude, 1, period=360), 6),
        "altitude": channel(times, poses.altitude_ft, 1),
        "heading": channel(times, poses.heading_deg, 1, wraps=True),
        "pitch": channel(times, poses.pitch_deg, 1),
        "roll": channel(times, poses.roll_deg, 1, wraps=True),
    }


def _had_runway(approach: Approach, poses: Poses, airports: Airports) -> bool:
    """Whether to draw a runway under an approach.

    A touchdown in a field, or beside a surveyed runway, must not be shown on a runway.
    """
    unsurveyed = approach.airport and not airports.runways_at(approach.airport)
    return bool(approach.runway or unsurveyed or "position" in poses.estimated)


def _runway(approach: Approach, poses: Poses) -> Runway:
    known = approach.as_found().runway
    if known and known.surveyed and "position" not in poses.estimated:
        return known
    placed = np.flatnonzero(np.isfinite(poses.latitude + poses.longitude))
    at = placed[np.abs(poses.times[placed] - approach.touchdown_s).argmin()]
    own = poses.latitude[at], poses.longitude[at], poses.heading_deg[at]
    there = known if known and not known.surveyed else Runway(approach.runway, *own, surveyed=False)
    north, east = there.position(-_BEFORE_TOUCHDOWN_M, 0.0)
    return replace(there, latitude=float(north), longitude=float(east), **_SUPPOSED)  # type: ignore[arg-type]


def _all_runways(
    flight: Flight, poses: Poses, airports: Airports, used: dict[Approach, Runway]
) -> list[Runway]:
    """Return the surveyed runways at a flight's airports, and each supposed runway once."""
    codes = {flight.departure, flight.arrival, *(approach.airport for approach in used)}
    listed = [] if "position" in poses.estimated else sorted(filter(None, codes))
    found = [runway for code in listed for runway in airports.runways_at(code, open_only=True)]
    alike = {(a.airport, a.runway) if a.runway and listed else a.id: r for a, r in used.items()}
    return list(dict.fromkeys([*found, *alike.values()]))


def _corridor(page: FlightPage, approach: Approach) -> dict[str, Any]:
    """Return the band of heights and speeds of 90% of an approach's normal peers."""
    peers, times = peers_of(page.db, page.blobs, approach), APPROACH.seconds + approach.touchdown_s
    found: dict[str, Any] = {}
    for name, edges, offset in (
        ("height", ("low", "high"), approach.field_altitude_ft),
        ("airspeed", ("slow", "fast"), 0),
    ):
        if peers and (band := peers.band(name)) is not None:
            low, _, high = band + offset
            found |= {edges[0]: channel(times, low, 0), edges[1]: channel(times, high, 0)}
    return found


def _about(recording: Recording, flight: Flight, start_s: float, end_s: float) -> Poses:
    return poses_of(recording, flight.as_found(), np.arange(start_s, end_s, 0.5))


def _passed(other: passes.Passed, own: Recording, poses: Poses) -> dict[str, Any]:
    """Return the channels of the other aircraft in a close pass.

    Its height above this flight comes from altitudes of the same kind, as when the pass was
    measured.
    """
    theirs = _about(other.recording, other.flight, *other.their_span)
    times: Array = theirs.times - other.ahead_s
    ours, alike = other.altitudes(own, times)
    altitude = np.interp(times, poses.times, poses.altitude_ft) + alike - ours
    moved = _aircraft(replace(theirs, altitude_ft=altitude), other.recording, -other.ahead_s)
    return moved | {"name": other.flight.aircraft.name, "isReal": True}


def _overlaid(
    page: FlightPage, approach: Approach, runway: Runway, other: Approach
) -> dict[str, Any]:
    """Return the channels of another approach, moved to this runway and this time of touchdown."""
    recording = readable_recording(page.blobs, other.flight, POSE_PARAMETERS)
    at_s, later_s = other.touchdown_s, approach.touchdown_s - other.touchdown_s
    poses = _about(recording, other.flight, at_s - WINDOW_S, at_s + AFTER_S)
    theirs = _runway(other, poses)
    along, across = theirs.frame(poses.latitude, poses.longitude)
    north, east = runway.position(along - theirs.displaced_m + runway.displaced_m, across)
    carried = replace(
        poses,
        latitude=north,
        longitude=east,
        altitude_ft=poses.altitude_ft - other.field_altitude_ft + approach.field_altitude_ft,
        heading_deg=(poses.heading_deg + runway.course_deg - theirs.course_deg) % 360,
    )
    speed = channel(poses.times + later_s, sampled(recording, poses.times, "airspeed"), 0)
    named = {"name": "The other approach", "isReal": False, "airspeed": speed}
    return _aircraft(carried, recording, later_s) | named
