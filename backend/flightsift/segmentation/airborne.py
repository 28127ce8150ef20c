"""Tell real flight from bounces, fast taxis, drives and gaps in the recording."""

import numpy as np

from flightsift.recording import Mask
from flightsift.recording.cleaning import runs
from flightsift.recording.tracks import is_track
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.runway_frame import GEOD
from flightsift.segmentation.track import Track

LEAST_FLYING_KT = 40.0
LEAST_CLIMB_FT = 100.0
LEAST_FLIGHT_S = 20
_LEAST_HOP_S = 4
_BOUNCE_S = 20
_LONGEST_BLIND_FLIGHT_S = 600


def drop_unflown(track: Track, down: Mask, by_switch: bool, airports: Airports) -> None:
    """Mark bounces, fast taxis and drives as on the ground, changing the mask `down` in place.

    A short hop stays airborne, unless real flight comes just before or after the hop.
    """
    flown = [
        run
        for run in runs(~down)
        if _is_airborne(track, *run) and not _is_drive(track, *run, airports)
    ]
    for start, end in runs(~down):
        if (start, end) not in flown:
            alone = all(start - b > _BOUNCE_S or a - end > _BOUNCE_S for a, b in flown)
            down[start:end] = True
            if alone and (hop := _hop(track, start, end, by_switch)):
                down[slice(*hop)] = False
                flown.append(hop)


def _is_airborne(track: Track, start: int, end: int) -> bool:
    """Whether the seconds from `start` to `end` were flown, and not a bounce or a fast taxi."""
    pieces = track.pieces(max(start - 1, 0), end + 1)
    climbed = max((np.ptp(track.altitude_ft[a:b]) for a, b in pieces), default=0)
    flown = track.recorded[start:end].sum() >= LEAST_FLIGHT_S and climbed >= LEAST_CLIMB_FT
    fast = np.fmax(track.speed_kt, track.airspeed_kt)[start:end] >= LEAST_FLYING_KT
    fast = fast[~track.in_gap[start:end]]
    cruising = len(fast) > 120 and fast.mean() > 0.9
    return bool((flown and fast.sum() >= 10) or cruising)


def _hop(track: Track, start: int, end: int, by_switch: bool) -> tuple[int, int] | None:
    """Return the range of seconds of a short hop off the runway at flying speed, or None."""
    if track.beside_gap(start) or end - start < _LEAST_HOP_S or is_track(track.recording):
        return None
    if not np.fmax.reduce(track.airspeed_kt[start:end], initial=0) >= LEAST_FLYING_KT:
        return None
    radio, altitude = (v[start - 1 : end + 1] for v in (track.radio_height_ft, track.altitude_ft))
    if np.isfinite(radio).all():
        height, least_ft = radio - radio[0], 5 if by_switch else 10
    else:  # with no switch, a hump in the runway or the static port's own error must not pass
        height, least_ft = altitude - max(altitude[0], altitude[-1]), 10 if by_switch else 40
    if np.sort(height)[-2] < least_ft:
        return None
    first, last = max(runs(height[1 : end - start + 1] > 2), key=lambda run: run[1] - run[0])
    return (start, end) if by_switch else (start + first, start + last)


def _is_drive(track: Track, start: int, end: int, airports: Airports) -> bool:
    """Whether a hand-held receiver went by road: slow, never climbing, not between airports."""
    if not is_track(track.recording) or track.beside_gap(start) or track.beside_gap(end):
        return False
    altitude = track.altitude_ft[start:end]
    climbed = (altitude[30:] - altitude[:-30]).max(initial=0)
    ends = (airports.nearest(track.latitude[at], track.longitude[at]) for at in (start, end))
    return bool(
        np.percentile(track.speed_kt[start:end], 95) < 90 and climbed < 150 and not all(ends)
    )


def across_gaps(track: Track, down: Mask) -> Mask:
    """Mark each gap in the recording as flown or on the ground, and return the changed mask.

    A gap counts as flown only if one flight clearly continues across the gap.
    """
    for start, end in track.gaps:
        flown = start > 0 and end < len(track) and not (down[start - 1] or down[end])
        if flown and end - start > _LONGEST_BLIND_FLIGHT_S:
            flown = _flew_through_gap(track, start - 1, end)
        down[start:end] = not flown
    return down


def _flew_through_gap(track: Track, before: int, after: int) -> bool:
    """Whether the aircraft moved as far during a gap as uninterrupted flight would explain."""
    one, other = track.nearest_placed(before), track.nearest_placed(after)
    if one is None or other is None:
        return False
    ends = track.longitude[one], track.latitude[one], track.longitude[other], track.latitude[other]
    knots = GEOD.inv(*ends)[2] / (after - before) * KNOTS_PER_METRE_PER_S
    speeds = track.speed_kt[[before, after]]
    return bool(0.6 * speeds.max() < knots < 2 * speeds.max())
